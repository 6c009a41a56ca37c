// The workspace's time zone and locale. A process has one workspace, so they are set once for all of it.
const system = (): Intl.ResolvedDateTimeFormatOptions => new Intl.DateTimeFormat().resolvedOptions();

let chosenZone: string | undefined;
let chosenLocale: string | undefined;
let zoneFormat: Intl.DateTimeFormat | undefined;
let lastOffset = { minute: NaN, milliseconds: 0 };

/** Undefined: the machine's own. */
export function setTimeZone(zone: string | undefined): void {
  if (zone === chosenZone) return;
  chosenZone = zone;
  zoneFormat = undefined;
  lastOffset = { minute: NaN, milliseconds: 0 };
}

export function setLocale(tag: string | undefined): void {
  chosenLocale = tag;
}

export function timeZone(): string {
  return chosenZone ?? system().timeZone;
}

export function locale(): string {
  return (chosenLocale ??= system().locale);
}

function offsetAt(instant: number): number {
  if (chosenZone === undefined) return -new Date(instant).getTimezoneOffset() * 60_000;
  const minute = Math.floor(instant / 60_000);
  if (minute !== lastOffset.minute) {
    zoneFormat ??= new Intl.DateTimeFormat('en', { timeZone: chosenZone, timeZoneName: 'longOffset' });
    const [, sign, hours, minutes] = /GMT([+-])(\d+):(\d+)/.exec(zoneFormat.format(instant)) ?? [];
    const size = (Number(hours ?? 0) * 60 + Number(minutes ?? 0)) * 60_000;
    lastOffset = { minute, milliseconds: sign === '-' ? -size : size };
  }
  return lastOffset.milliseconds;
}

/** A Date whose UTC fields show what a clock on the wall shows at that instant. */
export function wallClock(instant = Date.now()): Date {
  return new Date(instant + offsetAt(instant));
}
