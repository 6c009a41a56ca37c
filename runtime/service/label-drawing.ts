// A label that is being designed: as much of it is drawn as can be, and each fault is told apart.
import { LabelwireError } from '../base/errors.js';
import { overlay, type Values } from '../base/variables.js';
import type { Label, Row } from '../labels/model.js';
import { MILLIMETRES_PER_INCH, type Box } from '../render/marks.js';
import { pictureTarget, taskOf, trialRow, USUAL_DPI } from './label-render.js';
import type { Service } from './service.js';

/** Lengths are in the label's unit. */
interface Drawing {
  /** A data URL. */
  picture: string;
  height: number;
  dpi: number;
  elements: { box?: Box; problem?: string }[];
  values: Values;
}

/** In the designer there is no doubt which label is meant. */
function withoutLabelName(message: string): string {
  const rest = message.replace(/^(Label "[^"]*"|labels\/.*?\.label\.json)[,:] /, '');
  return rest === message || message.startsWith('labels/') ? rest : rest[0]!.toUpperCase() + rest.slice(1);
}

function problemOf(error: unknown): string {
  if (error instanceof LabelwireError) return withoutLabelName(error.message);
  throw error;
}

/** A variable with no sample shows its name. Where the values cannot be worked out, each shows what is at hand. */
async function sampleRow(service: Service, label: Label): Promise<{ row: Row; problem?: string }> {
  const names = Object.fromEntries(label.required.map((name) => [name, name]));
  try {
    return { row: await trialRow(service, label, overlay(names, label.samples)) };
  } catch (error) {
    const values = label.names.map((name) =>
      String(label.variables[name]!.sample ?? label.variables[name]!.default ?? name),
    );
    return { row: { values, copies: 1 }, problem: problemOf(error) };
  }
}

export async function drawDraft(
  service: Service,
  { name = 'label', source, printer }: { name?: string; source: string; printer?: string },
): Promise<{ drawing?: Drawing; problem?: string }> {
  const { workspace, engine } = service;
  try {
    const label = workspace.labels.compile(name, source);
    const { row, problem } = await sampleRow(service, label);
    const isKnown = printer || !label.printer || workspace.printers.lookUp(label.printer);
    const target = pictureTarget(workspace, label, printer, isKnown ? undefined : USUAL_DPI);
    const { png, height, elements } = await engine.inspect(taskOf(workspace, label, [row], target));

    const dots = target.dpi / (JSON.parse(source).unit === 'in' ? 1 : MILLIMETRES_PER_INCH);
    const inUnits = ({ x, y, width, height }: Box): Box => ({
      x: x / dots,
      y: y / dots,
      width: width / dots,
      height: height / dots,
    });
    const drawing = {
      picture: `data:image/png;base64,${Buffer.from(png).toString('base64')}`,
      height: height / dots,
      dpi: target.dpi,
      elements: elements.map(({ box, problem }) => ({
        box: box && inUnits(box),
        problem: problem && withoutLabelName(problem.message),
      })),
      values: Object.fromEntries(label.names.map((variable, i) => [variable, row.values[i]!])),
    };
    return { drawing, problem: problem ?? (isKnown ? undefined : `No printer is named "${label.printer}".`) };
  } catch (error) {
    return { problem: problemOf(error) };
  }
}
