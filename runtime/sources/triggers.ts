import { LabelwireError, quote } from '../base/errors.js';
import { didYouMean, fold } from '../base/names.js';
import type { Events } from '../jobs/events.js';
import type { Journal } from '../jobs/journal.js';
import type { Store } from '../jobs/store/part.js';
import type { Workspace } from '../workspace/workspace.js';
import { Trigger, type TriggerIdentity, type TriggerSpec } from './trigger.js';

export interface TriggersOptions {
  workspace: Workspace;
  store: Store;
  journal: Journal;
  events: Events;
  /** False for a preview without a server, in which no trigger listens. */
  serving: boolean;
  /** `--stopped`. */
  stopped: boolean;
}

/** The deployed triggers, by name. */
export class Triggers {
  private readonly byName = new Map<string, Trigger>();
  private readonly broken = new Set<TriggerIdentity & { problem: string }>();

  constructor(private readonly options: TriggersOptions) {}

  add(spec: TriggerSpec): Trigger {
    const key = fold(spec.name);
    if (this.byName.has(key)) {
      throw new LabelwireError(
        'trigger-duplicate',
        `Another trigger is named ${quote(spec.name)}. Rename this one.`,
      );
    }
    const { journal, events, serving, stopped } = this.options;
    const trigger = new Trigger(spec, journal, events, () => this.byName.delete(key));
    this.byName.set(key, trigger);
    if (serving && !stopped) trigger.start();
    return trigger;
  }

  /** Lists a trigger whose settings are wrong, until the returned function is called. */
  addBroken(identity: TriggerIdentity, problem: string): () => void {
    const entry = { ...identity, problem };
    this.broken.add(entry);
    return () => void this.broken.delete(entry);
  }

  find(name: string): Trigger {
    const trigger = this.byName.get(fold(name));
    if (trigger) return trigger;
    const broken = [...this.broken].find((one) => fold(one.name) === fold(name));
    if (broken) throw new LabelwireError('setting-invalid', `Trigger ${broken.name}: ${broken.problem}`);
    const names = [...this.byName.values()].map(({ spec }) => spec.name);
    throw new LabelwireError(
      'trigger-not-found',
      `No trigger is named ${quote(name)}.${didYouMean(name, names)}`,
    );
  }

  /** Whether each trigger has made its first try at starting. */
  get ready(): boolean {
    return [...this.byName.values()].every(({ status }) => status.state !== 'starting');
  }

  /** Stops taking input, for a shutdown. */
  async close(): Promise<void> {
    await Promise.all([...this.byName.values()].map((trigger) => trigger.stop()));
  }
}
