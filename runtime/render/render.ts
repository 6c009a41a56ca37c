import { LabelwireError, reportOf } from '../base/errors.js';
import { Cache } from './cache.js';
import type { WriterFactory } from './languages/language.js';
import { withLibraries } from './lazy.js';
import { planFor } from './plans.js';
import { settingsFor, Stock } from './stock.js';
import type { Language, Progress, Rendered, RenderResult, RenderTask } from './task.js';
import { fontsIn, type Fonts } from './text/fonts.js';

const writers = new Cache<Language, Promise<{ default: WriterFactory }>>(Infinity);

async function writerOf(language: Language): Promise<WriterFactory> {
  return (await writers.get(language, () => import(`./languages/${language}.js`))).default;
}

function renderLabels(
  task: RenderTask,
  createWriter: WriterFactory,
  fonts: Fonts,
  progress: Progress,
): Rendered {
  const { label, target, rows, copies, assets } = task;
  const plan = planFor(task, target.language, fonts);
  const { file } = plan.context;
  const settings = settingsFor(file, task.settings);
  const writer = createWriter({ title: label.name, target, settings, endless: file.endless !== undefined });
  const stock = new Stock(task, plan.context, settings, writer);
  for (let row = 0; row < rows.length; row++) {
    progress.row = row;
    stock.add(plan.layOut(rows[row]!, assets), copies[row]!, row === rows.length - 1);
  }
  return writer.finish();
}

/** Renders one chunk. What is wrong with the label or its data is a result, and not a rejection. */
export async function render(task: RenderTask, findFonts = fontsIn): Promise<RenderResult> {
  const progress = { row: 0 };
  try {
    if (task.label.kind === 'zpl')
      return await (await import('./finished/template.js')).renderTemplate(task, progress);
    const createWriter = await writerOf(task.target.language);
    if (task.label.kind === 'raw')
      return await (await import('./finished/raw.js')).renderRaw(task, createWriter, progress);
    return await withLibraries(() => renderLabels(task, createWriter, findFonts(task.fontFolder), progress));
  } catch (error) {
    if (!(error instanceof LabelwireError)) throw error;
    return { problem: reportOf(error), row: progress.row };
  }
}
