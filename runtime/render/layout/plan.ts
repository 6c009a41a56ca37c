// A label file, compiled for one resolution, and the layout of each label from it.
import { LabelwireError } from '../../base/errors.js';
import { fold } from '../../base/names.js';
import type { Element } from '../../labels/format/elements.js';
import { compileCondition, elementNames, elementTitle, shownNames } from '../../labels/format/schema.js';
import type { Asset } from '../../labels/model.js';
import {
  moveMark,
  turnBox,
  turnedSize,
  type Box,
  type Mark,
  type Page,
  type Size,
  type Turn,
} from '../marks.js';
import { compileBarcode } from './barcode.js';
import { intrudes, shields } from './clearance.js';
import type { Context, Drawer, Values } from './element.js';
import { compileShape } from './shapes.js';
import { compileTable } from './table.js';
import { compileText } from './text.js';

/** An element on the label. */
export interface Placement extends Box {
  marks: Mark[];
  /** Where an element below it starts. */
  bottom: number;
  clear: Box | undefined;
  tag: string | undefined;
}

/** Takes the error of an element, and lets the layout go on without it. */
export type Tolerance = (index: number, error: LabelwireError) => void;

/** What rounding to dots can add. */
const SLACK = 1;
const ENDLESS_MARGIN = 2;

function drawerOf(element: Element, context: Context): Drawer {
  switch (element.type) {
    case 'text':
      return compileText(element, context);
    case 'table':
      return compileTable(element, context);
    case 'barcode':
      return compileBarcode(element, context);
    case 'image':
    case 'rfid':
      throw new LabelwireError('label-invalid', 'It cannot be drawn.');
    default:
      return compileShape(element, context);
  }
}

/** One element of a plan. It keeps its last layout, as most elements are the same on the next label. */
class Step {
  readonly x: number;
  readonly y: number;
  /** The index of the element that it is below, or -1. */
  readonly above: number;
  readonly condition: ReturnType<typeof compileCondition>;
  private readonly turn: Turn;
  private readonly inputs: number[];
  private draw?: Drawer;
  private lastValues?: Values;
  private lastAssets?: readonly Asset[];
  private lastY = 0;
  private last?: Placement;

  constructor(
    readonly element: Element,
    private readonly context: Context,
    private readonly label: Size,
  ) {
    const { below, rotation = 0 } = element.type === 'rfid' ? {} : element;
    this.x = context.dots(element.x ?? 0);
    this.y = context.dots(element.y ?? 0);
    this.turn = rotation;
    this.above = context.file.elements.findIndex(({ name }) => below && name && fold(name) === fold(below));
    this.condition = compileCondition(element.condition);
    this.inputs = context.columns.placesOf(elementNames({ ...element, condition: undefined }));
  }

  place(values: Values, y: number, assets: readonly Asset[]): Placement | undefined {
    if (this.unchanged(values, y, assets)) {
      if (this.last) for (const mark of this.last.marks) mark.memo ??= new Map();
      return this.last;
    }
    this.last = this.layOut(values, y, assets);
    this.lastValues = values;
    this.lastAssets = assets;
    this.lastY = y;
    return this.last;
  }

  private unchanged(values: Values, y: number, assets: readonly Asset[]): boolean {
    const { lastValues } = this;
    if (!lastValues || y !== this.lastY) return false;
    for (const input of this.inputs) if (values[input] !== lastValues[input]) return false;
    return assets === this.lastAssets || this.element.type !== 'image';
  }

  private layOut(values: Values, y: number, assets: readonly Asset[]): Placement | undefined {
    const { x, turn, label } = this;
    this.draw ??= drawerOf(this.element, this.context);
    const room = turnedSize({ width: label.width - x, height: label.height - y }, turn);
    const block = this.draw(values, room, assets);
    if (!block) return undefined;
    const { marks, clear, tag } = block;
    const { width, height } = turnedSize(block, turn);
    for (const mark of marks) moveMark(mark, turn, block, x, y);
    if (clear) {
      turnBox(clear, turn, block);
      clear.x += x;
      clear.y += y;
    }
    const bottom = y + (turn === 0 ? (block.used ?? height) : height);
    const placement = { x, y, width, height, marks, bottom, clear, tag };
    this.checkEdges(placement);
    return placement;
  }

  private checkEdges({ marks, clear }: Placement): void {
    const { type } = this.element;
    // Lines and shapes may run off the edge: no data is lost with them.
    if (type === 'box' || type === 'line' || type === 'ellipse') return;
    for (const mark of marks) {
      const over = this.overhang(mark);
      if (over <= (mark.kind === 'barcode' ? 0 : SLACK)) continue;
      throw new LabelwireError(
        `${type}-overflow`,
        `It does not fit: it runs ${this.context.shown(over)} over the edge of the label.`,
      );
    }
    if (clear && this.overhang(clear) > SLACK) {
      throw new LabelwireError(
        'barcode-quiet-zone',
        `Its quiet zone does not fit: it needs ${this.context.shown(this.overhang(clear))} more to the edge of the label. Move it, or make it smaller.`,
      );
    }
  }

  private overhang({ x, y, width, height }: Box): number {
    return Math.max(-x, -y, x + width - this.label.width, y + height - this.label.height);
  }
}

export class Plan {
  /** Of the label that was laid out last, by element. */
  readonly placements: (Placement | undefined)[];
  private readonly bottoms: number[];
  private readonly size: Size;
  private readonly steps: Step[];

  constructor(
    readonly name: string,
    readonly context: Context,
  ) {
    const { file } = context;
    this.size = { width: context.length(file.width)!, height: context.length(file.height)! };
    this.steps = file.elements.map((element) => new Step(element, context, this.size));
    this.placements = this.steps.map(() => undefined);
    this.bottoms = this.steps.map(() => 0);
  }

  layOut(values: Values, assets: readonly Asset[], tolerate?: Tolerance): Page {
    const { steps, placements, bottoms } = this;
    const page: Page = { width: this.size.width, height: this.size.height, marks: [], tag: undefined };
    for (let index = 0; index < steps.length; index++) {
      const step = steps[index]!;
      const start = step.above < 0 ? step.y : bottoms[step.above]!;
      let placement: Placement | undefined;
      try {
        if (step.condition?.test(this.context.columns.lookup(values)) !== false)
          placement = step.place(values, step.above < 0 ? start : start + step.y, assets);
        if (placement?.tag && page.tag)
          throw new LabelwireError('rfid-invalid', 'A label has one tag, and an earlier element writes it.');
      } catch (error) {
        this.fail(index, error, tolerate);
      }
      placements[index] = placement;
      // An element that shows nothing takes no room, nor does the gap above it.
      bottoms[index] = placement?.bottom ?? start;
      if (!placement) continue;
      for (const mark of placement.marks) page.marks.push(mark);
      page.tag ??= placement.tag;
    }
    for (let index = 0; index < steps.length; index++)
      if (placements[index]?.clear) this.checkClear(index, tolerate);
    if (this.context.file.endless) page.height = this.lengthNeeded();
    return page;
  }

  private checkClear(index: number, tolerate?: Tolerance): void {
    const clear = this.placements[index]!.clear!;
    for (let other = this.placements.length - 1; other >= 0; other--) {
      const marks = other === index ? undefined : this.placements[other]?.marks;
      if (!marks) continue;
      for (const mark of marks) {
        if (other < index && shields(mark, clear)) return;
        if ((other < index && mark.white) || !intrudes(mark, clear)) continue;
        const message = `It would not scan: ${this.describe(other)} reaches into it or its quiet zone. Move one of them, or make it smaller.`;
        return this.fail(index, new LabelwireError('barcode-quiet-zone', message), tolerate);
      }
    }
  }

  private lengthNeeded(): number {
    const { context } = this;
    const { minHeight, margin } = context.file.endless!;
    const after = margin === undefined ? context.millimetres(ENDLESS_MARGIN) : context.dots(margin);
    let length = Math.max(1, context.dots(minHeight));
    for (const placement of this.placements) {
      if (!placement?.marks.length) continue;
      const { bottom, clear } = placement;
      length = Math.max(length, bottom + after, clear ? clear.y + clear.height : 0);
    }
    return Math.min(length, this.size.height);
  }

  private describe(index: number): string {
    const { element } = this.steps[index]!;
    const names = shownNames(element);
    return elementTitle(element, index) + (names.length ? `, from ${names.join(', ')}` : '');
  }

  private fail(index: number, error: unknown, tolerate?: Tolerance): void {
    if (!(error instanceof LabelwireError)) throw error;
    if (tolerate) return tolerate(index, error);
    throw new LabelwireError(error.code, `Label "${this.name}", ${this.describe(index)}: ${error.message}`);
  }
}
