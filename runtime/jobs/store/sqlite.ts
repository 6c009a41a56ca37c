import Sqlite from 'better-sqlite3';
import { LabelwireError, messageOf, systemCode } from '../../base/errors.js';
import { GroupCommit, type Operation } from './group-commit.js';
import { migrate } from './migrate.js';
import type { Database, Parameter, Part, Sql } from './part.js';

const MOST_CACHED_STATEMENTS = 500;

function explain(error: unknown): unknown {
  const code = systemCode(error) ?? '';
  if (code === 'SQLITE_FULL' || code.startsWith('SQLITE_IOERR')) {
    const cause = messageOf(error);
    return new LabelwireError(
      'store-unavailable',
      `The journal cannot be written (${cause}). Free some disk space.`,
    );
  }
  return error;
}

/** Takes rows as lists and names their values here, which is much faster than the library's own objects. */
class Statement {
  private readonly columns: string[];

  constructor(private readonly prepared: Sqlite.Statement) {
    this.columns = prepared.reader
      ? prepared
          .raw()
          .columns()
          .map(({ name }) => name)
      : [];
  }

  run(values: Parameter[] = []): number {
    return this.prepared.run(values).changes;
  }

  get(values: Parameter[]): unknown {
    const cells = this.prepared.get(values) as unknown[] | undefined;
    return cells && this.rowOf(cells);
  }

  all(values: Parameter[]): unknown[] {
    return (this.prepared.all(values) as unknown[][]).map((cells) => this.rowOf(cells));
  }

  private rowOf(cells: unknown[]): unknown {
    const row: Record<string, unknown> = {};
    for (let i = 0; i < cells.length; i++) row[this.columns[i]!] = cells[i];
    return row;
  }
}

/** SQLite with full sync. */
export class SqliteDatabase implements Database {
  private readonly connection: Sqlite.Database;
  private readonly statements = new Map<string, Statement>();
  private readonly commits = new GroupCommit((group) => this.transaction(group));

  private readonly sql: Sql = {
    dialect: 'sqlite',
    all: async <Row>(text: string, ...values: Parameter[]) => this.prepare(text).all(values) as Row[],
    get: async <Row>(text: string, ...values: Parameter[]) =>
      this.prepare(text).get(values) as Row | undefined,
    run: async (text, ...values) => this.prepare(text).run(values),
  };

  constructor(file: string, readonly: boolean) {
    this.connection = new Sqlite(file, { readonly });
    if (readonly) return;
    this.connection.pragma('auto_vacuum = INCREMENTAL');
    this.connection.pragma('journal_mode = WAL');
    this.connection.pragma('synchronous = FULL');
    this.connection.pragma('temp_store = MEMORY');
    this.connection.pragma(`journal_size_limit = ${64 * 1024 * 1024}`);
  }

  migrate(parts: Part[]): Promise<void> {
    const types = { dialect: 'sqlite', serial: 'INTEGER PRIMARY KEY', bytes: 'BLOB' } as const;
    return this.write((sql) => migrate(sql, (script) => this.connection.exec(script), parts, types));
  }

  read<Result>(work: (sql: Sql) => Promise<Result>): Promise<Result> {
    return this.commits.add(false, work);
  }

  write<Result>(work: (sql: Sql) => Promise<Result>): Promise<Result> {
    return this.commits.add(true, work);
  }

  async close(): Promise<void> {
    await this.commits.idle();
    this.connection.close();
  }

  private prepare(text: string): Statement {
    let statement = this.statements.get(text);
    if (!statement) {
      if (this.statements.size >= MOST_CACHED_STATEMENTS) this.statements.clear();
      this.statements.set(text, (statement = new Statement(this.connection.prepare(text))));
    }
    return statement;
  }

  private async transaction(group: Operation[]): Promise<unknown[]> {
    const results: unknown[] = [];
    try {
      this.prepare(group.some(({ writes }) => writes) ? 'BEGIN IMMEDIATE' : 'BEGIN').run();
      for (const { work } of group) results.push(await work(this.sql));
      this.prepare('COMMIT').run();
      return results;
    } catch (error) {
      if (this.connection.inTransaction) this.prepare('ROLLBACK').run();
      throw explain(error);
    }
  }
}
