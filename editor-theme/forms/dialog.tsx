// A dialog holds only the user's edits, and saving writes only those: whatever else the node has stays as it is.
import { render } from 'preact';
import type { NodeDescription } from '../../nodes/editor/describe.js';
import { NodeForm, type Draft } from './node-form.js';
import { isEmpty } from './values.js';
import './forms.css';

const open = new Map<string, Draft & { root: Element }>();

// Delete closes a dialog without telling its node.
RED.events.on('editor:close', () => [...open.keys()].forEach(closeDialog));

export function openDialog(node: CanvasNode, description: NodeDescription, form: HTMLElement): void {
  closeDialog(node.id);
  const natives = [...form.querySelectorAll<HTMLElement>('[data-native]')];
  const draft = {
    node,
    description,
    edits: {},
    natives: new Map(natives.map((element) => [element.dataset.native!, element])),
    root: form.querySelector('.lw-dialog')!,
  };
  open.set(node.id, draft);
  render(<NodeForm draft={draft} />, draft.root);
}

export function isOpen(id: string): boolean {
  return open.has(id);
}

export function closeDialog(id: string): void {
  const draft = open.get(id);
  if (draft) render(null, draft.root);
  open.delete(id);
}

/** After this, Node-RED reads each `node-input-…` that is still there. Only its own inputs are. */
export function saveDialog(node: CanvasNode): void {
  const draft = open.get(node.id);
  if (!draft) return;
  const { edits, natives, description, root } = draft;
  closeDialog(node.id);
  for (const [name, value] of Object.entries(edits)) {
    if (natives.has(name) || (isEmpty(value) && isEmpty(node[name]))) continue;
    node[name] = name === 'name' ? (value ?? '') : value;
  }
  for (const [name, element] of natives) {
    if (description.fields[name]!.secret || name in edits) root.nextElementSibling!.append(element);
    else element.remove();
  }
}
