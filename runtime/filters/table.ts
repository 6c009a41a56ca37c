// Delimited text and Excel workbooks, as columns and lazily read rows.
import { LabelwireError, quote } from '../base/errors.js';
import { DEFAULT_LIMITS, type Limits } from '../base/limits.js';
import { fold } from '../base/names.js';
import type { Values } from '../base/variables.js';
import { decodePieces, placeOf, type DecodeOptions, type TextSource } from './decode.js';
import { isBlank, splitRows, type Row } from './delimited.js';
import { commonWidth, findDelimiter, findHeader, isHeader } from './header.js';
import { valuesMaker } from './record.js';
import { atOnce, inTurns, type Steps } from './steps.js';
import { isWorkbook, openSheet } from './xlsx/sheet.js';

export type { Row } from './delimited.js';

export interface TableOptions extends DecodeOptions {
  /** Of a workbook: a name, or a number from 1. By default the first sheet that is not hidden. */
  sheet?: string;
  /** By default found among `,` `;` tab and `|`, or taken from a first line `sep=;`. */
  delimiter?: string;
  /** `"` by default; empty for none. */
  qualifier?: string;
  /** True by default. Without a header the columns are `Column1`, `Column2`… */
  header?: boolean;
  /** For a caller that takes columns by number, under these names: the table may have a header or none. */
  numbered?: readonly string[];
  /** The line of the header, or of the first row where there is none. By default it is found. */
  startLine?: number;
  /** Names that the header should have. They settle which line it is; their absence is no error here. */
  expect?: readonly string[];
  /** True by default. */
  trim?: boolean;
  /** Lets two columns have one name, for a caller that picks its columns. */
  allowTwins?: boolean;
  limits?: Limits;
}

export interface Table {
  /** Empty where the input is. A column with no name is `Column3`, by its place. */
  columns: string[];
  /** The line of the header, or the first line where there is none. */
  headerLine: number;
  /** Undefined for a workbook; empty for text with one column. */
  delimiter?: string;
  /** Each call starts afresh. Every row has a cell for each column; a bad row throws, with its line. */
  rows(): Iterable<Row>;
  /** The same, but a bad row is given with its `problem`, and must not be used. */
  rowsAndProblems(): Iterable<Row>;
  /** A row's cells by the names of their columns. */
  valuesOf(row: Row): Values;
  /** `orders.csv line 41`. */
  where(line: number): string;
}

interface Grid {
  delimiter?: string;
  rows(): Iterable<Row>;
}

const SAMPLE_ROWS = 100;
const VALUES_IN_LONGEST_ROW = 32;

function sampleOf(rows: Iterable<Row>, startLine = 1): Row[] {
  const sample: Row[] = [];
  for (const row of rows) {
    if (row.line >= startLine && !isBlank(row) && sample.push(row) === SAMPLE_ROWS) break;
  }
  return sample;
}

function textGrid(source: TextSource, options: TableOptions): Grid {
  const { qualifier = '"', limits = DEFAULT_LIMITS, header = true, expect, name } = options;
  const [start = ''] = decodePieces(source, options);
  if (/^[^\0]{0,1000}\0/.test(start)) {
    throw new LabelwireError(
      'table-not-text',
      'This is not text. Send delimited text or an .xlsx workbook.',
      {
        where: name,
      },
    );
  }
  const stated = /^"?sep=([^\r\n])"?[,;\t ]*(?:\r\n|\n|\r|$)/i.exec(start);
  function* pieces(): Generator<string> {
    let skip = stated?.[0].length ?? 0;
    for (const piece of decodePieces(source, options)) {
      yield piece.slice(skip);
      skip = 0;
    }
  }
  const rows = (delimiter: string): Iterable<Row> =>
    splitRows(pieces(), { delimiter, qualifier }, limits.valueBytes * VALUES_IN_LONGEST_ROW, stated ? 2 : 1);
  const sample = (delimiter: string): Row[] =>
    start.includes(delimiter) ? sampleOf(rows(delimiter), options.startLine) : [];
  try {
    const delimiter = options.delimiter || stated?.[1] || findDelimiter(sample, header, expect);
    return { delimiter, rows: () => rows(delimiter) };
  } catch (error) {
    throw error instanceof LabelwireError ? error.at(name) : error;
  }
}

function columnsOf(header: Row, allowTwins: boolean | undefined, where: string): string[] {
  if (header.problem) throw header.problem.at(where);
  const names = header.cells.map((cell) => cell.trim().replace(/\s*[\r\n]\s*/g, ' '));
  const columns = names.slice(0, names.findLastIndex(Boolean) + 1).map((name, i) => name || `Column${i + 1}`);
  const seen = new Set<string>();
  for (const column of columns) {
    if (seen.has(fold(column)) && !allowTwins) {
      throw new LabelwireError('column-twice', `Two columns are named ${quote(column)}. Rename one.`, {
        where,
      });
    }
    seen.add(fold(column));
  }
  return columns;
}

function wrongWidth(cells: number, columns: number, header: Row | undefined): LabelwireError {
  const measure = header ? `the header in line ${header.line} has` : 'the other rows have';
  const advice =
    cells > columns
      ? 'Put quotes around a value that holds the delimiter.'
      : 'Add the missing ones, even if empty.';
  return new LabelwireError(
    cells > columns ? 'row-too-long' : 'row-too-short',
    `The row has ${cells} field${cells === 1 ? '' : 's'}, but ${measure} ${columns}. ${advice}`,
  );
}

function headerOf(sample: Row[], options: TableOptions, where: Table['where']): Row | undefined {
  const { header, startLine, expect, numbered } = options;
  if (header === false) return undefined;
  const at = startLine ? 0 : findHeader(sample, expect);
  try {
    return header || !numbered || isHeader(sample.slice(at), numbered) ? sample[at] : undefined;
  } catch (error) {
    throw error instanceof LabelwireError ? error.at(where(sample[at]!.line)) : error;
  }
}

/** Database tools underline the header. */
const isRule = ({ cells, problem }: Row): boolean =>
  !problem && cells.every((cell) => /^\s*([-=+:]{2,}\s*)?$/.test(cell));

function* open(source: TextSource, options: TableOptions): Steps<Table> {
  const { name, startLine, trim = true } = options;
  const workbook = typeof source !== 'string' && isWorkbook(source);
  const grid: Grid = workbook ? yield* openSheet(source, options) : textGrid(source, options);
  const where = (line: number): string =>
    workbook ? `${name ? `${name} ` : ''}row ${line}` : placeOf(name, line);

  const sample = sampleOf(grid.rows(), startLine);
  const header = headerOf(sample, options, where);
  const widest = Math.max(0, ...sample.map(({ cells }) => cells.length));
  const width = header?.cells.length ?? (workbook || widest === 0 ? widest : commonWidth(sample));
  const columns = header
    ? columnsOf(header, options.allowTwins, where(header.line))
    : Array.from({ length: width }, (_, i) => `Column${i + 1}`);
  const next = header && sample[sample.indexOf(header) + 1];
  const firstLine = header ? (next && isRule(next) ? next : header).line + 1 : (startLine ?? 1);

  /** Files that were joined, and reports in pages, repeat their header. */
  const repeatsHeader = ({ cells }: Row): boolean =>
    columns.length > 1 && header !== undefined && header.cells.every((cell, i) => cell === cells[i]);

  function fit(row: Row): void {
    const { cells } = row;
    if (workbook) while (cells.length < columns.length) cells.push('');
    else if (
      cells.length < columns.length ||
      cells.length > width ||
      cells.slice(columns.length).some((cell) => cell.trim())
    ) {
      row.problem = wrongWidth(cells.length, columns.length, header);
    }
    cells.length = columns.length;
  }

  function* read(tolerant: boolean): Generator<Row> {
    for (const row of grid.rows()) {
      if (row.line < firstLine || isBlank(row) || repeatsHeader(row)) continue;
      const { cells } = row;
      if (cells.length !== columns.length && !row.problem) fit(row);
      if (row.problem) {
        row.problem = row.problem.at(where(row.line));
        if (!tolerant || row.problem.code === 'limit-value') throw row.problem;
      } else if (trim) for (let i = 0; i < cells.length; i++) cells[i] = cells[i]!.trim();
      yield row;
    }
  }

  const makeValues = valuesMaker(columns);
  return {
    columns,
    headerLine: header?.line ?? firstLine,
    delimiter: grid.delimiter,
    rows: () => read(false),
    rowsAndProblems: () => read(true),
    valuesOf: (row) => makeValues(row.cells),
    where,
  };
}

export function readTable(source: TextSource, options: TableOptions = {}): Table {
  return atOnce(open(source, options));
}

/** The same, letting other work go on while a large workbook's texts are read. */
export function openTable(source: TextSource, options: TableOptions = {}): Promise<Table> {
  return inTurns(open(source, options));
}
