import type { z } from 'zod';
import { LabelwireError, messageOf } from './errors.js';

/** The text of a file that people edit, as Windows editors save it too: UTF-8 or UTF-16, marked or not. */
export function editedText(bytes: Buffer): string {
  if ((bytes[0] === 0xff && bytes[1] === 0xfe) || bytes[1] === 0)
    return new TextDecoder('utf-16le').decode(bytes);
  if ((bytes[0] === 0xfe && bytes[1] === 0xff) || bytes[0] === 0)
    return new TextDecoder('utf-16be').decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    // Node 20's decoder reads Windows-1252 as Latin-1 unless it streams.
    return new TextDecoder('windows-1252').decode(bytes, { stream: true });
  }
}

const UNEXPECTED_TOKEN = /^Unexpected token '.'/su;

/** For this fault V8 gives no position, only an excerpt that may hold a password. */
function placeOfToken(text: string): number {
  let [sound, faulty] = [0, text.length];
  while (faulty - sound > 1) {
    const middle = Math.floor((sound + faulty) / 2);
    try {
      JSON.parse(text.slice(0, middle));
      sound = middle;
    } catch (error) {
      if (UNEXPECTED_TOKEN.test(messageOf(error))) faulty = middle;
      else sound = middle;
    }
  }
  return sound;
}

export function parseJson(text: string, file: string, code: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const message = messageOf(error);
    const token = UNEXPECTED_TOKEN.exec(message)?.[0];
    const position = token ? placeOfToken(text) : /at position (\d+)/.exec(message)?.[1];
    const line = position === undefined ? '' : ` line ${text.slice(0, Number(position)).split('\n').length}`;
    const cause = token?.replace(/\s'$/, " '") ?? message.replace(/( in JSON)? at position.*/s, '');
    throw new LabelwireError(code, `${file}${line} is not valid JSON: ${cause}.`);
  }
}

function pathText(path: PropertyKey[]): string {
  return path
    .map((key, i) => (typeof key === 'number' ? `[${key}]` : `${i ? '.' : ''}${String(key)}`))
    .join('');
}

/** Checks a value against its schema. The error names `what` and each wrong key. */
export function checkShape<Schema extends z.ZodType>(
  value: unknown,
  schema: Schema,
  what: string,
  code: string,
): z.output<Schema> {
  const result = schema.safeParse(value);
  if (result.success) return result.data;
  const faults = result.error.issues
    .slice(0, 5)
    .map(({ path, message }) => (path.length ? `${pathText(path)}: ${message}` : message).replace(/\.$/, ''));
  throw new LabelwireError(code, `${what}: ${faults.join('; ')}.`);
}
