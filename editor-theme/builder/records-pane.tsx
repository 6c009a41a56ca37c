import type { VNode } from 'preact';
import type { Trial } from '../../runtime/filters/builder/shapes.js';
import { Empty, Notice } from '../frame/widgets.js';
import { colourOf, type Settings } from './model.js';

interface Props {
  trial: Trial;
  settings: Settings;
  busy: boolean;
  /** The record that the label's picture shows. */
  current: number;
  onChoose(index: number): void;
}

export function RecordsPane({ trial, settings, busy, current, onChoose }: Props): VNode {
  const { fields, records, count, problems, error } = trial;
  const doubtful = records.find(({ warning }) => warning);
  return (
    <section class="lw-builder-records" aria-label="Records" aria-busy={busy}>
      <div class="lw-builder-bar lw-row" role="status">
        <span class="lw-heading">
          {count} record{count === 1 ? '' : 's'}
        </span>
        {problems > 0 && <span class="lw-badge lw-error">{problems} cannot be read</span>}
        {count > records.length && <span class="lw-muted">The first are shown.</span>}
      </div>
      <div class="lw-builder-scroll" tabIndex={0}>
        {error && <Notice tone="error">{error}</Notice>}
        {doubtful && (
          <Notice tone="warning">
            {doubtful.where}: {doubtful.warning}
          </Notice>
        )}
        {!error && count === 0 && <Empty icon="filter">These settings find no record in the sample.</Empty>}
        {records.length > 0 && (
          <table class="lw-table">
            <thead>
              <tr>
                <th>#</th>
                {fields.map((name) => (
                  <th key={name} class={colourOf(settings, name)}>
                    {name}
                  </th>
                ))}
              </tr>
            </thead>
            <tbody>
              {records.map((record, i) => (
                <tr key={i} aria-current={i === current} onClick={() => onChoose(i)}>
                  <td title={record.where}>
                    <button
                      type="button"
                      class="lw-builder-pick"
                      aria-label={`Show record ${i + 1} on the label`}
                    >
                      {i + 1}
                    </button>
                  </td>
                  {record.problem ? (
                    <td class="lw-problem" colSpan={fields.length || 1}>
                      {record.problem}
                    </td>
                  ) : (
                    fields.map((name) => <td key={name}>{record.fields[name]}</td>)
                  )}
                </tr>
              ))}
            </tbody>
          </table>
        )}
      </div>
    </section>
  );
}
