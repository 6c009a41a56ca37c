import type { VNode } from 'preact';
import { useEffect, useState } from 'preact/hooks';
import { api, messageOf, path } from '../frame/api.js';
import { useLoad } from '../frame/hooks.js';
import { Button, Notice } from '../frame/widgets.js';
import { FirstLabel } from '../sidebar/jobs-tab.js';
import type { Job, Trigger } from '../sidebar/live.js';
import { openPreview } from '../sidebar/preview-view.js';
import { sendFile } from '../sidebar/trigger-calls.js';
import { badgeOf, counted } from '../sidebar/words.js';
import type { Plan } from './plan.js';

const LOOK_EVERY_MILLISECONDS = 400;

/** Loads again and again until the value is settled. */
function useUntil<Value>(
  load: () => Promise<Value>,
  isSettled: (value: Value) => boolean,
  input?: unknown,
): Value | undefined {
  const { value, loading, reload } = useLoad(load, [input]);
  useEffect(() => {
    const timer =
      loading || (value !== undefined && isSettled(value))
        ? undefined
        : setTimeout(reload, LOOK_EVERY_MILLISECONDS);
    return () => clearTimeout(timer);
  }, [loading, value]);
  return value;
}

function Printed({ id }: { id: string }): VNode | null {
  const job = useUntil(
    () => api.get<Job>(path`/jobs/${id}`),
    ({ finishedAt }) => finishedAt !== null,
    id,
  );
  if (!job) return null;
  return (
    <section class="lw-card lw-stack lw-printed" aria-label="The sample's job">
      <div class="lw-row">
        <strong class="lw-grow">{counted(job.labels.total!, 'label')}</strong>
        <span class={badgeOf(job.state)}>{job.state}</span>
      </div>
      {job.error && <Notice tone="error">{job.error.message}</Notice>}
      <FirstLabel job={job} />
    </section>
  );
}

export function DoneStep({
  plan: { sample },
  nodeId,
  advice,
}: {
  plan: Plan;
  nodeId: string;
  advice: string;
}): VNode {
  const [outcome, setOutcome] = useState<{ job?: string; problem?: string }>({});
  const find = async (): Promise<Trigger | undefined> =>
    (await api.list<Trigger>('/triggers')).find((one) => one.nodeId === nodeId);
  const trigger = useUntil(find, (found) => found?.state !== 'starting');
  if (!trigger || trigger.state === 'starting')
    return <Notice>The flow is on the canvas, and waits for the deploy.</Notice>;

  const print = (): Promise<void> =>
    sendFile<Job>(trigger.name, 'execute', sample).then(
      ({ id }) => setOutcome({ job: id }),
      (error: unknown) => setOutcome({ problem: messageOf(error) }),
    );
  return (
    <div class="lw-stack">
      {trigger.state === 'running' ? (
        <Notice tone="success">
          The trigger <strong>{trigger.name}</strong> is running. {advice}
        </Notice>
      ) : (
        <Notice tone="warning">
          The trigger is deployed, but is {trigger.state}. {trigger.detail}
        </Notice>
      )}
      {sample && (
        <div class="lw-row">
          <Button icon="print" look="primary" onClick={print}>
            Print the sample
          </Button>
          <Button icon="eye" onClick={() => void openPreview(trigger, sample)}>
            Preview it first
          </Button>
        </div>
      )}
      {outcome.problem && <Notice tone="error">{outcome.problem}</Notice>}
      {outcome.job && <Printed id={outcome.job} />}
    </div>
  );
}
