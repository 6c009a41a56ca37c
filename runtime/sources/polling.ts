// What the mail and database triggers share: looking at a source again and again, one look at a time.
import { ignore } from '../base/async.js';
import memoryPart from '../jobs/store/parts/memory.js';
import type { Intake } from './intake.js';

const looks = new Map<string, Promise<unknown>>();

/** A look that began before a deploy, or "execute now", must not overlap with another at the same source. */
export function oneLookAtATime<Result>(source: string, look: () => Promise<Result>): Promise<Result> {
  const result = (looks.get(source) ?? Promise.resolve()).then(look);
  const ended: Promise<unknown> = result
    .catch(ignore)
    .then(() => looks.get(source) === ended && looks.delete(source));
  looks.set(source, ended);
  return result;
}

const AREA = 'source-positions';

/** How far a source has been read. It is kept under the source's name, whichever node reads it. */
export class Position<State> {
  private stored?: string;

  constructor(
    private readonly intake: Intake,
    private readonly source: string,
  ) {}

  async load(): Promise<State | undefined> {
    const state = await this.intake.store.part(memoryPart).get(AREA, this.source);
    this.stored = JSON.stringify(state);
    return state as State | undefined;
  }

  async save(state: State): Promise<void> {
    const text = JSON.stringify(state);
    if (text !== this.stored) await this.intake.store.part(memoryPart).set(AREA, this.source, state);
    this.stored = text;
  }
}
