// The rows of one sheet of an Excel workbook, read lazily.
import { asBuffer } from '../../base/bytes.js';
import { LabelwireError } from '../../base/errors.js';
import { DEFAULT_LIMITS, type Limits } from '../../base/limits.js';
import type { Row } from '../delimited.js';
import type { Steps } from '../steps.js';
import { Archive, damaged } from './archive.js';
import { shownText, type Cell } from './cell.js';
import { isCellText, openWorkbook, visit, type Workbook } from './workbook.js';

const ZIP = 0x504b0304;
const OLE2 = 0xd0cf11e0;
const MOST_COLUMNS = 16384;

export function isWorkbook(bytes: Uint8Array): boolean {
  return bytes.length > 4 && [ZIP, OLE2].includes(asBuffer(bytes).readUInt32BE(0));
}

function columnOf(reference: string): number {
  let column = 0;
  for (let i = 0; reference.charCodeAt(i) > 64; i++) column = column * 26 + (reference.charCodeAt(i) & 31);
  return column - 1;
}

function* rowsOf(archive: Archive, workbook: Workbook): Generator<Row> {
  const ready: Row[] = [];
  let row: Row = { line: 0, cells: [] };
  let cell: Cell | undefined;
  let column = -1;
  const pieces = visit(archive, workbook.sheetPath, {
    open(name, { r, t, s }, parent) {
      if (name === 'row') {
        row = { line: Number(r) || row.line + 1, cells: [] };
        column = -1;
      } else if (name === 'c' && parent === 'row') {
        column = r ? columnOf(r) : column + 1;
        if (column < 0 || column >= MOST_COLUMNS) throw damaged(archive.name);
        cell = { reference: r ?? String(column + 1), type: t, style: Number(s ?? 0), formula: false };
      } else if (name === 'f' && cell) cell.formula = true;
    },
    text(text, open) {
      if (cell && (open.at(-1) === 'v' || isCellText(open))) cell.value = (cell.value ?? '') + text;
    },
    close(name) {
      if (name === 'row') ready.push(row);
      if (name !== 'c' || !cell) return;
      let text;
      try {
        text = shownText(cell, workbook);
      } catch (error) {
        if (!(error instanceof LabelwireError)) throw error;
        row.problem ??= error;
        text = '#';
      }
      cell = undefined;
      if (text === '') return;
      while (row.cells.length < column) row.cells.push('');
      row.cells[column] = text;
    },
  });
  while (!pieces.next().done) yield* ready.splice(0);
}

export function* openSheet(
  source: Uint8Array,
  { name, sheet, limits = DEFAULT_LIMITS }: { name?: string; sheet?: string; limits?: Limits },
): Steps<{ rows(): Iterable<Row> }> {
  const bytes = asBuffer(source);
  if (bytes.readUInt32BE(0) === OLE2) {
    throw new LabelwireError(
      'workbook-invalid',
      'This is an old .xls workbook, or one with a password. Save it as .xlsx with no password, or as CSV.',
      { where: name },
    );
  }
  const archive = new Archive(bytes, limits, name);
  const workbook = yield* openWorkbook(archive, sheet);
  return { rows: () => rowsOf(archive, workbook) };
}
