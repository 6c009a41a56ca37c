// Fills the variables of a ZPL template in, so that no value becomes a command.
import { LabelwireError, quote } from '../../base/errors.js';
import { compileTemplate } from '../../base/template.js';
import { hexEscape } from '../languages/zpl-fields.js';
import type { Columns, Values } from '../layout/element.js';
import type { Command } from './zpl-commands.js';

export type Filler = (values: Values) => string;

/** The commands since the last ^FS, by name. */
export type FieldSetup = Map<string, Command>;

const LONGEST_FIELD = 3072;
const NOT_ASCII = /\P{ASCII}/u;

const refused = (name: string, value: string, why: string): LabelwireError =>
  new LabelwireError('template-value', `${name} is ${quote(value)}, but ${why}.`);

function filler(
  source: string,
  columns: Columns,
  text: (text: string) => string,
  value: (value: string, name: string) => string,
): Filler {
  const parts = compileTemplate(source).parts.map((part) =>
    'text' in part ? text(part.text) : { name: part.name, place: columns.place(part.name) },
  );
  return (values) => {
    let code = '';
    for (const part of parts) code += typeof part === 'string' ? part : value(values[part.place]!, part.name);
    return code;
  };
}

/** Outside field data nothing can be escaped, so a value is one plain word or number. */
export function parameterFiller(command: Command, columns: Columns): Filler {
  const { name: commandName, parameters, caret, tilde } = command;
  const isPrefix = (character: string): boolean => character === caret || character === tilde;
  return filler(parameters, columns, String, (value, name) => {
    if (commandName === '^FX')
      return [...value].filter((one) => !isPrefix(one) && !/\p{Cc}/u.test(one)).join('');
    if (/^[\w.-]*$/.test(value) && ![...value].some(isPrefix)) return value;
    throw refused(
      name,
      value,
      `it is a parameter of ${commandName}, which takes only letters, digits, "." and "-"`,
    );
  });
}

/** Undoes the meaning that text blocks and barcodes give to characters of their data. */
function quoterFor(setup: FieldSetup): (value: string, name: string) => string {
  const parameter = (name: string, index: number): string =>
    setup.get(name)!.parameters.split(',')[index]?.trim() ?? '';
  const refusing = (pattern: (value: string) => boolean, why: string) => (value: string, name: string) => {
    if (pattern(value)) throw refused(name, value, why);
    return value;
  };
  if (setup.has('^BC')) {
    const mode = parameter('^BC', 5).toUpperCase();
    const ascii = refusing((value) => NOT_ASCII.test(value), 'a Code 128 takes only ASCII');
    if (mode === 'A') return ascii;
    if (mode === 'D' || mode === 'U')
      return refusing(
        (value) => /[^!-~]|[()>]/.test(value),
        'a GS1-128 in ZPL takes no spaces, brackets or ">"',
      );
    return (value, name) => ascii(value, name).replaceAll('>', '>0');
  }
  if (setup.has('^BX')) {
    // With none named, the escape character depends on the firmware.
    const escapes = parameter('^BX', 6) || '_~';
    return refusing(
      (value) => [...escapes].some((escape) => value.includes(escape)),
      `it has the escape character of its ^BX. Name one that the data lacks, as the seventh parameter`,
    );
  }
  const doubled = (value: string): string => value.replaceAll('\\', '\\\\');
  if (setup.has('^FB')) return (value) => doubled(value).replace(/\r\n|[\r\n]/g, '\\&');
  if (setup.has('^B7')) return doubled;
  if (setup.has('^TB')) return (value) => value.replaceAll('<', '<<>');
  return (value) => value;
}

/** A whole ^FD or ^FV command. `encoding` is the ^CI that is in force, if any. */
export function dataFiller(
  command: Command,
  setup: FieldSetup,
  columns: Columns,
  encoding: Command | undefined,
): Filler {
  const { caret, tilde, parameters } = command;
  const hex = setup.get('^FH');
  const indicator = hex?.parameters.trim()[0] ?? '_';
  const special = (character: string): boolean =>
    character === caret ||
    character === tilde ||
    character === indicator ||
    character < ' ' ||
    character === '\x7f';
  const escape = (value: string): string =>
    value.replace(/[^\p{L}\p{N} ]/gu, (character) =>
      special(character) ? hexEscape(character, indicator) : character,
    );
  const literal = (text: string): string => (hex ? text : text.replaceAll(indicator, hexEscape(indicator)));
  const quoted = quoterFor(setup);
  const fill = filler(parameters, columns, literal, (value, name) => escape(quoted(value, name)));
  const names = compileTemplate(parameters).names.join(', ');
  const isBarcode = [...setup.keys()].some((name) => /^\^B[^Y]/.test(name));
  const unicode = encoding?.parameters.trim() === '28' ? '' : `${caret}CI28`;

  return (values) => {
    const data = fill(values);
    if (isBarcode && data.trim() === '')
      throw new LabelwireError('barcode-empty', `The barcode from ${names} is empty.`);
    if (data.length * 3 > LONGEST_FIELD && Buffer.byteLength(data) > LONGEST_FIELD)
      throw new LabelwireError(
        'template-value',
        `The field from ${names} is longer than the ${LONGEST_FIELD} bytes that ZPL takes.`,
      );
    const escapes = data.includes(indicator) ? `${caret}FH${indicator === '_' ? '' : indicator}` : '';
    const switches = unicode !== '' && NOT_ASCII.test(data);
    // The template's own ^FH serves, unless a command comes between it and the data.
    const before = switches ? unicode + escapes : hex ? '' : escapes;
    return before + caret + command.name.slice(1) + data;
  };
}
