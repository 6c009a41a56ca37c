import { syntaxFault, type Position } from './errors.js';

export interface Token extends Position {
  /** `bracketed` is a `[name with spaces]`, which is never a keyword. `break` ends a statement. */
  kind: 'word' | 'bracketed' | 'number' | 'string' | 'date' | 'symbol' | 'break' | 'end';
  /** As written, without quotes, brackets or number signs. */
  text: string;
  /** A word in lower case, or a symbol; empty for the other kinds. */
  key: string;
  afterSpace: boolean;
}

const PATTERNS: [Token['kind'] | 'space' | 'comment', RegExp][] = [
  ['space', /[^\S\r\n]+|_[ \t]*(?:\r\n?|\n)/y],
  ['comment', /'[^\r\n]*|(?<![.\w])rem(?![\p{L}\p{N}_])[^\r\n]*/iuy],
  ['break', /\r\n?|\n|:/y],
  ['word', /\p{L}[\p{L}\p{M}\p{N}_]*/uy],
  ['bracketed', /\[([^\]\r\n]+)\]/y],
  [
    'number',
    /(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|&(?:h[\da-f]+|o[0-7]+)(?![\p{L}\p{N}_])(?:&(?![ \t]*["(]|\w))?/iuy,
  ],
  ['string', /"([^"\r\n]*(?:""[^"\r\n]*)*)"(?!")/y],
  ['date', /#([^#\r\n]+)#/y],
  ['symbol', /<>|><|<=|=<|>=|=>|[-+*/\\^&=<>(),.]/y],
];

const SAME_SYMBOL: Record<string, string> = { '><': '<>', '=<': '<=', '=>': '>=' };

const HINTS: Record<string, string> = {
  '"': 'this text has no closing quotation mark',
  '[': 'this name has no closing ]',
  '#': 'this date has no closing #',
  '!': 'write <> for "is not equal", and Not for "not"',
  '|': 'write Or',
  '“': 'write straight quotation marks',
};

function matchAt(
  source: string,
  offset: number,
): [(typeof PATTERNS)[number][0], RegExpExecArray] | undefined {
  for (const [kind, pattern] of PATTERNS) {
    pattern.lastIndex = offset;
    const match = pattern.exec(source);
    if (match) return [kind, match];
  }
  return undefined;
}

export function tokenize(source: string): Token[] {
  const tokens: Token[] = [];
  let line = 1;
  let lineStart = 0;
  let offset = 0;
  let afterSpace = false;
  while (offset < source.length) {
    const column = offset - lineStart + 1;
    const found = matchAt(source, offset);
    if (!found) {
      const character = String.fromCodePoint(source.codePointAt(offset)!);
      const hint = HINTS[character] ?? `${JSON.stringify(character)} has no meaning here`;
      throw syntaxFault(hint, { line, column });
    }
    const [kind, [whole, inner]] = found;
    if (kind !== 'space' && kind !== 'comment') {
      const text = kind === 'string' ? inner!.replaceAll('""', '"') : (inner ?? whole);
      const key = kind === 'word' ? text.toLowerCase() : kind === 'symbol' ? (SAME_SYMBOL[text] ?? text) : '';
      tokens.push({ kind, text, key, line, column, afterSpace });
    }
    afterSpace = kind === 'space';
    offset += whole.length;
    if (whole.endsWith('\n') || whole.endsWith('\r')) [line, lineStart] = [line + 1, offset];
  }
  tokens.push({ kind: 'end', text: '', key: '', line, column: offset - lineStart + 1, afterSpace });
  return tokens;
}
