// The thread that holds a server's connections, so that a busy flow delays no other server's write.
import { setTimeout as sleep } from 'node:timers/promises';
import { workerData } from 'node:worker_threads';
import { ignore } from '../../../base/async.js';
import { messageOf } from '../../../base/errors.js';
import { loadParts } from '../migrate.js';
import type { Database, Methods } from '../part.js';
import { answerCalls, methodsOn, notify, type MethodsByPart } from '../thread.js';
import { Channel, type Broadcast } from './channel.js';
import { unavailable } from './connection.js';
import { Readers } from './readers.js';
import { Session } from './session.js';

export interface PostgresOptions {
  url: string;
  /** Takes no session, and so changes nothing. */
  readonly: boolean;
}

/** `session` is 0 while there is none. */
export type Notice = { session: number; problem?: string } | { messages: Broadcast[] };

const RECONNECT_MILLISECONDS = 500;

const { url, readonly } = workerData as PostgresOptions;
const readers = new Readers(url);
let session: Session | undefined;
let channel: Channel | undefined;
let problem = unavailable('the connection has ended');
let lastWrite: Promise<unknown> = Promise.resolve();
let closing = false;

function sessionFor(id: number | undefined): Session {
  if (!session) throw problem;
  if (id !== undefined && id !== session.id) throw unavailable('the connection broke off');
  return session;
}

function databaseIn(id: number | undefined): Database {
  return {
    // As in SQLite, a read sees the writes that were asked for before it.
    read: (work) => lastWrite.then(() => readers.read(work)),
    async write(work) {
      const writing = sessionFor(id).write(work);
      lastWrite = writing.catch(ignore);
      return writing;
    },
  };
}

async function keepSession(first: Session): Promise<void> {
  for (session = first; !closing;) {
    if (session) {
      notify({ session: session.id } satisfies Notice);
      await session.ended;
      session = undefined;
      if (!closing) notify({ session: 0, problem: problem.message } satisfies Notice);
    }
    await sleep(RECONNECT_MILLISECONDS);
    if (closing) return;
    session = await Session.open(url).catch((error: unknown) => {
      problem.message = messageOf(error);
      return undefined;
    });
    if (session) problem = unavailable('the connection has ended');
  }
}

const own: Methods = {
  open: async () => {},
  tryLocks: async (id: number, names: string[]) => sessionFor(id).tryLocks(names),
  unlock: async (id: number, name: string) => sessionFor(id).unlock(name),
  broadcast: async (messages: Broadcast[]) => channel?.send(messages),
  async close() {
    closing = true;
    channel?.close();
    readers.close();
    await session?.close();
  },
};

await answerCalls(async () => {
  const parts = await loadParts();
  if (!readonly) {
    await Session.migrate(url, parts);
    channel = new Channel(url, (messages) => notify({ messages } satisfies Notice));
    await channel.open();
    void keepSession(await Session.open(url));
  }
  const bySession = new Map<number | undefined, MethodsByPart>();
  return (id) => {
    if (!bySession.has(id)) {
      if (bySession.size > 4) bySession.clear();
      bySession.set(id, methodsOn(databaseIn(id), parts, own));
    }
    return bySession.get(id)!;
  };
});
