import { extname, join } from 'node:path';
import { wallClock } from '../base/clock.js';
import { replaceFile } from '../base/files.js';
import type { Input } from '../jobs/input.js';

/** `20260131-154502-123`: names that begin or end with it sort by time. */
export function timeStamp(): string {
  return wallClock().toISOString().replace(/[-:Z]/g, '').replace(/[T.]/g, '-');
}

/** The sender chooses no part of the name but a plain extension. */
export function saveInput(folder: string, job: string, { name = '', data }: Input): Promise<void> {
  const extension = /^\.\w{1,8}$/.test(extname(name)) ? extname(name) : '.dat';
  return replaceFile(join(folder, `${timeStamp()}-${job}${extension}`), data);
}
