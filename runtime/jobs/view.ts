import type { RenderTask, Target } from '../render/task.js';

/** For looking at a printer's labels: upright, at its resolution. Only a finished page takes its size from the stock. */
export function viewOf({ label, target }: RenderTask, language: 'png' | 'pdf'): Target {
  const { dpi, media, allowRaw } = target;
  return label.kind === 'label' ? { language, dpi } : { language, dpi, media, allowRaw };
}
