// Test connection, and Check script.
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { review, tryOnServer } from '../forms/review.js';
import { messageOf } from '../frame/api.js';
import { definePart, type Form } from '../frame/part.js';
import { Button, Notice, type Tone } from '../frame/widgets.js';

type Outcome = { tone: Tone; message: string };

function Check({
  form,
  icon,
  title,
  run,
}: {
  form: Form;
  icon: string;
  title: string;
  run(): Promise<Outcome>;
}): VNode {
  const [last, setLast] = useState<Outcome & { of: string }>();
  const settings = JSON.stringify(form.values);
  const check = async (): Promise<void> => {
    setLast(undefined);
    const outcome = await run().catch((error: unknown): Outcome => ({
      tone: 'error',
      message: messageOf(error),
    }));
    setLast({ ...outcome, of: settings });
  };
  return (
    <div class="lw-stack">
      <div class="lw-row">
        <Button icon={icon} onClick={check}>
          {title}
        </Button>
      </div>
      {last?.of === settings && <Notice tone={last.tone}>{last.message}</Notice>}
    </div>
  );
}

function TestConnection({ form }: { form: Form }): VNode {
  const run = async (): Promise<Outcome> => ({
    tone: 'success',
    ...(await tryOnServer<{ message: string }>(form, 'test')),
  });
  return (
    <div class="lw-indented">
      <Check form={form} icon="plug" title="Test connection" run={run} />
    </div>
  );
}

function CheckScript({ form }: { form: Form }): VNode {
  const run = async (): Promise<Outcome> => {
    const { findings, problems } = await review(form.values);
    const all = [...findings, ...Object.values(problems)];
    const fault = all.find(({ level }) => level === 'error');
    if (fault) return { tone: 'error', message: fault.message };
    return {
      tone: 'success',
      message: all.length ? 'The syntax is right, but see the warnings.' : 'The syntax is right.',
    };
  };
  return <Check form={form} icon="check" title="Check script" run={run} />;
}

export default definePart({
  panels: [
    { shows: ({ fields }) => 'script' in fields, place: { after: 'script' }, component: CheckScript },
    { shows: ({ type }) => type === 'lw-commands', place: { after: 'commands' }, component: CheckScript },
    { shows: ({ testable }) => testable, place: 'bottom', component: TestConnection },
  ],
});
