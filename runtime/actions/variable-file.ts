// Variables as rows of delimited text.
import { mkdir, open, readFile, stat } from 'node:fs/promises';
import { basename, dirname } from 'node:path';
import { ignore } from '../base/async.js';
import { LabelwireError, messageOf, quote, systemCode } from '../base/errors.js';
import { replaceFile } from '../base/files.js';
import type { Limits } from '../base/limits.js';
import { fold } from '../base/names.js';
import { decodeText, encodeText, requireEncoding } from '../filters/decode.js';
import { splitRows, type Dialect } from '../filters/delimited.js';
import { readTable } from '../filters/table.js';

export interface SaveOptions extends Dialect {
  encoding: string;
  header: boolean;
  append: boolean;
}

export interface LoadOptions {
  /** Undefined: it is found, as is the encoding. */
  delimiter?: string;
  qualifier: string;
  encoding?: string;
  header: boolean;
  limits: Limits;
}

// A spreadsheet runs a cell that starts so, unless an apostrophe is put first. A value that already has
// apostrophes there gets one more, so that loading can always take one off.
const FORMULA = /^'*(\s*[=+\-@＝＋－＠]|[\t\r\n])/;
const NUMBER = /^[-+]\d+([.,]\d+)?$/;
const HEADER_BYTES = 256 * 1024;

const disarmed = (value: string): string =>
  FORMULA.test(value) && !NUMBER.test(value) ? `'${value}` : value;
const restored = (cell: string): string =>
  cell.startsWith("'") && FORMULA.test(cell) ? cell.slice(1) : cell;

function lineOf(cells: string[], { delimiter, qualifier }: Dialect): string {
  const written = (cell: string): string =>
    qualifier ? qualifier + cell.replaceAll(qualifier, qualifier + qualifier) + qualifier : cell;
  return `${cells.map(written).join(delimiter)}\r\n`;
}

function savedLine(values: string[], dialect: Dialect): string {
  const splitting = (value: string): boolean => value.includes(dialect.delimiter) || /[\r\n]/.test(value);
  const unsafe = dialect.qualifier ? undefined : values.find(splitting);
  if (unsafe === undefined) return lineOf(values.map(disarmed), dialect);
  throw new LabelwireError(
    'value-invalid',
    `${quote(unsafe)} holds the delimiter or a line break. Choose a qualifier.`,
  );
}

/** UTF-8 needs no byte-order mark, and UTF-16 does. */
const markOf = (encoding: string): string => (requireEncoding(encoding).startsWith('utf-16') ? '\ufeff' : '');

/** The values in the order of the header that the file already has. */
function inOrderOf(columns: string[], row: Map<string, string>, file: string): string[] {
  const known = new Set(columns.map(fold));
  const extra = [...row.keys()].find((name) => !known.has(fold(name)));
  if (extra !== undefined) {
    throw new LabelwireError(
      'columns-differ',
      `${file} has no column ${quote(extra)}. List the variables to save, or start a new file.`,
    );
  }
  const byFoldedName = new Map([...row].map(([name, value]) => [fold(name), value]));
  return columns.map((column) => byFoldedName.get(fold(column)) ?? '');
}

async function appendRow(path: string, row: Map<string, string>, options: SaveOptions): Promise<void> {
  const { encoding, header } = options;
  await mkdir(dirname(path), { recursive: true });
  const file = await open(path, 'a+');
  try {
    const { size } = await file.stat();
    const read = async (from: number, length: number): Promise<Buffer> =>
      (await file.read(Buffer.alloc(length), 0, length, from)).buffer;
    let text = wholeFile(row, options);
    if (size > 0) {
      const lineEnd = encodeText('\n', encoding);
      const start = await read(0, Math.min(size, HEADER_BYTES));
      const whole =
        size > HEADER_BYTES ? start.subarray(0, start.lastIndexOf(lineEnd) + lineEnd.length) : start;
      const [first] = header ? splitRows([decodeText(whole, { encoding })], options, HEADER_BYTES) : [];
      const values = first ? inOrderOf(first.cells.map(restored), row, basename(path)) : [...row.values()];
      const ended = (await read(Math.max(0, size - lineEnd.length), lineEnd.length)).equals(lineEnd);
      text = (ended ? '' : '\r\n') + savedLine(values, options);
    }
    await file.appendFile(encodeText(text, encoding));
    await file.datasync();
  } finally {
    await file.close();
  }
}

function wholeFile(row: Map<string, string>, options: SaveOptions): string {
  const header = options.header ? savedLine([...row.keys()], options) : '';
  return markOf(options.encoding) + header + savedLine([...row.values()], options);
}

const turns = new Map<string, Promise<void>>();

/** Jobs that save to one file take turns. */
export async function saveRow(path: string, row: Map<string, string>, options: SaveOptions): Promise<void> {
  const saved = (turns.get(path) ?? Promise.resolve()).then(() =>
    options.append
      ? appendRow(path, row, options)
      : replaceFile(path, encodeText(wholeFile(row, options), options.encoding)),
  );
  const turn = saved.catch(ignore);
  turns.set(path, turn);
  try {
    await saved;
  } catch (error) {
    if (error instanceof LabelwireError) throw error;
    throw new LabelwireError('file-unwritable', `${basename(path)} cannot be written: ${messageOf(error)}.`);
  } finally {
    if (turns.get(path) === turn) turns.delete(path);
  }
}

/** The rows of a file that is exactly as Save writes one. Nothing in it is trimmed, or passed over as blank. */
function savedRows(text: string, { delimiter: chosen, qualifier }: LoadOptions): string[][] | undefined {
  if (!text.startsWith(qualifier) || !text.endsWith(`${qualifier}\r\n`)) return undefined;
  for (const delimiter of chosen ? [chosen] : qualifier ? [',', ';', '\t', '|'] : []) {
    const dialect = { delimiter, qualifier };
    const rows = [...splitRows([text], dialect, Infinity)].map(({ cells }) => cells);
    const isTable = rows.every(({ length }) => length === rows[0]!.length);
    if (isTable && rows.map((cells) => lineOf(cells, dialect)).join('') === text) return rows;
  }
  return undefined;
}

/** Undefined where there is no such file. Without a header, `columns` is empty. */
export async function loadRows(
  path: string,
  options: LoadOptions,
): Promise<{ columns: string[]; rows: string[][] } | undefined> {
  const name = basename(path);
  let bytes: Buffer;
  try {
    const stats = await stat(path);
    if (!stats.isFile()) throw new Error('it is not a file');
    if (stats.size > options.limits.inputBytes) throw new Error('it is larger than limits.inputBytes');
    bytes = await readFile(path);
  } catch (error) {
    if (systemCode(error) === 'ENOENT') return undefined;
    throw new LabelwireError('file-unreadable', `${name} cannot be read: ${messageOf(error)}.`);
  }
  const isWorkbook = /\.xls[xm]$/i.test(name);
  let rows = isWorkbook
    ? undefined
    : savedRows(decodeText(bytes, { encoding: options.encoding, name }), options);
  if (!rows) {
    const table = readTable(bytes, { ...options, name });
    rows = [...(options.header ? [table.columns] : []), ...[...table.rows()].map(({ cells }) => cells)];
  }
  rows = rows.map((cells) => cells.map(restored));
  return options.header ? { columns: rows[0] ?? [], rows: rows.slice(1) } : { columns: [], rows };
}
