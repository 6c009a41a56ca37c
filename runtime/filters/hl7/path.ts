import { LabelwireError, quote } from '../../base/errors.js';
import { unescapeHl7 } from './escape.js';
import type { Hl7Message, Segment } from './message.js';

/** A number from 1, or the first whose part at `at` has the value. */
type Choice = number | { at: number[]; value: string };

/** `PID-5.1`, `PID-3[2].1`, `PID-3[5=MR].1`, `PID-3[*].1`, `OBX[3.1=GLU]-5`, `OBX[*]-5`. */
export interface Hl7Path {
  segment: string;
  occurrence?: Choice | '*';
  field: number;
  repetition?: Choice | '*';
  /** The component, then the subcomponent. */
  parts: number[];
}

const MOST_COMPONENTS = 50;
const N = '[1-9]\\d{0,3}';
const PATH = new RegExp(
  `^([A-Z][A-Z0-9]{2})(?:\\[(.+?)\\])?[-.](${N})(?:\\[(.+)\\])?((?:[-.]${N}){0,2})$`,
  'i',
);
const CONDITION = new RegExp(`^(${N}(?:\\.${N}){0,2})\\s*=(.*)$`);
const numbersOf = (text: string): number[] => text.split(/[-.]/).filter(Boolean).map(Number);

export function parseHl7Path(path: string): Hl7Path {
  const fail = (): never => {
    throw new LabelwireError(
      'path-invalid',
      `${quote(path)} is not an HL7 path. Write it as PID-5.1, PID-3[2] or PID-3[5=MR].1.`,
    );
  };
  const choiceOf = (text: string | undefined): Choice | '*' | undefined => {
    if (text === undefined || text === '*') return text;
    if (/^[1-9]\d*$/.test(text)) return Number(text);
    const [, at, value] = CONDITION.exec(text) ?? fail();
    return { at: numbersOf(at!), value: value!.trim() };
  };
  const [, segment, occurrence, field, repetition, parts] = PATH.exec(path.trim()) ?? fail();
  return {
    segment: segment!.toUpperCase(),
    occurrence: choiceOf(occurrence),
    field: Number(field),
    repetition: choiceOf(repetition),
    parts: numbersOf(parts!),
  };
}

const split = (text: string, delimiter: string): string[] => (delimiter ? text.split(delimiter) : [text]);

function partOf(
  text: string,
  [component, subcomponent]: number[],
  { delimiters, charset }: Hl7Message,
): string {
  let part = text;
  if (component) part = split(part, delimiters.component)[component - 1] ?? '';
  // A component stands for its first subcomponent, as HL7 prescribes; but `Smith & Sons` was meant as text.
  const isText = !subcomponent && (!component || part.includes(` ${delimiters.subcomponent} `));
  if (!isText) part = split(part, delimiters.subcomponent)[(subcomponent ?? 1) - 1] ?? '';
  // Two quotes are HL7's way to say "no value".
  return part === '""' ? '' : unescapeHl7(part, delimiters, charset);
}

function choose<Item>(
  items: Item[],
  choice: Choice | '*',
  read: (item: Item, at: number[]) => string,
): Item[] {
  if (choice === '*') return items;
  if (typeof choice === 'number') return items.slice(choice - 1, choice);
  return items.filter((item) => read(item, choice.at).trim() === choice.value).slice(0, 1);
}

function inSegment(segment: Segment, path: Omit<Hl7Path, 'segment'>, message: Hl7Message): string[] {
  const text = segment.fields[path.field] ?? '';
  if (segment.name === 'MSH' && path.field <= 2) return [text];
  const read = (item: string, at: number[]): string => partOf(item, at, message);
  return choose(split(text, message.delimiters.repetition), path.repetition ?? 1, read).map((item) =>
    read(item, path.parts),
  );
}

/** The unescaped value, empty where it is absent. With `[*]`, all that are not empty, with commas between. */
export function hl7Value(message: Hl7Message, path: Hl7Path | string, segments = message.segments): string {
  const parsed = typeof path === 'string' ? parseHl7Path(path) : path;
  const named = segments.filter(({ name }) => name === parsed.segment);
  const read = (segment: Segment, [field, ...parts]: number[]): string =>
    inSegment(segment, { field: field!, parts }, message)[0] ?? '';
  return choose(named, parsed.occurrence ?? 1, read)
    .flatMap((segment) => inSegment(segment, parsed, message))
    .filter(Boolean)
    .join(', ');
}

/** `PID-5`, `PID-5.1`, `PID-5.2` and so on: all in a segment's first repetitions that is not empty. */
export function valuesInSegment(segment: Segment, message: Hl7Message): [path: string, value: string][] {
  const { component, repetition } = message.delimiters;
  return segment.fields.flatMap((text, field) => {
    if (field === 0 || text === '') return [];
    const isPlain = segment.name === 'MSH' && field <= 2;
    const components = isPlain ? [] : split(split(text, repetition)[0]!, component).slice(0, MOST_COMPONENTS);
    return [[], ...components.map((_, i) => [i + 1])]
      .map((parts): [string, string] => [
        `${segment.name}-${[field, ...parts].join('.')}`,
        inSegment(segment, { field, parts }, message)[0] ?? '',
      ])
      .filter(([, value]) => value.trim() !== '');
  });
}
