// Settings that hold bytes for a device: `#0D` is that byte, `^` is ESC, and `##` and `^^` are the characters.
import { requireVariable, type Template } from '../../base/template.js';
import type { Lookup } from '../../base/variables.js';
import { encodeText } from '../../filters/encodings.js';

const SPECIAL = /(##|\^\^|\^|#[0-9a-f]{2})/i;
const ESCAPE = 0x1b;
const BACKSLASHED: Record<string, string> = { n: '\n', r: '\r', t: '\t', f: '\f', e: '\x1b', 0: '\0' };

export function deviceBytes(text: string, encoding = 'utf-8'): Buffer {
  const pieces = text.split(SPECIAL).map((piece, i) => {
    if (i % 2 === 0) return encodeText(piece, encoding);
    if (piece === '^') return Buffer.of(ESCAPE);
    return piece.length === 2 ? encodeText(piece[0]!, encoding) : Buffer.from(piece.slice(1), 'hex');
  });
  return Buffer.concat(pieces);
}

/** Only the template's own text is read so: a `^` in a value stays a `^`. */
export function deviceTemplateBytes(template: Template, lookup: Lookup, encoding = 'utf-8'): Buffer {
  return Buffer.concat(
    template.parts.map((part) =>
      'text' in part
        ? deviceBytes(part.text, encoding)
        : encodeText(requireVariable(part.name, lookup), encoding),
    ),
  );
}

/** A delimiter may also be written as in Node-RED's own nodes: `\r\n` or `0x03`. */
export function delimiterBytes(text: string): Buffer {
  if (/^0x([0-9a-f]{2})+$/i.test(text)) return Buffer.from(text.slice(2), 'hex');
  return deviceBytes(text.replace(/\\([nrtfe0])/g, (_, letter: string) => BACKSLASHED[letter]!));
}
