import { workerData } from 'node:worker_threads';
import { loadParts } from './migrate.js';
import type { SqliteOptions } from './sqlite-store.js';
import { SqliteDatabase } from './sqlite.js';
import { answerCalls, methodsOn } from './thread.js';

const { file, readonly } = workerData as SqliteOptions;

await answerCalls(async () => {
  const parts = await loadParts();
  const database = new SqliteDatabase(file, readonly);
  if (!readonly) await database.migrate(parts);
  const methods = methodsOn(database, parts, { open: async () => {}, close: () => database.close() });
  return () => methods;
});
