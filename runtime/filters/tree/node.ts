// XML and JSON as one kind of tree, so that both filters find records and fields in the same way.
import { isJsonObject, lineOf, type Json } from '../json.js';
import { contentOf, type XmlElement } from '../xml.js';

/** An XML element, or a JSON value under its key. Each item of a list stands under the list's key. */
export type TreeNode = XmlElement;

/** A node with those around it. */
export interface Place {
  node: TreeNode;
  parent?: Place;
}

const NO_ATTRIBUTES = Object.freeze({});

/** Its children are made when they are asked for, so that a large document is not held twice. */
class JsonNode implements TreeNode {
  readonly attributes = NO_ATTRIBUTES;
  readonly offset = 0;

  constructor(
    readonly name: string,
    private readonly value: Json,
    readonly line: number,
  ) {}

  get text(): string {
    return typeof this.value === 'object' ? '' : String(this.value);
  }

  get children(): TreeNode[] {
    const { value, line } = this;
    if (Array.isArray(value)) return jsonNodes('value', value, line);
    return isJsonObject(value) ? Object.keys(value).flatMap((key) => jsonNodes(key, value[key]!, line)) : [];
  }
}

function jsonNodes(name: string, value: Json, line: number): TreeNode[] {
  return (Array.isArray(value) ? value : [value])
    .filter((item) => item !== null)
    .map((item) => new JsonNode(name, item, (typeof item === 'object' && lineOf(item)) || line));
}

/** One root for each value of JSON Lines, and for each item of a list at the top. */
export function jsonRoots(values: Json[]): TreeNode[] {
  return values.flatMap((value) => jsonNodes(isJsonObject([value].flat()[0]) ? '' : 'value', value, 1));
}

/** All the text in a node. Where it has children, white space between the parts becomes one space. */
export function textIn(node: TreeNode): string {
  if (node.children.length === 0) return node.text;
  const isMixed = node.text.trim() !== '';
  return contentOf(node)
    .map((part) => (typeof part === 'string' ? part : textIn(part)))
    .join(isMixed ? '' : ' ')
    .replace(/\s+/g, ' ');
}

export function placesUnder(parent: Place): Place[] {
  return parent.node.children.map((node) => ({ node, parent }));
}
