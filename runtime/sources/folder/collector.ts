import { resolve } from 'node:path';
import { ignore } from '../../base/async.js';
import { messageOf } from '../../base/errors.js';
import { hashOf } from '../../base/files.js';
import type { Input } from '../../jobs/input.js';
import type { Receipt } from '../../jobs/journal.js';
import memoryPart from '../../jobs/store/parts/memory.js';
import { failureOf } from '../conversation.js';
import type { Intake } from '../intake.js';
import { inputTooLarge } from '../too-large.js';
import { deleteFile, listFiles, moveFile, readSighted, type Sighting } from './files.js';
import type { Place } from './place.js';

export interface CollectorSettings {
  settle: number;
  after: 'move' | 'delete' | 'keep';
  doneFolder: string;
  failedFolder: string;
}

/** Since when a file has been as it is, and how long it must stay so. */
interface Steadiness {
  file: Sighting;
  since: number;
  patience: number;
}

/** An empty file is most often one that is about to be written. */
const EMPTY_SETTLE_MILLISECONDS = 5000;
const MOST_IN_A_GROUP = 64;

/** Files whose jobs are running. It outlives a deploy, as those jobs do. */
const beingTaken = new Set<string>();

function* groupsOf(files: Sighting[], mostBytes: number): Generator<Sighting[]> {
  let group: Sighting[] = [];
  let bytes = 0;
  for (const file of files) {
    if (group.length >= MOST_IN_A_GROUP || bytes + file.size > mostBytes) {
      yield group;
      [group, bytes] = [[], 0];
    }
    group.push(file);
    bytes += file.size;
  }
  yield group;
}

/** Takes a folder's files once they have settled, and puts each away when its job has ended. */
export class Collector {
  closed = false;
  private steady = new Map<string, Steadiness>();
  private readonly inHand = new Set<Promise<void>>();
  private bytesInHand = 0;

  private constructor(
    private readonly place: Place,
    private readonly settings: CollectorSettings,
    private readonly intake: Intake,
    /** The files that were taken and are still there, by name. */
    private readonly seen: Map<string, unknown>,
  ) {}

  static async open(place: Place, settings: CollectorSettings, intake: Intake): Promise<Collector> {
    return new Collector(place, settings, intake, await intake.store.part(memoryPart).all(place.source));
  }

  /** The files that have not been taken, oldest first. */
  async waiting(): Promise<Sighting[]> {
    const files = await listFiles(this.place);
    return files.filter(
      (file) => this.seen.get(file.name) !== this.versionOf(file) && !this.isBeingTaken(file),
    );
  }

  /** Takes the files that have settled, and gives the milliseconds until the next may have. */
  async collect(): Promise<number> {
    const began = performance.now();
    const files = await this.waiting();
    const now = performance.now();
    const steady = new Map<string, Steadiness>();
    const settled: Sighting[] = [];
    let next = Infinity;
    for (const file of files) {
      const state = this.steadinessOf(file, now);
      steady.set(file.name, state);
      const due = state.since + Math.max(state.patience, file.size ? 0 : EMPTY_SETTLE_MILLISECONDS);
      if (due <= began) settled.push(file);
      else next = Math.min(next, due);
    }
    this.steady = steady;
    for (const file of settled) steady.delete(file.name);
    await this.take(settled);
    return Math.max(0, next - performance.now());
  }

  /** Resolves once the files are handed to the journal. With `again`, each is a new job even if it has been one. */
  async take(files: Sighting[], again = false): Promise<void> {
    const { inputBytes } = this.intake.workspace.limits;
    // Files that reach the journal together share its commits.
    for (const group of groupsOf(files, inputBytes)) {
      while (this.inHand.size > MOST_IN_A_GROUP || this.bytesInHand > inputBytes)
        await Promise.race(this.inHand);
      const inputs = await Promise.all(
        group.map((file) =>
          this.read(file).catch((error: unknown) =>
            this.intake.warn(`${file.name} cannot be read, and is tried again: ${messageOf(error)}`),
          ),
        ),
      );
      if (this.closed) return;
      for (const [i, input] of inputs.entries()) if (input) this.hand(group[i]!, input, again);
    }
  }

  /** Resolves when each file that was taken has been put away. */
  async finished(): Promise<void> {
    await Promise.all(this.inHand);
  }

  /** Too large a file is not read: it gives no data. */
  async read(file: Sighting): Promise<Input | undefined> {
    const data =
      file.size > this.intake.workspace.limits.inputBytes ? Buffer.alloc(0) : await readSighted(file);
    if (!data) return undefined;
    const key = `${file.name}/${this.versionOf(file)}/${hashOf(data)}`;
    return { data, name: file.name, filePath: file.path, identity: { source: this.place.source, key } };
  }

  /** A writer that has been seen to pause is given three times its longest pause, up to ten settle times. */
  private steadinessOf(file: Sighting, now: number): Steadiness {
    const { settle } = this.settings;
    const last = this.steady.get(file.name);
    if (last?.file.stamp === file.stamp) return last;
    const pause = last?.file.size ? now - last.since : 0;
    return {
      file,
      since: now,
      patience: Math.max(last?.patience ?? settle, Math.min(pause * 3, settle * 10)),
    };
  }

  /** A kept file's times also change when it is backed up or its owner is set, which must not print it again. */
  private versionOf({ stamp, arrival }: Sighting): string {
    return this.settings.after === 'keep' ? stamp : `${stamp}:${arrival}`;
  }

  private isBeingTaken({ path, stamp }: Sighting): boolean {
    return beingTaken.has(`${path}/${stamp}`);
  }

  private hand(file: Sighting, input: Input, again: boolean): void {
    const { inputBytes } = this.intake.workspace.limits;
    if (this.isBeingTaken(file)) return;
    if (again) Object.assign(input, { identity: undefined, acknowledged: true });
    const key = `${file.path}/${file.stamp}`;
    const accepting =
      file.size > inputBytes
        ? this.intake.refuse(input, inputTooLarge(inputBytes).at(file.name))
        : this.intake.accept(input);
    const finishing: Promise<void> = this.finish(file, accepting)
      .catch(this.intake.fault)
      .finally(() => {
        beingTaken.delete(key);
        this.inHand.delete(finishing);
        this.bytesInHand -= file.size;
      });
    beingTaken.add(key);
    this.inHand.add(finishing);
    this.bytesInHand += file.size;
  }

  private async finish(file: Sighting, accepting: Promise<Receipt>): Promise<void> {
    const { after, doneFolder, failedFolder } = this.settings;
    const job = await (await accepting).outcome();
    const failure = failureOf(job);
    if (after === 'keep') return this.remember(file);
    try {
      if (failure) {
        const report = `${failure.message}\n\nCode: ${failure.code}\nJob: ${job.id}\nReceived: ${job.receivedAt}\n`;
        await moveFile(file, resolve(this.place.folder, failedFolder), report);
      } else if (after === 'move') await moveFile(file, resolve(this.place.folder, doneFolder));
      else await deleteFile(file);
    } catch (error) {
      this.intake.warn(
        `${file.name} was taken, but cannot be put away. It is not taken again. ${messageOf(error)}`,
      );
      await this.remember(file).catch(ignore);
    }
  }

  private remember(file: Sighting): Promise<void> {
    this.seen.set(file.name, this.versionOf(file));
    return this.intake.store.part(memoryPart).set(this.place.source, file.name, this.versionOf(file));
  }
}
