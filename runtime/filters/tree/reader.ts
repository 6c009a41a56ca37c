// The XML and JSON filters: a record for each repeating block, with the fields in it and around it.
import type { Values } from '../../base/variables.js';
import { placeOf } from '../decode.js';
import { checkFieldNames, isText, sourceOf } from '../input.js';
import { readJsonLines } from '../json.js';
import type { FilterInput, Reader, Records } from '../record.js';
import { inTurns, type Steps } from '../steps.js';
import { readXml } from '../xml.js';
import { findBlocks, itemsOf, refuseRepeats, Surroundings } from './blocks.js';
import { fieldsFrom, leavesOf, type Leaf } from './leaves.js';
import { jsonRoots, placesUnder, type Place, type TreeNode } from './node.js';
import { chosen, follow, parsePath, type PathStep, type Syntax, type TreePath } from './path.js';

export interface TreeSettings {
  repeat?: string;
  /** The path is by default the name. */
  fields: { name: string; path?: string }[];
}

class TreePart {
  constructor(
    readonly syntax: Syntax,
    readonly place: Place,
  ) {}
}

type Under = (place: Place) => Place[];
type Search = (record: Place, under: Under) => string[];

export async function rootsOf(syntax: Syntax, input: FilterInput): Promise<TreeNode[]> {
  const isObject = syntax === 'json' && typeof input.data === 'object' && input.data && !isText(input.data);
  const { source, ...options } = sourceOf(isObject ? { ...input, data: JSON.stringify(input.data) } : input);
  if (syntax === 'xml') return [await readXml(source, options)];
  return jsonRoots(await readJsonLines(source, { ...options, lines: true }));
}

function around(record: Place): Place[] {
  const places = [];
  for (let place: Place | undefined = record; place; place = place.parent) places.push(place);
  return places;
}

function anywhere(from: Place, steps: PathStep[], under: Under): string[] {
  return [...follow(from, steps, under), ...under(from).flatMap((place) => anywhere(place, steps, under))];
}

/** The ways in which a path may be meant, the most literal first: from the record, then from further out. */
function searchesFor({ steps, absolute, deep }: TreePath, levels: number): Search[] {
  const from = (level: number): Search[] => {
    const start = (record: Place): Place => around(record).at(level) ?? record;
    if (deep) return [(record, under) => anywhere(start(record), steps, under)];
    const namingItself: Search = (record, under) =>
      chosen([start(record)], steps[0]!).flatMap((place) => follow(place, steps.slice(1), under));
    const below: Search = (record, under) => follow(start(record), steps, under);
    return steps.length > 0 ? [below, namingItself] : [below];
  };
  return absolute ? from(-1) : Array.from({ length: levels }, (_, level) => from(level)).flat();
}

/** One way serves all records, so that a line with no name never takes the name of its order. */
function* settle(path: TreePath, records: Place[], surroundings: Surroundings): Steps<Search | undefined> {
  for (const search of searchesFor(path, around(records[0]!).length)) {
    for (const record of records) {
      if (search(record, surroundings.seenFrom(record)).length > 0) return search;
      yield;
    }
  }
  return undefined;
}

function* listedFields(
  fields: { name: string; path: TreePath }[],
  records: Place[],
  surroundings: Surroundings,
  trim: boolean,
): Steps<(record: Place) => Values> {
  const searches: (Search | undefined)[] = [];
  for (const { path } of fields) searches.push(yield* settle(path, records, surroundings));
  return (record) => {
    const own = placesUnder(record);
    const seen = surroundings.seenFrom(record);
    const under: Under = (place) => (place === record ? own : seen(place));
    const entries = fields.flatMap(({ name, path }, i) => {
      const found = searches[i]?.(record, under) ?? [];
      const values = (path.joins ? found : found.slice(0, 1)).map((value) => (trim ? value.trim() : value));
      return values.length > 0 ? [[name, values.join(', ')]] : [];
    });
    return Object.fromEntries(entries);
  };
}

/** Inside another filter, what lies around its record is among the variables already. */
function allFields(
  surroundings: Surroundings,
  top: Place | undefined,
  trim: boolean,
): (record: Place) => Values {
  const outer = new Map<Place, Leaf[]>();
  const leavesAround = (place: Place): Leaf[] => {
    const children = (): TreeNode[] => surroundings.beside(place).map(({ node }) => node);
    if (!outer.has(place)) outer.set(place, leavesOf(place.node, children()));
    return outer.get(place)!;
  };
  return (record) => {
    const { node } = record;
    const { children, name, text } = node;
    const own = leavesOf(node, children);
    if (children.length === 0 && name && (text.trim() || own.length === 0))
      own.unshift({ name, owner: '', depth: -1, value: text });
    const places = around(record);
    const further = places.slice(1, top ? places.indexOf(top) + 1 : undefined);
    return fieldsFrom([own, ...further.map(leavesAround)], trim);
  };
}

export function treeReader(syntax: Syntax, settings: TreeSettings): Reader {
  checkFieldNames(settings.fields);
  const repeat = settings.repeat?.trim() ? parsePath(settings.repeat, syntax) : undefined;
  const fields = settings.fields.map(({ name, path }) => ({ name, path: parsePath(path || name, syntax) }));

  function* read(roots: Place[], outer: Place | undefined, input: FilterInput): Steps<Records> {
    const isOpen = !repeat && !outer && roots.length === 1;
    const blocks = repeat
      ? yield* findBlocks(roots, outer ? { ...repeat, absolute: false } : repeat)
      : isOpen
        ? itemsOf(roots[0]!)
        : roots;
    if (isOpen && fields.length === 0 && blocks.length === 1) refuseRepeats(blocks[0]!, input.name);
    if (blocks.length === 0) return () => [];
    const surroundings = new Surroundings(blocks, repeat);
    const trim = input.trim ?? true;
    const valuesOf = fields.length
      ? yield* listedFields(fields, blocks, surroundings, trim)
      : allFields(surroundings, outer, trim);
    return function* () {
      for (const [i, block] of blocks.entries()) {
        const { line } = block.node;
        const sharesLine = line === blocks[i - 1]?.node.line || line === blocks[i + 1]?.node.line;
        const where = placeOf(input.name, line) + (sharesLine ? `, record ${i + 1}` : '');
        yield { fields: valuesOf(block), where, part: new TreePart(syntax, block) };
      }
    };
  }

  return async (input) => {
    const { part, data } = input;
    if (part instanceof TreePart && part.syntax === syntax && !isText(data))
      return inTurns(read([part.place], part.place, input));
    const roots = (await rootsOf(syntax, input)).map((node) => ({ node }));
    return inTurns(read(roots, undefined, input));
  };
}
