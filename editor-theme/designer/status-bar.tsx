// Under the label: whether it would print, and at which printer's resolution it is shown.
import type { VNode } from 'preact';
import { api } from '../frame/api.js';
import { useLoad } from '../frame/hooks.js';
import { Icon } from '../frame/widgets.js';
import type { Drawn } from './drawing.js';

interface StatusProps extends Drawn {
  printer: string;
  onPrinter(name: string): void;
  onShow(element: number): void;
}

export function StatusBar({ drawing, problem, isCurrent, printer, onPrinter, onShow }: StatusProps): VNode {
  const printers = useLoad(() => api.list<{ name: string; dpi: number }>('/printers'), []).value ?? [];
  const faults =
    drawing?.elements.flatMap((element, index) =>
      element.problem ? [{ index, text: element.problem }] : [],
    ) ?? [];
  return (
    <div class="lw-designer-status" aria-busy={!isCurrent}>
      <ul class="lw-grow" aria-live="polite" aria-label="Problems">
        {problem && (
          <li class="lw-error">
            <Icon name="times-circle" /> <span>{problem}</span>
          </li>
        )}
        {faults.map(({ index, text }) => (
          <li key={index} class="lw-error">
            <Icon name="times-circle" />
            <button type="button" onClick={() => onShow(index)}>
              {text}
            </button>
          </li>
        ))}
        {drawing && !problem && faults.length === 0 && (
          <li class="lw-success">
            <Icon name="check-circle" /> <span>It prints with these samples.</span>
          </li>
        )}
      </ul>
      <select
        aria-label="Show it as on this printer"
        value={printer}
        onChange={(event) => onPrinter(event.currentTarget.value)}
      >
        <option value="">Its usual printer{drawing && !printer ? `, ${drawing.dpi} dpi` : ''}</option>
        {printers.map(({ name, dpi }) => (
          <option key={name} value={name}>
            {name}, {dpi} dpi
          </option>
        ))}
      </select>
    </div>
  );
}
