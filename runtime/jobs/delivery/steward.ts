import { ignore } from '../../base/async.js';
import type { Printer } from '../../printers/registry.js';
import queuesPart, { type Backlog } from '../store/parts/queues.js';
import type { Desk } from './desk.js';
import { expire } from './expiry.js';
import { moveQueue } from './failover.js';
import { labelsInWords, type Parts } from './parts.js';
import type { Overview } from './printer-board.js';

const secondsSince = (time: number): number => (Date.now() - time) / 1000;

/** Looks after labels that wait: ends those that are too old, and finds another printer for the others. */
export class Steward {
  private readonly moving = new Map<string, Promise<void>>();
  /** For each target, the jobs that it cannot print, so that they are not rendered for it again and again. */
  private readonly refused = new WeakMap<Printer, Set<string>>();

  /** With `job`, only that job is moved. */
  constructor(
    private readonly parts: Parts,
    private readonly job?: string,
  ) {}

  /** For a queue whose printer this server owns. */
  async tend(desk: Desk, backlog: Backlog, overview: Overview): Promise<void> {
    const { printer, trouble } = desk;
    const home = this.parts.workspace.printers.lookUp(backlog.home) ?? printer;
    if (backlog.queued === 0) return;
    if (home.expireAfter && secondsSince(backlog.oldest!) > home.expireAfter)
      await expire(this.parts, printer.name, backlog.home, home.expireAfter);
    if (!trouble || !desk.hasLooked || this.moving.has(printer.name)) return;
    const down = secondsSince(trouble.since);
    if (home !== printer) {
      if (down < Math.min(home.failoverAfter, printer.failoverAfter)) return;
      await this.parts.store.part(queuesPart).sendHome(printer.name, backlog.home);
      this.parts.events.emit('released', [backlog.home]);
    } else if (printer.failover.length > 0 && down >= printer.failoverAfter) {
      const moving = this.failOver(desk, overview).catch(ignore);
      this.moving.set(printer.name, moving);
      void moving.then(() => this.moving.delete(printer.name));
    }
  }

  /** printers.json now knows the queue's printer by another name. */
  async follow(oldName: string, printer: Printer): Promise<void> {
    await moveQueue(this.parts, oldName, printer, { forGood: true });
  }

  async finished(): Promise<void> {
    await Promise.all(this.moving.values());
  }

  private async failOver(desk: Desk, { printers }: Overview): Promise<void> {
    const { name, failover } = desk.printer;
    for (const other of failover.map((one) => this.parts.workspace.printers.find(one))) {
      if (printers.some((row) => row.name === other.name && (row.paused || row.trouble))) continue;
      const refused = this.refused.get(other) ?? new Set();
      this.refused.set(other, refused);
      const wanted = (job: string): boolean =>
        desk.trouble !== undefined && !desk.ending.aborted && !refused.has(job) && job === (this.job ?? job);
      const moved = await moveQueue(this.parts, name, other, { wanted });
      for (const job of moved.refused) refused.add(job);
      if (moved.labels > 0) {
        const message = `${labelsInWords(moved.labels)} went to ${other.name}, as ${name} is down.`;
        desk.tell({ type: 'printer-failover', level: 'warning', message });
      }
      if (moved.problem) {
        const message = `${other.name} cannot stand in for ${name}: ${moved.problem.message}`;
        desk.tell({ type: 'failover-refused', level: 'warning', message, job: moved.refused[0] });
      }
      // What has arrived meanwhile waits for the next round, or it would go to the next printer of the list.
      if (refused.size === 0) return;
    }
  }
}
