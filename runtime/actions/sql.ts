import { LabelwireError } from '../base/errors.js';
import type { Database, QueryResult } from '../base/sql/database.js';
import { parameterNames } from '../base/sql/parameters.js';
import type { Lookup, Values } from '../base/variables.js';
import type { Entry } from '../jobs/output.js';

interface Statement {
  /** The database's address without its login. */
  database: string;
  sql: string;
  values: Values;
}

export const SQL_ENTRY = 'sql';

const TEXT_OR_COMMENT = /'[^']*'|"[^"]*"|--[^\r\n]*|\/\*[^]*?\*\//g;
const CHANGING = /(?<![:\w.])(insert|update|delete|merge|into|nextval|setval|next\s+value)\b|;\s*\S/i;

/** Whether it plainly only reads. */
export function isQuery(sql: string): boolean {
  const bare = sql.replace(TEXT_OR_COMMENT, ' ');
  return /^[\s(]*(select|with|values)\b/i.test(bare) && !CHANGING.test(bare);
}

/** A query can still call a function that writes, so a preview runs it in a transaction that is rolled back. */
async function queryWithoutTrace(database: Database, sql: string, lookup: Lookup): Promise<QueryResult> {
  let result: QueryResult | undefined;
  try {
    return await database.transaction(async (transaction) => {
      if (database.dialect === 'postgres') await transaction.query('SET TRANSACTION READ ONLY');
      result = await transaction.query(sql, lookup);
      throw new Error('Roll back.');
    });
  } catch (error) {
    if (result) return result;
    throw error;
  }
}

interface Asker {
  lookup: Lookup;
  job: { preview: boolean };
  act(what: string): Promise<boolean>;
}

/** A query runs in a preview too, and leaves its job free to run again. Undefined: a preview passed it over. */
export async function runStatement(
  database: Database,
  { sql, onlyReads }: { sql: string; onlyReads: boolean },
  step: Asker,
): Promise<QueryResult | undefined> {
  if (onlyReads && step.job.preview) return queryWithoutTrace(database, sql, step.lookup);
  // A missing variable shows in a preview too.
  valuesFor(database, sql, step.lookup);
  return onlyReads || (await step.act(`run SQL on ${database.title}`))
    ? database.query(sql, step.lookup)
    : undefined;
}

export function valuesFor(database: Database, sql: string, lookup: Lookup): Values {
  const values = parameterNames(sql, database.dialect).map((name) => {
    const value = lookup(name);
    if (value !== undefined) return [name, value];
    throw new LabelwireError('variable-unknown', `The SQL has :${name}, but no variable is named "${name}".`);
  });
  return Object.fromEntries(values);
}

/** The statement with its values as they are now. */
export function sqlEntry(database: Database, sql: string, lookup: Lookup): Entry {
  const data: Statement = { database: database.title, sql, values: valuesFor(database, sql, lookup) };
  return { kind: SQL_ENTRY, description: `run SQL on ${database.title} once the labels are out`, data };
}

// An entry holds no password, and outlives its node. It runs on whichever deployed node has that address.
const offered = new Set<{ database: Database }>();

/** Gives the function that takes the offer back. */
export function offerDatabase(database: Database): () => void {
  const offer = { database };
  offered.add(offer);
  return () => void offered.delete(offer);
}

export async function runSqlEntry(data: unknown): Promise<void> {
  const { database: title, sql, values } = data as Statement;
  const offer = [...offered].find(({ database }) => database.title === title);
  if (!offer) {
    throw new LabelwireError(
      'database-unreachable',
      `No SQL node that writes to ${title} after delivery is deployed. Deploy one, or cancel the job.`,
    );
  }
  await offer.database.query(sql, (name) => values[name]);
}
