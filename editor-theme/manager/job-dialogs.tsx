import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { api, path } from '../frame/api.js';
import { Dialog, Field, textOf } from './dialog.js';
import { printers, useList, useLive } from './live.js';
import { linkTo } from './route.js';
import { may } from './session.js';
import type { Job, StoredLabel } from './types.js';
import { Badge, Facts, Pending, toast } from './widgets.js';
import { counted, nameOf } from './words.js';

const numberOf = (form: FormData, name: string): number | undefined => Number(form.get(name)) || undefined;

function PrinterField(): VNode {
  return (
    <Field label="Printer">
      <select name="printer">
        <option value="">The same as before</option>
        {printers.value?.map(({ name }) => (
          <option>{name}</option>
        ))}
      </select>
    </Field>
  );
}

function Range({ job, from = 1, to = job.labels.total }: { job: Job; from?: number; to?: number }): VNode {
  const limits = { type: 'number', min: 1, max: job.labels.total, required: true } as const;
  return (
    <div class="pair">
      <Field label="From label">
        <input name="from" defaultValue={from} {...limits} />
      </Field>
      <Field label="To label">
        <input name="to" defaultValue={to} {...limits} />
      </Field>
    </div>
  );
}

async function reprint(id: string, form: FormData, from?: number, to?: number): Promise<void> {
  const copy = await api.post<Job>(path`/jobs/${id}/reprint`, { from, to, printer: textOf(form, 'printer') });
  toast(`${counted(copy.labels.total, 'label')} queued to print again.`, 'good', linkTo(`jobs/${copy.id}`));
}

export function ReprintDialog({ job }: { job: Job }): VNode {
  const run = (form: FormData): Promise<void> =>
    reprint(job.id, form, numberOf(form, 'from'), numberOf(form, 'to'));
  return (
    <Dialog title={`Reprint from ${nameOf(job)}`} submit={{ text: 'Reprint', run }}>
      <p>The labels print as they were, with the same serial numbers and dates.</p>
      <Range job={job} />
      <PrinterField />
    </Dialog>
  );
}

export function RetryDialog({ job }: { job: Job }): VNode {
  async function run(form: FormData): Promise<void> {
    const again = await api.post<Job>(path`/jobs/${job.id}/retry`, { from: numberOf(form, 'from') });
    location.hash = linkTo(`jobs/${again.id}`);
  }
  return (
    <Dialog title={`Retry ${nameOf(job)}`} submit={{ text: 'Retry', run }}>
      <p>
        The same input goes through the flow again, as a new job, with the labels and settings as they are
        now.
      </p>
      {job.labels.total > 0 && (
        <Field label={`Start at label (${counted(job.labels.total, 'label')} had been released)`}>
          <input name="from" type="number" min={1} defaultValue={job.labels.total + 1} required />
        </Field>
      )}
    </Dialog>
  );
}

export function CancelDialog({ job }: { job: Job }): VNode {
  const run = (): Promise<string> =>
    api.post(path`/jobs/${job.id}/cancel`).then(() => 'The job is cancelled.');
  return (
    <Dialog title={`Cancel ${nameOf(job)}?`} submit={{ text: 'Cancel the job', kind: 'danger', run }}>
      <p>Its waiting labels will not print. What a printer already has may still come out.</p>
    </Dialog>
  );
}

const VERDICTS = {
  printed: ['They came out', 'They are marked as printed.'],
  resend: ['They are missing', 'They are sent to the printer again.'],
  cancelled: ['They are not needed', 'They are cancelled.'],
};

export function SettleDialog({ job }: { job: Job }): VNode {
  const unknown = useList<StoredLabel>(path`/jobs/${job.id}/labels`, { state: 'unknown' }, 1000);
  const [first, last] = [unknown.value?.[0], unknown.value?.at(-1)];
  async function run(form: FormData): Promise<string> {
    const as = form.get('as') as keyof typeof VERDICTS;
    await api.post(path`/jobs/${job.id}/settle`, {
      as,
      from: numberOf(form, 'from'),
      to: numberOf(form, 'to'),
    });
    return VERDICTS[as][1]!;
  }
  return (
    <Dialog
      title={`Settle ${counted(job.labels.unknown, 'unknown label')}`}
      submit={first && { text: 'Settle', run }}
    >
      <Pending of={unknown} />
      {first && last && (
        <>
          <p>
            Look at what has come out of {first.printer}. The first in doubt is label {first.index}:
          </p>
          <Values of={first} />
          <Range job={job} from={first.index} to={last.index} />
          <fieldset>
            <legend>What has become of them?</legend>
            {Object.entries(VERDICTS).map(([value, [title, effect]]) => (
              <label class="option">
                <input type="radio" name="as" value={value} required />
                <span>
                  <b>{title}.</b> {effect}
                </span>
              </label>
            ))}
          </fieldset>
        </>
      )}
    </Dialog>
  );
}

/** A label's values on one line, with what was searched for marked. */
export function Values({ of, mark = '' }: { of: StoredLabel; mark?: string }): VNode {
  const wanted = mark.trim().toLowerCase();
  const isHit = (value: string): boolean => wanted !== '' && value.toLowerCase().includes(wanted);
  const filled = Object.entries(of.variables).filter(([, value]) => value !== '');
  const shown = filled.filter(([, value], i) => i < 5 || isHit(value));
  return (
    <span class="values">
      {shown.map(([name, value]) => (
        <span>
          <small>{name}</small> {isHit(value) ? <mark>{value}</mark> : <bdi>{value}</bdi>}
        </span>
      ))}
      {shown.length < filled.length && <small>and {filled.length - shown.length} more</small>}
    </span>
  );
}

export function Picture({ job, index }: { job: string; index: number }): VNode {
  const [failed, setFailed] = useState(false);
  const address = path`/jobs/${job}/labels/${index}/picture`;
  return (
    <div class="picture">
      {failed ? (
        <Reason path={address} />
      ) : (
        <img
          src={`/labelwire/api${address}`}
          alt={`Label ${index}`}
          loading="lazy"
          onError={() => setFailed(true)}
        />
      )}
    </div>
  );
}

/** An `img` does not say why it failed. */
function Reason({ path }: { path: string }): VNode {
  const { error } = useLive((signal) => api.send('GET', path, { signal }), [path]);
  return <p class="empty">{error ?? 'There is no picture.'}</p>;
}

export function LabelDialog({ job, label }: { job: string; label: StoredLabel }): VNode {
  const { index, variables, version } = label;
  const submit = { text: 'Reprint this label', run: (form: FormData) => reprint(job, form, index, index) };
  const source = path`/labelwire/api/jobs/${job}/labels/${index}/source`;
  return (
    <Dialog wide title={`Label ${index}: ${label.label}`} submit={may('operator') && submit}>
      <Picture job={job} index={index} />
      <Facts
        of={[
          ['State', <Badge state={label.state} />],
          ['Printer', label.printer],
          [
            'Label version',
            <a href={source} target="_blank">
              <code>{version.slice(0, 8)}</code>
            </a>,
          ],
          ['Job', <a href={linkTo(`jobs/${job}`)}>Open, with its input</a>],
        ]}
      />
      <div class="sunken">
        <Facts
          of={Object.entries(variables).map(([name, value]) => [
            name,
            value === '' ? <small>empty</small> : value,
          ])}
        />
      </div>
      {may('operator') && <PrinterField />}
    </Dialog>
  );
}
