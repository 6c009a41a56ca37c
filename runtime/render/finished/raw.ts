// Renders a finished label: printer code as it is, and pages as pictures.
import { LabelwireError } from '../../base/errors.js';
import { Cutter } from '../cutting.js';
import { drawZpl } from '../draw-zpl.js';
import type { WriterFactory } from '../languages/language.js';
import { withLibraries } from '../lazy.js';
import { dotsIn, movedMarks, POINTS_PER_INCH, type Page } from '../marks.js';
import { decodePicture } from '../pictures/decode.js';
import type { Progress, Rendered, RenderTask, Target } from '../task.js';
import { Units } from '../units.js';
import { fitted } from './fit.js';
import { withPdf } from './pdf-pages.js';
import type { RawType } from './raw-label.js';

function bytesOf({ rows, assets }: RenderTask, row: number): Uint8Array {
  return assets.find(({ reference }) => reference === rows[row]![0])!.bytes;
}

function checkPrinter(type: RawType, { language, allowRaw }: Target): void {
  if (language !== type) {
    throw new LabelwireError(
      'language-mismatch',
      `The finished label is ${type.toUpperCase()}, and the printer takes ${language.toUpperCase()}. Choose another printer, or ask the sender for a PDF.`,
    );
  }
  if (allowRaw) return;
  throw new LabelwireError(
    'raw-not-allowed',
    'The printer does not take code from senders, which could change its settings. Set "allowRaw" for it in printers.json to allow that.',
  );
}

async function passThrough(task: RenderTask, type: RawType, progress: Progress): Promise<Rendered> {
  const { target } = task;
  const draws = type === 'zpl' && target.language === 'png';
  if (!draws) checkPrinter(type, target);
  const units = new Units();
  for (const [row, copies] of task.copies.entries()) {
    progress.row = row;
    const code = bytesOf(task, row);
    const bytes = draws ? await drawZpl(code, target.dpi, target.media) : code;
    for (let copy = 0; copy < copies; copy++) units.add(bytes, 1);
  }
  return units.finish();
}

async function pageOf(task: RenderTask, type: RawType, row: number): Promise<Page> {
  const { target } = task;
  const bytes = bytesOf(task, row);
  if (type === 'picture') {
    const source = await withLibraries(() => decodePicture(bytes, 'The picture'));
    const size = { width: Math.ceil(source.width), height: Math.ceil(source.height) };
    return fitted({ size, trueSize: false, draw: source.at }, target);
  }
  const index = Number(task.rows[row]![1]) - 1;
  const dots = (points: number): number => Math.max(1, Math.round((points * target.dpi) / POINTS_PER_INCH));
  return withPdf(bytes, (pages) => {
    const { width, height } = pages.size(index);
    const size = { width: dots(width), height: dots(height) };
    return fitted({ size, trueSize: true, draw: (wanted) => pages.draw(index, wanted) }, target);
  });
}

export async function renderRaw(
  task: RenderTask,
  createWriter: WriterFactory,
  progress: Progress,
): Promise<Rendered> {
  const { label, target, settings } = task;
  const { type } = JSON.parse(label.source) as { type: RawType };
  if (type !== 'pdf' && type !== 'picture') return passThrough(task, type, progress);
  const endless = target.media !== undefined && target.media.height === undefined;
  const writer = createWriter({ title: label.name, target, settings, endless });
  const cutter = new Cutter(settings.cut, task.before);
  const [dx, dy] = [dotsIn(settings.offsetX ?? 0, target.dpi), dotsIn(settings.offsetY ?? 0, target.dpi)];
  for (const [row, copies] of task.copies.entries()) {
    progress.row = row;
    const page = await pageOf(task, type, row);
    page.marks = movedMarks(page, 0, dx, dy);
    for (const { times, cut } of cutter.pieces(copies, task.last && row === task.rows.length - 1))
      writer.write({ page, times, labels: times, cut });
  }
  return writer.finish();
}
