// A label file, compiled for one resolution, and the layout of each label from it.
import { LabelwireError } from '../../base/errors.js';
import { elementTitle, shownNames } from '../../labels/format/schema.js';
import type { Asset } from '../../labels/model.js';
import type { Page, Size } from '../marks.js';
import { intrudes, overprints, shields } from './clearance.js';
import type { Context, Values } from './element.js';
import { Step, type Placement } from './step.js';

/** Takes the error of an element, and lets the layout go on without it. */
export type Tolerance = (index: number, error: LabelwireError) => void;

/** In millimetres. */
const ENDLESS_MARGIN = 2;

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
        if (placement?.problem) throw placement.problem;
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
    for (let index = 0; index < steps.length; index++) {
      if (placements[index]?.clear) this.checkClear(index, tolerate);
      if (placements[index]?.grows) this.checkGrowth(index, tolerate);
    }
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

  private checkGrowth(index: number, tolerate?: Tolerance): void {
    const { marks } = this.placements[index]!;
    const other = this.placements.findIndex(
      (placement, at) =>
        at !== index && placement?.marks.some((mark) => marks.some((line) => overprints(line, mark))),
    );
    if (other < 0) return;
    const message = `Its lines do not fit: they run into ${this.describe(other)}. Give it a "height", or put that one "below" it.`;
    this.fail(index, new LabelwireError('text-overflow', message), tolerate);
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
