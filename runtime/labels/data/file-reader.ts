import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { LabelwireError } from '../../base/errors.js';
import type { Lookup } from '../../base/variables.js';
import { readTable } from '../../filters/table.js';
import { LabelFiles } from '../files.js';
import {
  keyColumn,
  placesOf,
  SourceRecord,
  type Override,
  type ReaderOptions,
  type RecordReader,
} from './records.js';

type RecordsByKey = Map<string, SourceRecord[]>;

const isWorkbookName = (file: string): boolean => /\.xls[xm]?$/i.test(file);
const keyText = (values: string[]): string => values.map((value) => value.trim()).join('\0');

/** A CSV or Excel file, held in memory by its key until the file changes. */
export class FileReader implements RecordReader {
  private readonly files: LabelFiles<RecordsByKey>;

  constructor(private readonly options: ReaderOptions) {
    this.files = new LabelFiles('data source', options.context);
  }

  read(lookup: Lookup, override: Override): readonly SourceRecord[] {
    const { key, label } = this.options;
    const { file, sheet } = this.choose(override);
    const table = this.files.load(file, label, (path) => this.index(path, sheet), sheet);
    return table.get(keyText(key.map(({ variable }) => lookup(variable)!))) ?? [];
  }

  refresh(): void {
    this.files.clear();
  }

  /** A workbook's tables are its sheets. Those of a text file are the files beside it. */
  private choose({ database, table }: Override): { file: string; sheet?: string } {
    const { settings } = this.options;
    const file = database ?? settings.file!;
    if (isWorkbookName(file)) return { file, sheet: table?.replace(/\$$/, '') ?? settings.sheet };
    if (table === undefined) return { file, sheet: settings.sheet };
    if (/[\\/]/.test(table)) return { file: table };
    const [, folder, extension = ''] = /^(.*[\\/]|).*?(\.\w+)?$/s.exec(file)!;
    return { file: folder + table + (/\.\w+$/.test(table) ? '' : extension) };
  }

  private index(path: string, sheet: string | undefined): RecordsByKey {
    const { key, context } = this.options;
    const name = basename(path);
    try {
      const expect = key.map(({ column }) => column);
      const table = readTable(readFileSync(path), { name, sheet, expect, limits: context().limits });
      const places = placesOf(table.columns);
      const keyPlaces = expect.map((column) => table.columns.indexOf(keyColumn(column, table.columns, name)));
      const records: RecordsByKey = new Map();
      for (const { cells, line } of table.rows()) {
        const text = keyText(keyPlaces.map((place) => cells[place]!));
        const record = new SourceRecord(places, cells, table.where(line));
        if (!records.get(text)?.push(record)) records.set(text, [record]);
      }
      return records;
    } catch (error) {
      // Anew, so that the place in the job's own input can still be put in front.
      throw error instanceof LabelwireError ? new LabelwireError(error.code, error.message) : error;
    }
  }
}
