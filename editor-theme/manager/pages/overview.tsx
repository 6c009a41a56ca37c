import type { VNode } from 'preact';
import { api } from '../../frame/api.js';
import { Attention } from '../attention.js';
import { engines, printers, useList, useLive } from '../live.js';
import { linkTo } from '../route.js';
import { useStore } from '../store.js';
import type { Engine, Job, Page, Printer } from '../types.js';
import { Badge, Card, Heading, Pending } from '../widgets.js';
import { counted, figure, stateOf } from '../words.js';
import { JobTable } from './jobs.js';

interface Hour {
  at: string;
  jobs: number;
  failed: number;
  labels: number;
}

const MOST_PRINTERS = 8;

const sum = <Item,>(items: Item[] | undefined, part: (item: Item) => number): string =>
  items ? figure(items.reduce((total, item) => total + part(item), 0)) : '–';

function byUrgency(all: Printer[]): Printer[] {
  return all.toSorted((one, other) => Number(!one.message) - Number(!other.message));
}

function Chart({ hours }: { hours: Hour[] }): VNode {
  const most = Math.max(1, ...hours.map(({ labels }) => labels));
  const clock = (at: string): string => new Date(at).toLocaleTimeString([], { timeStyle: 'short' });
  return (
    <div class="chart" role="img" aria-label={`The busiest hour had ${counted(most, 'label')}`}>
      <div>
        {hours.map(({ at, labels }) => (
          <i
            style={{ height: `${(100 * labels) / most}%` }}
            title={`${clock(at)}: ${counted(labels, 'label')}`}
          />
        ))}
      </div>
      <p>
        <span>{clock(hours[0]!.at)}</span>
        <span>This hour: {figure(hours.at(-1)!.labels)}</span>
      </p>
    </div>
  );
}

export function EngineLoads({ of }: { of: Engine[] }): VNode {
  return (
    <ul class="rows">
      {of.map(({ name, threads, running, queued, labels }) => (
        <li>
          <div>
            <b>Engine {name}</b>
            <small>
              {running} of {counted(threads, 'thread')} busy · {counted(queued, 'chunk')} waiting ·{' '}
              {figure(labels)} rendered
            </small>
          </div>
          <progress max={threads} value={running} aria-label={`Load of ${name}`} />
        </li>
      ))}
    </ul>
  );
}

export function OverviewPage(): VNode {
  const all = useStore(printers);
  const loads = useStore(engines);
  const jobs = useList<Job>('/jobs', {}, 10);
  const activity = useLive((signal) => api.get<Page<Hour>>('/activity', { signal }), []);
  const hours = activity.value?.items;
  const tiles = [
    ['Labels out, 24 h', sum(hours, ({ labels }) => labels), linkTo('labels')],
    ['Labels waiting', sum(all, ({ queued }) => queued), linkTo('jobs', { state: 'queued' })],
    ['Failed jobs, 24 h', sum(hours, ({ failed }) => failed), linkTo('jobs', { state: 'failed' })],
    [
      'Printers ready',
      all ? `${sum(all, ({ message }) => Number(!message))} of ${all.length}` : '–',
      linkTo('printers'),
    ],
  ];
  return (
    <>
      <Heading title="Overview" />
      <div class="tiles">
        {tiles.map(([title, value, link]) => (
          <a href={link}>
            {title} <b>{value}</b>
          </a>
        ))}
      </div>
      <Attention />
      <div class="columns">
        <Card title="Recent jobs" tools={<a href={linkTo('jobs')}>All jobs</a>}>
          <JobTable
            list={{ ...jobs, more: undefined }}
            empty="No job has come yet. Put a file into the workspace's inbox folder, or send one to /print."
          />
        </Card>
        <div class="stack">
          <Card
            title="Printers"
            tools={
              <a href={linkTo('printers')}>
                {all && all.length > MOST_PRINTERS ? `All ${all.length}` : 'Manage'}
              </a>
            }
          >
            <Pending of={{ value: all }} />
            <ul class="rows">
              {byUrgency(all ?? [])
                .slice(0, MOST_PRINTERS)
                .map((printer) => (
                  <li key={printer.name}>
                    <div>
                      <b>{printer.name}</b>
                      <small>
                        {printer.queued ? `${counted(printer.queued, 'label')} waiting` : 'Nothing waiting'}
                      </small>
                    </div>
                    <Badge state={stateOf(printer)} />
                  </li>
                ))}
            </ul>
          </Card>
          <Card title="Labels an hour">
            <Pending of={activity} />
            {hours && <Chart hours={hours} />}
          </Card>
          <Card title="Engine load">
            <EngineLoads of={loads ?? []} />
          </Card>
        </div>
      </div>
    </>
  );
}
