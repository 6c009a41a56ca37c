import { z } from 'zod';
import { ignore } from '../../base/async.js';
import { LabelwireError } from '../../base/errors.js';
import { withoutPassword } from '../../printers/address.js';
import type { Printer } from '../../printers/registry.js';
import { describeTrouble } from '../../printers/trouble.js';
import queuesPart, { type Backlog, type PrinterRow } from '../store/parts/queues.js';
import { FILE_QUEUE } from '../store/parts/spool.js';
import { ENTRY_QUEUE } from './spool/entry-rows.js';
import { moveQueue } from './failover.js';
import { TOPICS, type Parts } from './parts.js';

export const printerStatusSchema = z.object({
  name: z.string(),
  state: z.enum(['idle', 'printing', 'stopped', 'offline']),
  reasons: z.array(z.string()).describe("In IPP's words, such as media-empty and cover-open."),
  queued: z.number().int().describe('Labels that wait for it.'),
  paused: z.boolean().describe('Paused in Labelwire, not at the printer.'),
  message: z.string().nullable().describe('What is wrong, for people.'),
  since: z.string().nullable().describe('When the fault began.'),
  url: z.string().nullable().describe('Null for a printer that has labels waiting and is no longer listed.'),
  language: z.string().nullable(),
  dpi: z.number().nullable(),
  description: z.string().nullable(),
  aliases: z.array(z.string()),
  default: z.boolean(),
});

export type PrinterStatus = z.infer<typeof printerStatusSchema>;
type Listener = (now: PrinterStatus, before: PrinterStatus | undefined) => void;

export interface Overview {
  printers: PrinterRow[];
  backlogs: Backlog[];
}

const UNLISTED = {
  state: 'offline' as const,
  reasons: ['other'],
  detail: 'it is no longer in printers.json. Put it back, or redirect its labels',
};

function statusOf(
  name: string,
  printer: Printer | undefined,
  { printers, backlogs }: Overview,
): PrinterStatus {
  const row = printers.find((one) => one.name === name);
  const own = backlogs.filter((backlog) => backlog.printer === name);
  const paused = row?.paused ?? false;
  const fault = printer ? row?.trouble : UNLISTED;
  const pause = paused ? { state: 'stopped' as const, reasons: ['paused'] } : undefined;
  const trouble = fault ?? pause;
  return {
    name,
    state: trouble?.state ?? (own.length > 0 ? 'printing' : 'idle'),
    reasons: [...new Set([...(fault?.reasons ?? []), ...(pause?.reasons ?? [])])],
    queued: own.reduce((sum, { queued, writing }) => sum + queued + writing, 0),
    paused,
    message: trouble ? describeTrouble(name, trouble) : null,
    since: row?.trouble ? new Date(row.trouble.since).toISOString() : null,
    url: printer ? withoutPassword(printer.url) : null,
    language: printer?.target.language ?? null,
    dpi: printer?.target.dpi ?? null,
    description: printer?.description ?? null,
    aliases: printer?.aliases ?? [],
    default: false,
  };
}

/** The printers' states as the store has them, whichever server sends to them, and what operators do to them. */
export class PrinterBoard {
  private readonly listeners = new Set<Listener>();
  private known = new Map<string, PrinterStatus>();

  constructor(private readonly parts: Parts) {}

  async list(): Promise<PrinterStatus[]> {
    return this.statuses(await this.parts.store.part(queuesPart).overview());
  }

  async get(nameOrAlias: string): Promise<PrinterStatus> {
    const all = await this.list();
    const named = (name: string): PrinterStatus | undefined => all.find((status) => status.name === name);
    return named(nameOrAlias) ?? named(this.parts.workspace.printers.find(nameOrAlias).name)!;
  }

  /** The state that listeners were last told. */
  lastKnown(name: string): PrinterStatus | undefined {
    return this.known.get(name);
  }

  /** Hears of a fault or a pause at once, and of other changes within a second. Gives the function that ends that. */
  onChange(listener: Listener): () => void {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }

  /** What the printer has already been given still prints. */
  pause(name: string): Promise<PrinterStatus> {
    return this.setPaused(name, true);
  }

  resume(name: string): Promise<PrinterStatus> {
    return this.setPaused(name, false);
  }

  /** Moves the labels that now wait. Gives their number. Later jobs go to the printer that they name. */
  async redirect(name: string, to: string): Promise<number> {
    const from = (await this.get(name)).name;
    const printer = this.parts.workspace.printers.find(to);
    if (printer.name === from)
      throw new LabelwireError('printer-same', `The labels already wait for ${from}.`);
    const { labels, problem } = await moveQueue(this.parts, from, printer, { forGood: true });
    this.parts.ownership.broadcast(TOPICS.printer, from);
    if (!problem) return labels;
    const message = `${labels} labels were moved. The rest cannot print on ${printer.name}: ${problem.message}`;
    throw new LabelwireError(problem.code, message);
  }

  /** Tells the listeners what has changed since the last time. */
  review(overview: Overview): void {
    const before = this.known;
    this.known = new Map(this.statuses(overview).map((status) => [status.name, status]));
    for (const now of this.known.values()) {
      const was = before.get(now.name);
      const same = was?.state === now.state && was.queued === now.queued && was.message === now.message;
      if (same && was.paused === now.paused && was.url === now.url) continue;
      for (const listener of this.listeners)
        Promise.resolve()
          .then(() => listener(now, was))
          .catch(ignore);
    }
  }

  private statuses(overview: Overview): PrinterStatus[] {
    const registry = this.parts.workspace.printers;
    const usual = registry.default;
    const statuses = registry.list().map((printer) => {
      return Object.assign(statusOf(printer.name, printer, overview), { default: printer === usual });
    });
    const unlisted = overview.backlogs
      .map(({ printer }) => printer)
      .filter((name) => name !== ENTRY_QUEUE && !name.startsWith(FILE_QUEUE) && !registry.lookUp(name));
    return [...statuses, ...[...new Set(unlisted)].map((name) => statusOf(name, undefined, overview))];
  }

  private async setPaused(nameOrAlias: string, paused: boolean): Promise<PrinterStatus> {
    const { workspace, store, ownership, events } = this.parts;
    const { name } = workspace.printers.find(nameOrAlias);
    await store.part(queuesPart).setPaused(name, paused);
    ownership.broadcast(TOPICS.printer, name);
    if (!paused) events.emit('released', [name]);
    return this.get(name);
  }
}
