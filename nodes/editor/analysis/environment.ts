// Fills in `${NAME}` as Node-RED does at deploy, as far as that can be known beforehand.
import type { FlowNode } from '../../../runtime/workspace/flow-file.js';

/** Gives undefined for a name that is not set here, or whose value only a running flow knows. */
export type Environment = (name: string) => unknown;

interface Entry {
  name?: string;
  type?: string;
  value?: unknown;
}

const REFERENCE = /^\$(?:\{(\S+)\}|\((\S+)\))$/;

function referenceIn(value: unknown): string | undefined {
  const match = typeof value === 'string' ? REFERENCE.exec(value) : null;
  return match?.[1] ?? match?.[2];
}

function valueOf({ type = 'str', value }: Entry, parent: Environment): unknown {
  const reference = referenceIn(value) ?? (type === 'env' ? String(value) : undefined);
  if (reference !== undefined) return parent(reference);
  return type === 'cred' || type === 'jsonata' ? undefined : value;
}

/** The `env` of tabs, groups or subflows, of which the later wins, laid over `parent`. */
export function within(parent: Environment, ...holders: (FlowNode | undefined)[]): Environment {
  const entries = holders.flatMap((holder) => (Array.isArray(holder?.env) ? (holder.env as Entry[]) : []));
  return (name) => {
    const entry = entries.findLast((candidate) => candidate?.name === name);
    return entry ? valueOf(entry, parent) : parent(name.replace(/^\$parent\./, ''));
  };
}

/** The node with its references filled in, and without the settings that hold one that cannot be. */
export function resolved(node: FlowNode, environment: Environment): { config: FlowNode; unknown: string[] } {
  const config = { ...node };
  const unknown: string[] = [];
  for (const [setting, given] of Object.entries(node)) {
    const fill = (value: unknown): unknown => {
      if (Array.isArray(value)) return value.map(fill);
      if (typeof value === 'object' && value !== null)
        return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, fill(inner)]));
      const name = referenceIn(value);
      const filled = name === undefined ? value : environment(name);
      if (name !== undefined && filled === undefined) unknown.push(setting);
      return filled;
    };
    config[setting] = fill(given);
    if (unknown.includes(setting)) delete config[setting];
  }
  return { config, unknown };
}
