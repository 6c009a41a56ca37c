// A report or a captured print job as the lines that would be on the paper.
/* eslint-disable no-control-regex -- Printers' control codes are what this file is about. */
import type { Limits } from '../../base/limits.js';
import { mostItems, tooManyItems } from '../bounds.js';

export interface Line {
  text: string;
  /** In the input, from 1. */
  number: number;
  /** A form feed stands before it. */
  startsPage: boolean;
}

const IS_PCL = /\x1b(%-12345X|&[alk][-+\d]|\(s\d|\(\d+[A-Z])/;
const PCL = /\x1b(?:[!-/][`-~]?(?:[-+]?[\d.]*[`-~])*[-+]?[\d.]*[@-^]|[0-~])/g;
const PJL = /^@PJL[^\r\n]*(\r\n|\n|\r)?/gm;
// Epson's ESC/P, by the number of bytes that follow the letter. Tab stops end with a zero.
const ESC_P =
  /\x1b(?:[BD][^\0]{0,32}\0|C\0[^]|[$\\c?ef][^]{2}|X[^]{3}|[ !%+\-/3ACIJNQRSUWajklpqrstwx\x19][^]|[^])/g;
const MODE_SWITCHES = /[\0\x07\x0e\x0f\x11-\x14\x18]/g;
const TAB_WIDTH = 8;

function withoutCodes(text: string): string {
  if (!text.includes('\x1b')) return text.replace(MODE_SWITCHES, '');
  const plain = IS_PCL.test(text) ? text.replace(PCL, '').replace(PJL, '') : text.replace(ESC_P, '');
  return plain.replace(MODE_SWITCHES, '');
}

/** Follows tabs, and the returns and backspaces with which line printers make bold and underlined text. */
function asPrinted(line: string): string {
  if (!/[\t\r\b]/.test(line)) return line;
  const cells: string[] = [];
  let column = 0;
  for (const character of line) {
    if (character === '\r') column = 0;
    else if (character === '\b') column = Math.max(0, column - 1);
    else if (character === '\t') column += TAB_WIDTH - (column % TAB_WIDTH);
    else {
      while (cells.length <= column) cells.push(' ');
      if (cells[column] === ' ' || !' _'.includes(character)) cells[column] = character;
      column++;
    }
  }
  return cells.join('');
}

function countOf(pattern: RegExp, text: string): number {
  let count = 0;
  while (pattern.test(text)) count++;
  return count;
}

export function linesOf(whole: string, keepCodes: boolean, limits: Limits): Line[] {
  // On paper, a no-break space is a space.
  const text = keepCodes ? whole : withoutCodes(whole).replaceAll('\u00a0', ' ');
  const [feeds, returns, pages] = [/\n/g, /\r(?!\n)/g, /\f/g].map((pattern) => countOf(pattern, text));
  if (feeds! + returns! + pages! > mostItems(limits)) throw tooManyItems('lines', limits);
  // A lone return overprints only where line feeds are the rule.
  const written = text.split(!keepCodes && feeds! > returns! ? /\r?\n/ : /\r\n|\n|\r/);
  if (written.at(-1) === '') written.pop();
  const lines: Line[] = [];
  let startsPage = false;
  for (const [i, line] of written.entries()) {
    const parts = line.split('\f');
    for (const [n, part] of parts.entries()) {
      startsPage ||= n > 0;
      if (parts.length > 1 && part.replaceAll('\r', '') === '') continue;
      lines.push({ text: keepCodes ? part : asPrinted(part), number: i + 1, startsPage });
      startsPage = false;
    }
  }
  return lines;
}

export const isBlank = ({ text }: Line): boolean => text.trim() === '';
export const indentOf = ({ text }: Line): number => text.length - text.trimStart().length;
