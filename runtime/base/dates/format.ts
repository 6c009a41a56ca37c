import { LabelwireError, quote } from '../errors.js';
import { DAY, wallTime } from './offset.js';

type Writer = (date: Date, locale: string | undefined) => string;
type Piece = { text: string } | { token: string };

const two = (number: number): string => String(number).padStart(2, '0');

function localised(options: Intl.DateTimeFormatOptions): Writer {
  const formats = new Map<string | undefined, Intl.DateTimeFormat>();
  return (date, locale) => {
    if (!formats.has(locale))
      formats.set(
        locale,
        new Intl.DateTimeFormat(locale, { ...options, timeZone: 'UTC', calendar: 'gregory' }),
      );
    // Some locales set special spaces, which printers' own fonts lack.
    return formats
      .get(locale)!
      .format(date)
      .replace(/[\u00a0\u202f]/g, ' ');
  };
}

const dayOfYear = (date: Date): number =>
  Math.floor((+date - Date.UTC(date.getUTCFullYear(), 0, 1)) / DAY) + 1;
/** An ISO week belongs to the year of its Thursday. */
const thursdayOf = (date: Date): Date => new Date(+date + (4 - (date.getUTCDay() || 7)) * DAY);

const WRITERS: Record<string, Writer> = {
  yyyy: (date) => String(date.getUTCFullYear()).padStart(4, '0'),
  yy: (date) => two(date.getUTCFullYear() % 100),
  y: (date) => String(date.getUTCFullYear() % 10),
  MMMM: localised({ month: 'long' }),
  MMM: localised({ month: 'short' }),
  MM: (date) => two(date.getUTCMonth() + 1),
  M: (date) => String(date.getUTCMonth() + 1),
  dd: (date) => two(date.getUTCDate()),
  d: (date) => String(date.getUTCDate()),
  DDD: (date) => String(dayOfYear(date)).padStart(3, '0'),
  EEEE: localised({ weekday: 'long' }),
  EEE: localised({ weekday: 'short' }),
  e: (date) => String(date.getUTCDay() || 7),
  ww: (date) => two(Math.ceil(dayOfYear(thursdayOf(date)) / 7)),
  RRRR: (date) => String(thursdayOf(date).getUTCFullYear()),
  RR: (date) => two(thursdayOf(date).getUTCFullYear() % 100),
  HH: (date) => two(date.getUTCHours()),
  H: (date) => String(date.getUTCHours()),
  hh: (date) => two(date.getUTCHours() % 12 || 12),
  h: (date) => String(date.getUTCHours() % 12 || 12),
  mm: (date) => two(date.getUTCMinutes()),
  ss: (date) => two(date.getUTCSeconds()),
  a: (date) => (date.getUTCHours() < 12 ? 'AM' : 'PM'),
};

/** The spellings that people know from Windows and from other label programs. */
const ALIASES: Record<string, string> = {
  YYYY: 'yyyy',
  YY: 'yy',
  DD: 'dd',
  D: 'd',
  dddd: 'EEEE',
  ddd: 'EEE',
  tt: 'a',
};

const STYLES = new Map(
  (['short', 'medium', 'long'] as const).map((dateStyle) => [dateStyle as string, localised({ dateStyle })]),
);

function piecesOf(format: string): Piece[] {
  const fault = (cause: string): LabelwireError =>
    new LabelwireError('label-invalid', `The date format ${quote(format)} ${cause}`);
  const pieces = [...format.matchAll(/'([^']*)'|([a-zA-Z])\2*|[^a-zA-Z]/g)].map(
    ([all, quoted, letter]): Piece => {
      if (!letter) return { text: quoted === undefined ? all : quoted || "'" };
      const token = ALIASES[all] ?? all;
      if (WRITERS[token]) return { token };
      throw fault(`has "${all}", which stands for nothing. Put plain letters in single quotes.`);
    },
  );
  const tokens = pieces.flatMap((piece) => ('token' in piece ? [piece.token] : []));
  if (tokens.includes('mm') && !tokens.some((token) => /^(h+|ss)$/i.test(token)))
    throw fault('has "mm", the minutes, and no hours. The month is "MM".');
  return pieces;
}

export function dateWriter(format: string): (wall: number, locale: string | undefined) => string {
  const style = STYLES.get(format);
  const writers = style
    ? [style]
    : piecesOf(format).map((piece): Writer => ('token' in piece ? WRITERS[piece.token]! : () => piece.text));
  return (wall, locale) => {
    const date = new Date(wall);
    if (!(date.getUTCFullYear() >= 1 && date.getUTCFullYear() <= 9999))
      throw new LabelwireError(
        'value-invalid',
        'The offset leads to a date before the year 1 or after the year 9999.',
      );
    return writers.reduce((text, write) => text + write(date, locale), '');
  };
}

const READERS: Record<string, string> = {
  yyyy: '(?<year>\\d{4})',
  yy: '(?<year>\\d\\d)',
  MM: '(?<month>\\d\\d)',
  M: '(?<month>\\d\\d?)',
  dd: '(?<day>\\d\\d)',
  d: '(?<day>\\d\\d?)',
  HH: '(?<hour>\\d\\d)',
  H: '(?<hour>\\d\\d?)',
  mm: '(?<minute>\\d\\d)',
  ss: '(?<second>\\d\\d)',
};

/** ISO 8601 with or without its separators, which also reads HL7's time stamps. */
const STANDARD =
  /^(?<year>\d{4})-?(?<month>\d\d)-?(?<day>\d\d)(?:[T ]?(?<hour>\d\d)(?::?(?<minute>\d\d)(?::?(?<second>\d\d)(?:[.,]\d+)?)?)? ?(?<zone>Z|[-+]\d\d(?::?\d\d)?)?)?$/;

function patternOf(format: string): RegExp {
  const parts = piecesOf(format).map((piece) =>
    'text' in piece ? piece.text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&') : READERS[piece.token],
  );
  const count = (unit: string): number => parts.filter((part) => part?.startsWith(`(?<${unit}>`)).length;
  const isWhole = ['year', 'month', 'day'].every((unit) => count(unit) === 1);
  if (parts.includes(undefined) || !isWhole || ['hour', 'minute', 'second'].some((unit) => count(unit) > 1)) {
    throw new LabelwireError(
      'label-invalid',
      `Dates cannot be read with the format ${quote(format)}. It needs year, month and day once each, and may use ${Object.keys(READERS).join(', ')}.`,
    );
  }
  return new RegExp(`^${parts.join('')}$`);
}

function zoneOffset(zone: string): number {
  const digits = zone.replace(/\D/g, '').padEnd(4, '0');
  return (
    (zone.startsWith('-') ? -1 : 1) * (Number(digits.slice(0, 2)) * 60 + Number(digits.slice(2))) * 60_000
  );
}

export function dateReader(format?: string): (text: string, timeZone: string | undefined) => number {
  const pattern = format === undefined ? STANDARD : patternOf(format);
  return (text, timeZone) => {
    const { year = '', month, day, hour, minute, second, zone } = pattern.exec(text.trim())?.groups ?? {};
    const fullYear = year.length === 2 ? nearestYear(Number(year)) : year;
    const [MM, dd, HH, mm, ss] = [month, day, hour, minute, second].map((part) => two(Number(part ?? 0)));
    const written = `${fullYear}-${MM}-${dd}T${HH}:${mm}:${ss}.000Z`;
    const wall = Date.parse(written);
    // Date.parse turns 30 February into a day in March.
    if (Number.isNaN(wall) || new Date(wall).toISOString() !== written) {
      const advice = format
        ? `in the form ${format}.`
        : 'such as 2030-12-31. For another form, say in which format it comes.';
      throw new LabelwireError('value-invalid', `${quote(text)} is not a date ${advice}`);
    }
    return zone ? wallTime(wall - zoneOffset(zone), timeZone) : wall;
  };
}

/** GS1's rule: from 49 years ago to 50 years ahead. */
function nearestYear(twoDigits: number): number {
  const earliest = new Date().getUTCFullYear() - 49;
  return earliest + ((twoDigits - (earliest % 100) + 100) % 100);
}
