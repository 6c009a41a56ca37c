import type { VNode } from 'preact';
import type { NodeDescription } from '../../nodes/editor/describe.js';
import type { FieldDescription } from '../../nodes/kit/fields.js';
import type { Form } from '../frame/part.js';
import { FieldControl, FieldRow, isWide } from './field-row.js';
import { NO_SURROUNDINGS } from './review.js';
import { isEmpty, isShown, problemWith, valueOf } from './values.js';

type Values = Record<string, unknown>;

interface PlainFormProps {
  /** Begins the id of each input. */
  id: string;
  /** The fields to show. Their `showWhen` may refer to the others in `all`. */
  fields: Record<string, FieldDescription>;
  all?: Record<string, FieldDescription>;
  values: Values;
  onChange(changes: Values): void;
}

/** The dialogs' controls, for settings that are not those of a node on the canvas. */
export function PlainForm({ id, fields, all = fields, values, onChange }: PlainFormProps): VNode {
  const node = { ...values, id, type: id };
  const form: Form = {
    description: { fields: all, suggests: [] as string[] } as NodeDescription,
    node,
    values: node,
    surroundings: NO_SURROUNDINGS,
    get: (name) => valueOf(all[name]!, values[name]),
    set: onChange,
    secrets: () => ({}),
    save() {},
  };
  const shown = Object.entries(fields).filter(([, field]) => isShown(field, all, values));
  return (
    <div class="lw-form">
      {shown.map(([name, field]) => {
        const value = values[name];
        const problem = isEmpty(value) ? undefined : problemWith(field, value, all, values);
        const shared = { id: `${id}-${name}`, field };
        return (
          <FieldRow key={name} {...shared} wide={isWide(field, value)} problem={problem}>
            <FieldControl
              {...shared}
              {...{ name, value, form }}
              onChange={(next) => onChange({ [name]: next })}
            />
          </FieldRow>
        );
      })}
    </div>
  );
}
