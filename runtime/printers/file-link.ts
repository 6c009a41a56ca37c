import { existsSync } from 'node:fs';
import { mkdir, open, stat } from 'node:fs/promises';
import { dirname, extname, join } from 'node:path';
import { ignore } from '../base/async.js';
import { messageOf } from '../base/errors.js';
import { replaceFile } from '../base/files.js';
import { isDocument, joinBytes, NotTaken, type Link, type Parcel } from './link.js';
import type { Language } from '../render/task.js';

/** Names sort in the order of printing, as job ids do. */
export function fileNameFor(job: string, number: number, extension: string): string {
  return `${job}-${String(number).padStart(6, '0')}.${extension}`;
}

function notTaken(error: unknown): never {
  throw new NotTaken(messageOf(error));
}

/** Adds all of the bytes or, where the disk fills up, none. */
async function append(path: string, bytes: Uint8Array): Promise<void> {
  const file = await open(path, 'a').catch(notTaken);
  try {
    const before = await file.stat();
    try {
      await file.writeFile(bytes);
      if (before.isFile()) await file.datasync();
    } catch (error) {
      await file.truncate(before.size);
      notTaken(error);
    }
  } finally {
    await file.close().catch(ignore);
  }
}

/** `labels.pdf`, then `labels-2.pdf` and so on. */
function freeName(path: string, from: number): string {
  const extension = extname(path);
  for (let number = from; ; number++) {
    const name =
      number === 1 ? path : `${path.slice(0, path.length - extension.length)}-${number}${extension}`;
    if (!existsSync(name)) return name;
  }
}

/** Writes to a file, or to a file for each write in a folder. `language` is left out where each print has its own. */
export async function fileLink(path: string, isFolder: boolean, language?: Language): Promise<Link> {
  isFolder ||= (await stat(path).catch(ignore))?.isDirectory() ?? false;
  await mkdir(isFolder ? path : dirname(path), { recursive: true });

  async function save(parcel: Parcel): Promise<void> {
    const { job, bytes, ends, counts, replaces } = parcel;
    const written = language ?? parcel.language;
    const units = isDocument(written) ? ends : [bytes.length];
    let number = parcel.first + 1;
    for (const [i, end] of units.entries()) {
      const content = bytes.subarray(units[i - 1] ?? 0, end);
      if (isFolder) await replaceFile(join(path, fileNameFor(job, number, written)), content).catch(notTaken);
      else if (replaces && i === 0) await replaceFile(path, content).catch(notTaken);
      else if (isDocument(written)) await replaceFile(freeName(path, number), content).catch(notTaken);
      else await append(path, content);
      number += counts[i]!;
    }
  }

  return {
    usable: true,
    async write(parcels) {
      const plain = (parcel: Parcel): boolean => !parcel.replaces && !isDocument(language ?? parcel.language);
      if (!isFolder && parcels.every(plain)) {
        await append(path, joinBytes(parcels));
        return 'taken';
      }
      for (const [i, parcel] of parcels.entries()) {
        await save(parcel).catch((error: unknown) => {
          // Once a part is written, the whole can no longer be tried again.
          throw i > 0 ? new Error(messageOf(error)) : error;
        });
      }
      return 'taken';
    },
    close: async () => {},
  };
}
