import { Cache } from '../cache.js';

const patterns = new Cache<string, RegExp | null>(200);

function patternOf(list: string): RegExp | null {
  return patterns.get(list, () => {
    const words = list
      .normalize('NFC')
      .split(/[,;\n]/)
      .map((word) => word.trim())
      .filter(Boolean)
      .sort((one, other) => other.length - one.length)
      .map((word) => word.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&').replace(/\s+/g, '\\s+'));
    // Looking ahead also finds words that overlap.
    return words.length ? new RegExp(`(?=(${words.join('|')}))`, 'giu') : null;
  });
}

/** A 1 for each UTF-16 unit of `text` that is in one of `words` and in none of `exceptions`: lists with commas. */
export function emphasisIn(text: string, words: string, exceptions: string): Uint8Array {
  const emphasis = new Uint8Array(text.length);
  const spans = (list: string): [number, number][] => {
    const pattern = patternOf(list);
    return pattern
      ? [...text.matchAll(pattern)].map((match) => [match.index, match.index + match[1]!.length])
      : [];
  };
  const excepted = spans(exceptions);
  for (const [start, end] of spans(words))
    if (!excepted.some(([from, to]) => from <= start && end <= to)) emphasis.fill(1, start, end);
  return emphasis;
}
