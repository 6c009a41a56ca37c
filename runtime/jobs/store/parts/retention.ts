import { fold } from '../../../base/names.js';
import { definePart, type Sql } from '../part.js';

/** Jobs that finished before these times go. */
export interface Cutoffs {
  usual: number;
  /** By folded name. */
  triggers: Map<string, number>;
}

interface OldJob {
  seq: number;
  id: string;
  trigger_name: string;
  received_at: number;
  finished_at: number | null;
}

// Each call is short, so that printing goes on between them.
const JOBS_AT_ONCE = 200;
const MOST_CHUNKS_AT_ONCE = 200;
const ROWS_AT_ONCE = 5000;
const PAGES_AT_ONCE = 2000;

async function deleteJob(sql: Sql, { seq, id }: OldJob): Promise<number> {
  for (const table of ['chunk_bytes', 'chunk_values'])
    await sql.run(`DELETE FROM ${table} WHERE chunk IN (SELECT id FROM chunks WHERE job = ?)`, id);
  await sql.run('DELETE FROM inputs WHERE job = ?', seq);
  await sql.run('DELETE FROM input_pieces WHERE job = ?', id);
  await sql.run('DELETE FROM events WHERE job = ?', id);
  await sql.run('DELETE FROM jobs WHERE seq = ?', seq);
  return sql.run('DELETE FROM chunks WHERE job = ?', id);
}

async function filesUsed(
  sql: Sql,
  after: number,
  limit: number,
): Promise<{ hashes: string[]; last?: number }> {
  const rows = await sql.all<{ id: number; files: string }>(
    'SELECT id, files FROM chunks WHERE id > ? ORDER BY id LIMIT ?',
    ...[after, limit],
  );
  const hashes = [...new Set(rows.flatMap(({ files }) => files.split(' ')))];
  return { hashes, last: rows.length === limit ? rows.at(-1)!.id : undefined };
}

/** Removes what is too old to keep. */
export default definePart({
  name: 'retention',
  migrations: [],
  methods: (database) => ({
    /** Looks at the next few jobs after `after`. `last` is missing once the jobs are too young. */
    dropJobs: (after: number, { usual, triggers }: Cutoffs): Promise<{ dropped: number; last?: number }> =>
      database.write(async (sql) => {
        const latest = Math.max(usual, ...triggers.values());
        const jobs = await sql.all<OldJob>(
          'SELECT seq, id, trigger_name, received_at, finished_at FROM jobs WHERE seq > ? ORDER BY seq LIMIT ?',
          ...[after, JOBS_AT_ONCE],
        );
        let [dropped, chunks] = [0, 0];
        for (const job of jobs) {
          if (job.received_at >= latest) return { dropped };
          if ((job.finished_at ?? Infinity) >= (triggers.get(fold(job.trigger_name)) ?? usual)) continue;
          dropped++;
          chunks += await deleteJob(sql, job);
          if (chunks >= MOST_CHUNKS_AT_ONCE) return { dropped, last: job.seq };
        }
        return { dropped, last: jobs.at(-1)?.seq };
      }),

    /** True where there may be more. */
    dropEvents: (before: number): Promise<boolean> =>
      database.write(async (sql) => {
        const oldest = `SELECT seq FROM events ORDER BY seq LIMIT ${ROWS_AT_ONCE}`;
        return (await sql.run(`DELETE FROM events WHERE seq IN (${oldest}) AND at < ?`, before)) > 0;
      }),

    /** The label files and pictures that the next chunks after `after` need. */
    filesUsed: (after: number): Promise<{ hashes: string[]; last?: number }> =>
      database.read((sql) => filesUsed(sql, after, ROWS_AT_ONCE)),

    /** Keeps those in `used`, and those of the chunks after `after`. */
    dropFiles: (used: string[], after: number): Promise<void> =>
      database.write(async (sql) => {
        const kept = new Set([...used, ...(await filesUsed(sql, after, 2 ** 31 - 1)).hashes]);
        for (const { hash } of await sql.all<{ hash: string }>('SELECT hash FROM files'))
          if (!kept.has(hash)) await sql.run('DELETE FROM files WHERE hash = ?', hash);
      }),

    /** Gives some of the freed space back to the disk. True where there is more. */
    shrink: (): Promise<boolean> =>
      database.write(async (sql) => {
        if (sql.dialect !== 'sqlite') return false;
        const free = async (): Promise<number> =>
          (await sql.get<{ freelist_count: number }>('PRAGMA freelist_count'))!.freelist_count;
        const before = await free();
        for (let page = 0; page < Math.min(before, PAGES_AT_ONCE); page++)
          await sql.run('PRAGMA incremental_vacuum(1)');
        return (await free()) < before;
      }),
  }),
});
