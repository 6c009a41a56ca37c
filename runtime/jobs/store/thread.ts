// The other end of ThreadStore.
import { parentPort } from 'node:worker_threads';
import { reportOf } from '../../base/errors.js';
import type { Database, Methods, Part } from './part.js';
import type { Answer, Call } from './thread-store.js';

export type MethodsByPart = Map<string, Methods>;

let answers: Answer[] = [];

function answer(one: Answer): void {
  if (answers.push(one) > 1) return;
  process.nextTick(() => {
    parentPort!.postMessage(answers);
    answers = [];
  });
}

export function notify(notice: unknown): void {
  answer([0, notice]);
}

export function methodsOn(database: Database, parts: Part[], own: Methods): MethodsByPart {
  return new Map([['', own], ...parts.map((part): [string, Methods] => [part.name, part.methods(database)])]);
}

/** Where `open` fails, every call gets its error. */
export async function answerCalls(open: () => Promise<(session?: number) => MethodsByPart>): Promise<void> {
  const methodsFor = await open().catch((error: unknown) => (): never => {
    throw error;
  });
  parentPort!.on('message', (calls: Call[]) => {
    for (const [id, part, method, parameters, session] of calls) {
      const call = async (): Promise<unknown> =>
        methodsFor(session).get(part)![method]!(...(parameters as never[]));
      call().then(
        (result) => answer([id, result]),
        (error: unknown) => answer([id, undefined, reportOf(error)]),
      );
    }
  });
}
