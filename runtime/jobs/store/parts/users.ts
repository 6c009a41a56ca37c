import { definePart } from '../part.js';

export interface StoredUser {
  /** The folded name. */
  key: string;
  name: string;
  role: string;
  /** JSON: a list of names. */
  printers: string | null;
  /** Its salted hash. Null for a user that has tokens only. */
  password: string | null;
}

export interface StoredToken {
  id: string;
  hash: string;
  user_key: string;
  kind: 'token' | 'session';
  name: string;
  created_at: number;
  expires_at: number | null;
}

/** Users, their API tokens and their logins. No secret is kept, only hashes. */
export default definePart({
  name: 'users',
  migrations: [
    () => `
      CREATE TABLE users (key TEXT PRIMARY KEY, name TEXT NOT NULL, role TEXT NOT NULL, printers TEXT, password TEXT);
      CREATE TABLE tokens (
        id TEXT PRIMARY KEY, hash TEXT NOT NULL, user_key TEXT NOT NULL, kind TEXT NOT NULL, name TEXT NOT NULL,
        created_at BIGINT NOT NULL, expires_at BIGINT);`,
  ],
  methods: (database) => ({
    all: (): Promise<{ users: StoredUser[]; tokens: StoredToken[] }> =>
      database.read(async (sql) => ({
        users: await sql.all<StoredUser>('SELECT * FROM users ORDER BY key'),
        tokens: await sql.all<StoredToken>('SELECT * FROM tokens ORDER BY created_at'),
      })),

    /** False where the name is taken. */
    add: ({ key, name, role, printers, password }: StoredUser): Promise<boolean> =>
      database.write(async (sql) => {
        const statement = 'INSERT INTO users VALUES (?, ?, ?, ?, ?) ON CONFLICT DO NOTHING';
        return (await sql.run(statement, key, name, role, printers, password)) > 0;
      }),

    /** A new password ends the user's logins. */
    change: (
      key: string,
      changes: Partial<Pick<StoredUser, 'role' | 'printers' | 'password'>>,
    ): Promise<void> =>
      database.write(async (sql) => {
        for (const column of ['role', 'printers', 'password'] as const) {
          const value = changes[column];
          if (value !== undefined) await sql.run(`UPDATE users SET ${column} = ? WHERE key = ?`, value, key);
        }
        if (changes.password)
          await sql.run(`DELETE FROM tokens WHERE user_key = ? AND kind = 'session'`, key);
      }),

    remove: (key: string): Promise<void> =>
      database.write(async (sql) => {
        await sql.run('DELETE FROM users WHERE key = ?', key);
        await sql.run('DELETE FROM tokens WHERE user_key = ?', key);
      }),

    addToken: ({ id, hash, user_key, kind, name, created_at, expires_at }: StoredToken): Promise<void> =>
      database.write(async (sql) => {
        await sql.run(`DELETE FROM tokens WHERE kind = 'session' AND expires_at < ?`, created_at);
        await sql.run(
          'INSERT INTO tokens VALUES (?, ?, ?, ?, ?, ?, ?)',
          ...[id, hash, user_key, kind, name, created_at, expires_at],
        );
      }),

    removeToken: (id: string): Promise<void> =>
      database.write(async (sql) => void (await sql.run('DELETE FROM tokens WHERE id = ?', id))),
  }),
});
