import { LabelwireError } from '../base/errors.js';
import type { Values } from '../base/variables.js';
import type { Asset } from '../labels/model.js';
import { labelsPerChunk } from '../render/chunking.js';
import type { Rendered, RenderTask } from '../render/task.js';
import type { Item, Press, PrintOrder } from './output.js';

/** A row that rendering refused. */
export class RenderProblem extends LabelwireError {
  constructor(
    { code, message }: { code: string; message: string },
    private readonly item: Item,
  ) {
    super(code, message, { where: item.order.where });
  }

  /** Tells whoever asked for the print. */
  announce(): void {
    const { order, row } = this.item;
    const variables: Values = Object.fromEntries(order.label.names.map((name, i) => [name, row.values[i]!]));
    order.onProblem?.(this, variables);
  }
}

const alike = (one: unknown, other: unknown): boolean =>
  one === other || JSON.stringify(one) === JSON.stringify(other);

/** The rows of one chunk, as they are gathered. */
export class Batch {
  readonly items: Item[] = [];
  count = 0;
  /** How many of the items are known to render. */
  checked = 0;
  private readonly capacity: number;
  private readonly assets = new Map<string, Asset>();

  constructor(
    readonly order: PrintOrder,
    /** Labels of the same stream in earlier chunks. */
    readonly before: number,
  ) {
    this.capacity = labelsPerChunk(order.label.version, order.destination.target, order.settings, before);
  }

  continuesWith(order: PrintOrder): boolean {
    const last = this.items.at(-1)?.order ?? this.order;
    return (
      order === last ||
      (!order.separate &&
        order.label.version.hash === last.label.version.hash &&
        order.label.version.name === last.label.version.name &&
        (order.destination === last.destination || alike(planOf(order), planOf(last))) &&
        alike(order.settings, last.settings))
    );
  }

  /** Takes as many of the row's copies as fit, and gives the rest. */
  take(item: Item): Item | undefined {
    const { order, row } = item;
    const room = this.capacity - this.count;
    // A picture that was replaced during the job goes into the next chunk, under the same reference.
    if (
      room <= 0 ||
      row.assets?.some(({ reference, hash }) => (this.assets.get(reference)?.hash ?? hash) !== hash)
    ) {
      return item;
    }
    if (row.assets) for (const asset of row.assets) this.assets.set(asset.reference, asset);
    this.count += Math.min(room, row.copies);
    this.items.push(row.copies <= room ? item : { order, row: { ...row, copies: room } });
    return row.copies <= room ? undefined : { order, row: { ...row, copies: row.copies - room } };
  }

  task(press: Press, last: boolean, from = 0): RenderTask {
    const { label, destination, settings } = this.order;
    const items = from ? this.items.slice(from) : this.items;
    return {
      label: label.version,
      target: destination.target,
      settings,
      names: label.names,
      rows: items.map(({ row }) => row.values),
      copies: items.map(({ row }) => row.copies),
      assets: [...this.assets.values()],
      before: this.before,
      last,
      fontFolder: press.workspace.fontFolder,
    };
  }

  async render(press: Press, task: RenderTask, from = 0): Promise<Rendered> {
    const result = await press.engine.render(task);
    if ('problem' in result)
      throw new RenderProblem(result.problem, this.items[from + result.row] ?? this.items[from]!);
    return result;
  }

  /** Renders the new rows only to see that they can be. The chunk stays open, so a sheet or document goes on. */
  async check(press: Press): Promise<void> {
    const [from, to] = [this.checked, this.items.length];
    if (from < to) await this.render(press, this.task(press, false, from), from);
    this.checked = Math.max(this.checked, to);
  }
}

function planOf({ destination: { name, target, file } }: PrintOrder): unknown {
  return [name, target, file];
}
