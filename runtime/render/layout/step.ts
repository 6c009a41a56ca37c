// One element of a plan.
import { LabelwireError } from '../../base/errors.js';
import { fold } from '../../base/names.js';
import type { Element } from '../../labels/format/elements.js';
import { compileCondition, elementNames } from '../../labels/format/schema.js';
import type { Asset } from '../../labels/model.js';
import { moveMark, turnBox, turnedSize, type Box, type Mark, type Size, type Turn } from '../marks.js';
import { compileBarcode } from './barcode.js';
import type { Context, Drawer, Values } from './element.js';
import { compileImage } from './image.js';
import { compileRfid } from './rfid.js';
import { compileShape } from './shapes.js';
import { compileTable } from './table.js';
import { compileText } from './text.js';

/** An element on the label. */
export interface Placement extends Box {
  marks: Mark[];
  /** Where an element below it starts. */
  bottom: number;
  grows: boolean;
  clear: Box | undefined;
  tag: string | undefined;
  /** Set where it runs over an edge of the label. */
  problem?: LabelwireError;
}

/** What rounding to dots can add. */
const SLACK = 1;

function drawerOf(element: Element, context: Context): Drawer {
  switch (element.type) {
    case 'text':
      return compileText(element, context);
    case 'table':
      return compileTable(element, context);
    case 'barcode':
      return compileBarcode(element, context);
    case 'image':
      return compileImage(element, context);
    case 'rfid':
      return compileRfid(element, context);
    default:
      return compileShape(element, context);
  }
}

/** Keeps its last layout, as most elements are the same on the next label. */
export class Step {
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
    const grows = block.grows === true && this.inputs.length > 0;
    const { width, height } = turnedSize(block, turn);
    for (const mark of marks) moveMark(mark, turn, block, x, y);
    if (clear) {
      turnBox(clear, turn, block);
      clear.x += x;
      clear.y += y;
    }
    const bottom = y + (turn === 0 ? (block.used ?? height) : height);
    return { x, y, width, height, marks, bottom, grows, clear, tag, problem: this.edgeProblem(marks, clear) };
  }

  private edgeProblem(marks: Mark[], clear: Box | undefined): LabelwireError | undefined {
    const { type } = this.element;
    // Lines and shapes may run off the edge: no data is lost with them.
    if (type === 'box' || type === 'line' || type === 'ellipse') return undefined;
    for (const mark of marks) {
      const over = this.overhang(mark);
      if (over <= (mark.kind === 'barcode' ? 0 : SLACK)) continue;
      return new LabelwireError(
        `${type}-overflow`,
        `It does not fit: it runs ${this.context.shown(over)} over the edge of the label.`,
      );
    }
    if (!clear || this.overhang(clear) <= SLACK) return undefined;
    return new LabelwireError(
      'barcode-quiet-zone',
      `Its quiet zone does not fit: it needs ${this.context.shown(this.overhang(clear))} more to the edge of the label. Move it, make it smaller, or set a lower "quietZone".`,
    );
  }

  private overhang({ x, y, width, height }: Box): number {
    return Math.max(-x, -y, x + width - this.label.width, y + height - this.label.height);
  }
}
