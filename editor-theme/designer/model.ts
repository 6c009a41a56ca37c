// A label file as the designer holds it: as written, with no defaults filled in and nothing checked.
import type { ElementType } from './catalogue.js';

export type Settings = Record<string, unknown>;

export interface Element extends Settings {
  type: ElementType;
  name?: string;
  x?: number;
  y?: number;
  width?: number;
  height?: number;
  rotation?: number;
  below?: string;
}

export interface Label extends Settings {
  unit?: 'mm' | 'in';
  width: number;
  height: number;
  variables?: Record<string, Settings>;
  elements: Element[];
}

export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

/** What the engine made of a label with its samples. Lengths are in the label's unit. */
export interface Drawing {
  label: Label;
  picture: string;
  height: number;
  dpi: number;
  elements: { box?: Box; problem?: string }[];
  /** Every variable, with the value that was drawn. */
  values: Record<string, string>;
}

/** Changes with the same `gesture` in a row are undone as one. */
export type Edit = (label: Label, gesture?: string) => void;

const isObject = (value: unknown): value is Settings => typeof value === 'object' && value !== null;

/** Undefined where the text is too far from a label file to be shown. */
export function parseLabel(source: string): Label | undefined {
  try {
    const label = JSON.parse(source) as Label;
    const hasLists = label.elements.every(isObject) && Object.values(label.variables ?? {}).every(isObject);
    return hasLists && label.width > 0 && label.height > 0 ? label : undefined;
  } catch {
    return undefined;
  }
}

/** The length of a millimetre in the label's unit. */
export const millimetre = (label: Label): number => (label.unit === 'in' ? 1 / 25.4 : 1);

export const rounded = (length: number): number => Math.round(length * 1000) / 1000;

/** The smallest step that dragging and the arrow keys make. */
export const gridOf = (label: Label): number => (label.unit === 'in' ? 0.02 : 0.5);

export function withElements(
  label: Label,
  indexes: number[],
  change: (element: Element, index: number) => Element,
): Label {
  const elements = label.elements.map((element, index) =>
    indexes.includes(index) ? change(element, index) : element,
  );
  return { ...label, elements };
}

export function titleOf(element: Element): string {
  const content = element.name ?? element.value ?? element.path;
  return typeof content === 'string' && content.trim()
    ? content
    : String(element.type).replace(/^./, (letter) => letter.toUpperCase());
}

export function unusedName(wanted: string, taken: (string | undefined)[]): string {
  const isTaken = (name: string): boolean =>
    taken.some((other) => other?.toLowerCase() === name.toLowerCase());
  let name = wanted;
  for (let number = 2; isTaken(name); number++) name = `${wanted}${number}`;
  return name;
}

/** Writes the new name wherever the label refers to the variable. */
export function renameVariable(label: Label, from: string, to: string): Label {
  const escaped = from.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');
  const inTemplate = new RegExp(`\\[\\[|\\[(${escaped})\\]`, 'giu');
  const inExpression = new RegExp(
    `"[^"]*"|\\[(${escaped})\\]|\\[[^\\]]*\\]|(?<![\\p{L}\\d_])(${escaped})(?![\\p{L}\\d_(])`,
    'giu',
  );
  const asWord = /^[a-z]\w*$/i.test(to) ? to : `[${to}]`;
  const rename = (key: string, value: unknown): unknown => {
    if (typeof value !== 'string' || ['sample', 'default', 'pattern', 'description'].includes(key))
      return value;
    if (key === 'condition' || key === 'formula')
      return value.replace(inExpression, (all, bracketed, word) =>
        bracketed ? `[${to}]` : word ? asWord : all,
      );
    return value.replace(inTemplate, (all, name) => (name ? `[${to}]` : all));
  };
  const renamed = JSON.parse(JSON.stringify(label), rename) as Label;
  const variables = Object.entries(renamed.variables ?? {}).map(([name, settings]) => [
    name === from ? to : name,
    settings,
  ]);
  return { ...renamed, variables: Object.fromEntries(variables) };
}
