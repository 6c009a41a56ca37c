import { mayUse } from '../../access/caller.js';
import { VERSION } from '../../base/package.js';
import { printerStatusSchema } from '../../jobs/delivery/printer-board.js';
import { TRIGGER_STATES } from '../../sources/trigger.js';
import { Answer, defineRoute, type Call } from '../route.js';
import { DURATION_BOUNDS, tallyOf, type Counts } from '../tally.js';

type Sample = [labels: Record<string, string>, value: number, suffix?: string];
type Metric = [name: string, type: 'counter' | 'gauge' | 'histogram', help: string, samples: Sample[]];

const PRINTER_STATES = printerStatusSchema.shape.state.options;

function textOf([name, type, help, samples]: Metric): string {
  const lines = samples.map(([labels, value, suffix = '']) => {
    const pairs = Object.entries(labels).map(
      ([key, text]) => `${key}="${text.replace(/[\\"]/g, '\\$&').replaceAll('\n', '\\n')}"`,
    );
    return `labelwire_${name}${suffix}${pairs.length ? `{${pairs.join(',')}}` : ''} ${value}\n`;
  });
  return `# HELP labelwire_${name} ${help}\n# TYPE labelwire_${name} ${type}\n${lines.join('')}`;
}

const counted = (counts: Counts, outer: string, inner: string): Sample[] =>
  counts.list().map(([one, other, count]) => [{ [outer]: one, [inner]: other }, count]);

const inStates = (
  key: string,
  items: { name: string; state: string }[],
  states: readonly string[],
): Sample[] =>
  items.flatMap((item) =>
    states.map((state): Sample => [{ [key]: item.name, state }, Number(item.state === state)]),
  );

async function metricsOf({ service, caller }: Call<unknown, unknown>): Promise<Metric[]> {
  const tally = tallyOf(service);
  const printers = (await service.delivery.printers.list()).filter(({ name }) => mayUse(caller, name));
  // Two triggers or engines can have one name, and two series cannot.
  const triggers = [
    ...new Map(
      service.triggers
        .list()
        .reverse()
        .map((one) => [one.name, one]),
    ).values(),
  ];
  const loads = [...service.engines].map((engine) => engine.load());
  const ofEngines = (key: 'threads' | 'running' | 'queued' | 'labels'): Sample[] =>
    [...new Set(loads.map(({ name }) => name))].map((engine) => [
      { engine },
      loads.reduce((sum, load) => sum + (load.name === engine ? load[key] : 0), 0),
    ]);
  const durations: Sample[] = [
    ...DURATION_BOUNDS.map((bound, i): Sample => [
      { le: bound === Infinity ? '+Inf' : String(bound) },
      tally.durations[i]!,
      '_bucket',
    ]),
    [{}, tally.durationSum, '_sum'],
    [{}, tally.durations.at(-1)!, '_count'],
  ];
  const reasons = printers.flatMap(({ name, reasons }) =>
    reasons.map((reason): Sample => [{ printer: name, reason }, 1]),
  );
  const { user, system } = process.cpuUsage();
  return [
    ['info', 'gauge', 'The version.', [[{ version: VERSION }, 1]]],
    ['healthy', 'gauge', '1 while the flows run.', [[{}, Number(service.healthy)]]],
    ['jobs_total', 'counter', 'Finished jobs.', counted(tally.jobs, 'trigger', 'state')],
    ['labels_total', 'counter', 'The labels of finished jobs.', counted(tally.labels, 'trigger', 'state')],
    ['job_duration_seconds', 'histogram', 'From input to finish.', durations],
    ['events_total', 'counter', 'Entries of the event log.', counted(tally.events, 'type', 'level')],
    [
      'printer_state',
      'gauge',
      '1 for the state that a printer is in.',
      inStates('printer', printers, PRINTER_STATES),
    ],
    ['printer_reason', 'gauge', '1 for each reason that a printer gives.', reasons],
    [
      'printer_queued_labels',
      'gauge',
      'Labels that wait.',
      printers.map(({ name, queued }) => [{ printer: name }, queued]),
    ],
    [
      'trigger_state',
      'gauge',
      '1 for the state that a trigger is in.',
      inStates('trigger', triggers, TRIGGER_STATES),
    ],
    ['engine_threads', 'gauge', 'The most rendering threads.', ofEngines('threads')],
    ['engine_running_chunks', 'gauge', 'Chunks in a thread.', ofEngines('running')],
    ['engine_queued_chunks', 'gauge', 'Chunks that wait for a thread.', ofEngines('queued')],
    ['engine_labels_total', 'counter', 'Rendered labels.', ofEngines('labels')],
    ['process_cpu_seconds_total', 'counter', 'Processor time.', [[{}, (user + system) / 1e6]]],
    ['process_resident_memory_bytes', 'gauge', 'Memory in use.', [[{}, process.memoryUsage.rss()]]],
    [
      'process_start_time_seconds',
      'gauge',
      'When it started.',
      [[{}, Math.round(performance.timeOrigin / 1000)]],
    ],
  ];
}

export default [
  defineRoute({
    method: 'GET',
    path: '/metrics',
    role: 'viewer',
    summary: "Metrics in Prometheus's text format.",
    answers: 'text/plain',
    handle: async (call) =>
      new Answer(
        200,
        (await metricsOf(call)).map(textOf).join(''),
        'text/plain; version=0.0.4; charset=utf-8',
      ),
  }),
];
