// The fields of a record where none are listed: every leaf and attribute, by its own name.
import { fold } from '../../base/names.js';
import type { Values } from '../../base/variables.js';
import { attributeOf } from '../xml.js';
import { textIn, type TreeNode } from './node.js';

export interface Leaf {
  name: string;
  /** The element that it stands in. */
  owner: string;
  depth: number;
  value: string;
}

const PAIR_TAG = /^(field|variable|var|param|parameter|property|propertie|attribute|attr|column|value)s?$/i;

/** The name and value of `<field name="Lot">L1</field>`, and of `"fields": [{ "name": "Lot", "value": "L1" }]`. */
export function pairOf(node: TreeNode): [name: string, value: string] | undefined {
  if (!PAIR_TAG.test(node.name)) return undefined;
  const { children } = node;
  const part = (wanted: string): string | undefined =>
    attributeOf(node, wanted) ?? children.find(({ name }) => fold(name) === wanted)?.text;
  const name = (part('name') ?? part('key'))?.trim();
  const isPlain = children.every((child) => /^(name|key|value)$/i.test(child.name));
  return name && isPlain ? [name, part('value') ?? (children.length ? '' : node.text)] : undefined;
}

/** Blocks that repeat have no one value, and are left to a filter inside. Leaves that repeat are joined. */
export function leavesOf(node: TreeNode, children = node.children, depth = 0, found: Leaf[] = []): Leaf[] {
  const owner = node.name;
  for (const [name, value] of Object.entries(node.attributes)) {
    if (!/^(xmlns|xsi:)/.test(name)) found.push({ name, owner, depth, value });
  }
  const byName = new Map<string, TreeNode[]>();
  for (const child of children) {
    const pair = pairOf(child);
    if (pair) found.push({ name: pair[0], owner, depth, value: pair[1] });
    else if (!byName.get(child.name)?.push(child)) byName.set(child.name, [child]);
  }
  for (const [name, alike] of byName) {
    const first = alike[0]!;
    const under = first.children;
    const isText = (one: TreeNode): boolean => one.text.trim() !== '';
    const isEmpty =
      under.length === 0 && Object.keys(first.attributes).every((key) => /^(xmlns|xsi:)/.test(key));
    if (alike.length > 1) {
      const values = alike.filter(isText).map((one) => textIn(one).trim());
      if (values.length > 0) found.push({ name, owner, depth, value: values.join(', ') });
      continue;
    }
    if (isEmpty || isText(first)) found.push({ name, owner, depth, value: textIn(first) });
    if (!isEmpty) leavesOf(first, under, depth + 1, found);
  }
  return found;
}

/**
 * `levels` has the record's leaves, then those of each element around it. Of several with one name the nearest
 * has it, and the others are `owner.name`. Where two are equally near and differ, neither has the plain name.
 */
export function fieldsFrom(levels: Leaf[][], trim: boolean): Values {
  const claims = new Map<string, { name: string; value?: string; leaf: Leaf; level: number }>();
  const claim = (name: string, leaf: Leaf, level: number): boolean => {
    const value = trim ? leaf.value.trim() : leaf.value;
    const holder = claims.get(fold(name));
    if (!holder) claims.set(fold(name), { name, value, leaf, level });
    else if (holder.level === level && holder.leaf.depth === leaf.depth && holder.value !== value)
      holder.value = undefined;
    return !holder;
  };
  for (const [level, leaves] of levels.entries()) {
    for (const leaf of leaves.toSorted((a, b) => a.depth - b.depth)) {
      if (claim(leaf.name, leaf, level)) continue;
      const holder = claims.get(fold(leaf.name))!;
      if (holder.leaf.owner) claim(`${holder.leaf.owner}.${holder.leaf.name}`, holder.leaf, holder.level);
      if (leaf.owner) claim(`${leaf.owner}.${leaf.name}`, leaf, level);
    }
  }
  const entries = [...claims.values()].filter(({ value }) => value !== undefined);
  return Object.fromEntries(entries.map(({ name, value }) => [name, value!]));
}
