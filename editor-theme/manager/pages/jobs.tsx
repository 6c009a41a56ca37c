import type { VNode } from 'preact';
import { Choice, Export, Filters, forApi } from '../filters.js';
import { useList, type List } from '../live.js';
import { linkTo, place } from '../route.js';
import { useStore } from '../store.js';
import type { Job } from '../types.js';
import { Badge, Card, Heading, Table, Time } from '../widgets.js';
import { counted, figure, nameOf } from '../words.js';

const STATES = ['running', 'queued', 'printed', 'sent', 'unknown', 'failed', 'cancelled', 'expired', 'done'];

export function JobState({ job: { state } }: { job: Job }): VNode {
  return <Badge state={state} tone={state === 'running' ? 'busy' : undefined} />;
}

function progressOf({ labels: { total, queued, sent, printed } }: Job): string {
  return queued ? `${figure(sent + printed)} of ${counted(total, 'label')}` : counted(total, 'label');
}

function Title({ job }: { job: Job }): VNode {
  const note =
    job.error?.message ?? (job.warnings.length ? counted(job.warnings.length, 'warning') : undefined);
  return (
    <>
      <a href={linkTo(`jobs/${job.id}`)}>{nameOf(job)}</a>
      {note && <small class="clip">{note}</small>}
    </>
  );
}

export function JobTable({ list, empty }: { list: List<Job>; empty: string }): VNode {
  return (
    <Table
      list={list}
      empty={empty}
      keyOf={({ id }) => id}
      columns={[
        ['Job', (job) => <Title job={job} />, 'main'],
        ['State', (job) => <JobState job={job} />, 'state'],
        ['Labels', progressOf],
        ['Trigger', ({ trigger }) => trigger],
        ['Received', ({ receivedAt }) => <Time at={receivedAt} />],
      ]}
    />
  );
}

export function JobsPage(): VNode {
  const query = forApi(useStore(place).query);
  return (
    <>
      <Heading title="Jobs">
        <Export path="/jobs.csv" query={query} />
      </Heading>
      <Filters search={['name', "Job's name"]}>
        <Choice name="state" label="State" options={STATES} />
      </Filters>
      <Card>
        <JobTable list={useList<Job>('/jobs', query)} empty="No job matches." />
      </Card>
    </>
  );
}
