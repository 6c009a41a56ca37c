import { ignore } from '../../base/async.js';
import { LabelwireError, messageOf } from '../../base/errors.js';
import type { Link, Memory } from '../../printers/link.js';
import type { Printer } from '../../printers/registry.js';
import { changesTo, type Desk } from './desk.js';
import { Doubt } from './doubt.js';
import { Flight } from './flight.js';
import { NEVER, sleep } from './parts.js';
import { sendReported, sendUnreported, WriteFailed } from './sending.js';

/** These keep their jobs while they cannot be reached. */
const SPOOLERS = ['ipp', 'ipps', 'cups'];
const FIRST_RETRY_MILLISECONDS = 100;
const LAST_RETRY_MILLISECONDS = 1000;
/** Each try at a printer that keeps dropping labels costs one, so those grow rarer. */
const LAST_COSTLY_RETRY_MILLISECONDS = 30_000;

/** A change to any of these ends the shift, and what was learnt of the printer is void. */
export function connectionOf({ url, target, status, trustWrite }: Printer): string {
  return JSON.stringify([url, target.language, status, trustWrite]);
}

/** One sender's time with one printer: connection after connection, until it is told to end. */
export class Shift {
  private readonly memory: Memory = {};
  private readonly connection: string;
  private readonly url: string;
  private silenceStored = false;
  private counterTrusted?: boolean;
  private doubt?: Doubt;
  private reports = false;
  private failures = 0;
  private lastFailure?: unknown;

  constructor(
    private readonly desk: Desk,
    private readonly connect: (memory: Memory) => Promise<Link>,
    /** Whether to look at the printer while there is nothing to send. */
    private readonly watches: boolean,
  ) {
    this.connection = connectionOf(desk.printer);
    this.url = desk.printer.url;
  }

  async work(): Promise<void> {
    await this.inherit();
    try {
      await this.makeVisits();
    } finally {
      await this.desk.catchUp();
    }
  }

  private async makeVisits(): Promise<void> {
    const { desk } = this;
    for (let first = true; !desk.ending.aborted; first = false) {
      const looks = this.watches && (desk.printer.status !== 'off' || desk.trouble !== undefined);
      if (!this.doubt && !(first && looks)) await desk.rest(looks ? this.idleMilliseconds() : NEVER);
      if (desk.ending.aborted) return;
      await this.visit();
      if (this.doubt?.isOverdue) await this.endDoubt();
      await this.rememberSilence();
      if (desk.trouble && (desk.hasWork || this.doubt)) await sleep(this.retryMilliseconds(), desk.ending);
    }
  }

  /** Labels that the last sender was about to write may or may not have gone. */
  private async inherit(): Promise<void> {
    const { unsettled, note: anyNote, silent } = await this.desk.open();
    const note = anyNote?.url === this.url ? anyNote : undefined;
    const taken = unsettled.filter(({ stage }) => stage === 'taken');
    const written = unsettled.filter(({ stage }) => stage !== 'taken');
    this.counterTrusted = note?.trusted;
    this.silenceStored = silent === this.connection;
    if (this.silenceStored) this.memory.answers = false;
    else if (note?.units.length) this.memory.answers = true;
    const cause = 'Labelwire stopped while it was sending';
    const mayStillCome = this.desk.isShared && written.length > 0;
    if (unsettled.length > 0)
      this.doubt = await Doubt.raise(this.desk, { taken, written, note, cause, broken: false, mayStillCome });
  }

  /** One connection, from opening to closing. */
  private async visit(): Promise<void> {
    const { desk } = this;
    let link: Link;
    try {
      link = await this.connect(this.memory);
    } catch (error) {
      return this.failed(error);
    }
    try {
      this.reports = link.look !== undefined;
      if (!link.look || link.spools) await this.endDoubt();
      if (link.look) await this.useReporting(link);
      else {
        const writeFailed = this.lastFailure instanceof WriteFailed;
        if (!writeFailed) await desk.report(undefined);
        await sendUnreported(desk, link, writeFailed && (this.lastFailure as WriteFailed).costly);
      }
      this.failures = 0;
      this.lastFailure = undefined;
    } catch (error) {
      if (error instanceof LabelwireError) throw error;
      await this.failed(error);
    } finally {
      await link.close().catch(ignore);
      desk.isSending = false;
    }
  }

  private async useReporting(link: Link): Promise<void> {
    const { desk } = this;
    if (this.doubt && !(await this.doubt.ask(link))) return;
    this.doubt = undefined;
    const flight = new Flight(this.url, this.counterTrusted);
    try {
      await sendReported(desk, link, flight);
    } catch (error) {
      const { units, taken, note } = flight;
      // A fault of the store ends the shift, and the next one inherits the labels.
      if (error instanceof LabelwireError || units.length === 0) throw error;
      if (link.spools) await desk.record(changesTo('sent', units));
      else {
        const facts = { taken: units.slice(0, taken), written: units.slice(taken), note };
        this.doubt = await Doubt.raise(desk, {
          ...facts,
          cause: messageOf(error),
          broken: !desk.cut.aborted,
        });
      }
      throw error;
    } finally {
      this.counterTrusted = flight.trusted;
    }
  }

  private async endDoubt(): Promise<void> {
    await this.doubt?.settle();
    this.doubt = undefined;
  }

  private failed(error: unknown): Promise<void> {
    this.failures++;
    if (!this.desk.ending.aborted && !SPOOLERS.includes(this.desk.printer.scheme)) this.doubt?.noteBreak();
    this.lastFailure = error;
    return this.desk.report({
      state: 'offline',
      reasons: ['connecting-to-device'],
      detail: messageOf(error),
    });
  }

  private async rememberSilence(): Promise<void> {
    const silent = this.memory.answers === false;
    if (silent === this.silenceStored || this.memory.answers === undefined) return;
    await this.desk.setSilent(silent ? this.connection : null);
    this.silenceStored = silent;
  }

  private retryMilliseconds(): number {
    const costly = this.lastFailure instanceof WriteFailed && this.lastFailure.costly;
    const most = costly ? LAST_COSTLY_RETRY_MILLISECONDS : LAST_RETRY_MILLISECONDS;
    return this.failures ? Math.min(most, FIRST_RETRY_MILLISECONDS * 2 ** (this.failures - 1)) : most / 4;
  }

  /**
   * Someone is waiting for a stopped printer, and a silent one has little to show.
   * Uneven, so that many printers are not all asked at the same moment.
   */
  private idleMilliseconds(): number {
    const { statusInterval, trouble } = this.desk;
    const usual = this.reports || trouble ? statusInterval : statusInterval * 3;
    const seconds = trouble?.state === 'stopped' ? statusInterval / 3 : usual;
    return seconds * 1000 * (0.8 + 0.2 * Math.random());
  }
}
