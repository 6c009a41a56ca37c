import { realpathSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, extname, isAbsolute, relative, resolve } from 'node:path';
import type Picomatch from 'picomatch';

/** The files that a trigger watches. */
export interface Place {
  folder: string;
  /** The same where the workspace is moved or copied. */
  source: string;
  inWorkspace: boolean;
  /** The one file's name, where the path names a file. */
  file?: string;
  takes(name: string): boolean;
}

const UNFINISHED = /^\.|^~\$|\.(tmp|part)$/i;
const WILDCARD = /[*?]/;

/** Names in any letter case, for patterns such as `*.csv; order-??.txt`. */
export function matcher(pattern: string): (name: string) => boolean {
  const globs = pattern.split(/[;,](?![^{]*\})/).flatMap((glob) => glob.trim() || []);
  // As on Windows, `*.*` also takes a name with no dot.
  if (globs.length === 0 || globs.includes('*') || globs.includes('*.*')) return () => true;
  const picomatch: typeof Picomatch = createRequire(import.meta.url)('picomatch');
  return picomatch(globs, { nocase: true });
}

function isFile(path: string, pattern: string): boolean {
  try {
    return !statSync(path).isDirectory();
  } catch {
    return pattern === '*' && /^\.[a-z]\w*$/i.test(extname(path));
  }
}

/** A path that does not exist yet is a file where it has an extension and no pattern is set. */
export function placeOf(workspace: string, path: string, pattern: string): Place {
  const full = resolve(workspace, path);
  const last = basename(full);
  const wild = WILDCARD.test(last);
  const file = !wild && !/[\\/]$/.test(path) && isFile(full, pattern) ? last : undefined;
  const folder = wild || file ? dirname(full) : full;
  const way = relative(workspace, folder);
  const inWorkspace = !way.startsWith('..') && !isAbsolute(way);
  const matches = matcher(wild ? last : pattern);
  return {
    folder,
    source: `folder:${inWorkspace ? way : folder}`,
    inWorkspace,
    file,
    takes: (name) => (file ? name === file : !UNFINISHED.test(name) && matches(name)),
  };
}

/** Servers may reach one share by different links. */
export function realFolder({ folder }: Place): string {
  try {
    return realpathSync(folder);
  } catch {
    return folder;
  }
}
