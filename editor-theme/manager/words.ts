import type { Job, Printer } from './types.js';

export type Tone = 'good' | 'busy' | 'warn' | 'bad' | 'plain';

const TONES: Record<string, Tone> = {
  printed: 'good',
  sent: 'good',
  ready: 'good',
  running: 'good',
  printing: 'busy',
  queued: 'busy',
  held: 'busy',
  starting: 'busy',
  unknown: 'warn',
  expired: 'warn',
  paused: 'warn',
  warning: 'warn',
  failed: 'bad',
  faulted: 'bad',
  stopped: 'bad',
  offline: 'bad',
  lost: 'bad',
  error: 'bad',
};

export const MEANINGS: Record<string, string> = {
  held: 'Made, and waiting for the rest of its job',
  queued: 'Waiting for its printer',
  sent: 'The printer took it',
  printed: 'The printer said that it has printed',
  unknown: 'The connection broke, and it may or may not have printed',
  expired: 'It waited too long, and will not print',
  done: 'It had nothing to print',
};

export const toneOf = (state: string): Tone => TONES[state] ?? 'plain';
export const capital = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);
export const figure = (number: number): string => number.toLocaleString();
export const counted = (count: number, thing: string): string =>
  `${figure(count)} ${thing}${count === 1 ? '' : 's'}`;
export const nameOf = ({ name, trigger }: Pick<Job, 'name' | 'trigger'>): string =>
  name ?? `Job from ${trigger}`;

export function stateOf({ state, reasons, paused }: Printer): string {
  if (paused && reasons.every((reason) => reason === 'paused')) return 'paused';
  return state === 'idle' ? 'ready' : state;
}

/** The time alone for today. */
export function timeText(at: string): string {
  const date = new Date(at);
  const isToday = date.toDateString() === new Date().toDateString();
  return date.toLocaleString(
    [],
    isToday ? { timeStyle: 'medium' } : { dateStyle: 'medium', timeStyle: 'short' },
  );
}
