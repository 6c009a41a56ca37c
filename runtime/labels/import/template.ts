// Tells a template's kind from its content, and hands it to its importer.
import { gunzipSync } from 'node:zlib';
import { LabelwireError } from '../../base/errors.js';
import { DEFAULT_LIMITS } from '../../base/limits.js';
import { decodeText } from '../../filters/decode.js';
import { parseXml } from '../../filters/xml.js';
import { closedFormat } from '../closed-formats.js';
import { Draft } from './draft.js';
import { importDymo } from './dymo/label.js';
import { importGlabels } from './glabels/project.js';
import { importZpl, type ZplOptions } from './zpl/label.js';

export type TemplateKind = 'zpl' | 'glabels' | 'dymo';

function unpacked(bytes: Buffer): Buffer {
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes;
  try {
    return gunzipSync(bytes, { maxOutputLength: DEFAULT_LIMITS.inputBytes });
  } catch {
    throw new LabelwireError('import-invalid', 'It is compressed, and is damaged or too large to unpack.');
  }
}

function read(bytes: Buffer, draft: Draft, options: ZplOptions): TemplateKind {
  // An editor on Windows may have saved ZPL as UTF-16.
  const isWide = bytes.subarray(0, 4).includes(0);
  const text = (isWide ? Buffer.from(decodeText(bytes)) : bytes).toString('latin1');
  const root = /<(Glabels-document|DieCutLabel|DesktopLabel|ContinuousLabel)[\s>]/.exec(
    text.slice(0, 2000),
  )?.[1];
  if (root === 'Glabels-document') {
    importGlabels(parseXml(bytes), draft);
    return 'glabels';
  }
  if (root) {
    importDymo(parseXml(bytes), draft);
    return 'dymo';
  }
  if (!/\^XA|~CC/i.test(text))
    throw new LabelwireError(
      'import-format-unknown',
      'It is not a ZPL, gLabels or DYMO template, which are the kinds that can be imported.',
    );
  importZpl(text, draft, options);
  return 'zpl';
}

/** `name` is the file as messages call it. */
export function readTemplate(
  bytes: Buffer,
  name: string,
  options: ZplOptions = {},
): { kind: TemplateKind; draft: Draft } {
  const closed = closedFormat(name, bytes);
  if (closed) throw closed;
  const draft = new Draft();
  try {
    const kind = read(unpacked(bytes), draft, options);
    if (!(draft.settings.width > 0 && draft.settings.height > 0))
      throw new LabelwireError('import-invalid', 'It does not say how large the label is.');
    return { kind, draft };
  } catch (error) {
    throw error instanceof LabelwireError
      ? new LabelwireError(error.code, error.message, { where: name })
      : error;
  }
}
