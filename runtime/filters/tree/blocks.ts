// Finds the repeating block of a tree, and tells what lies outside it.
import { LabelwireError } from '../../base/errors.js';
import { fold } from '../../base/names.js';
import type { Steps } from '../steps.js';
import { pairOf } from './leaves.js';
import { placesUnder, type Place, type TreeNode } from './node.js';
import { chosen, isNamed, type PathStep, type TreePath } from './path.js';

function descend(places: Place[], steps: PathStep[]): Place[] {
  return steps.reduce((found, step) => found.flatMap((place) => chosen(placesUnder(place), step)), places);
}

function* search(siblings: Place[], steps: PathStep[], found: Place[]): Steps<void> {
  const starts = new Set(chosen(siblings, steps[0]!));
  for (const place of siblings) {
    const matches = starts.has(place) ? descend([place], steps.slice(1)) : [];
    for (const match of matches) found.push(match);
    const under = matches.length === 0 ? placesUnder(place) : [];
    if (under.length > 0) yield* search(under, steps, found);
    yield;
  }
}

/** Whether the steps name this place and those around it. */
function endsAt(place: Place | undefined, steps: PathStep[]): boolean {
  if (!place || steps.length === 0) return steps.length === 0;
  return chosen([place], steps.at(-1)!).length > 0 && endsAt(place.parent, steps.slice(0, -1));
}

/** The path may start below this place, at it, or further out. Undefined where it does none of those. */
function fromHere(place: Place, steps: PathStep[]): Place[] | undefined {
  const below = descend([place], steps);
  if (below.length > 0) return below;
  const last = steps.findLastIndex((_, i) => endsAt(place, steps.slice(0, i + 1)));
  return last < 0 ? undefined : descend([place], steps.slice(last + 1));
}

/** The places that a path names, at any depth from these. None of them lies inside another. */
export function* findBlocks(roots: Place[], { steps, absolute }: TreePath): Steps<Place[]> {
  if (steps.length === 0) return roots;
  const found: Place[] = [];
  for (const root of roots) {
    const near = fromHere(root, steps) ?? [];
    for (const place of near) found.push(place);
    if (!absolute && near.length === 0) yield* search(placesUnder(root), steps, found);
    yield;
  }
  return found;
}

const isBlock = (node: TreeNode): boolean =>
  (node.children.length > 0 || (Object.keys(node.attributes).length > 0 && !node.text.trim())) &&
  !pairOf(node);

/** The paths of the blocks that stand several times side by side, outermost first, with their numbers. */
export function repeatedBlocks(roots: TreeNode[]): Map<string, number> {
  const counts = new Map<string, number>();
  const repeated = new Set<string>();
  let level = roots.map((node) => ({ node, path: node.name }));
  while (level.length > 0) {
    level = level.flatMap(({ node, path }) => {
      const seen = new Set<string>();
      return node.children.filter(isBlock).map((child) => {
        const own = path ? `${path}/${child.name}` : child.name;
        if (seen.has(own)) repeated.add(own);
        seen.add(own);
        counts.set(own, (counts.get(own) ?? 0) + 1);
        return { node: child, path: own };
      });
    });
  }
  return new Map([...counts].filter(([path]) => repeated.has(path)));
}

/** The items of a document that is only a list, or else the document itself. */
export function itemsOf(root: Place): Place[] {
  const under = placesUnder(root);
  const first = under[0]?.node;
  if (!first) return root.parent || isBlock(root.node) || root.node.text.trim() ? [root] : [];
  if (!under.every(({ node }) => isBlock(node) && fold(node.name) === fold(first.name))) return [root];
  return under.length > 1 ? under : itemsOf(under[0]!);
}

/** With neither a path nor fields, a block that repeats in the one record would be lost. */
export function refuseRepeats({ node }: Place, where: string | undefined): void {
  const [path] = repeatedBlocks([node]).keys();
  if (path === undefined) return;
  throw new LabelwireError(
    'repeat-missing',
    `${path} stands several times. Set the filter's repeat to ${path} for a record of each, or to . for one record.`,
    { where },
  );
}

/** For each place around a record: its children, less the other records and the elements that lead to them. */
export class Surroundings {
  private readonly ways = new Map<Place, Set<string>>();
  private readonly others = new Map<Place, Place[]>();

  constructor(
    records: Place[],
    private readonly repeat: TreePath | undefined,
  ) {
    for (const record of records) {
      for (let place = record; place.parent; place = place.parent) {
        const names = this.ways.get(place.parent) ?? new Set();
        if (names.has(fold(place.node.name))) break;
        this.ways.set(place.parent, names.add(fold(place.node.name)));
      }
    }
  }

  beside(place: Place): Place[] {
    let others = this.others.get(place);
    if (!others) {
      const ways = this.ways.get(place);
      const last = this.repeat?.steps.at(-1);
      others = placesUnder(place).filter(
        ({ node }) => !ways?.has(fold(node.name)) && !(last && last.name !== '*' && isNamed(node, last)),
      );
      this.others.set(place, others);
    }
    return others;
  }

  /** The children as one record sees them: of the repeating elements, only its own. */
  seenFrom(record: Place): (place: Place) => Place[] {
    return (place) => {
      let own: Place | undefined = record;
      while (own && own.parent !== place) own = own.parent;
      return own ? [own, ...this.beside(place)] : placesUnder(place);
    };
  }
}

/** Where a sample has only one of them: the path of a block whose name says that there may be more. */
export function firstBlockPath(node: TreeNode | undefined, path = node?.name): string | undefined {
  for (const child of node?.children.filter(isBlock) ?? []) {
    const own = path ? `${path}/${child.name}` : child.name;
    const found =
      firstBlockPath(child, own) ??
      (/(line|item|row|position|record)s?$/i.test(child.name) ? own : undefined);
    if (found) return found;
  }
  return undefined;
}
