import type { Variables } from '../base/variables.js';

/** In a preview, what an action would have read is empty, unless the variable has a value to stand in for it. */
export function standIn(variables: Variables, names: (string | undefined)[]): void {
  for (const name of names) if (name !== undefined) variables.set(name, variables.get(name) ?? '');
}
