// Which store a workspace has, and who may write to it.
import { existsSync } from 'node:fs';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { LabelwireError } from '../base/errors.js';
import type { Log } from '../base/log.js';
import { Cluster } from '../jobs/cluster/cluster.js';
import { soleOwnership, type Ownership } from '../jobs/ownership.js';
import { SqliteStore } from '../jobs/store/sqlite-store.js';
import type { ThreadStore } from '../jobs/store/thread-store.js';
import { tryLock, type Lock } from '../workspace/lock.js';
import { readServerFile, removeServerFile } from '../workspace/server-file.js';
import type { Workspace } from '../workspace/workspace.js';

/** `server` runs everything. `command` takes the lock for one job of its own. `offline` changes nothing. */
type Mode = 'server' | 'command' | 'offline';

export interface StorageOptions {
  mode: Mode;
  log: Log;
  /** Tells apart the servers of one machine. */
  port?: number;
}

export interface Storage {
  store: ThreadStore;
  ownership: Ownership;
  lock?: Lock;
}

const MOST_WAIT_FOR_COMMAND_MILLISECONDS = 3000;

export const journalFile = ({ dataFolder }: Workspace): string => join(dataFolder, 'journal.sqlite');

/** Stands in data/ once the journal has moved to PostgreSQL. */
export const movedMarker = ({ dataFolder }: Pick<Workspace, 'dataFolder'>): string =>
  join(dataFolder, 'moved-to-postgresql.txt');

export function checkDatabaseUrl(url: string, what: string): string {
  if (/^postgres(ql)?:\/\//i.test(url)) return url;
  throw new LabelwireError('settings-invalid', `${what} must be a URL such as postgres://user@host/name.`);
}

export function databaseUrl(workspace: Workspace): string | undefined {
  const given = process.env.LABELWIRE_DATABASE;
  return given ? checkDatabaseUrl(given, 'LABELWIRE_DATABASE') : workspace.settings.database;
}

/** A server waits a little for a command that has the lock. Undefined: another process keeps it. */
async function takeLock({ dataFolder }: Workspace, mode: Mode): Promise<Lock | undefined> {
  for (const end = Date.now() + MOST_WAIT_FOR_COMMAND_MILLISECONDS; ; await sleep(100)) {
    const lock = await tryLock(dataFolder);
    if (lock) removeServerFile(dataFolder);
    if (lock || mode !== 'server' || readServerFile(dataFolder) || Date.now() > end) return lock;
  }
}

function sqliteStorage(workspace: Workspace, mode: Mode, server: string): Storage {
  if (mode !== 'offline' && existsSync(movedMarker(workspace))) {
    // On its old journal, it would give out serial numbers a second time.
    throw new LabelwireError(
      'store-moved',
      `This workspace's data has moved to PostgreSQL. Set LABELWIRE_DATABASE, or "database" in labelwire.json.`,
    );
  }
  const file = journalFile(workspace);
  const readonly = mode === 'offline';
  const store = new SqliteStore(
    readonly && !existsSync(file) ? { file: ':memory:', readonly: false } : { file, readonly },
  );
  return { store, ownership: soleOwnership(store, server) };
}

/** Throws `workspace-locked` where another process owns the workspace. Servers on PostgreSQL may share a folder. */
export async function openStorage(
  workspace: Workspace,
  { mode, port, log }: StorageOptions,
): Promise<Storage> {
  const server = process.env.LABELWIRE_SERVER_NAME || `${hostname()}:${port || process.pid}`;
  const url = databaseUrl(workspace);
  const cluster = url === undefined ? undefined : new Cluster(server, { url, readonly: mode === 'offline' });
  const storage = cluster
    ? { store: cluster.store, ownership: cluster }
    : sqliteStorage(workspace, mode, server);
  if (mode === 'offline') return storage;
  if (cluster && existsSync(journalFile(workspace)) && !existsSync(movedMarker(workspace))) {
    log.warn(
      'The jobs, users and serial numbers in data/journal.sqlite are not in use. To keep them: labelwire database move',
    );
  }
  const lock = await takeLock(workspace, mode);
  if (!lock && !(cluster && mode === 'server')) {
    throw new LabelwireError(
      'workspace-locked',
      `Another Labelwire is using ${workspace.folder}. Stop it first.`,
    );
  }
  // SQLite's thread starts beside the rest; a job needs the session of a shared database from the first.
  const opening = storage.store.open();
  try {
    if (cluster) await opening;
    else opening.catch(() => {});
  } catch (error) {
    lock?.release();
    await storage.store.close();
    throw error;
  }
  return { ...storage, lock };
}
