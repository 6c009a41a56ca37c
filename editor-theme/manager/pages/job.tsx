import type { VNode } from 'preact';
import { api, path } from '../../frame/api.js';
import { useLoad } from '../../frame/hooks.js';
import { show } from '../dialog.js';
import { Choice } from '../filters.js';
import { Icon } from '../icons.js';
import { CancelDialog, Picture, ReprintDialog, RetryDialog, SettleDialog, Values } from '../job-dialogs.js';
import { useList, useLive } from '../live.js';
import { linkTo, place } from '../route.js';
import { may } from '../session.js';
import { useStore } from '../store.js';
import type { Job, StoredEvent, StoredLabel } from '../types.js';
import { Action, Badge, Card, Facts, Heading, Notice, Pending, Table, Time } from '../widgets.js';
import { counted, figure, nameOf, toneOf } from '../words.js';
import { EventTable } from './events.js';
import { JobState } from './jobs.js';
import { LABEL_STATES, OpenLabel } from './labels.js';

const MOST_INPUT_BYTES = 20_000;
const MOST_WARNINGS = 20;

/** The start of the input as text. An input can be 64 MB, so the rest is not fetched. */
async function inputText(id: string, signal: AbortSignal): Promise<string> {
  const reader = (await api.send('GET', path`/jobs/${id}/input`, { signal })).body!.getReader();
  const bytes: number[] = [];
  for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
    if (bytes.push(...piece.value.subarray(0, MOST_INPUT_BYTES - bytes.length)) === MOST_INPUT_BYTES)
      await reader.cancel();
  }
  const decode = (encoding: string): string =>
    new TextDecoder(encoding).decode(Uint8Array.from(bytes), { stream: true });
  let text = decode({ 0xff: 'utf-16le', 0xfe: 'utf-16be' }[bytes[0]!] ?? 'utf-8');
  if (text.includes('\0')) return 'It is not text. Download it to see it.';
  if (text.includes('\ufffd')) text = decode('windows-1252');
  return text.replace(/\r\n?/g, '\n') + (bytes.length === MOST_INPUT_BYTES ? '\n…' : '');
}

function Input({ id }: { id: string }): VNode {
  const input = useLoad((signal) => inputText(id, signal), [id]);
  const download = (
    <a class="button" href={path`/labelwire/api/jobs/${id}/input`} download>
      <Icon name="download" /> Download
    </a>
  );
  return (
    <Card title="Input" tools={input.value && download}>
      {input.value ? (
        <pre tabIndex={0}>{input.value}</pre>
      ) : (
        <p class="empty">{input.error ?? (input.loading ? 'Loading…' : 'This job had no input.')}</p>
      )}
    </Card>
  );
}

function Counts({ job: { labels } }: { job: Job }): VNode {
  const present = Object.entries(labels).filter(([state, count]) => count && state !== 'total');
  return (
    <div class="counts">
      <div>
        {present.map(([state, count]) => (
          <i class={toneOf(state)} style={{ flexGrow: count }} />
        ))}
      </div>
      <p>{present.map(([state, count]) => `${figure(count)} ${state}`).join(' · ')}</p>
    </div>
  );
}

function Buttons({ job }: { job: Job }): VNode {
  const { state, labels, finishedAt } = job;
  return (
    <>
      {labels.unknown > 0 && (
        <Action kind="primary" run={() => show(<SettleDialog job={job} />)}>
          Settle…
        </Action>
      )}
      {(state === 'failed' || (state === 'cancelled' && !labels.total)) && (
        <Action kind="primary" run={() => show(<RetryDialog job={job} />)}>
          Retry…
        </Action>
      )}
      {labels.total > labels.held && <Action run={() => show(<ReprintDialog job={job} />)}>Reprint…</Action>}
      {!finishedAt && (
        <Action kind="danger" run={() => show(<CancelDialog job={job} />)}>
          Cancel…
        </Action>
      )}
    </>
  );
}

function Labels({ id }: { id: string }): VNode {
  const { state } = useStore(place).query;
  return (
    <Card title="Labels" tools={<Choice name="state" label="State" options={LABEL_STATES} />}>
      <Table
        list={useList<StoredLabel>(path`/jobs/${id}/labels`, { state }, 25)}
        empty="None."
        keyOf={({ index }) => index}
        columns={[
          ['Label', (label) => <OpenLabel job={id} label={label} />, 'lead'],
          ['State', (label) => <Badge state={label.state} />, 'state'],
          ['Values', (label) => <Values of={label} />, 'wide'],
          ['Printer', ({ printer }) => <span class="clip">{printer}</span>],
        ]}
      />
    </Card>
  );
}

export function JobPage({ id }: { id: string }): VNode {
  const found = useLive((signal) => api.get<Job>(path`/jobs/${id}`, { signal }), [id]);
  const events = useList<StoredEvent>('/events', { job: id }, 10);
  const job = found.value;
  if (!job) return <Pending of={found} />;
  const { labels, error, warnings } = job;
  return (
    <>
      <Heading
        title={
          <>
            {nameOf(job)} <JobState job={job} />
          </>
        }
      >
        {may('operator') && <Buttons job={job} />}
      </Heading>
      {error && (
        <Notice tone="bad">
          <b>{error.message}</b>
          <small>
            {[labels.total ? undefined : 'Nothing was printed', error.node, error.code]
              .filter(Boolean)
              .join(' · ')}
          </small>
        </Notice>
      )}
      {warnings.length > 0 && (
        <Notice tone="warn">
          {warnings.slice(0, MOST_WARNINGS).map((warning) => (
            <p>{warning}</p>
          ))}
          {warnings.length > MOST_WARNINGS && (
            <a href={path`/labelwire/api/jobs.csv?q=${id}`} download>
              All {counted(warnings.length, 'warning')}
            </a>
          )}
        </Notice>
      )}
      <Card>
        <div class="padded">
          <Facts
            of={[
              ['Trigger', job.trigger],
              ['Received', <Time at={job.receivedAt} />],
              ['Finished', job.finishedAt && <Time at={job.finishedAt} />],
              ['Follows from', job.parent && <a href={linkTo(`jobs/${job.parent}`)}>An earlier job</a>],
              ['Id', <code>{id}</code>],
            ]}
          />
          {labels.total > 0 && <Counts job={job} />}
        </div>
      </Card>
      <div class={labels.total ? 'columns' : 'stack'}>
        {labels.total > 0 && <Labels id={id} />}
        <div class="stack">
          {labels.total > labels.held && (
            <Card title="First label">
              <Picture job={id} index={1} />
            </Card>
          )}
          <Input id={id} />
        </div>
      </div>
      {!!events.value?.length && (
        <Card title="Events">
          <EventTable list={events} ofOneJob />
        </Card>
      )}
    </>
  );
}
