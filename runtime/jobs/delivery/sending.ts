// The two ways of sending on one connection: to a printer that reports, and to one that does not.
import { ignore } from '../../base/async.js';
import { messageOf } from '../../base/errors.js';
import { Busy, NotTaken, Refused, type Link, type Parcel } from '../../printers/link.js';
import { changesTo, type Desk } from './desk.js';
import { reportReading } from './doubt.js';
import type { Flight } from './flight.js';
import { NEVER, sleep } from './parts.js';

const WINDOW_WITH_STATUS = 10;
const WINDOW_WITHOUT_STATUS = 100;
const LOOK_MILLISECONDS = { first: 2, last: 250 };
const LATE_ANSWER_MILLISECONDS = 1000;
const GATHER_MILLISECONDS = 15;
const FINISH_MILLISECONDS = 3000;
const STALL_SECONDS = { least: 2, most: 10 };

const STALLED =
  'it has not taken the labels, or has not closed the connection to show that it did. ' +
  'For a device that never closes, set "trustWrite": true';

/** A write went wrong, and its labels have been accounted for. */
export class WriteFailed extends Error {
  constructor(
    cause: unknown,
    /** Labels became unknown by it. */
    readonly costly: boolean,
  ) {
    super(messageOf(cause), { cause });
  }
}

/** Undefined where the printer refused the labels, or is busy. */
async function write(
  desk: Desk,
  link: Link,
  parcels: Parcel[],
): Promise<'written' | 'taken' | 'printed' | undefined> {
  const startedAt = Date.now();
  const seconds = Math.min(STALL_SECONDS.most, Math.max(STALL_SECONDS.least, desk.printer.failoverAfter));
  const bytes = parcels.reduce((sum, parcel) => sum + parcel.bytes.length, 0);
  const stall = setTimeout(
    () => {
      desk.report({ state: 'stopped', reasons: ['other'], detail: STALLED }, startedAt).catch(ignore);
    },
    Math.min(NEVER, seconds * 1000 + (link.timeFor?.(bytes) ?? 0)),
  );
  desk.isWriting = true;
  try {
    // The claim may have been lost while the record was on its way.
    if (desk.cut.aborted) throw new NotTaken('Labelwire is stopping');
    return await link.write(parcels).finally(() => clearTimeout(stall));
  } catch (error) {
    if (error instanceof Refused) return void (await desk.fail(changesTo('failed', parcels), error));
    if (error instanceof NotTaken) await desk.record(changesTo('queued', parcels));
    else await desk.giveUp(parcels, messageOf(error));
    if (error instanceof Busy) return void (await sleep(LOOK_MILLISECONDS.last, desk.ending));
    throw new WriteFailed(error, !(error instanceof NotTaken));
  } finally {
    desk.isWriting = false;
    clearTimeout(stall);
  }
}

/** Several jobs that do not fill half a window. While more stream in, a pause saves connections and commits. */
function isTrickle(parcels: Parcel[], window: number): boolean {
  const units = parcels.reduce((sum, { counts }) => sum + counts.length, 0);
  return units < window / 2 && parcels.some(({ job }) => job !== parcels[0]!.job);
}

/** `wary` risks one unit only, on a printer whose last write failed. */
export async function sendUnreported(desk: Desk, link: Link, wary: boolean): Promise<void> {
  if (link.listening) await desk.rest(LATE_ANSWER_MILLISECONDS);
  if (!desk.hasWork) await desk.report(undefined);
  while (desk.hasWork && link.usable && !desk.ending.aborted) {
    const window = wary ? 1 : (desk.printer.window ?? WINDOW_WITHOUT_STATUS);
    const most = Math.min(window, link.most ?? window);
    const parcels = await desk.take(most);
    const known = parcels.length > 0 && (await write(desk, link, parcels));
    const changes = known ? changesTo(known === 'printed' ? 'printed' : 'sent', parcels) : [];
    const gathers = isTrickle(parcels, most);
    if (known && desk.hasWork && !gathers) desk.recordWithNextTake(changes);
    else await desk.record(changes);
    await desk.report(undefined);
    wary = false;
    if (desk.hasWork && gathers) await sleep(GATHER_MILLISECONDS, desk.ending);
  }
}

/** Keeps at most a window of units in the printer. Returns when it has none, or the sender is stopping. */
export async function sendReported(desk: Desk, link: Link, flight: Flight): Promise<void> {
  let pause = LOOK_MILLISECONDS.first;
  let leaveAt: number | undefined;
  for (;;) {
    const { hasWork } = desk;
    const reading = await link.look!({ counter: hasWork || flight.units.length > 0 });
    const changes = reading ? flight.account(reading) : [];
    const failed = changes.filter(({ to }) => to === 'failed');
    if (failed.length > 0) await desk.fail(failed, new Refused('it gave the job up.'));
    if (changes.length > 0) await desk.record(changes, { note: flight.note ?? null });
    await reportReading(desk, reading);

    const running = reading?.reasons.length === 0;
    const window = desk.printer.window ?? WINDOW_WITH_STATUS;
    const room = window - Math.max(flight.units.length, reading?.waiting ?? 0);
    if (hasWork && running && !reading.full && room >= window / 2 && !flight.isTesting) {
      const parcels = await desk.take(Math.min(room, link.most ?? room), flight.note);
      if (parcels.length > 0) {
        const known = await write(desk, link, parcels);
        if (known === 'taken') await desk.record(changesTo('taken', parcels));
        if (known) flight.add(parcels, known === 'taken');
        pause = LOOK_MILLISECONDS.first;
        continue;
      }
    }
    if (flight.units.length === 0) return;
    if (desk.ending.aborted && flight.taken === flight.units.length) {
      leaveAt ??= Date.now() + FINISH_MILLISECONDS;
      if (!running || Date.now() > leaveAt) return;
    }
    desk.cut.throwIfAborted();
    if (desk.hasWork || desk.ending.aborted) await sleep(pause, desk.cut);
    else await desk.rest(pause);
    pause = Math.min(pause * 1.5, LOOK_MILLISECONDS.last);
  }
}
