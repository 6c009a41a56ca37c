// The inspector's state, which the sidebar and the canvas both show.
import type { Trace, Visit } from '../../nodes/editor/tracer.js';
import { api, path } from '../frame/api.js';
import { labelPicture } from '../frame/labels.js';
import { descriptions } from '../frame/part.js';
import { Signal } from '../frame/signal.js';

export type TraceSummary = Omit<Trace, 'visits' | 'nodes'>;

export interface Inspection {
  trace: Trace;
  /** The visits of each record that the trace holds. */
  records: Visit[][];
  /** The index of the record that is shown. */
  record: number;
  /** The visits outside any record, and those of the shown one. */
  visits: Visit[];
  /** The number of the visit that is open in the sidebar. */
  opened?: number;
}

export const traces = new Signal<{ on: boolean; items: TraceSummary[] } | undefined>(undefined);
export const inspection = new Signal<Inspection | undefined>(undefined);

const pictures = new Map<number, Promise<Blob>>();

const typeOf = ({ node }: Visit): string => RED.nodes.node(node)?.type ?? '';

function recordsOf({ visits }: Trace): Visit[][] {
  const records: Visit[][] = [];
  for (const visit of visits.filter(({ record }) => record !== undefined)) {
    if (records.at(-1)?.[0]!.record === visit.record && records.at(-1)![0]!.where === visit.where)
      records.at(-1)!.push(visit);
    else records.push([visit]);
  }
  return records;
}

/** The visits that follow one to a subflow instance, up to the first that is back beside it. */
function insideOf(instance: Visit, visits: Visit[]): Visit[] {
  if (!typeOf(instance).startsWith('subflow:')) return [];
  const later = visits.filter(({ number }) => number > instance.number);
  const flowOf = ({ node }: Visit): string => RED.nodes.node(node)?.z ?? '';
  const end = later.findIndex(
    (visit) => flowOf(visit) === flowOf(instance) || RED.nodes.workspace(flowOf(visit)),
  );
  return end < 0 ? later : later.slice(0, end);
}

/** A filter is shown with the record's fields, and a subflow instance with what happened inside it. */
function asShown(visit: Visit, visits: Visit[]): Visit {
  const inside = insideOf(visit, visits);
  if (inside.length > 0) {
    const milliseconds = inside.reduce((sum, one) => sum + (one.milliseconds ?? 0), 0);
    return {
      ...visit,
      after: inside.at(-1)!.after,
      milliseconds,
      failed: inside.find(({ failed }) => failed)?.failed,
    };
  }
  const first = visits.find(({ number, record }) => number > visit.number && record !== undefined);
  return descriptions.get(typeOf(visit))?.role === 'filter' && first
    ? { ...visit, after: first.before }
    : visit;
}

export function showRecord(trace: Trace, wanted?: number): void {
  const records = recordsOf(trace);
  const record =
    wanted ??
    Math.max(
      0,
      records.findIndex((visits) => visits.some(({ failed }) => failed)),
    );
  const own = trace.visits.filter((visit) => visit.record === undefined || records[record]?.includes(visit));
  const visits = own.map((visit) => asShown(visit, own));
  const openedNode = inspection.value?.visits.find(({ number }) => number === inspection.value!.opened)?.node;
  const opened = visits.findLast(({ failed }) => failed) ?? visits.find(({ node }) => node === openedNode);
  inspection.value = { trace, records, record, visits, opened: opened?.number };
}

export async function chooseTrace(job: string | undefined): Promise<void> {
  const trace = job === undefined ? undefined : await api.get<Trace>(path`/editor/traces/${job}`);
  pictures.clear();
  inspection.value = undefined;
  if (!trace) return;
  showRecord(trace);
  const flow = RED.nodes.node(trace.visits[0]?.node ?? '')?.z;
  if (flow) RED.workspaces.show(flow);
}

export async function refreshTraces(): Promise<void> {
  const { on, items } = (traces.value = await api.get<NonNullable<typeof traces.value>>('/editor/traces'));
  const shown = inspection.value;
  const now = shown && items.find(({ job }) => job === shown.trace.job);
  if (shown && !on) await chooseTrace(undefined);
  if (!now || (now.visitCount === shown.trace.visitCount && !now.error === !shown.trace.error)) return;
  const trace = await api.get<Trace>(path`/editor/traces/${now.job}`);
  if (inspection.value?.trace.job === trace.job)
    showRecord(trace, trace.error ? undefined : inspection.value.record);
}

export async function switchInspector(on: boolean): Promise<void> {
  await api.put('/editor/inspector', { on });
  await refreshTraces();
}

/** The label as it was queued, counters and dates included, where the job still has it. */
async function queuedPicture({ job }: Trace, name: string, { before }: Visit): Promise<Blob | undefined> {
  type Item = { index: number; label: string; variables: Record<string, string> };
  const { items } = await api.get<{ items: Item[] }>(path`/jobs/${job}/labels`, { query: { limit: 1000 } });
  const given = new Map(Object.entries(before).map(([key, value]) => [key.toLowerCase(), value]));
  const agrees = ([key, value]: [string, string]): boolean =>
    (given.get(key.toLowerCase()) ?? value) === value;
  const item = items.find(
    ({ label, variables }) =>
      label.toLowerCase() === name.toLowerCase() && Object.entries(variables).every(agrees),
  );
  return item && (await api.send('GET', path`/jobs/${job}/labels/${item.index}/picture`)).blob();
}

/** The label of a visit to Print Label, or to a subflow that holds one. */
export function pictureAt(visit: Visit, { trace, visits }: Inspection): Promise<Blob> | undefined {
  const print = [visit, ...insideOf(visit, visits)].find((one) =>
    ['lw-print', 'lw-render'].includes(typeOf(one)),
  );
  if (!print || print.failed) return undefined;
  const valueOf = (name: string): string =>
    Object.entries(print.before).find(([key]) => key.toLowerCase() === name.toLowerCase())?.[1] ?? '';
  const own = String(RED.nodes.node(print.node)!.label ?? '').replace(/\[([^[\]]+)\]/g, (_, name: string) =>
    valueOf(name),
  );
  const name = own || print.label;
  if (!name) return undefined;
  const load = async (): Promise<Blob> =>
    (trace.preview || trace.error ? undefined : await queuedPicture(trace, name, print)) ??
    labelPicture(name, print.before);
  if (!pictures.has(print.number)) pictures.set(print.number, load());
  return pictures.get(print.number);
}

export function changesOf({ before, after = before }: Visit): [name: string, value: string | undefined][] {
  return Object.keys({ ...before, ...after })
    .filter((name) => before[name] !== after[name])
    .map((name) => [name, after[name]]);
}

export function durationOf(milliseconds: number | undefined): string {
  if (milliseconds === undefined) return '';
  if (milliseconds < 0.1) return '< 0.1 ms';
  return milliseconds < 1000
    ? `${milliseconds.toFixed(milliseconds < 10 ? 1 : 0)} ms`
    : `${(milliseconds / 1000).toFixed(1)} s`;
}
