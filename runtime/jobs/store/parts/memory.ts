import { definePart } from '../part.js';

/** Small things that outlast a restart, as JSON by area and key: what a trigger has seen, what was stopped. */
export default definePart({
  name: 'memory',
  migrations: [
    () =>
      'CREATE TABLE memory (area TEXT NOT NULL, key TEXT NOT NULL, value TEXT NOT NULL, PRIMARY KEY (area, key))',
  ],
  methods: (database) => ({
    get: (area: string, key: string): Promise<unknown> =>
      database.read(async (sql) => {
        const row = await sql.get<{ value: string }>(
          'SELECT value FROM memory WHERE area = ? AND key = ?',
          area,
          key,
        );
        return row && JSON.parse(row.value);
      }),

    all: (area: string): Promise<Map<string, unknown>> =>
      database.read(async (sql) => {
        const rows = await sql.all<{ key: string; value: string }>(
          'SELECT key, value FROM memory WHERE area = ?',
          area,
        );
        return new Map(rows.map(({ key, value }) => [key, JSON.parse(value)]));
      }),

    /** Undefined forgets the key. */
    set: (area: string, key: string, value: unknown): Promise<void> =>
      database.write(async (sql) => {
        if (value === undefined) await sql.run('DELETE FROM memory WHERE area = ? AND key = ?', area, key);
        else {
          await sql.run(
            'INSERT INTO memory VALUES (?, ?, ?) ON CONFLICT (area, key) DO UPDATE SET value = excluded.value',
            ...[area, key, JSON.stringify(value)],
          );
        }
      }),
  }),
});
