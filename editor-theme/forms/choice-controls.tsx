import type { VNode } from 'preact';
import type { ControlProps } from '../frame/part.js';
import { TextControl } from './text-controls.js';
import { choiceOf, textOf, valueOf } from './values.js';

export function BooleanControl(props: ControlProps): VNode {
  const { id, field, value, onChange } = props;
  const checked = valueOf(field, value);
  if (typeof checked !== 'boolean') return <TextControl {...props} />;
  return (
    <div class="lw-check">
      <input
        id={id}
        type="checkbox"
        aria-label={field.title}
        checked={checked}
        onChange={(event) => onChange(event.currentTarget.checked)}
      />
    </div>
  );
}

export function ChoiceControl({ id, field, value, onChange }: ControlProps): VNode {
  const current = textOf(valueOf(field, value));
  return (
    <select
      id={id}
      aria-label={field.title}
      value={current}
      onChange={(event) => onChange(event.currentTarget.value || undefined)}
    >
      {field.default === undefined && <option value="">{field.placeholder ?? 'Not set'}</option>}
      {current && choiceOf(field, current) === undefined && <option value={current}>{current}</option>}
      {Object.entries(field.choices ?? {}).map(([choice, wording]) => (
        <option key={choice} value={choice}>
          {wording}
        </option>
      ))}
    </select>
  );
}
