import { asBuffer } from '../base/bytes.js';
import { decodePieces, type DecodeOptions, type TextSource } from './decode.js';
import { declaredCharset } from './xml.js';

/** The start of the text, for telling its format. Bytes that cannot be decoded are left for its reader to report. */
export function sniffedText(source: TextSource, options: DecodeOptions): string {
  try {
    const { name, encoding, charset = declaredCharset(source) } = options;
    const [start = ''] = decodePieces(source, { name, encoding, charset });
    return start;
  } catch (error) {
    const start = typeof source === 'string' ? source : asBuffer(source).toString('latin1', 0, 65536);
    if (start.includes('\0')) throw error;
    return start.replace(/^\xef\xbb\xbf/, '');
  }
}
