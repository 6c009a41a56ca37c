// The lines of a JOB file as words and arguments, with the quoting that real generators use.
import { LabelwireError, quote } from '../../base/errors.js';
import { invalidCommand } from '../arguments.js';

export interface Quoting {
  qualifier: string;
  cutAtSpace?: boolean;
  /** `[Name]` may stand where a number does. */
  templates?: boolean;
}

const WINDOWS_PATH = /^([a-z]:\\|\\\\)/i;
const NUMBER = /^[-+]?\d+$/;
const REFERENCE = /^\[[^[\]]+\]$/;
const DECIMAL_COMMA = /^[-+]?(0|[1-9][\d.]*),(\d+)$/;

const undoubled = (text: string, qualifier: string): string =>
  text.includes(qualifier) ? text.split(qualifier + qualifier).join(qualifier) : text;

function neverClosed(text: string, qualifier: string): LabelwireError {
  return new LabelwireError(
    'command-quote',
    `${quote(text)} opens with ${qualifier} and is not closed. End the value with ${qualifier}, and write a line break in it as \\n.`,
  );
}

export function withLineBreaks(value: string): string {
  return value.includes('\\') && !WINDOWS_PATH.test(value) ? value.replace(/\\r\\n|\\[rn]/g, '\n') : value;
}

/** Where the argument that opens at 0 is closed: at a qualifier before a comma or the end. */
function closingOf(text: string, qualifier: string): number {
  for (let at = text.indexOf(qualifier, 1); at > 0; at = text.indexOf(qualifier, at + 1)) {
    if (at === text.length - 1) return at;
    if (text[at + 1] === qualifier && at + 2 < text.length) at++;
    else if (text.slice(at + 1).trimStart()[0] === ',') return at;
  }
  throw neverClosed(text, qualifier);
}

/** Arguments with commas between them. The last of `most`, without quotes, runs to the end of the line. */
export function splitArguments(text: string, most: number, { qualifier }: Quoting): string[] {
  const found: string[] = [];
  for (let rest = text.trim(); rest !== '';) {
    if (found.length === most) throw invalidCommand(`${quote(rest)} is one argument too many.`);
    let end;
    if (rest[0] === qualifier) {
      const close = closingOf(rest, qualifier);
      found.push(undoubled(rest.slice(1, close), qualifier));
      end = rest.indexOf(',', close);
    } else {
      end = found.length === most - 1 ? -1 : rest.indexOf(',');
      found.push(end < 0 ? rest : rest.slice(0, end).trimEnd());
    }
    rest = end < 0 ? '' : rest.slice(end + 1).trimStart();
  }
  return found;
}

/** The name of `name = value`, and the text after the sign. */
export function splitAssignment(text: string, { qualifier }: Quoting): [name: string, rest: string] {
  const mark = [qualifier, '"'].find((candidate) => text[0] === candidate);
  const close = mark ? text.indexOf(mark, 1) : -1;
  const sign = text.indexOf('=', close + 1);
  const name = (close > 0 ? text.slice(1, close) : text.slice(0, sign)).trim();
  if (sign < 0 || name === '' || (mark && text.slice(close + 1, sign).trim() !== '')) {
    throw invalidCommand(`${quote(text)} is not of the form name = value.`);
  }
  return [name, text.slice(sign + 1).trim()];
}

/** The value of SET, then its step and repeat where it has them. */
export function splitValue(text: string, quoting: Quoting): string[] {
  const { qualifier } = quoting;
  const numbers: string[] = [];
  let value = text;
  for (let comma; numbers.length < 2 && (comma = value.lastIndexOf(',')) >= 0;) {
    const last = value.slice(comma + 1).trim();
    if (!NUMBER.test(last) && !(quoting.templates && REFERENCE.test(last) && text[0] === qualifier)) break;
    numbers.unshift(last);
    value = value.slice(0, comma).trimEnd();
  }
  if (value[0] !== qualifier) return [quoting.cutAtSpace ? value.split(/\s/, 1)[0]! : value, ...numbers];
  if (value.length < 2 || !value.endsWith(qualifier)) throw neverClosed(text, qualifier);
  return [undoubled(value.slice(1, -1), qualifier), ...numbers];
}

/** `SET Price = 4,50` is by the rules a counter from 4 in steps of 50, which its writer seldom means. */
export function doubtAbout(text: string): 'refuse' | 'warn' | undefined {
  const decimals = DECIMAL_COMMA.exec(text)?.[2];
  if (decimals === undefined || decimals === '1') return undefined;
  return decimals.length > 1 ? 'refuse' : 'warn';
}
