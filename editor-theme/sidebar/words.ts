import type { Tone } from '../frame/widgets.js';

export const counted = (count: number, noun: string): string =>
  `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;

/** The time, with the date unless it is today. */
export function timeOf(iso: string): string {
  const time = new Date(iso);
  const isToday = time.toDateString() === new Date().toDateString();
  return time.toLocaleString(
    [],
    isToday ? { timeStyle: 'medium' } : { dateStyle: 'short', timeStyle: 'short' },
  );
}

const TONES: Record<Tone, string[]> = {
  success: ['running', 'idle', 'printed', 'sent', 'done'],
  info: ['starting', 'standby', 'printing', 'queued'],
  warning: ['unknown', 'expired', 'paused'],
  error: ['faulted', 'offline', 'failed'],
};

/** The classes of the badge for a trigger's, a printer's or a job's state. */
export function badgeOf(state: string): string {
  const tone = (Object.keys(TONES) as Tone[]).find((one) => TONES[one].includes(state));
  return tone ? `lw-badge lw-${tone}` : 'lw-badge';
}
