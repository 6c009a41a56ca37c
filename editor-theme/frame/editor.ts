import type { NodeDescription } from '../../nodes/editor/describe.js';
import { closeDialog, isOpen, openDialog, saveDialog } from '../forms/dialog.js';
import { addParts, type Part } from './part.js';
import './styles.css';

/** What the nodes' registration calls. */
export interface Editor {
  openDialog: typeof openDialog;
  saveDialog: typeof saveDialog;
  closeDialog: typeof closeDialog;
  isOpen: typeof isOpen;
}

export function startEditor(nodes: NodeDescription[], parts: Part[]): Editor {
  addParts(nodes, parts);
  for (const part of parts) part.start?.();
  return { openDialog, saveDialog, closeDialog, isOpen };
}
