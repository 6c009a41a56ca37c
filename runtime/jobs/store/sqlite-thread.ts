// The thread that holds the SQLite file, so that no flush to disk stops the flows.
import { parentPort, workerData } from 'node:worker_threads';
import { reportOf } from '../../base/errors.js';
import { loadParts } from './migrate.js';
import type { Methods } from './part.js';
import type { Answer, Call, SqliteOptions } from './sqlite-store.js';
import { SqliteDatabase } from './sqlite.js';

const port = parentPort!;
const { file, readonly } = workerData as SqliteOptions;

async function open(): Promise<Map<string, Methods>> {
  const parts = await loadParts();
  const database = new SqliteDatabase(file, readonly);
  if (!readonly) await database.migrate(parts);
  const own: Methods = { open: async () => {}, close: () => database.close() };
  return new Map([['', own], ...parts.map((part): [string, Methods] => [part.name, part.methods(database)])]);
}

const opened = await open().catch((error: unknown) => reportOf(error));
let answers: Answer[] = [];

function answer(one: Answer): void {
  if (answers.push(one) > 1) return;
  process.nextTick(() => {
    port.postMessage(answers);
    answers = [];
  });
}

port.on('message', (calls: Call[]) => {
  for (const [id, part, method, parameters] of calls) {
    if (!(opened instanceof Map)) {
      answer([id, undefined, opened]);
      continue;
    }
    const call = async (): Promise<unknown> => opened.get(part)![method]!(...(parameters as never[]));
    call().then(
      (result) => answer([id, result]),
      (error: unknown) => answer([id, undefined, reportOf(error)]),
    );
  }
});
