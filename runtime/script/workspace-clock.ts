import { DAY_ZERO, parseDate, timeOfDay } from './vb/date-text.js';
import { wallClock } from './vb/region.js';

/** Whether this is the text of the internal variable Date or Time, and not data of that name. */
export function isClockText(key: string, text: string): boolean {
  const time = parseDate(text);
  if (time === undefined) return false;
  const now = wallClock();
  if (key === 'date') return time === now - timeOfDay(now);
  return key === 'time' && Math.abs(time - DAY_ZERO - timeOfDay(now)) < 2000;
}
