import { LabelwireError } from './errors.js';
import type { Lookup } from './variables.js';

export type TemplatePart = { text: string } | { name: string };

/** Text with `[Name]` references, parsed once. What a variable holds is never expanded again. */
export interface Template {
  readonly source: string;
  readonly parts: readonly TemplatePart[];
  /** The variables it refers to, as written. */
  readonly names: readonly string[];
  /** `escape` is applied to each variable's value, and not to the text around them. */
  expand(lookup: Lookup, escape?: (value: string) => string): string;
}

const BRACKET_OR_REFERENCE = /\[\[|\[([\p{L}_][^[\]\r\n]*)\]/gu;

function parse(source: string): TemplatePart[] {
  const parts: TemplatePart[] = [];
  let text = '';
  let position = 0;
  for (const match of source.matchAll(BRACKET_OR_REFERENCE)) {
    text += source.slice(position, match.index);
    position = match.index + match[0].length;
    if (match[1] === undefined) text += '[';
    else {
      if (text) parts.push({ text });
      parts.push({ name: match[1] });
      text = '';
    }
  }
  text += source.slice(position);
  if (text) parts.push({ text });
  return parts;
}

export function requireVariable(name: string, lookup: Lookup): string {
  const value = lookup(name);
  if (value !== undefined) return value;
  throw new LabelwireError(
    'variable-unknown',
    `No variable is named "${name}". Set it first, or write [[ for a plain bracket.`,
  );
}

export function compileTemplate(source: string): Template {
  const parts = parse(source);
  return {
    source,
    parts,
    names: [...new Set(parts.flatMap((part) => ('name' in part ? [part.name] : [])))],
    expand(lookup, escape) {
      let result = '';
      for (const part of parts) {
        if ('text' in part) result += part.text;
        else
          result += escape ? escape(requireVariable(part.name, lookup)) : requireVariable(part.name, lookup);
      }
      return result;
    },
  };
}

/** The template that expands to exactly `text`. */
export function literalTemplate(text: string): string {
  return text.replaceAll('[', '[[');
}
