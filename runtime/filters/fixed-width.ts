// Lines whose fields stand in fixed columns, counted in characters.
import { LabelwireError } from '../base/errors.js';
import { fold } from '../base/names.js';
import { decodeLines, placeOf } from './decode.js';
import { invalidSetting, isText, sourceOf } from './input.js';
import { valuesMaker, type DataRecord, type Reader } from './record.js';

interface FixedWidthSettings {
  fields: { name: string; start?: number; width?: number }[];
  header?: boolean;
  startLine?: number;
}

/** For a text filter inside one that groups lines. */
class NumberedLine {
  constructor(
    readonly number: number,
    readonly text: string,
  ) {}
}

const RULE_OR_BLANK = /^[\s\-=_+|*]*$/;
const MOST_TITLE_LINES = 40;
const OUTSIDE_16_BITS = /[\ud800-\udfff]/;

/** The part of a line between two columns, counted from 0 in characters and not in UTF-16 units. */
export function columnsOf(line: string): (from: number, to?: number) => string {
  if (!OUTSIDE_16_BITS.test(line)) return (from, to) => line.slice(from, to);
  const characters = [...line];
  return (from, to) => characters.slice(from, to).join('');
}

export function spansOf(fields: FixedWidthSettings['fields']): { name: string; from: number; to: number }[] {
  let next = 0;
  return fields.map(({ name, start, width }, i) => {
    if (width === undefined && (start === undefined || i < fields.length - 1)) {
      throw invalidSetting(`The field ${name} needs a width, as other fields have fixed places.`);
    }
    const from = start === undefined ? next : start - 1;
    next = from + (width ?? Infinity);
    return { name, from, to: next };
  });
}

export function fixedWidthReader({ fields, header, startLine = 1 }: FixedWidthSettings): Reader {
  const spans = spansOf(fields);
  const last = spans.reduce((a, b) => (b.from > a.from ? b : a));
  const beforeLast = spans.filter((span) => span !== last).sort((a, b) => b.from - a.from)[0];
  const makeValues = valuesMaker(spans.map(({ name }) => name));

  const cellsOf = (line: string): string[] => {
    const cut = columnsOf(line);
    return spans.map(({ from, to }) => cut(from, to));
  };
  const isHeader = (line: string): boolean =>
    header !== false && cellsOf(line).every((cell, i) => fold(cell.trim()) === fold(spans[i]!.name));

  /** Editors strip a line's last blanks, so the last field may be absent; a line that lacks more is cut short. */
  function problemOf(line: string): LabelwireError | undefined {
    if (line.trimEnd().includes('\t')) {
      return new LabelwireError(
        'row-tab',
        'The line has a tab, so its columns cannot be counted. Use spaces.',
      );
    }
    if (!beforeLast || line.length > beforeLast.from) return undefined;
    return new LabelwireError(
      'row-too-short',
      `The line ends at column ${line.length}, before ${beforeLast.name} starts at ${beforeLast.from + 1}. Fill it up with spaces, or set the first line if it is a title.`,
    );
  }

  return (input) => {
    const recordOf = (line: NumberedLine): DataRecord => {
      const cells = cellsOf(line.text);
      return {
        fields: makeValues(input.trim === false ? cells : cells.map((cell) => cell.trim())),
        where: placeOf(input.name, line.number),
        part: line,
        problem: problemOf(line.text),
      };
    };
    const { part } = input;
    if (part instanceof NumberedLine && !isText(input.data)) return () => [recordOf(part)];
    const { source, ...decoding } = sourceOf(input);
    function* lines(): Generator<[number, string]> {
      let number = 0;
      for (const line of decodeLines(source, decoding)) {
        if (++number >= startLine && !RULE_OR_BLANK.test(line)) yield [number, line.replace(/^\f+/, '')];
      }
    }
    let headerLine: [number, string] | undefined;
    for (const line of lines()) {
      if (isHeader(line[1]) || (header && !headerLine)) headerLine = line;
      if (isHeader(line[1]) || line[0] > startLine + MOST_TITLE_LINES) break;
    }
    return function* () {
      for (const [number, line] of lines()) {
        if (line === headerLine?.[1] || (headerLine && number < headerLine[0])) continue;
        yield recordOf(new NumberedLine(number, line));
      }
    };
  };
}
