import type { Database } from '../../base/sql/database.js';
import type { Intake } from '../intake.js';
import { KeyReader, type KeySettings } from './by-key.js';
import { MarkReader } from './by-mark.js';
import type { RowReader } from './rows.js';
import { customQueue, keyedTable, openTable, tableQueue } from './sql-table.js';

export interface ReaderSettings extends KeySettings {
  mode: 'key' | 'delete' | 'update' | 'custom';
  file?: string;
  sheet?: string;
  table?: string;
  key?: string;
  where?: string;
  flagColumn?: string;
  flagValue?: string;
  select?: string;
  statement?: string;
}

/** Connects, and checks the names of the table and its columns. With no database, the settings name a file. */
export async function openReader(
  settings: ReaderSettings,
  database: Database | undefined,
  { workspace, warn }: Pick<Intake, 'workspace' | 'warn'>,
): Promise<RowReader> {
  const { mode, key, where } = settings;
  if (!database) {
    const { fileTable } = await import('./file-table.js');
    return new KeyReader(await fileTable({ ...settings, file: settings.file! }, workspace, warn), settings);
  }
  if (mode === 'custom')
    return new MarkReader(customQueue(database, settings.select!, settings.statement, key));
  const table = await openTable(database, settings.table!, where);
  if (mode === 'key') return new KeyReader(keyedTable(table, key), settings, where);
  const flag = mode === 'update' ? { column: settings.flagColumn!, value: settings.flagValue! } : undefined;
  return new MarkReader(tableQueue(table, key, flag));
}
