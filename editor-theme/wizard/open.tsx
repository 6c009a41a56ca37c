import { openView } from '../frame/view.js';

export async function startWizard(): Promise<void> {
  const { Wizard } = await import('./wizard.js');
  await openView((close) => <Wizard close={() => close()} />);
}
