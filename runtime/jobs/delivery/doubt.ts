import type { Link, Reading } from '../../printers/link.js';
import type { CounterNote } from '../store/parts/sending.js';
import type { Span } from './spool/runs.js';
import { changesTo, type Desk } from './desk.js';
import { labelsIn } from './flight.js';
import { sleep } from './parts.js';

/** The counter must stand still for this long: the last connection's bytes may still be arriving. */
const STILL_MILLISECONDS = 600;
const LOOK_MILLISECONDS = 200;

const SILENCE = { state: 'stopped' as const, reasons: ['other'], detail: 'it does not answer' };

export function reportReading(desk: Desk, reading: Reading | undefined): Promise<void> {
  if (!reading) return desk.report(SILENCE);
  return desk.report(reading.reasons.length ? { state: 'stopped', reasons: reading.reasons } : undefined);
}

interface Facts {
  /** The printer has shown that it took these. */
  taken: Span[];
  /** It may have taken these. */
  written: Span[];
  note?: CounterNote;
  cause: string;
  /** The connection broke, so the printer may have been switched off with labels in its memory. */
  broken: boolean;
  /** They are another server's, which may only be frozen, and may yet write them. */
  mayStillCome?: boolean;
}

/** What a counter says of the units in a note: the first `printed` labels are out, and with `exact` no others. */
export function verdictOf(note: CounterNote, counter: number): { printed: number; exact: boolean } {
  const passed = counter - note.counter;
  const total = labelsIn(note.units);
  if (passed < 0 || passed > total) return { printed: 0, exact: false };
  // Several labels to a format may stand side by side on the roll, and count as one.
  const oneEach = total === note.units.length;
  const exact = passed === 0 ? note.trusted === true : oneEach;
  return { printed: passed, exact };
}

function split(spans: Span[], labels: number): [Span[], Span[]] {
  const halves: [Span[], Span[]] = [[], []];
  for (const { chunk, offset, count } of spans) {
    const head = Math.max(0, Math.min(count, labels));
    if (head > 0) halves[0].push({ chunk, offset, count: head });
    if (head < count) halves[1].push({ chunk, offset: offset + head, count: count - head });
    labels -= count;
  }
  return halves;
}

function without(spans: Span[], gone: Span[]): Span[] {
  for (const { chunk, offset, count } of gone) {
    spans = spans.flatMap((span) => {
      if (span.chunk !== chunk) return [span];
      return [...split([span], offset - span.offset)[0], ...split([span], offset + count - span.offset)[1]];
    });
  }
  return spans;
}

/** Labels that were with a printer when its connection, or this process, ended. Nothing else is sent meanwhile. */
export class Doubt {
  private heardAt = Date.now();

  private constructor(
    private readonly desk: Desk,
    private readonly facts: Facts,
  ) {}

  /** Records what is known now. Undefined where the printer could add nothing to that. */
  static async raise(desk: Desk, facts: Facts): Promise<Doubt | undefined> {
    const { note, written, taken, cause } = facts;
    if (note?.units.length) {
      await desk.record(changesTo('doubtful', written));
      return taken.length + written.length > 0 ? new Doubt(desk, facts) : undefined;
    }
    await desk.giveUp(written, cause);
    return taken.length > 0 ? new Doubt(desk, { ...facts, written: [], note: undefined }) : undefined;
  }

  /** The printer has been away for too long to wait for its word. */
  get isOverdue(): boolean {
    return Date.now() - this.heardAt > this.desk.printer.failoverAfter * 1000;
  }

  /** The printer could not be reached, so it may have been switched off. */
  noteBreak(): void {
    this.facts.broken = true;
  }

  /** Waits until the printer has finished what it has. False where it fell silent, or the sender is stopping. */
  async ask(link: Link): Promise<boolean> {
    const { desk } = this;
    let still: { counter?: number; since: number } | undefined;
    let keptItsQueue: boolean | undefined;
    while (!desk.ending.aborted) {
      const reading = await link.look!();
      await reportReading(desk, reading);
      if (!reading) return false;
      this.heardAt = Date.now();
      keptItsQueue ??= Boolean(reading.waiting);
      const { counter } = reading;
      if (reading.busy || reading.reasons.length > 0) still = undefined;
      else if (!still || still.counter !== counter) still = { counter, since: this.heardAt };
      else if (this.heardAt - still.since >= STILL_MILLISECONDS) {
        link.clear?.();
        await this.settle(counter, keptItsQueue);
        return true;
      }
      await sleep(LOOK_MILLISECONDS, desk.ending);
    }
    return false;
  }

  /** With no counter, this is the end of the doubt without the printer's word. */
  async settle(counter?: number, keptItsQueue = false): Promise<void> {
    const { desk } = this;
    const { note, taken, written, cause, broken, mayStillCome } = this.facts;
    const verdict = note && counter !== undefined ? verdictOf(note, counter) : { printed: 0, exact: false };
    const [printed, rest] = split(note?.units ?? [], verdict.printed);
    if ((verdict.exact && !mayStillCome) || (note && rest.length === 0)) {
      const changes = [...changesTo('printed', printed), ...changesTo('queued', rest)];
      const [job] = await desk.record(changes, { note: null });
      const message = `By its counter, ${desk.printer.name} printed ${verdict.printed} of the ${labelsIn(note!.units)} labels that it had when ${cause}.${rest.length ? ' The rest are sent now.' : ''}`;
      return desk.tell({ type: 'labels-settled', level: 'info', message, job });
    }
    const stillTaken = without(taken, printed);
    const mayBeLost = (broken || (note && counter !== undefined)) && !keptItsQueue;
    const known = changesTo(keptItsQueue ? 'printed' : 'sent', mayBeLost ? [] : stillTaken);
    const unknown = [...(mayBeLost ? stillTaken : []), ...without(written, printed)];
    await desk.giveUp(unknown, cause, [...changesTo('printed', printed), ...known], null);
  }
}
