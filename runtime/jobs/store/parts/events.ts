import type { LogEvent } from '../../log-event.js';
import { definePart } from '../part.js';

/** The event log. */
export default definePart({
  name: 'events',
  migrations: [
    ({ serial }) => `
      CREATE TABLE events (
        seq ${serial}, at BIGINT NOT NULL, type TEXT NOT NULL, level TEXT NOT NULL, message TEXT NOT NULL,
        job TEXT, printer TEXT, trigger_name TEXT, user_name TEXT);
      CREATE INDEX events_by_job ON events (job) WHERE job IS NOT NULL;`,
  ],
  methods: (database) => ({
    add: ({ at, type, level, message, job, printer, trigger, user }: LogEvent): Promise<void> =>
      database.write(async (sql) => {
        await sql.run(
          'INSERT INTO events (at, type, level, message, job, printer, trigger_name, user_name) VALUES (?, ?, ?, ?, ?, ?, ?, ?)',
          ...[
            Date.parse(at),
            type,
            level,
            message,
            job ?? null,
            printer ?? null,
            trigger ?? null,
            user ?? null,
          ],
        );
      }),
  }),
});
