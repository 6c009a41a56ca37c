// What each node can do to the variables and the open label of the messages that it sends.
import { Dynamic } from '../../kit/fields.js';
import { isSubflowInstance } from '../../kit/harmless.js';
import { listOf, type Place } from './graph.js';

/** Stands for variables, or a label, whose names only a running flow knows. */
export const ANY = '*';

/** Stands for the variables that an HTTP sender may give in its query or form. */
export const FROM_SENDER = '?';

export interface Effect {
  variables: string[];
  /** The label that it opens. */
  label?: string;
}

const CORE_SOURCES = new Set([
  'inject',
  'watch',
  'mqtt in',
  'http in',
  'websocket in',
  'tcp in',
  'udp in',
  'serial in',
]);

/** The messages of these come from another part of the flow, with whatever they held there. */
const ECHOES = new Set(['catch', 'complete', 'status']);

const CORE_STEPS = new Set([
  ...['junction', 'link in', 'link out', 'link call', 'comment', 'debug', 'function', 'switch', 'change'],
  ...['range', 'template', 'delay', 'trigger', 'exec', 'rbe', 'split', 'join', 'sort', 'batch'],
  ...['csv', 'html', 'json', 'xml', 'yaml', 'file', 'file in', 'http request', 'http response'],
  ...['tcp request', 'tcp out', 'udp out', 'mqtt out', 'websocket out', 'serial out', 'serial request'],
]);

export function isFromAnotherPackage({ config: { type }, definition }: Place): boolean {
  const core = CORE_SOURCES.has(type) || ECHOES.has(type) || CORE_STEPS.has(type);
  return !definition && !core && !isSubflowInstance(type);
}

/** Whether it sends messages with none coming in. */
export function isSource(place: Place): boolean {
  const { definition, config } = place;
  if (definition)
    return definition.role === 'trigger' || (definition.role === 'utility' && !definition.receive);
  return CORE_SOURCES.has(config.type) || ECHOES.has(config.type) || isFromAnotherPackage(place);
}

/** The value of a setting such as a label's name: undefined where it is empty, `ANY` where it varies. */
export function fixedText({ reading, unknown, config }: Place, setting: string): string | undefined {
  const value = reading?.settings[setting];
  if (unknown.includes(setting) || (value === undefined && config[setting])) return ANY;
  if (!(value instanceof Dynamic)) return value as string | undefined;
  return value.names.length > 0 ? ANY : String(value.resolve(() => undefined));
}

function ownEffect(place: Place): Effect {
  const definition = place.definition!;
  const { settings, complete } = place.reading!;
  const label = definition.type === 'lw-open-label' ? (fixedText(place, 'label') ?? ANY) : undefined;
  const declared = definition.role === 'trigger' ? Object.keys(settings.variables ?? {}) : [];
  const sets = 'sets' in definition ? definition.sets : undefined;
  const set = sets && !complete ? 'any' : (sets?.(settings) ?? []);
  const varies = set === 'any' || place.unknown.includes('variables');
  const unnamed = definition.type === 'lw-http-trigger' && complete ? FROM_SENDER : ANY;
  return { label, variables: [...declared, ...(set === 'any' ? [] : set), ...(varies ? [unnamed] : [])] };
}

/** A message property that a stock node writes, with its value where that is fixed text. */
type Write = [property: unknown, text?: unknown];

function writesOf({ config }: Place): Write[] {
  type Rule = Record<string, unknown>;
  const rules = listOf<Rule>(config.rules).filter(Boolean);
  if (config.type === 'switch') return [];
  if (config.type === 'inject')
    return listOf<Rule>(config.props).map((prop) => [prop?.p, prop?.vt === 'str' ? prop.v : undefined]);
  if (config.type !== 'change') return [[config.property], [config.field], [config.outproperty]];
  return rules.flatMap(({ t, p, to, tot = 'str' }): Write[] => {
    if (t === 'delete') return [];
    return t === 'move' ? [[to]] : [[p, t === 'set' && tot === 'str' ? to : undefined]];
  });
}

function stockEffect(place: Place): Effect {
  const effect: Effect = { variables: [] };
  for (const [property, text] of writesOf(place)) {
    const path = String(property).replace(/^msg\./, '');
    if (path === 'label') effect.label = typeof text === 'string' && text ? text : ANY;
    if (!/^variables\b/.test(path)) continue;
    const [, dotted, quoted] = /^variables(?:\.([^.[]+)|\[["'](.+)["']\])$/.exec(path) ?? [];
    effect.variables.push(dotted ?? quoted ?? ANY);
  }
  return effect;
}

function functionEffect(code: string): Effect {
  const buildsMessage =
    /Object\.assign|\.\.\.|msg\[|\bmsg\s*=[^=]|(?:return|node\.send\()\s*(?!msg\s*[;)}\n]|msg$)[^\s;]/;
  if (buildsMessage.test(code)) return { variables: [ANY], label: ANY };
  return {
    variables: /\bvariables\b/.test(code) ? [ANY] : [],
    label: /\blabel\b/.test(code) ? ANY : undefined,
  };
}

export function effectOf(place: Place): Effect {
  const { definition, config, unknown } = place;
  if (definition) return ownEffect(place);
  if (config.type === 'function') return functionEffect(String(config.func ?? ''));
  if (isSubflowInstance(config.type)) return { variables: [] };
  if (
    ECHOES.has(config.type) ||
    isFromAnotherPackage(place) ||
    unknown.includes('rules') ||
    unknown.includes('props')
  )
    return { variables: [ANY], label: ANY };
  return stockEffect(place);
}
