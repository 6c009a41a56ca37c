import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { api, path } from '../frame/api.js';
import { mayEdit } from '../frame/canvas.js';
import { useLoad } from '../frame/hooks.js';
import { Picture } from '../frame/labels.js';
import { useSignal } from '../frame/signal.js';
import { Button, Empty, Icon } from '../frame/widgets.js';
import { chooseTrace, refreshTraces, traces } from '../inspector/traces.js';
import { live, type Job } from './live.js';
import { showTab } from './tab.js';
import { badgeOf, counted, timeOf } from './words.js';

const MOST_WARNINGS = 5;

export function FirstLabel({ job: { id, labels } }: { job: Job }): VNode | null {
  const kept = labels.total! - labels.held! - labels.failed! > 0;
  const load = async (signal: AbortSignal): Promise<Blob | undefined> =>
    kept ? (await api.send('GET', path`/jobs/${id}/labels/1/picture`, { signal })).blob() : undefined;
  const { value, error } = useLoad(load, [id, kept]);
  return kept ? <Picture blob={value} alt="The job's first label" note={error} /> : null;
}

function Details({ job }: { job: Job }): VNode {
  const { id, state, finishedAt, warnings, labels, error } = job;
  const traced = useSignal(traces)?.items.some((trace) => trace.job === id);
  useLoad(async () => mayEdit() && refreshTraces(), [id]);
  const counts = Object.entries(labels).filter(([name, count]) => name !== 'total' && count > 0);
  const inspect = async (): Promise<void> => {
    await chooseTrace(id);
    showTab('inspect');
  };
  return (
    <>
      {error?.node && <div class="lw-muted">At {error.node}.</div>}
      {warnings.slice(0, MOST_WARNINGS).map((warning) => (
        <div key={warning} class="lw-problem lw-warning">
          {warning}
        </div>
      ))}
      <FirstLabel job={job} />
      <div class="lw-row lw-entry-tools">
        <span class="lw-muted lw-grow">{counts.map(([name, count]) => `${count} ${name}`).join(', ')}</span>
        {traced && <Button icon="search" title="Inspect" look="quiet" onClick={inspect} />}
        {state === 'failed' && (
          <Button
            icon="repeat"
            title="Retry"
            look="quiet"
            onClick={() => api.post(path`/jobs/${id}/retry`)}
          />
        )}
        {!finishedAt && (
          <Button icon="ban" title="Cancel" look="quiet" onClick={() => api.post(path`/jobs/${id}/cancel`)} />
        )}
        <a
          class="lw-button lw-quiet lw-icon-only"
          href={path`/labelwire/#/jobs/${id}`}
          target="labelwire-manager"
          title="Open in the Print Manager"
        >
          <Icon name="external-link" />
        </a>
      </div>
    </>
  );
}

export function JobsTab(): VNode {
  const jobs = useSignal(live.jobs);
  const [opened, setOpened] = useState<string>();
  return (
    <>
      {jobs?.map((job) => (
        <section key={job.id} class="lw-card lw-entry" aria-label={job.name ?? job.trigger}>
          <button
            type="button"
            class="lw-item"
            aria-expanded={opened === job.id}
            onClick={() => setOpened(opened === job.id ? undefined : job.id)}
          >
            <span class="lw-row">
              <strong class="lw-grow lw-clip">{job.name ?? job.trigger}</strong>
              <span class={badgeOf(job.state)}>{job.state}</span>
            </span>
            <span class="lw-muted lw-clip">
              {[timeOf(job.receivedAt), job.name && job.trigger, counted(job.labels.total!, 'label')]
                .filter(Boolean)
                .join(' · ')}
            </span>
          </button>
          {job.error && <div class="lw-problem">{job.error.message}</div>}
          {opened === job.id && <Details job={job} />}
        </section>
      ))}
      {jobs?.length === 0 && <Empty icon="list">No job has run yet.</Empty>}
      <a class="lw-button" href="/labelwire/" target="labelwire-manager">
        <Icon name="external-link" /> Open the Print Manager
      </a>
    </>
  );
}
