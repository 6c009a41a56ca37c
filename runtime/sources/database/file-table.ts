import { readFile, stat } from 'node:fs/promises';
import { basename, relative, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { LabelwireError, messageOf, systemCode } from '../../base/errors.js';
import { fileStamp } from '../../base/files.js';
import { openTable } from '../../filters/table.js';
import type { Workspace } from '../../workspace/workspace.js';
import { inputTooLarge } from '../too-large.js';
import type { KeyedTable } from './by-key.js';
import { idByColumns, identified, type Row } from './rows.js';
import { columnOf } from './sql-table.js';

export interface FileSettings {
  file: string;
  sheet?: string;
  key?: string;
}

const SETTLE_MILLISECONDS = 500;
const SETTLE_TRIES = 20;

/** Numbers in text compare by their value, so that 9 comes before 10. */
const { compare } = new Intl.Collator('en', { numeric: true });

/** The file's bytes once its writer has paused, so that no half-written row is taken. */
async function readSettled(path: string, mostBytes: number): Promise<{ bytes: Buffer; stamp?: string }> {
  for (let tries = 0; tries < SETTLE_TRIES; tries++) {
    const stamp = fileStamp(path);
    if ((await stat(path)).size > mostBytes) throw inputTooLarge(mostBytes);
    await sleep(SETTLE_MILLISECONDS);
    const bytes = fileStamp(path) === stamp ? await readFile(path) : undefined;
    if (bytes && fileStamp(path) === stamp) return { bytes, stamp };
  }
  throw new Error('it is still being written');
}

/** A CSV or Excel file as a table. With no key column set, the first is the key. */
export async function fileTable(
  { file, sheet, key: keyName }: FileSettings,
  workspace: Workspace,
  warn: (message: string) => void,
): Promise<KeyedTable> {
  const path = resolve(workspace.folder, file);
  const name = basename(path);
  let key = keyName;
  let known: { stamp?: string; rows: Row[] } | undefined;

  async function load(): Promise<Row[]> {
    if (known && known.stamp === fileStamp(path)) return known.rows;
    const { bytes, stamp } = await readSettled(path, workspace.limits.inputBytes).catch((error: unknown) => {
      const cause = systemCode(error) === 'ENOENT' ? 'there is no such file' : messageOf(error);
      throw new LabelwireError('file-unreadable', `${path} cannot be read: ${cause}.`);
    });
    const table = await openTable(bytes, { name, sheet, expect: key ? [key] : [], limits: workspace.limits });
    if (table.columns.length === 0) throw new LabelwireError('file-unreadable', `${path} has no header row.`);
    const column = (key = columnOf({ name, columns: table.columns }, key ?? table.columns[0]!));
    const rows = [...table.rowsAndProblems()].flatMap((row) => {
      if (row.problem)
        warn(`${row.problem.at(table.where(row.line)).message} The row is passed over until it is mended.`);
      return row.problem ? [] : [table.valuesOf(row)];
    });
    const sorted = rows.filter((values) => values[column]).sort((a, b) => compare(a[column]!, b[column]!));
    known = { stamp, rows: identified(sorted, idByColumns([column])) };
    return known.rows;
  }

  await load();
  const keyOf = ({ values }: Row): string => values[key!]!;
  return {
    name,
    source: `table:${relative(workspace.folder, path)}:${sheet ?? ''}:${key}`,
    key: key!,
    above: async (floor, limit) =>
      (await load()).filter((row) => floor === undefined || compare(keyOf(row), floor) > 0).slice(0, limit),
    highest: async (limit) => (await load()).slice(-limit).reverse(),
    between: async (first, last) =>
      (await load()).filter((row) => compare(keyOf(row), first) >= 0 && compare(keyOf(row), last) <= 0),
  };
}
