import { setTimeout as sleep } from 'node:timers/promises';
import { ignore } from '../base/async.js';
import type { Language } from '../render/task.js';
import {
  isDocument,
  joinBytes,
  NotTaken,
  type Link,
  type LinkContext,
  type Memory,
  type Parcel,
  type Reading,
} from './link.js';
import type { Dialect } from './status/dialect.js';
import { epl } from './status/epl.js';
import { tspl } from './status/tspl.js';
import { zpl } from './status/zpl.js';
import { HungUp, type Wire } from './wire.js';

const DIALECTS: Partial<Record<Language, Dialect>> = { zpl, epl, tspl };

const FIRST_ANSWER_MILLISECONDS = 1000;
const ANSWER_MILLISECONDS = 3000;
const COUNTER_MILLISECONDS = 300;
const QUIET_MILLISECONDS = 300;
/** A printer that does not count its waiting formats needs a moment before "not printing" means "done". */
const START_MILLISECONDS = 200;
const ASK_AGAIN_MILLISECONDS = 30_000;

/** So that a clean stop need not wait long. */
const MOST_ON_SLOW_LINE = 10;

const timeOn = ({ bytesPerSecond = Infinity }: Wire, bytes: number): number =>
  (bytes / bytesPerSecond) * 1000;

const bytesOf = (command: string): Buffer => Buffer.from(command, 'latin1');

function send(wire: Wire, bytes: Uint8Array): void {
  // A failure shows in the answer that is waited for.
  wire.write(bytes).catch(ignore);
}

function ask(wire: Wire, { query, read }: Dialect, milliseconds: number): Promise<Reading | undefined> {
  wire.received = '';
  send(wire, bytesOf(query));
  return wire.expect(read, milliseconds);
}

class ReportingLink implements Link {
  private behind = false;
  private wroteAt = -Infinity;

  constructor(
    private readonly wire: Wire,
    private readonly dialect: Dialect,
    private readonly memory: Memory,
    private readonly mayCount: boolean,
  ) {}

  get usable(): boolean {
    return !this.wire.failure;
  }

  async write(parcels: Parcel[]): Promise<'written'> {
    if (this.wire.failure) throw new NotTaken(this.wire.failure.message);
    const writing = this.wire.write(joinBytes(parcels)).catch(ignore);
    // On a slow line the time for an answer starts when the labels have gone.
    if (this.wire.bytesPerSecond) await writing;
    this.wroteAt = performance.now();
    return 'written';
  }

  async look({ counter } = { counter: true }): Promise<Reading | undefined> {
    const askedAt = performance.now();
    let reading = await ask(this.wire, this.dialect, ANSWER_MILLISECONDS);
    if (reading && this.behind) {
      // That may have answered an earlier question, and would prove nothing of later labels.
      await this.quiet();
      reading = await ask(this.wire, this.dialect, ANSWER_MILLISECONDS);
    }
    this.behind = !reading;
    if (!reading) return undefined;
    if (reading.waiting === undefined && askedAt - this.wroteAt < START_MILLISECONDS) reading.busy = true;
    return counter ? { ...reading, counter: await this.readCounter() } : reading;
  }

  timeFor(bytes: number): number {
    return timeOn(this.wire, bytes);
  }

  clear(): void {
    if (this.dialect.clear) send(this.wire, bytesOf(this.dialect.clear));
  }

  close(): Promise<void> {
    return this.wire.close();
  }

  private async quiet(): Promise<void> {
    for (let rounds = 0; this.wire.received !== '' && rounds < 20; rounds++) {
      this.wire.received = '';
      await sleep(QUIET_MILLISECONDS);
    }
  }

  private async readCounter(): Promise<number | undefined> {
    const { wire, memory, dialect } = this;
    if (!dialect.counter || !this.mayCount || memory.hasCounter === false) return undefined;
    wire.received = '';
    send(wire, bytesOf(dialect.counter.query));
    if (!memory.hasCounter) {
      // A printer without a counter may not answer at all. Its answer to the next question shows that it has read on.
      send(wire, bytesOf(dialect.query));
      this.behind = !(await wire.expect(dialect.read, ANSWER_MILLISECONDS).catch(ignore));
      if (this.behind) return undefined;
    }
    const patience = memory.hasCounter ? ANSWER_MILLISECONDS : COUNTER_MILLISECONDS;
    const answer = await wire.expect(dialect.counter.read, patience).catch(ignore);
    this.behind = !answer && memory.hasCounter === true;
    if (!wire.failure) memory.hasCounter ??= answer?.value !== undefined;
    return answer?.value;
  }
}

/** `question` is a dialect in which the printer has been asked, in case it has found its voice. */
function silentLink(
  wire: Wire,
  { printer, memory }: LinkContext,
  question?: Dialect,
  justAsked = false,
): Link {
  return {
    get usable() {
      return !wire.failure;
    },
    most: isDocument(printer.target.language) ? 1 : wire.bytesPerSecond && MOST_ON_SLOW_LINE,
    timeFor: (bytes) => timeOn(wire, bytes),
    listening: question !== undefined && justAsked,
    async write(parcels) {
      if (wire.failure) throw new NotTaken(wire.failure.message);
      const bytes = joinBytes(parcels);
      await (printer.trustWrite ? wire.write(bytes) : wire.writeWithProof(bytes));
      return 'taken';
    },
    async close() {
      await wire.close();
      if (question?.read(wire.received)) memory.answers = true;
    },
  };
}

/** A link on which labels and status share one stream. */
export async function linkOver(wire: Wire, context: LinkContext): Promise<Link> {
  const { printer, memory } = context;
  const dialect = printer.status === 'off' ? undefined : DIALECTS[printer.target.language];
  if (!dialect) return silentLink(wire, context);
  if (printer.status === 'auto' && memory.answers === undefined) {
    try {
      memory.answers = (await ask(wire, dialect, FIRST_ANSWER_MILLISECONDS)) !== undefined;
    } catch (error) {
      // A printer that hangs up on the question gives no status. One that resets may be starting.
      if (error instanceof HungUp) Object.assign(memory, { answers: false, askedAt: Date.now() });
      await wire.close();
      throw error;
    }
    memory.askedAt = Date.now();
  }
  if (printer.status === 'on' || memory.answers)
    return new ReportingLink(wire, dialect, memory, printer.counter);
  const askAgain = Date.now() - (memory.askedAt ?? 0) >= ASK_AGAIN_MILLISECONDS;
  if (askAgain) {
    memory.askedAt = Date.now();
    send(wire, bytesOf(dialect.query));
  }
  return silentLink(wire, context, dialect, askAgain);
}
