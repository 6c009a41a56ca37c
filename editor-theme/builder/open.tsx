import { openView } from '../frame/view.js';
import type { Filter, Sample } from './model.js';

export interface BuilderOptions {
  type: string;
  /** As flow JSON holds them. Where there are none, the builder proposes some for the sample. */
  settings: Record<string, unknown>;
  sample?: Uint8Array;
  /** The sample's file name. */
  name?: string;
  /** The label whose variables the fields are for. */
  label?: string;
  /** The variables that are set before the filter. */
  variables?: string[];
  /** For a node that is on the canvas, and so cannot become another. */
  fixedType?: boolean;
  onSample?(sample: Sample): void;
}

/** Gives the filter as the user has built it, or nothing where the user leaves. */
export async function openBuilder(options: BuilderOptions): Promise<Filter | undefined> {
  const { Builder } = await import('./builder.js');
  return openView<Filter>((close) => <Builder {...options} onClose={close} />);
}
