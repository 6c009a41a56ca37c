/** The workspace's locale and time zone, as VBScript's conversions need them. */
export interface Region {
  locale: string;
  /** Undefined: the system's. */
  timeZone?: string;
}

export type DateOrder = 'mdy' | 'dmy' | 'ymd';

interface Customs {
  decimal: string;
  group: string;
  order: DateOrder;
}

let currentRegion = (): Region => ({ locale: 'en-US' });
const formats = new Map<string, Intl.DateTimeFormat>();
const customsByLocale = new Map<string, Customs>();

export function followRegion(source: () => Region): void {
  currentRegion = source;
}

export function locale(): string {
  return currentRegion().locale;
}

function cachedFormat(forLocale: string, options: Intl.DateTimeFormatOptions): Intl.DateTimeFormat {
  const key = forLocale + JSON.stringify(options);
  let format = formats.get(key);
  if (!format) formats.set(key, (format = new Intl.DateTimeFormat(forLocale, options)));
  return format;
}

/** Formats a wall-clock time, which is held as if it were UTC. */
export function dateFormat(options: Intl.DateTimeFormatOptions, inLocale = locale()): Intl.DateTimeFormat {
  return cachedFormat(inLocale, {
    ...options,
    timeZone: 'UTC',
    calendar: 'gregory',
    numberingSystem: 'latn',
  });
}

export function customs(): Customs {
  let found = customsByLocale.get(locale());
  if (!found) {
    const parts = new Intl.NumberFormat(locale(), { numberingSystem: 'latn' }).formatToParts(1234567.5);
    const sign = (type: string): string => parts.find((part) => part.type === type)?.value ?? '';
    const dateParts = dateFormat({}).formatToParts(0);
    const first = dateParts.find(({ type }) => type !== 'literal')?.type;
    const order = first === 'month' ? 'mdy' : first === 'year' ? 'ymd' : 'dmy';
    customsByLocale.set(locale(), (found = { decimal: sign('decimal'), group: sign('group'), order }));
  }
  return found;
}

const EVERY_FIELD = {
  year: 'numeric',
  month: 'numeric',
  day: 'numeric',
  hour: 'numeric',
  minute: 'numeric',
  second: 'numeric',
  hourCycle: 'h23',
} as const;
let offset = { minute: NaN, timeZone: undefined as string | undefined, milliseconds: 0 };

/** What a clock on the wall shows at an instant, as milliseconds of UTC. */
export function wallClock(instant = Date.now()): number {
  const { timeZone } = currentRegion();
  const minute = Math.floor(instant / 60_000);
  if (offset.minute !== minute || offset.timeZone !== timeZone) {
    const shown = cachedFormat('en-US', { ...EVERY_FIELD, timeZone }).format(minute * 60_000);
    const [month, day, year, ...time] = shown.match(/\d+/g)!.map(Number);
    offset = { minute, timeZone, milliseconds: Date.UTC(year!, month! - 1, day, ...time) - minute * 60_000 };
  }
  return instant + offset.milliseconds;
}
