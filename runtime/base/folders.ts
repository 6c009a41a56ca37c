import { lstatSync, readlinkSync, realpathSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { z } from 'zod';
import { LabelwireError, quote } from './errors.js';
import { fold } from './names.js';

export const foldersSchema = z
  .union([z.array(z.string()), z.record(z.string(), z.string())])
  .default([])
  .describe(
    'Further folders that flows and data may use: a list, or Windows path prefixes mapped to folders.',
  );

const WINDOWS_PATH = /^([a-z]:|\\\\)/i;

/** The path with every link followed, also where its end does not exist yet. */
function realPath(path: string, linksLeft = 40): string {
  try {
    return realpathSync.native(path);
  } catch {
    if (dirname(path) === path) return path;
    const inParent = join(realPath(dirname(path), linksLeft), basename(path));
    try {
      // Writing to a link that leads nowhere creates its target.
      if (linksLeft > 0 && lstatSync(inParent).isSymbolicLink()) {
        return realPath(resolve(dirname(inParent), readlinkSync(inParent)), linksLeft - 1);
      }
    } catch {
      // Nothing is there yet.
    }
    return inParent;
  }
}

function isInside(folder: string, path: string): boolean {
  const way = relative(folder, path);
  return way !== '..' && !way.startsWith(`..${sep}`) && !isAbsolute(way);
}

const withSlashes = (path: string): string => path.replaceAll('\\', '/');

/**
 * Where a path that data can influence may lead. Writing is allowed in `out/` and the further folders;
 * reading also in the rest of the workspace, except `data/`, hidden files and the workspace's own settings.
 */
export class Folders {
  private readonly further: string[];
  private readonly prefixes: [prefix: string, folder: string][];

  constructor(
    private readonly workspace: string,
    setting: z.infer<typeof foldersSchema> = [],
  ) {
    this.further = Object.values(setting).map((folder) => resolve(workspace, folder));
    this.prefixes = Object.entries(Array.isArray(setting) ? {} : setting)
      .map(([prefix, folder]): [string, string] => [
        withSlashes(prefix).replace(/\/*$/, '/'),
        resolve(workspace, folder),
      ])
      .sort(([a], [b]) => b.length - a.length);
  }

  /** A relative path starts in `base`, a folder of the workspace. */
  forReading(path: string, base = '.'): string {
    const real = this.locate(path, base);
    if (this.isPrivate(real) || !this.isAllowed(real, this.workspace))
      throw this.refusal(path, 'the workspace');
    return real;
  }

  /** A relative path starts in `out/`, whether or not it says so itself. */
  forWriting(path: string): string {
    const real = this.locate(path, /^(\.[\\/])?out[\\/]/.test(path) ? '.' : 'out');
    if (this.isPrivate(real) || !this.isAllowed(real, join(this.workspace, 'out')))
      throw this.refusal(path, 'out/');
    return real;
  }

  /**
   * The same for a write that waits in the journal, to be given to `forWriting` when its time comes. Within the
   * workspace it is relative: another server, or a restored backup, has the workspace at another path.
   */
  forWritingLater(path: string): string {
    const real = this.forWriting(path);
    const out = realPath(join(this.workspace, 'out'));
    const home = realPath(this.workspace);
    if (isInside(out, real)) return `out/${withSlashes(relative(out, real))}`;
    return isInside(home, real) ? `out/../${withSlashes(relative(home, real))}` : real;
  }

  private locate(path: string, base: string): string {
    if (path.trim() === '' || path.includes('\0')) {
      throw new LabelwireError('path-invalid', `${quote(path)} is not a file name.`);
    }
    const slashed = withSlashes(path);
    for (const [prefix, folder] of this.prefixes) {
      if (fold(`${slashed}/`).startsWith(fold(prefix)))
        return realPath(join(folder, slashed.slice(prefix.length)));
    }
    if (process.platform !== 'win32' && WINDOWS_PATH.test(path)) {
      throw new LabelwireError(
        'path-not-allowed',
        `${path} is a Windows path. Map its beginning to a folder under "folders" in labelwire.json.`,
      );
    }
    return realPath(resolve(this.workspace, base, slashed));
  }

  private isAllowed(real: string, home: string): boolean {
    return [home, ...this.further].some((folder) => isInside(realPath(folder), real));
  }

  private isPrivate(real: string): boolean {
    const way = withSlashes(relative(realPath(this.workspace), real));
    return (
      isInside(realPath(join(this.workspace, 'data')), real) ||
      /^(\.[^./].*|(flows[^/]*|printers|labelwire)\.json)$/i.test(way)
    );
  }

  private refusal(path: string, home: string): LabelwireError {
    return new LabelwireError(
      'path-not-allowed',
      `${path} is outside the allowed folders. Use a path in ${home}, or add its folder to "folders" in labelwire.json.`,
    );
  }
}
