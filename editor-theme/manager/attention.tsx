import type { ComponentChildren, VNode } from 'preact';
import { api, path } from '../frame/api.js';
import { show } from './dialog.js';
import { Icon } from './icons.js';
import { SettleDialog } from './job-dialogs.js';
import { printers, triggers, useLive } from './live.js';
import { PrinterActions } from './pages/printers.js';
import { TriggerSwitch } from './pages/triggers.js';
import { linkTo } from './route.js';
import { may } from './session.js';
import { useStore } from './store.js';
import type { Job, Page, Pile } from './types.js';
import { Action, Card, Notice, Pending, Time } from './widgets.js';
import { counted, nameOf, type Tone } from './words.js';

interface Message {
  job: string;
  title?: string;
  text: string;
}

const MOST_FAILED = 3;

function Row({
  tone,
  title,
  text,
  children,
}: {
  tone: Tone;
  title: ComponentChildren;
  text?: ComponentChildren;
  children?: ComponentChildren;
}): VNode {
  return (
    <li class={`need ${tone}`}>
      <Icon name="alert" />
      <div>
        <b>{title}</b>
        {text && <small>{text}</small>}
      </div>
      {may('operator') && <span class="actions">{children}</span>}
    </li>
  );
}

const jobLink = (job: Job): VNode => <a href={linkTo(`jobs/${job.id}`)}>{nameOf(job)}</a>;

/** All that will not mend by itself, each with the button that deals with it. */
export function Attention(): VNode {
  const down = useStore(printers)?.filter(({ message }) => message);
  const silent = useStore(triggers)?.filter(({ state }) => state === 'faulted' || state === 'stopped');
  const found = useLive(
    (signal) =>
      Promise.all([
        api.get<{ unknown: Pile; failed: Pile }>('/attention', { signal }),
        api.get<Page<Message>>('/messages', { signal }),
      ]),
    [],
  );
  if (!found.value || !down || !silent) return <Pending of={{ error: found.error }} />;
  const [{ unknown, failed }, { items: messages }] = found.value;
  if (down.length + silent.length + messages.length + unknown.count + failed.count === 0) {
    return <Notice tone="good">Nothing needs attention.</Notice>;
  }
  const dismiss = (job: Job, andOlder = false): Promise<unknown> =>
    api.post(path`/jobs/${job.id}/dismiss`, { andOlder });
  return (
    <Card title="Needs attention">
      <ul class="rows">
        {messages.map(({ job, title, text }) => (
          <Row key={job} tone="busy" title={title || 'A message holds back labels'} text={text}>
            <Action kind="primary" run={() => api.post(path`/jobs/${job}/confirm`)}>
              Confirm
            </Action>
          </Row>
        ))}
        {down.map((printer) => (
          <Row
            key={`printer ${printer.name}`}
            tone={printer.paused ? 'warn' : 'bad'}
            title={printer.message}
            text={
              <>
                {counted(printer.queued, 'label')} waiting
                {printer.since && (
                  <>
                    {' '}
                    · since <Time at={printer.since} />
                  </>
                )}
              </>
            }
          >
            <PrinterActions printer={printer} urgent />
          </Row>
        ))}
        {unknown.items.map((job) => (
          <Row
            key={`unknown ${job.id}`}
            tone="warn"
            title={
              <>
                {counted(job.labels.unknown, 'label')} of {jobLink(job)} may or may not have printed.
              </>
            }
            text="Look at the printer, and say what has come out."
          >
            <Action run={() => show(<SettleDialog job={job} />)}>Settle…</Action>
          </Row>
        ))}
        {silent.map((trigger) => (
          <Row
            key={`trigger ${trigger.name}`}
            tone={trigger.state === 'stopped' ? 'warn' : 'bad'}
            title={`Trigger ${trigger.name} ${trigger.state === 'stopped' ? 'is stopped' : 'has a fault'}.`}
            text={trigger.detail ?? 'It takes no input.'}
          >
            {trigger.state === 'stopped' && <TriggerSwitch trigger={trigger} />}
          </Row>
        ))}
        {failed.items.slice(0, MOST_FAILED).map((job) => (
          <Row
            key={`failed ${job.id}`}
            tone="bad"
            title={<>{jobLink(job)} failed.</>}
            text={
              <>
                <Time at={job.receivedAt} /> · {job.error?.message}
              </>
            }
          >
            <Action run={() => dismiss(job)}>Dismiss</Action>
          </Row>
        ))}
        {failed.count > MOST_FAILED && (
          <Row
            tone="bad"
            title={
              <a href={linkTo('jobs', { state: 'failed' })}>
                {counted(failed.count - MOST_FAILED, 'more job')} failed.
              </a>
            }
          >
            <Action run={() => dismiss(failed.items[0]!, true)}>Dismiss all</Action>
          </Row>
        )}
      </ul>
    </Card>
  );
}
