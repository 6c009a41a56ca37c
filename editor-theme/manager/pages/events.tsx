import type { VNode } from 'preact';
import { Choice, Export, Filters, forApi } from '../filters.js';
import { useList, type List } from '../live.js';
import { linkTo, place } from '../route.js';
import { useStore } from '../store.js';
import type { StoredEvent } from '../types.js';
import { Badge, Card, Heading, Table, Time } from '../widgets.js';
import { capital } from '../words.js';

const KINDS: [string, string][] = [
  ['audit,login-failed', 'Who did what'],
  ['job-failed,job-warning,labels-unknown,labels-expired', 'Jobs'],
  ['printer-fault,printer-recovered,printer-failover', 'Printers'],
  ['trigger-fault,trigger-recovered,trigger-warning,trigger-started,trigger-stopped', 'Triggers'],
  ['action', 'Actions run'],
];
const LEVELS: [string, string][] = [
  ['warning', 'Warnings and errors'],
  ['error', 'Errors'],
];

export function EventTable({ list, ofOneJob }: { list: List<StoredEvent>; ofOneJob?: boolean }): VNode {
  return (
    <Table
      list={list}
      empty="No event matches."
      keyOf={({ id }) => id}
      columns={[
        ['Time', ({ at }) => <Time at={at} />, 'lead'],
        ['Level', ({ level }) => <Badge state={level} />, 'state'],
        [
          'What happened',
          ({ message, job }) => (
            <>
              {message} {job && !ofOneJob && <a href={linkTo(`jobs/${job}`)}>Open&nbsp;job</a>}
            </>
          ),
          'wide',
        ],
        ['Type', ({ type }) => capital(type.replaceAll('-', ' ')), 'extra'],
      ]}
    />
  );
}

export function EventsPage(): VNode {
  const query = forApi(useStore(place).query);
  return (
    <>
      <Heading title="Events">
        <a class="button" href="/labelwire/api/alerts.rss">
          Alert feed
        </a>
        <Export path="/events.csv" query={query} />
      </Heading>
      <Filters search={['q', 'Text']}>
        <Choice name="type" label="About" options={KINDS} />
        <Choice name="level" label="Level" options={LEVELS} />
      </Filters>
      <Card>
        <EventTable list={useList<StoredEvent>('/events', query)} />
      </Card>
    </>
  );
}
