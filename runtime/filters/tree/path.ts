// Paths in XML and JSON: `order/line`, `../@id`, `field[@name=Lot]`, `address.city`, `tags[*]`.
import { LabelwireError, quote } from '../../base/errors.js';
import { fold } from '../../base/names.js';
import { attributeOf } from '../xml.js';
import { placesUnder, textIn, type Place, type TreeNode } from './node.js';

export type Syntax = 'xml' | 'json';

export interface PathStep {
  /** Folded. `*` is any; `.` and `..` are as in a file's path. */
  name: string;
  attribute?: boolean;
  /** From 0, among those that match. */
  index?: number;
  condition?: { path: TreePath; value: string };
}

export interface TreePath {
  /** It starts at the root of the document. */
  absolute: boolean;
  /** Its first step may be at any depth. */
  deep: boolean;
  /** Its value is all that match, joined, and not the first. */
  joins: boolean;
  steps: PathStep[];
}

const STEP = /^(@?)([^[\]]+)(?:\[(.*)\])?$/;
const CONDITION = /^([^=]+)=\s*(?:"(.*)"|'(.*)'|(.*))$/;

function splitSteps(path: string, syntax: Syntax): string[] {
  const outsideBrackets = path.replace(/\[[^\]]*\]/g, '');
  const hasDots = syntax === 'json' && !outsideBrackets.includes('/') && !/^\.\.?$/.test(path);
  return path.match(hasDots ? /(?:[^.[]|\[[^\]]*\]?)+/g : /(?:[^/[]|\[[^\]]*\]?)+/g) ?? [];
}

export function parsePath(written: string, syntax: Syntax): TreePath {
  const fail = (): never => {
    const examples =
      syntax === 'xml' ? 'order/line, ../@id or field[@name=Lot]' : 'order/lines, address.city or tags[0]';
    throw new LabelwireError('path-invalid', `${quote(written)} is not a path. Write it as ${examples}.`);
  };
  const whole = written.trim();
  const text = whole.replace(/^(\$(?=[.[/]|$))?(\[\*?\])?/, '').replace(/\/text\(\)$/, '');
  const steps = splitSteps(text, syntax).map((step): PathStep => {
    const [, at, name, choice = ''] = STEP.exec(step.trim()) ?? fail();
    const base =
      syntax === 'xml'
        ? { name: fold(name!.slice(name!.indexOf(':') + 1)), attribute: at === '@' }
        : { name: fold(at + name!) };
    if (choice === '' || choice === '*') return base;
    if (/^\d+$/.test(choice)) {
      const index = Number(choice) - (syntax === 'xml' ? 1 : 0);
      return index < 0 ? fail() : { ...base, index };
    }
    const [, path, ...values] = CONDITION.exec(choice.trim()) ?? fail();
    const value = values.find((one) => one !== undefined)!;
    return { ...base, condition: { path: parsePath(path!, syntax), value } };
  });
  if (steps.slice(0, -1).some(({ attribute }) => attribute) || /.\/\//.test(text.replace(/^\.|\[.*\]/g, '')))
    fail();
  const deep = /^(\.?\/\/|\$\.\.)/.test(whole);
  return {
    absolute: !deep && /^(\/|\$([.[/]|$))/.test(whole),
    deep,
    joins: syntax === 'json' || whole.includes('[*]'),
    steps: steps.filter(({ name }) => name !== '.'),
  };
}

export function isNamed(node: TreeNode, { name, attribute }: PathStep): boolean {
  return !attribute && (name === '*' || fold(node.name) === name);
}

/** Those of the places that a step chooses. */
export function chosen(places: Place[], step: PathStep): Place[] {
  const { index, condition } = step;
  const named = places.filter(
    (place) =>
      isNamed(place.node, step) &&
      (!condition || follow(place, condition.path.steps).some((value) => value.trim() === condition.value)),
  );
  return index === undefined ? named : named.slice(index, index + 1);
}

/** The values that the steps lead to. `under` gives the children that may be looked at. */
export function follow(from: Place, steps: PathStep[], under = placesUnder): string[] {
  const [step, ...rest] = steps;
  if (!step) return [textIn(from.node)];
  if (step.name === '..') return from.parent ? follow(from.parent, rest, under) : [];
  const next = step.attribute ? [] : chosen(under(from), step);
  if (next.length > 0 || rest.length > 0) return next.flatMap((place) => follow(place, rest, under));
  const attribute = attributeOf(from.node, step.name);
  return attribute === undefined ? [] : [attribute];
}
