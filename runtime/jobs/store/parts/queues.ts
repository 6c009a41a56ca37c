import type { Trouble } from '../../../printers/trouble.js';
import { definePart } from '../part.js';
import { findChunks, nextTurn, Restaging, type Effects } from '../../delivery/spool/chunk-rows.js';

export interface PrinterRow {
  name: string;
  paused: boolean;
  trouble?: Trouble & { since: number };
}

/** The unfinished labels of one queue that have the same home. */
export interface Backlog {
  printer: string;
  home: string;
  queued: number;
  writing: number;
  pending: number;
  /** When the oldest that is still queued was released. */
  oldest: number | null;
}

export interface WaitingChunk {
  id: number;
  job: string;
  /** JSON: the Target that it was first rendered for, among the rest of its plan. */
  plan: string;
}

/** The printers' queues as wholes: their state, and what moves or ends their waiting labels. */
export default definePart({
  name: 'queues',
  migrations: [],
  methods: (database) => ({
    overview: (): Promise<{ printers: PrinterRow[]; backlogs: Backlog[] }> =>
      database.read(async (sql) => {
        const printers = await sql.all<{ name: string; paused: number; trouble: string | null }>(
          'SELECT name, paused, trouble FROM printers WHERE paused = 1 OR trouble IS NOT NULL',
        );
        const sum = (column: string): string => `CAST(SUM(${column}) AS BIGINT) AS ${column}`;
        return {
          printers: printers.map(({ name, paused, trouble }) => ({
            name,
            paused: paused === 1,
            trouble: trouble ? (JSON.parse(trouble) as PrinterRow['trouble']) : undefined,
          })),
          backlogs: await sql.all<Backlog>(
            `SELECT printer, home, ${sum('queued')}, ${sum('writing')}, ${sum('pending')},
               MIN(CASE WHEN queued > 0 THEN released_at END) AS oldest
             FROM chunks WHERE live = 1 GROUP BY printer, home`,
          ),
        };
      }),

    setPaused: (name: string, paused: boolean): Promise<void> =>
      database.write(async (sql) => {
        await sql.run(
          'INSERT INTO printers (name, paused) VALUES (?, ?) ON CONFLICT (name) DO UPDATE SET paused = excluded.paused',
          ...[name, Number(paused)],
        );
      }),

    setTrouble: (name: string, trouble: PrinterRow['trouble']): Promise<void> =>
      database.write(async (sql) => {
        await sql.run(
          'UPDATE printers SET trouble = ? WHERE name = ?',
          trouble ? JSON.stringify(trouble) : null,
          name,
        );
      }),

    /** The chunks with queued labels, in the order in which they would print. */
    waiting: (printer: string): Promise<WaitingChunk[]> =>
      database.read((sql) =>
        sql.all<WaitingChunk>(
          `SELECT id, job, plan FROM chunks JOIN chunk_values ON chunk = id
           WHERE printer = ? AND live = 1 AND queued > 0 ORDER BY place, turn, position`,
          printer,
        ),
      ),

    /** Puts chunks at the back of another queue. Gives the number of labels. Labels that have gone stay put. */
    move: (chunks: number[], from: string, to: string, forGood: boolean): Promise<number> =>
      database.write(async (sql) => {
        const place = await nextTurn(sql);
        let labels = 0;
        for (const id of chunks) {
          const moved = await sql.get<{ queued: number }>(
            `UPDATE chunks SET printer = ?, place = ?, home = COALESCE(?, home)
             WHERE id = ? AND printer = ? AND queued > 0 RETURNING queued`,
            ...[to, place, forGood ? to : null, id, from],
          );
          labels += moved?.queued ?? 0;
        }
        return labels;
      }),

    /** Gives labels that failed over to `printer` their old places at `home`. */
    sendHome: (printer: string, home: string): Promise<void> =>
      database.write(async (sql) => {
        await sql.run(
          'UPDATE chunks SET printer = home, place = turn WHERE printer = ? AND live = 1 AND home = ? AND queued > 0',
          ...[printer, home],
        );
      }),

    /** Ends the queued labels for `home`, wherever they now wait, that were released before that time. */
    expire: (printer: string, home: string, before: number): Promise<Effects & { labels: number }> =>
      database.write(async (sql) => {
        const restaging = new Restaging(sql);
        const old = 'printer = ? AND live = 1 AND home = ? AND queued > 0 AND released_at < ?';
        let labels = 0;
        for (const row of await findChunks(sql, old, printer, home, before))
          labels += await restaging.apply(row, [{ from: ['queued'], to: 'expired' }]);
        return { ...(await restaging.finish()), labels };
      }),
  }),
});
