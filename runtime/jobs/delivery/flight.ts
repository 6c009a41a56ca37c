import type { Parcel, Reading } from '../../printers/link.js';
import { unitsOf, type CounterNote } from '../store/parts/sending.js';
import type { Change } from './spool/chunk-rows.js';
import type { Span } from './spool/runs.js';
import { changesTo } from './desk.js';

/** How long a counter may lag behind a printer that has nothing left to print. */
const COUNTER_LAG_MILLISECONDS = 2000;

export const labelsIn = (spans: Span[]): number => spans.reduce((sum, { count }) => sum + count, 0);

/** The units that a reporting printer has been given and has not yet printed, oldest first. */
export class Flight {
  units: Span[] = [];
  /** How many of them the printer has shown that it took. */
  taken = 0;
  /** What the counter showed, or will have shown, before the first of them. */
  private base?: number;
  private idleSince?: number;

  constructor(
    private readonly url: string,
    /** Whether the printer's counter counts exactly. Undefined: not seen yet. */
    public trusted: boolean | undefined,
  ) {}

  get note(): CounterNote | undefined {
    const { url, base, trusted, units } = this;
    return base === undefined || trusted === false ? undefined : { url, counter: base, trusted, units };
  }

  /** A counter is tested on one whole window, before more is added. */
  get isTesting(): boolean {
    return this.trusted === undefined && this.base !== undefined && this.units.length > 0;
  }

  add(parcels: Parcel[], taken: boolean): void {
    this.units = [...this.units, ...parcels.flatMap(unitsOf)];
    if (taken) this.taken = this.units.length;
    this.idleSince = undefined;
  }

  /** What a reading, taken after the last write, shows of the units. */
  account(reading: Reading, now = Date.now()): Change[] {
    const { units } = this;
    const endings = reading.ended ?? this.endings(reading, now);
    const changes = [
      ...endings.flatMap((stage, i) => changesTo(stage, [units[i]!])),
      ...changesTo('taken', units.slice(Math.max(this.taken, endings.length))),
    ];
    if (this.base !== undefined) this.base += labelsIn(units.slice(0, endings.length));
    this.units = units.slice(endings.length);
    this.taken = this.units.length;
    // Formats from another system would be counted as ours.
    if (this.units.length === 0) this.base = reading.busy ? undefined : reading.counter;
    return changes;
  }

  private endings({ reasons, busy, waiting, counter }: Reading, now: number): ('printed' | 'sent')[] {
    const { units, base } = this;
    const all = units.length;
    const printed = (count: number): 'printed'[] => Array<'printed'>(count).fill('printed');
    const running = reasons.length === 0;
    const idle = running && !busy;
    // The one before those that wait may still be under the head.
    const byQueue = idle ? all : running && waiting !== undefined ? Math.max(0, all - waiting - 1) : 0;
    if (all === 0 || base === undefined || counter === undefined) return printed(byQueue);

    const passed = counter - base;
    let covered = 0;
    for (let labels = 0; covered < all && (labels += units[covered]!.count) <= passed;) covered++;
    const exact = passed === labelsIn(units);
    if (this.trusted === false) {
      if (idle && exact) this.trusted = true;
      return printed(byQueue);
    }
    if (passed < 0 || passed > labelsIn(units) || covered > all - Math.min(all, waiting ?? 0)) {
      // Read after the status, the counter can be a little ahead of it, but never ahead of what was sent.
      if (passed < 0 || passed > labelsIn(units)) this.trusted = false;
      return printed(byQueue);
    }
    if (exact) this.trusted = true;
    if (!idle || exact) {
      this.idleSince = undefined;
      if (byQueue > covered) this.trusted = false;
      return printed(Math.max(covered, byQueue));
    }
    if (now - (this.idleSince ??= now) < COUNTER_LAG_MILLISECONDS) return printed(covered);
    // Nothing waits, yet a counter that was exact has not passed them: someone cancelled them at the printer.
    const rest = this.trusted && labelsIn(units) === all ? 'sent' : 'printed';
    this.trusted = false;
    return [...printed(covered), ...Array<typeof rest>(all - covered).fill(rest)];
  }
}
