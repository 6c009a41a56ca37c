import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { Control, ControlProps } from '../frame/part.js';
import { Combo, type Picker } from './combo.js';
import {
  completeReference,
  listPicker,
  referencePicker,
  suggestionPicker,
  variableOffers,
} from './offers.js';
import { textOf } from './values.js';

export function placeholderOf({ field }: ControlProps): string {
  return (
    field.placeholder ?? (Array.isArray(field.default) ? field.default.join(', ') : textOf(field.default))
  );
}

/** Hand-written flow JSON can hold line ends, which an input would drop at the first key. */
export function useLines(text: string): number | undefined {
  const [lines] = useState(() => (/[\r\n]/.test(text) ? 3 : undefined));
  return lines;
}

export function TextControl(props: ControlProps & { pickers?: Picker[]; lines?: number }): VNode {
  const { id, name, field, value, onChange, form } = props;
  const suggests = form.description.suggests.includes(name) && form.description.fields[name] === field;
  const pickers = suggests ? [suggestionPicker(form, name)] : (props.pickers ?? []);
  const text = textOf(value);
  const lines = useLines(text);
  const variables = variableOffers(form);
  return (
    <Combo
      id={id}
      ariaLabel={field.title}
      text={text}
      lines={props.lines ?? lines}
      placeholder={placeholderOf(props)}
      onText={(next) => onChange(next || undefined)}
      complete={field.template ? (typed, caret) => completeReference(variables, typed, caret) : undefined}
      pickers={field.template ? [...pickers, referencePicker(variables)] : pickers}
    >
      {field.unit && <span class="lw-unit">{field.unit}</span>}
    </Combo>
  );
}

export function withPicker(picker: Picker): Control {
  return (props) => <TextControl {...props} pickers={[picker]} />;
}

export function VariableControl(props: ControlProps): VNode {
  return (
    <TextControl {...props} pickers={[listPicker('Choose a variable', () => variableOffers(props.form))]} />
  );
}

export function NumberControl(props: ControlProps): VNode {
  // `1.` and `007` stay text, so that they are shown as typed.
  const store = (text: unknown): unknown =>
    /\d$/.test(String(text)) && String(Number(text)) === text ? Number(text) : text;
  return (
    <div class="lw-number">
      <TextControl {...props} onChange={(text) => props.onChange(store(text))} />
    </div>
  );
}

/** The runtime takes a list, or text with commas. An item that holds a comma can only be kept in a list. */
export function ListControl(props: ControlProps): VNode {
  const { value, onChange } = props;
  const items = Array.isArray(value) ? value.map(textOf) : undefined;
  const [byLine] = useState(items?.some((item) => item.includes(',')));
  if (!byLine) return <TextControl {...props} value={items?.join(', ') ?? value} />;
  const store = (text: unknown): void => onChange(text === undefined ? undefined : String(text).split('\n'));
  return <TextControl {...props} lines={3} value={items?.join('\n')} onChange={store} />;
}
