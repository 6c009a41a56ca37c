import { constants, type Stats } from 'node:fs';
import { copyFile, lstat, mkdir, open, readdir, rename, unlink, writeFile } from 'node:fs/promises';
import { join, parse } from 'node:path';
import { LabelwireError, messageOf, systemCode } from '../../base/errors.js';
import { timeStamp } from '../save-input.js';
import type { Place } from './place.js';

/** One version of one file. */
export interface Sighting {
  name: string;
  path: string;
  size: number;
  modified: number;
  /** Changes with any write. */
  stamp: string;
  /** Changes also when the same file is put there again. */
  arrival: number;
}

const LOOKS_AT_ONCE = 64;

let collator: Intl.Collator | undefined;

const stampOf = ({ size, mtimeMs }: Stats): string => `${size}:${mtimeMs}`;

async function statsOf(path: string): Promise<Stats | undefined> {
  try {
    return await lstat(path);
  } catch (error) {
    if (systemCode(error) === 'ENOENT') return undefined;
    throw error;
  }
}

/** Plain files only: a link could lead a sender to any file of this machine. */
async function sight(folder: string, name: string): Promise<Sighting | undefined> {
  const path = join(folder, name);
  const stats = await statsOf(path);
  if (!stats?.isFile()) return undefined;
  return {
    name,
    path,
    size: stats.size,
    modified: stats.mtimeMs,
    stamp: stampOf(stats),
    arrival: stats.ctimeMs,
  };
}

/** Oldest first. */
export async function listFiles({ folder, takes }: Place): Promise<Sighting[]> {
  const found: Sighting[] = [];
  try {
    const entries = await readdir(folder, { withFileTypes: true });
    const names = entries
      .filter((entry) => !entry.isDirectory() && takes(entry.name))
      .map(({ name }) => name);
    for (let at = 0; at < names.length; at += LOOKS_AT_ONCE) {
      const some = await Promise.all(names.slice(at, at + LOOKS_AT_ONCE).map((name) => sight(folder, name)));
      found.push(...some.filter((file) => file !== undefined));
    }
  } catch (error) {
    const cause = systemCode(error) === 'ENOENT' ? 'does not exist' : `cannot be read: ${messageOf(error)}`;
    throw new LabelwireError('folder-unavailable', `The folder ${folder} ${cause}.`);
  }
  return found.sort((a, b) => a.modified - b.modified || inNumberOrder(a.name, b.name));
}

/** Files written in one tick of the clock are most often numbered, and 9 comes before 10. */
function inNumberOrder(a: string, b: string): number {
  return (collator ??= new Intl.Collator('en', { numeric: true })).compare(a, b);
}

/** Undefined where the file has changed or gone since it was sighted. */
export async function readSighted({ path, size, stamp, arrival }: Sighting): Promise<Buffer | undefined> {
  let file;
  try {
    file = await open(path, constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK);
    const data = Buffer.alloc(size);
    for (let filled = 0; filled < size;) {
      const { bytesRead } = await file.read(data, filled, size - filled, filled);
      if (bytesRead === 0) return undefined;
      filled += bytesRead;
    }
    const stats = await file.stat();
    return stampOf(stats) === stamp && stats.ctimeMs === arrival ? data : undefined;
  } catch (error) {
    if (systemCode(error) === 'ENOENT') return undefined;
    throw error;
  } finally {
    await file?.close();
  }
}

async function isStillThere({ path, stamp }: Sighting): Promise<boolean> {
  const stats = await statsOf(path);
  return stats !== undefined && stampOf(stats) === stamp;
}

async function freePath(folder: string, name: string): Promise<string> {
  const { name: stem, ext } = parse(name);
  let path = join(folder, name);
  while (await statsOf(path)) path = join(folder, `${shortened(stem)}-${timeStamp()}${ext}`);
  return path;
}

/** Leaves room for what is added to a name, which can have 255 bytes at most. */
function shortened(name: string): string {
  return Buffer.byteLength(name) > 200 ? [...name].slice(0, 50).join('') : name;
}

/** Overwrites nothing. A file that its sender has replaced since is left to be taken in its turn. */
export async function moveFile(file: Sighting, folder: string, error?: string): Promise<void> {
  const target = await freePath(folder, file.name);
  const move = async (): Promise<void> => {
    if (error) await writeFile(join(folder, `${shortened(parse(target).base)}.error.txt`), error);
    await rename(file.path, target).catch(async (thrown: unknown) => {
      if (systemCode(thrown) !== 'EXDEV') throw thrown;
      await copyFile(file.path, target, constants.COPYFILE_EXCL);
      await deleteFile(file);
    });
  };
  if (!(await isStillThere(file))) return;
  await move().catch(async (thrown: unknown) => {
    if (systemCode(thrown) !== 'ENOENT') throw thrown;
    if (!(await isStillThere(file))) return;
    await mkdir(folder, { recursive: true });
    await move();
  });
}

export async function deleteFile(file: Sighting): Promise<void> {
  if (await isStillThere(file)) await unlink(file.path);
}
