// Each file in editor-theme/parts/ adds to the editor through its default export.
import type { ComponentType } from 'preact';
import type { Surroundings } from '../../nodes/editor/analysis/analysis.js';
import type { NodeDescription } from '../../nodes/editor/describe.js';
import type { FieldDescription } from '../../nodes/kit/fields.js';

export type { Surroundings };

/** An open dialog. */
export interface Form {
  readonly description: NodeDescription;
  /** The node on the canvas, which changes only when the dialog is saved. */
  readonly node: CanvasNode;
  /** The node as flow JSON would hold it, with the edits so far. */
  readonly values: FlowNode;
  /** Empty until the server has answered. */
  readonly surroundings: Surroundings;
  /** A setting's value, or its default where it is empty. */
  get(name: string): unknown;
  /** Changes settings. `undefined` leaves one to its default. */
  set(changes: Record<string, unknown>): void;
  /** The credentials as their inputs hold them now. */
  secrets(): Record<string, unknown>;
  /** Presses Done. */
  save(): void;
}

export interface ControlProps {
  /** For the input that the row's title points at. */
  id: string;
  /** The setting's key, or in a list of rows the column's. */
  name: string;
  field: FieldDescription;
  /** As flow JSON holds it: undefined where it is left out, and of any type where written by hand. */
  value: unknown;
  onChange(value: unknown): void;
  form: Form;
}

/** With `wide`, the control takes the whole width of the dialog, below its title. */
export type Control = ComponentType<ControlProps> & { wide?: boolean };

export interface Panel {
  shows(description: NodeDescription): boolean;
  /** `top` is above the settings, `bottom` below the common ones, and `{ after }` below that setting. */
  place: 'top' | 'bottom' | { after: string };
  component: ComponentType<{ form: Form }>;
}

export interface Part {
  /** By the `kind` of field. */
  controls?: Record<string, Control>;
  panels?: Panel[];
  /** Called once, when the nodes are registered. The flows may not have loaded yet. */
  start?(): void;
}

export function definePart(part: Part): Part {
  return part;
}

export const descriptions = new Map<string, NodeDescription>();
export const controls: Record<string, Control> = {};
export const panels: Panel[] = [];

export function addParts(nodes: NodeDescription[], parts: Part[]): void {
  for (const node of nodes) descriptions.set(node.type, node);
  for (const part of parts) {
    Object.assign(controls, part.controls);
    panels.push(...(part.panels ?? []));
  }
}
