// What the bytes of a field mean under each ^CI.
import { isUtf8 } from 'node:buffer';
import { decodeText } from '../../../filters/decode.js';

const REPLACED = '#@[\\]^`{|}~';
/** ^CI0 to ^CI12 are code page 850 with national characters in the places above. */
const NATIONAL = [
  '#@[¢]^`{|}~',
  '#@⅓¢⅔^`¼½¾~',
  '£@[¢]^`{|}~',
  'ƒ§[Ĳ]^`{ĳ}~',
  '#@ÆØÅ^`æøå~',
  'ÜÉÄÖÅÜéäöåü',
  '#§ÄÖÜ^`äöüß',
  '#à[ç]^`é|ùè',
  '#àâçêîôéùèû',
  '£§[çé^ùàòèì',
  '#§¡Ñ¿^`{ñç~',
  '£ÉÄÖÜ^äëïöü',
  '#@[¥]^`{|}~',
];

const ENCODINGS: Record<number, string> = {
  15: 'shift_jis',
  16: 'euc-jp',
  27: 'windows-1252',
  29: 'utf-16be',
  30: 'utf-16le',
  31: 'windows-1250',
  33: 'windows-1251',
  34: 'windows-1253',
  35: 'windows-1254',
  36: 'windows-1255',
};

export function withoutHexEscapes(data: string, indicator: string | undefined): string {
  if (indicator === undefined) return data;
  const escape = new RegExp(`\\x${indicator.charCodeAt(0).toString(16).padStart(2, '0')}([0-9a-f]{2})`, 'gi');
  return data.replace(escape, (_, hex: string) => String.fromCharCode(parseInt(hex, 16)));
}

/** With no ^CI, the printer's setting is unknown, and a file that is valid UTF-8 is taken for that. */
export function decodeField(data: string, characterSet: number | undefined): string {
  const bytes = Buffer.from(data, 'latin1');
  if (characterSet === 28 || (characterSet === undefined && isUtf8(bytes)))
    return isUtf8(bytes) ? bytes.toString() : data;
  const text = decodeText(bytes, { encoding: ENCODINGS[characterSet ?? 0] ?? 'cp850' });
  const national = NATIONAL[characterSet ?? -1];
  return national
    ? [...text].map((character) => national[REPLACED.indexOf(character)] ?? character).join('')
    : text;
}
