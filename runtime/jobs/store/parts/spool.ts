import type { Rendered } from '../../../render/task.js';
import type { JobSummary } from '../../summary.js';
import { settleJob } from '../job-rows.js';
import { definePart } from '../part.js';

/** A chunk of labels, or with `count` 0 an entry that runs once the labels before it are delivered. */
export interface HeldChunk {
  job: string;
  /** Its place among the job's chunks. */
  position: number;
  /** How many of the job's labels come before it. */
  first: number;
  count: number;
  /** The queue that it waits in. Empty for an entry. */
  printer: string;
  /** JSON: a ChunkPlan, or an Entry. */
  plan: string;
  /** JSON: `{ rows, copies }`. */
  values?: string;
  rendered?: Rendered;
  /** Label files and pictures that this job has not given before. */
  files: { hash: string; bytes: Uint8Array }[];
}

export interface Release {
  job: string;
  /** How many chunks it should find held. A hold is not waited for, so one that failed shows here. */
  chunks: number;
  /** False for an early release, after which the flow goes on. */
  final: boolean;
  name?: string;
  warnings: string[];
}

/**
 * Chunks are held (`turn` is NULL) and then released, all of a job's at once and with the same turn.
 * A printer takes its open chunks by turn and position. `states` is JSON: runs of `[count, state]`.
 */
export default definePart({
  name: 'spool',
  migrations: [
    ({ serial, bytes }) => `
      CREATE TABLE chunks (
        id ${serial}, job TEXT NOT NULL, position INTEGER NOT NULL, first INTEGER NOT NULL, count INTEGER NOT NULL,
        printer TEXT NOT NULL, turn BIGINT, released_at BIGINT, open INTEGER NOT NULL DEFAULT 0, states TEXT NOT NULL);
      CREATE INDEX chunks_by_job ON chunks (job, position);
      CREATE INDEX chunks_open ON chunks (printer, turn, position) WHERE open = 1;
      CREATE TABLE chunk_values (chunk ${serial}, plan TEXT NOT NULL, content TEXT);
      CREATE TABLE chunk_bytes (chunk ${serial}, units TEXT NOT NULL, bytes ${bytes} NOT NULL);
      CREATE TABLE files (hash TEXT PRIMARY KEY, bytes ${bytes} NOT NULL);
      CREATE TABLE spool_clock (turn BIGINT NOT NULL);
      INSERT INTO spool_clock VALUES (0);`,
  ],
  methods: (database) => ({
    hold: (chunk: HeldChunk): Promise<void> =>
      database.write(async (sql) => {
        const { job, count, rendered } = chunk;
        if (!(await sql.run(`UPDATE jobs SET held = held + ? WHERE id = ? AND flow = 'running'`, count, job)))
          return;
        const { id } = (await sql.get<{ id: number }>(
          'INSERT INTO chunks (job, position, first, count, printer, states) VALUES (?, ?, ?, ?, ?, ?) RETURNING id',
          ...[
            job,
            chunk.position,
            chunk.first,
            count,
            chunk.printer,
            JSON.stringify(count ? [[count, 'queued']] : []),
          ],
        ))!;
        await sql.run('INSERT INTO chunk_values VALUES (?, ?, ?)', id, chunk.plan, chunk.values ?? null);
        if (rendered) {
          const units = JSON.stringify({ ends: rendered.ends, counts: rendered.counts });
          await sql.run('INSERT INTO chunk_bytes VALUES (?, ?, ?)', id, units, rendered.bytes);
        }
        for (const { hash, bytes } of chunk.files) {
          await sql.run('INSERT INTO files VALUES (?, ?) ON CONFLICT DO NOTHING', hash, bytes);
        }
      }),

    /** Gives the job, and the queues that now have work. */
    release: ({
      job,
      chunks,
      final,
      name,
      warnings,
    }: Release): Promise<{ job: JobSummary; printers: string[] }> =>
      database.write(async (sql) => {
        let released: { printer: string; count: number }[] = [];
        if (chunks > 0) {
          const { turn } = (await sql.get<{ turn: number }>(
            'UPDATE spool_clock SET turn = turn + 1 RETURNING turn',
          ))!;
          released = await sql.all(
            'UPDATE chunks SET turn = ?, released_at = ?, open = 1 WHERE job = ? AND turn IS NULL RETURNING printer, count',
            ...[turn, Date.now(), job],
          );
        }
        const entries = released.filter(({ count }) => count === 0).length;
        const found = await sql.run(
          `UPDATE jobs SET queued = queued + held, held = 0, released = released + ?, awaited = awaited + ?,
             flow = ?, name = COALESCE(?, name), warnings = ? WHERE id = ? AND flow = 'running'`,
          ...[
            released.length,
            entries,
            final ? 'ended' : 'running',
            name ?? null,
            JSON.stringify(warnings),
            job,
          ],
        );
        if (!found || released.length !== chunks) throw new Error('Not all of the job reached the journal.');
        return {
          job: await settleJob(sql, job),
          printers: [...new Set(released.map(({ printer }) => printer))],
        };
      }),
  }),
});
