import type { VNode } from 'preact';
import { show } from '../dialog.js';
import { Choice, Export, Filters, forApi } from '../filters.js';
import { LabelDialog, Values } from '../job-dialogs.js';
import { useList } from '../live.js';
import { linkTo, place } from '../route.js';
import { useStore } from '../store.js';
import type { FoundLabel, StoredLabel } from '../types.js';
import { Badge, Card, Heading, Table, Time } from '../widgets.js';
import { nameOf } from '../words.js';

export const LABEL_STATES = ['queued', 'printed', 'sent', 'unknown', 'cancelled', 'expired', 'failed'];

export function OpenLabel({ job, label }: { job: string; label: StoredLabel }): VNode {
  return (
    <button type="button" class="link" onClick={() => show(<LabelDialog job={job} label={label} />)}>
      {label.label} #{label.index}
    </button>
  );
}

export function LabelsPage(): VNode {
  const query = forApi(useStore(place).query);
  return (
    <>
      <Heading title="Labels">
        <Export path="/history.csv" query={query} />
      </Heading>
      <Filters search={['q', 'Any value, or a part of it']}>
        <Choice name="state" label="State" options={LABEL_STATES} />
      </Filters>
      <Card>
        <Table
          list={useList<FoundLabel>('/history', query)}
          empty={query.q ? `No label carries “${query.q}”.` : 'No label matches.'}
          keyOf={({ job, index }) => `${job} ${index}`}
          columns={[
            ['Label', (label) => <OpenLabel job={label.job} label={label} />, 'lead'],
            ['State', ({ state }) => <Badge state={state} />, 'state'],
            ['Values', (label) => <Values of={label} mark={query.q} />, 'wide'],
            [
              'Job',
              ({ job, jobName, trigger }) => (
                <a class="clip" href={linkTo(`jobs/${job}`)}>
                  {nameOf({ name: jobName, trigger })}
                </a>
              ),
            ],
            ['Printer', ({ printer }) => <span class="clip">{printer}</span>],
            ['Queued', ({ at }) => <Time at={at} />],
          ]}
        />
      </Card>
    </>
  );
}
