import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { api, path } from '../../frame/api.js';
import { Dialog, Field, show } from '../dialog.js';
import { printers } from '../live.js';
import { linkTo } from '../route.js';
import { may } from '../session.js';
import { useStore } from '../store.js';
import type { Printer } from '../types.js';
import { Action, Badge, Card, Facts, Heading, Notice, Pending } from '../widgets.js';
import { counted, figure, stateOf } from '../words.js';

const FEW_PRINTERS = 9;

function RedirectDialog({ printer: { name, queued } }: { printer: Printer }): VNode {
  async function run(form: FormData): Promise<string> {
    const to = form.get('to') as string;
    const { moved } = await api.post<{ moved: number }>(path`/printers/${name}/redirect`, { to });
    return `${counted(moved, 'label')} moved to ${to}.`;
  }
  return (
    <Dialog title={`Redirect ${name}`} submit={{ text: 'Redirect', run }}>
      <p>
        What waits now, {counted(queued, 'label')}, goes to the other printer. Later jobs still go to {name}.
      </p>
      <Field label="To">
        <select name="to" required>
          {printers.value
            ?.filter((other) => other.name !== name && other.url)
            .map((other) => (
              <option value={other.name}>
                {other.name} ({stateOf(other)})
              </option>
            ))}
        </select>
      </Field>
    </Dialog>
  );
}

/** `root` is the path of the server that has the printer. */
export function PauseSwitch({
  printer: { name, paused },
  root = '',
}: {
  printer: Printer;
  root?: string;
}): VNode {
  const verb = paused ? 'Resume' : 'Pause';
  return (
    <Action
      kind={paused ? 'primary' : undefined}
      label={`${verb} ${name}`}
      run={() => api.post(root + path`/printers/${name}/${verb.toLowerCase()}`)}
    >
      {verb}
    </Action>
  );
}

/** With `urgent`, only those that get labels printing again. */
export function PrinterActions({ printer, urgent }: { printer: Printer; urgent?: boolean }): VNode {
  const { name, paused, queued, url } = printer;
  const test = (): Promise<string> =>
    api.post(path`/printers/${name}/test`).then(() => `A test label is queued for ${name}.`);
  return (
    <>
      {url && (paused || !urgent) && <PauseSwitch printer={printer} />}
      {queued > 0 && printers.value!.length > 1 && (
        <Action label={`Redirect ${name}`} run={() => show(<RedirectDialog printer={printer} />)}>
          Redirect…
        </Action>
      )}
      {url && !urgent && (
        <Action label={`Test label on ${name}`} run={test}>
          Test label
        </Action>
      )}
    </>
  );
}

function PrinterCard({ printer }: { printer: Printer }): VNode {
  const { name, message, queued, url, language, dpi, description } = printer;
  const state = stateOf(printer);
  return (
    <Card title={name} tools={<Badge state={state} />}>
      <div class="padded">
        {message && <Notice tone={state === 'paused' ? 'warn' : 'bad'}>{message}</Notice>}
        <Facts
          of={[
            [
              'Waiting',
              queued ? <a href={linkTo('jobs', { printer: name, state: 'queued' })}>{figure(queued)}</a> : 0,
            ],
            ['Language', language && `${language.toUpperCase()}, ${dpi} dpi`],
            ['History', <a href={linkTo('labels', { printer: name })}>Labels</a>],
            ['Address', url && <code>{url}</code>],
            [
              'Notes',
              [description, printer.default && 'The default printer'].filter(Boolean).join(' · ') ||
                undefined,
            ],
          ]}
        />
      </div>
      {may('operator') && (
        <footer class="actions">
          <PrinterActions printer={printer} />
        </footer>
      )}
    </Card>
  );
}

export function PrintersPage(): VNode {
  const all = useStore(printers);
  const [text, setText] = useState('');
  const shown = all?.filter((one) =>
    `${one.name} ${one.description ?? ''} ${stateOf(one)}`.toLowerCase().includes(text.toLowerCase()),
  );
  return (
    <>
      <Heading title="Printers">
        {all && all.length > FEW_PRINTERS && (
          <input
            type="search"
            aria-label="Name or state"
            placeholder="Name or state"
            onInput={({ currentTarget }) => setText(currentTarget.value)}
          />
        )}
      </Heading>
      <Pending of={{ value: all }} />
      {shown?.length === 0 && (
        <p class="empty">
          {text
            ? 'No printer matches.'
            : 'There are no printers. Add them in printers.json, or in the editor.'}
        </p>
      )}
      <div class="cards">
        {shown?.map((printer) => (
          <PrinterCard key={printer.name} printer={printer} />
        ))}
      </div>
    </>
  );
}
