import { openDesigner } from '../designer/open.js';
import { workspaceEdits } from '../frame/labels.js';

/** Opens the designer on a label, or on a new one that shows these variables. Gives the name that was saved. */
export async function designLabel(name?: string, variables?: string[]): Promise<string | undefined> {
  const saved = await openDesigner(name, { variables });
  workspaceEdits.value++;
  return saved;
}
