import type { VNode } from 'preact';
import { api, path } from '../../frame/api.js';
import { triggers } from '../live.js';
import { linkTo } from '../route.js';
import { may, session } from '../session.js';
import { useStore } from '../store.js';
import type { Job, Page, Trigger } from '../types.js';
import { Action, Badge, Card, Heading, Table, Time } from '../widgets.js';
import { capital, counted, figure } from '../words.js';

const KINDS: Record<string, string> = { http: 'HTTP', tcp: 'TCP', hl7: 'HL7', sap: 'SAP AII', soap: 'SOAP' };

export function aboutTrigger({ type, address, detail }: Trigger): string {
  const kind = type.replace(/^lw-|-trigger$/g, '');
  return detail ?? [KINDS[kind] ?? capital(kind), address].filter(Boolean).join(' · ');
}

export function TriggerState({ trigger: { state } }: { trigger: Trigger }): VNode {
  return <Badge state={state} tone={state === 'stopped' ? 'warn' : undefined} />;
}

/** `root` is the path of an independent server, and `server` the name of one that shares the database. */
export function TriggerSwitch({
  trigger: { name, state },
  root = '',
  server,
}: {
  trigger: Trigger;
  root?: string;
  server?: string;
}): VNode | null {
  if (session.printers) return null;
  const verb = state === 'stopped' ? 'start' : 'stop';
  return (
    <Action
      kind={verb === 'start' ? 'primary' : undefined}
      label={`${capital(verb)} ${name}`}
      run={() => api.post(root + path`/triggers/${name}/${verb}`, undefined, { query: { server } })}
    >
      {capital(verb)}
    </Action>
  );
}

function Buttons({ trigger }: { trigger: Trigger }): VNode {
  async function execute(): Promise<string> {
    const { items } = await api.post<Page<Job>>(path`/triggers/${trigger.name}/execute`);
    return items.length ? `${counted(items.length, 'job')} started.` : 'There was nothing to read.';
  }
  return (
    <span class="actions">
      {trigger.fetches && !session.printers && (
        <Action label={`Read ${trigger.name} now`} run={execute}>
          Read now
        </Action>
      )}
      <TriggerSwitch trigger={trigger} />
    </span>
  );
}

export function TriggersPage(): VNode {
  return (
    <>
      <Heading title="Triggers" />
      <Card>
        <Table
          list={{ value: useStore(triggers) }}
          empty="No trigger is deployed. Add one in the flow editor."
          keyOf={({ name }) => name}
          columns={[
            [
              'Trigger',
              (trigger) => (
                <>
                  <a href={linkTo('jobs', { trigger: trigger.name })}>{trigger.name}</a>
                  <small>{aboutTrigger(trigger)}</small>
                </>
              ),
              'main',
            ],
            ['State', (trigger) => <TriggerState trigger={trigger} />, 'state'],
            [
              'Since the deploy',
              ({ jobs, failed }) => counted(jobs, 'job') + (failed ? `, ${figure(failed)} failed` : ''),
            ],
            ['Last job', ({ lastJobAt }) => lastJobAt && <Time at={lastJobAt} />],
            ['Actions', (trigger) => may('operator') && <Buttons trigger={trigger} />, 'buttons'],
          ]}
        />
      </Card>
    </>
  );
}
