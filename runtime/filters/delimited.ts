// Splits delimited text into rows, lazily.
import { LabelwireError } from '../base/errors.js';

export interface Dialect {
  /** Empty: each line is one cell. */
  delimiter: string;
  /** One character, or empty where values are never qualified. */
  qualifier: string;
}

export interface Row {
  /** Where the row starts, from 1. */
  line: number;
  cells: string[];
  /** Why this row alone is unreadable. It has no place yet. */
  problem?: LabelwireError;
}

const LF = 10;
const CR = 13;
const SPACE = 32;
const TAB = 9;

/** Reads rows from a window on the text, which grows only while a row is incomplete. */
class Splitter {
  private text = '';
  private position = 0;
  private finished = false;
  private readonly separator: number;
  private readonly quote: number;

  constructor(
    private readonly pieces: Iterator<string>,
    private readonly dialect: Dialect,
    private readonly longestRow: number,
    private line: number,
  ) {
    this.separator = dialect.delimiter ? dialect.delimiter.charCodeAt(0) : -1;
    this.quote = dialect.qualifier ? dialect.qualifier.charCodeAt(0) : -1;
  }

  next(): Row | undefined {
    for (;;) {
      if (this.finished && this.position >= this.text.length) return undefined;
      const row = this.readRow();
      if (row) return row;
      if (this.text.length - this.position > this.longestRow) return this.overlong();
      const piece = this.pieces.next();
      if (piece.done) this.finished = true;
      else {
        this.text = this.text.slice(this.position) + piece.value;
        this.position = 0;
      }
    }
  }

  /** Undefined where the window ends before the row does. */
  private readRow(): Row | undefined {
    const { text, separator, quote } = this;
    const { delimiter, qualifier } = this.dialect;
    const cells: string[] = [];
    let breaks = 0;
    let at = this.position;
    for (;;) {
      const start = at;
      at = this.pastBlanks(at);
      if (text.charCodeAt(at) === quote) {
        let close = text.indexOf(qualifier, at + 1);
        let doubled = false;
        while (close >= 0 && text.charCodeAt(close + 1) === quote) {
          doubled = true;
          close = text.indexOf(qualifier, close + 2);
        }
        if (close < 0) {
          return this.finished
            ? this.badRow(cells, `opens with ${qualifier} and is never closed`)
            : undefined;
        }
        const value = text.slice(at + 1, close);
        at = this.pastBlanks(close + 1);
        if (at + delimiter.length >= text.length && !this.finished) return undefined;
        if (at < text.length && !this.endsCell(at)) {
          return this.badRow(cells, `goes on after its closing ${qualifier}`);
        }
        if (value.includes('\n') || value.includes('\r')) breaks += value.match(/\r\n|\n|\r/g)!.length;
        cells.push(doubled ? value.split(qualifier + qualifier).join(qualifier) : value);
      } else {
        for (; at < text.length; at++) {
          const code = text.charCodeAt(at);
          if ((code === separator || code <= CR) && this.endsCell(at)) break;
        }
        cells.push(text.slice(start, at));
      }
      if (at >= text.length && !this.finished) return undefined;
      if (text.charCodeAt(at) !== separator) return this.endRow(at, breaks, cells);
      at += delimiter.length;
    }
  }

  private pastBlanks(from: number): number {
    let at = from;
    for (; at < this.text.length; at++) {
      const code = this.text.charCodeAt(at);
      if ((code !== SPACE && code !== TAB) || code === this.separator) break;
    }
    return at;
  }

  private endsCell(at: number): boolean {
    const code = this.text.charCodeAt(at);
    if (code !== this.separator) return code === LF || code === CR;
    return this.dialect.delimiter.length === 1 || this.text.startsWith(this.dialect.delimiter, at);
  }

  private endRow(at: number, breaks: number, cells: string[]): Row {
    const row = { line: this.line, cells };
    this.position = at + (this.text.charCodeAt(at) === CR && this.text.charCodeAt(at + 1) === LF ? 2 : 1);
    this.line += breaks + 1;
    return row;
  }

  /** Gives up the row's first line only, so that a stray qualifier cannot swallow the rows after it. */
  private badRow(cells: string[], fault: string): Row | undefined {
    const { text } = this;
    let end = this.position;
    while (end < text.length && text[end] !== '\n' && text[end] !== '\r') end++;
    if (end >= text.length && !this.finished) return undefined;
    const { qualifier } = this.dialect;
    const problem = new LabelwireError(
      'row-quote',
      `Field ${cells.length + 1} ${fault}. Write a ${qualifier} inside a value as ${qualifier}${qualifier}, or set the qualifier to none.`,
    );
    const whole = [text.slice(this.position, end)];
    return { ...this.endRow(end, 0, whole), problem };
  }

  private overlong(): Row {
    this.finished = true;
    this.text = '';
    const problem = new LabelwireError(
      'limit-value',
      `The row is longer than ${this.longestRow} characters. Look for a quote that is never closed, or raise limits.valueBytes.`,
    );
    return { line: this.line, cells: [''], problem };
  }
}

/** Every row, blank ones too. A row past `longestRow` is the last, with the problem `limit-value`. */
export function* splitRows(
  pieces: Iterable<string>,
  dialect: Dialect,
  longestRow: number,
  firstLine = 1,
): Generator<Row> {
  const splitter = new Splitter(pieces[Symbol.iterator](), dialect, longestRow, firstLine);
  for (let row = splitter.next(); row; row = splitter.next()) yield row;
}

export function isBlank({ cells, problem }: Row): boolean {
  for (const cell of cells) if (cell.trim() !== '') return false;
  return !problem;
}
