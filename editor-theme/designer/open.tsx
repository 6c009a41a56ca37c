import { openView } from '../frame/view.js';

/**
 * Opens a label, or with no name the choice of one, and gives the name of the label that was saved or chosen.
 * With `variables`, a label that does not exist yet starts with a line for each.
 */
export async function openDesigner(
  name?: string,
  options: { variables?: string[] } = {},
): Promise<string | undefined> {
  const { Designer } = await import('./designer.js');
  return openView<string>((close) => <Designer name={name} variables={options.variables} onClose={close} />);
}
