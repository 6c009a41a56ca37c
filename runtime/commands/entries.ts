// What a command file leaves to be done once the labels before it are delivered.
import { quote } from '../base/errors.js';
import type { Entry } from '../jobs/output.js';

type FileSignal = { kind: 'create-file'; file: string; text: string } | { kind: 'delete-file'; file: string };

export interface Message {
  text: string;
  title?: string;
}

/** Holds back the labels after it. */
export function gateEntry({ text, title }: Message): Entry {
  return { kind: 'gate', description: `wait until someone confirms ${quote(text)}`, data: { text, title } };
}

export function fileEntry(signal: FileSignal): Entry {
  const { kind, file } = signal;
  return kind === 'create-file'
    ? { kind, description: `create ${file}`, data: { file, text: signal.text } }
    : { kind, description: `delete ${file}`, data: { file } };
}
