import { LabelwireError } from '../../base/errors.js';
import { importFolder } from '../../base/package.js';
import type { ColumnTypes, Part, Sql } from './part.js';

export function loadParts(): Promise<Part[]> {
  return importFolder<Part>(new URL('parts/', import.meta.url));
}

/** Brings each part's tables to its newest version. The caller makes it one transaction. */
export async function migrate(
  sql: Sql,
  runScript: (statements: string) => unknown,
  parts: Part[],
  types: ColumnTypes,
): Promise<void> {
  await runScript('CREATE TABLE IF NOT EXISTS versions (part TEXT PRIMARY KEY, version INTEGER NOT NULL)');
  const stored = await sql.all<{ part: string; version: number }>('SELECT part, version FROM versions');
  for (const { part, version } of stored) {
    if (version <= (parts.find(({ name }) => name === part)?.migrations.length ?? 0)) continue;
    throw new LabelwireError(
      'store-too-new',
      `The journal was written by a later Labelwire (${part} is at version ${version}). Update Labelwire to open it.`,
    );
  }
  for (const { name, migrations } of parts) {
    const version = stored.find(({ part }) => part === name)?.version ?? 0;
    if (version === migrations.length) continue;
    for (const migration of migrations.slice(version)) await runScript(migration(types));
    await sql.run(
      'INSERT INTO versions VALUES (?, ?) ON CONFLICT (part) DO UPDATE SET version = excluded.version',
      name,
      migrations.length,
    );
  }
}
