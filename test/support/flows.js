// Flow JSON for tests, as a script would write it.
let lastId = 0;

const INSIDE = /^lw-(open-label|for-loop|map|\w+-filter)$/;

/**
 * A node, with what is wired to each of its outputs: a node or a list of nodes.
 * `node('lw-open-label', { label: 'item' }, node('lw-print'), node('debug'))` wires inside and after.
 */
export function node(type, settings = {}, ...outputs) {
  const ports = outputs.map((targets) => [targets ?? []].flat());
  while (ports.length < (INSIDE.test(type) ? 2 : 1)) ports.push([]);
  return { config: { id: `n${++lastId}`, type, ...settings }, ports };
}

/** Wires each node's first output to the next, and gives the first. */
export function chain(...nodes) {
  nodes.slice(1).forEach((next, i) => nodes[i].ports[0].push(next));
  return nodes[0];
}

export const functionNode = (func, ...outputs) =>
  node('function', { func, outputs: Math.max(1, outputs.length), libs: [] }, ...outputs);

function laidOut(z, firsts) {
  const placed = new Map();
  const place = (one, depth) => {
    if (placed.has(one)) return;
    const wires = one.ports.map((targets) => targets.map(({ config }) => config.id));
    placed.set(one, { ...one.config, z, x: 120 + 180 * depth, y: 40 + 40 * placed.size, wires });
    for (const next of one.ports.flat()) place(next, depth + 1);
  };
  for (const first of firsts) place(first, 0);
  return [...placed.values()];
}

/** A tab with these nodes and all that is wired to them. Plain flow JSON, such as a config node, is passed through. */
export function flow(...parts) {
  const id = `tab${++lastId}`;
  const all = parts.flat();
  const firsts = all.filter((part) => part.ports);
  return [{ id, type: 'tab', label: id }, ...laidOut(id, firsts), ...all.filter((part) => !part.ports)];
}

/** Gives the subflow's `type`, for `node`, and its `nodes`, for `flow`. Its output comes from `last`. */
export function subflow(first, last, ...others) {
  const id = `sub${++lastId}`;
  const port = ({ config }) => ({ x: 0, y: 0, wires: [{ id: config.id, port: 0 }] });
  const template = { id, type: 'subflow', name: id, in: [port(first)], out: last ? [port(last)] : [] };
  return { type: `subflow:${id}`, nodes: [template, ...laidOut(id, [first, ...others])] };
}
