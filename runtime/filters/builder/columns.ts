// Finds the columns of lines that are laid out with spaces.
import { fold } from '../../base/names.js';

/** From 0; `to` is past the last character. */
export interface Span {
  from: number;
  to: number;
}

export interface Cell extends Span {
  text: string;
}

/** The parts of a line that have two or more spaces between them. */
export function cellsOf(line: string): Cell[] {
  return [...line.matchAll(/\S+(?: \S+)*/g)].map(({ 0: text, index }) => {
    const from = [...line.slice(0, index)].length;
    return { text, from, to: from + [...text].length };
  });
}

/** The stretches that some line has text in, each widened into the gaps so that longer values fit too. */
export function columnsIn(lines: string[]): Span[] {
  const columns: (Span & { cells: Cell[] })[] = [];
  for (const cell of lines.flatMap(cellsOf).sort((a, b) => a.from - b.from)) {
    const last = columns.at(-1);
    if (last && cell.from < last.to) {
      last.to = Math.max(last.to, cell.to);
      last.cells.push(cell);
    } else columns.push({ ...cell, cells: [cell] });
  }
  const growsLeft = columns.map(({ cells, to }) =>
    cells.every((cell) => cell.to === to && /^[^\p{L}]+$/u.test(cell.text)),
  );
  const starts = columns.map(({ from }, i) => {
    const before = columns[i - 1];
    if (!before) return 0;
    if (!growsLeft[i]) return from;
    return growsLeft[i - 1] ? before.to : Math.max(from - 4, Math.ceil((before.to + from) / 2));
  });
  return starts.map((from, i) => ({ from, to: starts[i + 1] ?? Infinity }));
}

/** Makes variable names out of captions, none of them twice: `Unit price` gives `UnitPrice`. */
export function namer(): (caption: string | undefined, fallback: string) => string {
  const taken = new Set<string>();
  return (caption = '', fallback) => {
    const words = caption.match(/[\p{L}\p{N}_]+/gu) ?? [];
    const joined = words.map((word) => word[0]!.toUpperCase() + word.slice(1)).join('');
    const base = /^[\p{L}_]/u.test(joined) ? joined : fallback;
    let name = base;
    for (let n = 2; taken.has(fold(name)); n++) name = `${base}${n}`;
    taken.add(fold(name));
    return name;
  };
}

/** The caption in a header line that stands most over a column. */
export function captionOver(header: string | undefined, { from, to }: Span): string | undefined {
  const overlap = (cell: Span): number => Math.min(to, cell.to) - Math.max(from, cell.from);
  return cellsOf(header ?? '')
    .filter((cell) => overlap(cell) > 0)
    .sort((a, b) => overlap(b) - overlap(a))[0]?.text;
}

/** A regular expression for lines that start as this one does, with a number or a code in the same place. */
export function startPattern({ text, from }: Cell): string | undefined {
  const word = text.split(' ')[0]!;
  if (/^\d+$/.test(word)) return `^(?=[ \\d]{${from + word.length}} ) *\\d+ `;
  return /\d/.test(word) ? `^ {${from}}[^\\s\\d]*\\d\\S* ` : undefined;
}
