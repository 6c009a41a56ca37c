import queuesPart from '../store/parts/queues.js';
import { announce, labelsInWords, type Parts } from './parts.js';

/** Ends the labels for `home` that have waited in that printer's queue for longer than `seconds`. */
export async function expire(parts: Parts, printer: string, home: string, seconds: number): Promise<void> {
  const { labels, ...effects } = await parts.store
    .part(queuesPart)
    .expire(printer, home, Date.now() - seconds * 1000);
  if (labels === 0) return;
  announce(parts, effects);
  const message = `${labelsInWords(labels)} for ${home} waited longer than ${seconds} s, and will not print.`;
  parts.events.record({
    type: 'labels-expired',
    level: 'warning',
    message,
    printer,
    job: effects.jobs[0]?.id,
  });
}
