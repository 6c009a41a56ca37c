import type { ComponentChildren, VNode } from 'preact';
import type { FieldDescription } from '../../nodes/kit/fields.js';
import { controls, type Control, type ControlProps } from '../frame/part.js';
import { isFromEnvironment } from './values.js';

function controlFor(field: FieldDescription, value: unknown): Control {
  // Only a line of text can show `${NAME}`.
  if (isFromEnvironment(value) && !['label', 'printer', 'number', 'expression', 'code'].includes(field.kind))
    return controls.text!;
  if (controls[field.kind]) return controls[field.kind]!;
  if (field.columns) return controls.rows!;
  if (field.choices) return controls.choice!;
  return typeof (value ?? field.default ?? '') === 'object' ? controls.structure! : controls.text!;
}

export function isWide(field: FieldDescription, value: unknown): boolean {
  return !field.secret && controlFor(field, value).wide === true;
}

/** The control of a field's kind. */
export function FieldControl(props: ControlProps): VNode {
  const { name, field, value, form } = props;
  // Set Variable's `value` is a formula where its `valueType` says so.
  const Chosen = form.values[`${name}Type`] === 'formula' ? controls.expression! : controlFor(field, value);
  return <Chosen {...props} />;
}

interface FieldRowProps {
  id: string;
  /** `help` is HTML, made by the build from a declaration: it must never hold users' data. */
  field: Pick<FieldDescription, 'title' | 'help' | 'required' | 'default'>;
  wide?: boolean;
  problem?: string;
  level?: 'error' | 'warning';
  children: ComponentChildren;
}

/** A control with its title, its help and its problem. */
export function FieldRow({ id, field, wide, problem, level = 'error', children }: FieldRowProps): VNode {
  const required = field.required && field.default === undefined;
  return (
    <div class={`lw-field ${wide ? 'lw-wide' : ''} ${problem ? `lw-faulty lw-${level}` : ''}`}>
      <label for={id} class={required ? 'lw-required' : ''}>
        {field.title}
      </label>
      <div class="lw-control">{children}</div>
      {problem && (
        <div class="lw-problem" role="alert">
          {problem}
        </div>
      )}
      {field.help && <div class="lw-help" dangerouslySetInnerHTML={{ __html: field.help }} />}
    </div>
  );
}
