import type { VNode } from 'preact';
import { api, path } from '../frame/api.js';
import { mayEdit } from '../frame/canvas.js';
import { useSignal } from '../frame/signal.js';
import { Button, Empty, Icon, notify } from '../frame/widgets.js';
import { live, type Printer } from './live.js';
import { editPrinter } from './printer-view.js';
import { badgeOf, counted } from './words.js';

export function describePrinter({ url, language, dpi }: Printer): string {
  return `${url.replace(/:$/, '')} · ${language.toUpperCase()} · ${dpi} dpi`;
}

function PrinterCard({ printer }: { printer: Printer }): VNode {
  const { name, paused, queued, message, reasons } = printer;
  const state = paused ? 'paused' : printer.state;
  const trouble = !paused && (state === 'stopped' || state === 'offline') && (message ?? reasons.join(', '));
  const order = (verb: string): Promise<unknown> => api.post(path`/printers/${name}/${verb}`);
  const test = async (): Promise<void> => {
    await order('test');
    notify(`A test label is queued for ${name}.`, 'success');
  };
  return (
    <section class="lw-card lw-entry" aria-label={name}>
      <div class="lw-row">
        <Icon name="fw fa-print" />
        <strong class="lw-grow lw-clip">{name}</strong>
        {printer.default && <span class="lw-badge">default</span>}
        <span class={badgeOf(state === 'stopped' ? 'faulted' : state)}>{state}</span>
      </div>
      <div class="lw-muted lw-clip" title={describePrinter(printer)}>
        {describePrinter(printer)}
      </div>
      {trouble && <div class="lw-problem">{trouble}</div>}
      <div class="lw-row lw-entry-tools">
        <span class="lw-muted lw-grow">{queued > 0 && `${counted(queued, 'label')} waiting`}</span>
        <Button icon="barcode" title="Test print" look="quiet" onClick={test} />
        <Button
          icon={paused ? 'play' : 'pause'}
          title={paused ? 'Resume' : 'Pause'}
          look="quiet"
          onClick={() => order(paused ? 'resume' : 'pause')}
        />
        <Button
          icon="pencil"
          title="Edit"
          look="quiet"
          disabled={!mayEdit()}
          onClick={() => editPrinter(printer)}
        />
      </div>
    </section>
  );
}

export function PrintersTab(): VNode {
  const printers = useSignal(live.printers);
  return (
    <>
      <div class="lw-row">
        <Button icon="plus" look="primary" disabled={!mayEdit()} onClick={() => editPrinter()}>
          Add printer
        </Button>
      </div>
      {printers?.map((printer) => (
        <PrinterCard key={printer.name} printer={printer} />
      ))}
      {printers?.length === 0 && <Empty icon="print">There is no printer yet.</Empty>}
    </>
  );
}
