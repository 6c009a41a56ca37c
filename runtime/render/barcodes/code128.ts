// Code 128 is on most labels, so it is encoded here: the library would take ten times as long as all the rest.
import { quote } from '../../base/errors.js';
import { invalid, type BarcodeSymbol } from './symbol.js';

/** The widths of each codeword's bars and spaces, from ISO/IEC 15417. */
const PATTERNS =
  `212222 222122 222221 121223 121322 131222 122213 122312 132212 221213 221312 231212 112232 122132
  122231 113222 123122 123221 223211 221132 221231 213212 223112 312131 311222 321122 321221 312212 322112 322211
  212123 212321 232121 111323 131123 131321 112313 132113 132311 211313 231113 231311 112133 112331 132131 113123
  113321 133121 313121 211331 231131 213113 213311 213131 311123 311321 331121 312113 312311 332111 314111 221411
  431111 111224 111422 121124 121421 141122 141221 112214 112412 122114 122411 142112 142211 241211 221114 413111
  241112 134111 111242 121142 121241 114212 124112 124211 411212 421112 421211 212141 214121 412121 111143 111341
  131141 114113 114311 411113 411311 113141 114131 311141 411131 211412 211214 211232 2331112`.split(/\s+/);

/** The code sets, by the codeword that switches to each. In A and B, their own is FNC4. */
const [A, B, C] = [101, 100, 99];
const FNC1 = 102;
const STOP = 106;
const GROUP_SEPARATOR = 29;
const startOf = (set: number): number => 204 - set;

function digitsFrom(data: string, start: number): number {
  let end = start;
  while (end < data.length && data.charCodeAt(end) >= 48 && data.charCodeAt(end) <= 57) end++;
  return end - start;
}

/** As printers choose: set C for four digits or more. The check character and the stop are left out. */
function codewordsOf(data: string, gs1: boolean): number[] {
  let set = digitsFrom(data, 0) >= (gs1 ? 2 : 4) ? C : (data.charCodeAt(0) & 127) < 32 ? A : B;
  const words = gs1 ? [startOf(set), FNC1] : [startOf(set)];
  for (let at = 0; at < data.length;) {
    const code = data.charCodeAt(at);
    if (gs1 && code === GROUP_SEPARATOR) {
      words.push(FNC1);
      at++;
      continue;
    }
    const digits = digitsFrom(data, at);
    if (set === C ? digits >= 2 : digits >= 4 && digits % 2 === 0) {
      if (set !== C) words.push((set = C));
      for (const end = at + digits - 1; at < end; at += 2)
        words.push((data.charCodeAt(at) - 48) * 10 + data.charCodeAt(at + 1) - 48);
      continue;
    }
    if (code > 255)
      throw invalid(
        `Code 128 has no character ${quote(String.fromCodePoint(data.codePointAt(at)!))}, which is in ${quote(data)}.`,
      );
    const low = code & 127;
    const needed = low < 32 ? A : low >= 96 || set === C ? B : set;
    if (needed !== set) words.push((set = needed));
    if (code > 127) words.push(set);
    words.push(low < 32 ? low + 64 : low - 32);
    at++;
  }
  return words;
}

function widthsOf(words: number[]): number[] {
  const check = words.reduce((sum, word, place) => sum + word * Math.max(1, place), 0) % 103;
  const widths: number[] = [];
  for (const word of [...words, check, STOP]) for (const width of PATTERNS[word]!) widths.push(Number(width));
  return widths;
}

export function code128(symbology: 'code128' | 'gs1-128', data: string, readable: string): BarcodeSymbol {
  const words = codewordsOf(data, symbology === 'gs1-128');
  return {
    symbology,
    data,
    readable,
    columns: words.length * 11 + 24,
    rows: 0,
    pattern: () => widthsOf(words),
  };
}
