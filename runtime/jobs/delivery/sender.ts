import { existsSync } from 'node:fs';
import { ignore, within } from '../../base/async.js';
import { messageOf } from '../../base/errors.js';
import { localAddress } from '../../printers/address.js';
import { fileLink } from '../../printers/file-link.js';
import { openLink, type Link, type Memory } from '../../printers/link.js';
import type { Printer } from '../../printers/registry.js';
import type { Claim } from '../ownership.js';
import { FILE_QUEUE } from '../store/parts/spool.js';
import type { Darkroom } from './darkroom.js';
import { Desk } from './desk.js';
import { sleep, type Parts } from './parts.js';
import { connectionOf, Shift } from './shift.js';

/** How long a printer has to take what is being written, before the connection is cut. */
const GRACE_MILLISECONDS = 8000;
const AGAIN_MILLISECONDS = 1000;

/** Sends one queue's labels, while this server owns its printer. */
export class Sender {
  /** Present while this server owns the printer. */
  desk?: Desk;
  private readonly stopping = new AbortController();
  private forGood = false;
  private endShift?: () => Promise<void>;
  private readonly running: Promise<void>;

  /** With `job`, it sends that job only. */
  constructor(
    private readonly parts: Parts,
    private readonly darkroom: Darkroom,
    public printer: Printer,
    private readonly job?: string,
  ) {
    this.running = this.run();
  }

  wake(): void {
    this.desk?.wake();
  }

  /** After an edit of printers.json. */
  update(printer: Printer): void {
    const reconnect = printer !== this.printer && connectionOf(printer) !== connectionOf(this.printer);
    this.printer = printer;
    if (reconnect) void this.endShift?.();
  }

  /** `forGood`: the printer is no longer listed, so no later sender will hear how its last labels ended. */
  async stop(forGood = false): Promise<void> {
    this.forGood = forGood;
    this.stopping.abort();
    await this.endShift?.();
    await this.running;
  }

  private async run(): Promise<void> {
    const { signal } = this.stopping;
    let complaint: string | undefined;
    while (!signal.aborted) {
      try {
        if (this.isElsewhere()) await sleep(AGAIN_MILLISECONDS, signal);
        else await this.serve(await this.parts.ownership.claim(`printer:${this.printer.name}`, signal));
        complaint = undefined;
      } catch (error) {
        if (signal.aborted) return;
        const message = `Sending to ${this.printer.name} is held up: ${messageOf(error)}`;
        if (message !== complaint)
          this.parts.events.record({
            type: 'sender-fault',
            level: 'error',
            message,
            printer: this.printer.name,
          });
        complaint = message;
        await sleep(AGAIN_MILLISECONDS, signal);
      }
    }
  }

  /** Among several servers, a serial or USB printer belongs to the one that has its device. */
  private isElsewhere(): boolean {
    const { scheme, url } = this.printer;
    if (!this.parts.ownership.shared || (scheme !== 'serial' && scheme !== 'device')) return false;
    const { path } = localAddress(url);
    return path.startsWith('/') && !existsSync(path);
  }

  private async serve(claim: Claim): Promise<void> {
    const [ending, cut] = [new AbortController(), new AbortController()];
    const drop = (): void => [ending, cut].forEach((controller) => controller.abort());
    claim.lost.addEventListener('abort', drop);
    try {
      if (this.stopping.signal.aborted || claim.lost.aborted) return;
      const { parts, job } = this;
      const signals = { ending: ending.signal, cut: cut.signal };
      this.desk = new Desk({ parts, store: claim.store, printer: () => this.printer, job, ...signals });
      const watches = job === undefined && !['file', 'virtual'].includes(this.printer.scheme);
      const connect = (memory: Memory): Promise<Link> => {
        if (this.isElsewhere()) ending.abort();
        return this.connect(memory, cut.signal);
      };
      const working = new Shift(this.desk, connect, watches).work();
      this.endShift = async () => {
        ending.abort();
        if (!this.desk?.isSending) cut.abort();
        await within(GRACE_MILLISECONDS, working.catch(ignore));
        cut.abort();
      };
      await working;
      if (this.forGood) await this.desk.closeBooks();
    } finally {
      this.desk = this.endShift = undefined;
      claim.lost.removeEventListener('abort', drop);
      await claim.release();
    }
  }

  private async connect(memory: Memory, signal: AbortSignal): Promise<Link> {
    const { printer, darkroom } = this;
    const { folder, folders } = this.parts.workspace;
    if (printer.name.startsWith(FILE_QUEUE))
      return fileLink(folders.forWriting(printer.name.slice(FILE_QUEUE.length)), false);
    return openLink({ printer, folder, memory, signal, savePictures: darkroom.save.bind(darkroom) });
  }
}
