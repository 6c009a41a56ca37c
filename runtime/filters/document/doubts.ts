// Signs that a document is laid out otherwise than its filter expects. They cannot be sure, so they only warn.
import { quote } from '../../base/errors.js';
import { columnsOf } from '../fixed-width.js';
import { fieldFinder, type DocumentField } from './field.js';
import { indentOf, isBlank, type Line } from './lines.js';
import { markerOf } from './marker.js';

/** By the index of the record. */
type Doubts = [record: number, warning: string][];

const unlessUsual = (doubts: Doubts, records: readonly Line[][]): Doubts =>
  doubts.length * 2 > records.length ? [] : doubts;

/** A column's edge runs through a word, though it is a gap in most records. */
export function overflows(fields: DocumentField[], records: readonly Line[][]): Doubts {
  return fields.flatMap(({ name, row = 1, column = 1, endColumn, prefix, pattern }) =>
    (prefix || pattern ? [] : [column - 1, endColumn ?? 0]).filter(Boolean).flatMap((edge) => {
      const warning = `${name} may be cut off: its text runs on over column ${edge}. Check its columns.`;
      const isCut = (lines: Line[]): boolean =>
        /^\S\S$/u.test(columnsOf(lines[row - 1]?.text ?? '')(edge - 1, edge + 1));
      return unlessUsual(
        records.flatMap((lines, i): Doubts => (isCut(lines) ? [[i, warning]] : [])),
        records,
      );
    }),
  );
}

/** A later row of a record starts as far left as first rows do, so it may be an item that gets no label. */
export function swallowed(records: readonly Line[][]): Doubts {
  const deepest = records.reduce((most, [first]) => Math.max(most, indentOf(first!)), 0);
  const doubts = records.flatMap((lines, i): Doubts => {
    const line = lines.slice(1).find((other) => !isBlank(other) && indentOf(other) <= deepest);
    return line
      ? [
          [
            i,
            `Line ${line.number} was read as a part of this record. If it is an item, mend what starts a record.`,
          ],
        ]
      : [];
  });
  return unlessUsual(doubts, records);
}

/** A document field has another value further down, so two documents may have been read as one. */
export function changed(fields: DocumentField[], document: readonly Line[]): Doubts {
  return fields.flatMap((field): Doubts => {
    if (field.prefix === undefined || field.row !== undefined) return [];
    const find = fieldFinder({ ...field, row: 1, optional: true });
    const height = (field.down ?? 0) + (field.rows ?? 1);
    const marker = markerOf(field.prefix);
    const columns = document.map(({ text }) => marker.find(text)?.start);
    // In another column, as in `Due Date:`, the same words are about something else.
    const column = columns.find((start) => start !== undefined);
    const values = columns.map((start, i) =>
      start !== undefined && start === column ? find(document.slice(i, i + height), true) : '',
    );
    const first = values.find(Boolean)!;
    const other = values.findIndex((value) => value !== '' && value !== first);
    if (other < 0) return [];
    const fact = `${field.name} is ${quote(first)}, but ${quote(values[other]!)} in line ${document[other]!.number}.`;
    return [[0, `${fact} If a new document starts there, say what starts one.`]];
  });
}
