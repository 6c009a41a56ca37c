import { basename } from 'node:path';
import { LabelwireError, quote } from '../base/errors.js';
import type { Limits } from '../base/limits.js';
import { didYouMean, fold } from '../base/names.js';
import type { Row, Table } from '../filters/table.js';
import { readTable } from '../filters/table.js';

export interface TableChoice {
  sheet?: string;
  encoding?: string;
  /** The key's columns. Undefined is the first. */
  keys: (string | undefined)[];
  /** Empty: every column under its own name. */
  fields: { name: string; column?: string }[];
}

/** A row with this in its key columns matches whatever no other row does. */
const ANY = '*';

const exactKey = (values: string[]): string =>
  values.map((value) => value.trim().normalize('NFC')).join('\0');

/** One reading of a CSV or Excel file, indexed by its key. */
export class LookupTable {
  private readonly name: string;
  private readonly table: Table;
  private readonly keys: number[];
  private readonly fields: [name: string, place: number][];
  private readonly rows = new Map<string, Row[]>();

  constructor(
    path: string,
    bytes: Buffer | undefined,
    { keys, fields, ...options }: TableChoice,
    limits: Limits,
  ) {
    const name = (this.name = basename(path));
    if (!bytes) throw new LabelwireError('file-missing', `There is no table ${path}.`);
    const columns = fields.map((field) => field.column ?? field.name);
    const expect = [...keys.filter((key) => key !== undefined), ...columns];
    this.table = readTable(bytes, { ...options, name, limits, expect });
    this.keys = keys.map((key) => (key === undefined ? 0 : this.placeOf(key)));
    this.fields = fields.length
      ? fields.map((field, i) => [field.name, this.placeOf(columns[i]!)])
      : this.table.columns.flatMap((column, place) =>
          this.keys.includes(place) ? [] : [[column, place] as [string, number]],
        );
    for (const row of this.table.rows()) {
      const key = this.keyOf(row).toLowerCase();
      if (!this.rows.get(key)?.push(row)) this.rows.set(key, [row]);
    }
  }

  /** The variables that the matching row sets. Letter case counts only between rows that differ in nothing else. */
  find(values: string[]): [name: string, value: string][] | undefined {
    const key = exactKey(values);
    const near = this.rows.get(key.toLowerCase()) ?? this.rows.get(exactKey(values.map(() => ANY))) ?? [];
    const exact = near.filter((row) => this.keyOf(row) === key);
    const [row, ...others] = exact.length > 0 ? exact : near;
    if (!row) return undefined;
    const rival = others.find(({ cells }) =>
      this.fields.some(([, place]) => cells[place] !== row.cells[place]),
    );
    if (!rival) return this.fields.map(([name, place]) => [name, row.cells[place]!]);
    throw new LabelwireError(
      'record-ambiguous',
      `${this.table.where(row.line)} and ${this.table.where(rival.line)} both have ${this.sought(values)}. Remove one.`,
    );
  }

  notFound(values: string[]): LabelwireError {
    return new LabelwireError('record-not-found', `${this.name} has no row with ${this.sought(values)}.`);
  }

  private sought(values: string[]): string {
    return values
      .map((value, i) => `${this.table.columns[this.keys[i]!] ?? 'the key'} ${quote(value)}`)
      .join(' and ');
  }

  private keyOf({ cells }: Row): string {
    return exactKey(this.keys.map((place) => cells[place]!));
  }

  private placeOf(column: string): number {
    const { columns } = this.table;
    const place = columns.findIndex((own) => fold(own) === fold(column));
    if (place >= 0) return place;
    const hint =
      didYouMean(column, columns) || ` Its columns are ${columns.slice(0, 20).join(', ') || 'none'}.`;
    throw new LabelwireError('column-unknown', `${this.name} has no column ${quote(column)}.${hint}`);
  }
}
