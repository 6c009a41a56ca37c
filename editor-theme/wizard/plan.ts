// What the user has chosen in the wizard, and the flow that it makes.
import type { Proposal } from '../../runtime/filters/builder/shapes.js';
import { isEmpty } from '../forms/values.js';
import { currentFlows } from '../frame/canvas.js';
import { inputsOf, type LabelSummary } from '../frame/labels.js';
import { descriptions } from '../frame/part.js';

/** Where a label's variable gets its value: a field of the data, or a fixed text. With neither, from the label. */
export interface Source {
  field?: string;
  text?: string;
}

export interface Plan {
  type: string;
  name: string;
  /** The trigger's settings that the user has changed. */
  settings: Record<string, unknown>;
  sample?: File;
  proposal?: Proposal;
  label?: LabelSummary;
  /** By the label's variable. */
  sources: Record<string, Source>;
  quantityField?: string;
  /** Unset: the label's own printer, or the default. */
  printer?: string;
}

export interface StepProps {
  plan: Plan;
  change(changes: Partial<Plan>): void;
}

const COMMAND_FILE = 'lw-command-file';
const FIRST_PORTS: Record<string, number> = { 'lw-tcp-trigger': 9102, 'lw-hl7-trigger': 2575 };

export const isCommandFile = ({ proposal }: Plan): boolean => proposal?.type === COMMAND_FILE;

/** A database trigger's columns are its variables, so it needs no filter. */
export const takesSample = ({ type }: Plan): boolean => type !== 'lw-database-trigger';

export function isNameTaken(name: string): boolean {
  const isTrigger = ({ type }: FlowNode): boolean => descriptions.get(type)?.role === 'trigger';
  return currentFlows().some(
    (node) => isTrigger(node) && String(node.name).toLowerCase() === name.trim().toLowerCase(),
  );
}

export function firstPlan(): Plan {
  let name = 'deliveries';
  for (let number = 2; isNameTaken(name); number++) name = `deliveries ${number}`;
  return { type: 'lw-file-trigger', name, settings: {}, sources: {} };
}

function freePort(first: number): number {
  const portOf = (node: FlowNode): number =>
    Number(node.port || descriptions.get(node.type)?.fields.port?.default);
  const taken = new Set(currentFlows().map(portOf));
  let port = first;
  while (taken.has(port)) port++;
  return port;
}

/** The user's settings, over a folder, a path or a port that no other trigger is likely to have. */
export function triggerSettings({ type, name, settings }: Plan): Record<string, unknown> {
  const word =
    name
      .toLowerCase()
      .replace(/[^a-z\d]+/g, '-')
      .replace(/^-|-$/g, '') || 'labels';
  if (type === 'lw-file-trigger') return { path: `inbox-${word}`, ...settings };
  if (type in FIRST_PORTS) return { port: freePort(FIRST_PORTS[type]!), ...settings };
  return type === 'lw-http-trigger' || type === 'lw-soap-trigger'
    ? { path: `/${word}`, ...settings }
    : settings;
}

/** Credentials and config nodes can be set only in the node's own dialog. */
export function needsDialog({ type }: Plan): boolean {
  return Object.values(descriptions.get(type)!.fields).some(
    ({ secret, configType, advanced }) => (secret || configType) && !advanced,
  );
}

const plain = (name: string): string => name.toLowerCase().replace(/[^\p{L}\d]/gu, '');

/** `Best before` goes to `BestBefore`. */
export function sourcesByName(label: LabelSummary, fields: string[]): Plan['sources'] {
  return Object.fromEntries(
    inputsOf(label).map((name) => [name, { field: fields.find((field) => plain(field) === plain(name)) }]),
  );
}

export function unsourced({ label, sources, proposal }: Plan): string[] {
  return proposal && label
    ? label.required.filter((name) => !sources[name]?.field && isEmpty(sources[name]?.text))
    : [];
}

const isSame = (one: string, other: string): boolean => one.toLowerCase() === other.toLowerCase();

/** The label's variables for one record of the sample. */
export function variablesFor({ sources }: Plan, record: Record<string, string>): Record<string, string> {
  const given = Object.entries(sources).flatMap(([name, { field, text }]) => {
    const value = field ? record[field] : text;
    return value === undefined ? [] : [[name, value]];
  });
  const others = Object.entries(record).filter(
    ([field]) => !Object.keys(sources).some((name) => isSame(name, field)),
  );
  return Object.fromEntries([...others, ...given]);
}

interface Link {
  field: string;
  variable: string;
}

function linksOf({ sources, quantityField, proposal }: Plan): Link[] {
  return (proposal?.fields ?? []).flatMap((field) => {
    const variables = Object.keys(sources).filter((name) => sources[name]!.field === field);
    // A field that is linked loses its own name, unless it is linked to that too.
    if (field === quantityField && !variables.some((name) => isSame(name, field))) variables.push(field);
    // One that has the name of a variable which is filled otherwise must make way.
    if (variables.length === 0 && Object.keys(sources).some((name) => isSame(name, field)))
      variables.push(`Data${field}`);
    return variables.every((name) => isSame(name, field))
      ? []
      : variables.map((variable) => ({ field, variable }));
  });
}

export function howToSend(plan: Plan): string {
  const { path, port, host } = triggerSettings(plan);
  if (plan.type === 'lw-file-trigger')
    return `Copy a file into ${String(path || 'inbox')}/ in the workspace.`;
  if (plan.type in FIRST_PORTS)
    return `The data comes on ${String(host || '127.0.0.1')}, port ${String(port)}.`;
  if (!path) return 'Open the trigger to set where its data comes from.';
  return `Post the data to ${location.protocol}//${port ? `${String(host || '127.0.0.1')}:${String(port)}` : location.host}${String(path)}.`;
}

type Unplaced = { type: string; [setting: string]: unknown };

function stepsOf(plan: Plan): Unplaced[] {
  const { type, name, proposal, label, sources, quantityField, printer } = plan;
  const fixed = Object.entries(sources).flatMap(([variable, { field, text }]) =>
    !field && text ? [[variable, text]] : [],
  );
  const trigger = {
    ...triggerSettings(plan),
    type,
    name: name.trim(),
    ...(fixed.length > 0 && { variables: Object.fromEntries(fixed) }),
  };
  // These settings take `[Name]`, so a bracket in a name is written twice.
  const literal = (text: string): string => text.replaceAll('[', '[[');
  const setPrinter = printer ? [{ type: 'lw-set-printer', printer: literal(printer) }] : [];
  if (isCommandFile(plan)) return [trigger, ...setPrinter, { ...proposal!.settings, type: COMMAND_FILE }];
  const links = linksOf(plan);
  const earlier = (proposal?.settings.links ?? []) as Link[];
  const filter = proposal && {
    ...proposal.settings,
    type: proposal.type,
    ...(links.length > 0 && { links: throughLinks(earlier, links) }),
  };
  return [
    trigger,
    ...(filter ? [filter] : []),
    { type: 'lw-open-label', label: literal(label!.name) },
    {
      type: 'lw-print',
      quantity: quantityField && `[${quantityField}]`,
      printer: printer && literal(printer),
    },
  ];
}

/** The builder may have linked fields already, and the wizard knows those by their new names. */
function throughLinks(earlier: Link[], links: Link[]): Link[] {
  const traced = links.map((link) => ({
    ...link,
    field: earlier.find(({ variable }) => variable === link.field)?.field ?? link.field,
  }));
  return [...earlier.filter(({ variable }) => !links.some((link) => link.variable === variable)), ...traced];
}

/** A tab, a comment, and then the nodes in a row, the trigger first. */
export function flowOf(plan: Plan): FlowNode[] {
  const z = RED.nodes.id();
  const steps = stepsOf(plan).map((step) => ({ ...step, id: RED.nodes.id(), z }));
  const note = howToSend(plan);
  return [
    { id: z, type: 'tab', label: plan.name.trim() },
    {
      id: RED.nodes.id(),
      type: 'comment',
      z,
      name: note,
      x: Math.round(105 + note.length * 3.2),
      y: 40,
      wires: [],
    },
    ...steps.map((step, i) => {
      const next = steps[i + 1] ? [steps[i + 1]!.id] : [];
      return {
        ...step,
        x: 130 + 210 * i,
        y: 120,
        wires: descriptions.get(step.type)!.nests ? [next, []] : [next],
      };
    }),
  ];
}
