// One label for a designer: drawn as far as it can be, unturned and apart from its stock.
import { LabelwireError, reportOf, type ErrorReport } from '../base/errors.js';
import type { Element } from '../labels/format/elements.js';
import type { Context } from './layout/element.js';
import { withLibraries } from './lazy.js';
import { turnedSize, type Box, type Size } from './marks.js';
import { planFor } from './plans.js';
import { paintPage } from './raster/paint.js';
import { encodePng } from './raster/png.js';
import type { RenderTask } from './task.js';

/** Lengths are in dots. */
export interface Inspection extends Size {
  png: Uint8Array;
  /** In the order of the file. An element that shows nothing has no box. */
  elements: { box?: Box; problem?: ErrorReport }[];
}

/** In millimetres, for an element that could not be laid out and gives no size of its own. */
const STAND_IN = { width: 20, height: 6 };

function intendedBox(element: Element, context: Context): Box | undefined {
  if (element.type === 'rfid') return undefined;
  const width = context.length(element.width) ?? context.millimetres(STAND_IN.width);
  const height = context.length(element.height) ?? context.millimetres(STAND_IN.height);
  return {
    x: context.dots(element.x),
    y: context.dots(element.y),
    ...turnedSize({ width, height }, element.rotation),
  };
}

function inspectNow(task: RenderTask): Inspection {
  const plan = planFor(task, 'png');
  const problems: ErrorReport[] = [];
  const page = plan.layOut(
    task.rows[0]!,
    task.assets,
    (index, error) => (problems[index] ??= reportOf(error)),
  );
  const elements = plan.context.file.elements.map((element, index) => {
    const placed = element.type === 'rfid' ? undefined : plan.placements[index];
    const problem = problems[index];
    const box = placed && { x: placed.x, y: placed.y, width: placed.width, height: placed.height };
    return { box: box ?? (problem && intendedBox(element, plan.context)), problem };
  });
  return {
    png: encodePng(paintPage(page), task.target.dpi),
    width: page.width,
    height: page.height,
    elements,
  };
}

export async function inspect(task: RenderTask): Promise<Inspection | { problem: ErrorReport }> {
  try {
    return await withLibraries(() => inspectNow(task));
  } catch (error) {
    if (!(error instanceof LabelwireError)) throw error;
    return { problem: reportOf(error) };
  }
}
