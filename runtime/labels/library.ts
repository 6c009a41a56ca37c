import { join } from 'node:path';
import { LabelwireError, toLabelwireError } from '../base/errors.js';
import { editedText } from '../base/json-file.js';
import { LiveFile } from '../base/live-file.js';
import type { Log } from '../base/log.js';
import { LabelFiles } from './files.js';
import { compileLabel, type LabelSetting } from './label.js';
import type { Label, LabelContext } from './model.js';
import { findOnShelf, readShelf, type ShelfFile } from './shelf.js';

export interface LabelEntry {
  name: string;
  kind: 'label' | 'zpl';
  path: string;
  /** The last good version, if there has been one. */
  label?: Label;
  /** What is wrong with the file as it is now. */
  problem?: LabelwireError;
}

const SHORTEST_LOOK_INTERVAL = 20;
// A large folder is looked through less often, so that looking takes a fiftieth of the time at most.
const LOOK_COST_FACTOR = 50;
const MOST_REMEMBERED_REQUESTS = 1000;

/** The labels of a workspace. Changes apply at once; after a broken edit the last good version stays in use. */
export class LabelLibrary {
  readonly folder: string;
  private readonly log: Log;
  private readonly setting: LabelSetting;
  private readonly files = new Map<string, LiveFile<Label>>();
  private readonly requests = new Map<string, LiveFile<Label>>();
  private shelf: ShelfFile[] = [];
  private nextLook = -Infinity;

  constructor(options: { folder: string; log: Log; context: () => LabelContext }) {
    this.folder = options.folder;
    this.log = options.log;
    this.setting = { context: options.context, pictures: new LabelFiles('picture', options.context) };
  }

  open(request: string): Label {
    if (performance.now() > this.nextLook) this.look();
    let file = this.requests.get(request);
    if (!file) {
      file = this.live(this.locate(request));
      if (this.requests.size < MOST_REMEMBERED_REQUESTS) this.requests.set(request, file);
    }
    return file.get();
  }

  /** The file that a request means, as it is on disk now, whether or not it is sound. */
  find(request: string): LabelEntry {
    this.look();
    return this.entry(findOnShelf(this.shelf, request));
  }

  /** Reads every label as it is on disk now. */
  list(): LabelEntry[] {
    this.look();
    return this.shelf
      .filter((file) => file.kind !== 'closed')
      .map((file) => this.entry(file))
      .sort((a, b) => a.name.localeCompare(b.name, 'en'));
  }

  /** A label that is not, or not yet, in the folder. */
  compile(name: string, source: string, kind: 'label' | 'zpl' = 'label'): Label {
    return compileLabel({ name, kind, source }, this.setting);
  }

  private locate(request: string): ShelfFile {
    try {
      return findOnShelf(this.shelf, request);
    } catch {
      // The file may have come since the last look.
      this.look();
      return findOnShelf(this.shelf, request);
    }
  }

  private look(): void {
    const start = performance.now();
    this.shelf = readShelf(this.folder);
    this.requests.clear();
    const end = performance.now();
    this.nextLook = end + Math.min(1000, Math.max(SHORTEST_LOOK_INTERVAL, (end - start) * LOOK_COST_FACTOR));
  }

  private entry(onShelf: ShelfFile): LabelEntry {
    const file = this.live(onShelf);
    const entry = { name: onShelf.name, kind: kindOf(onShelf), path: file.path };
    file.refresh();
    try {
      return { ...entry, label: file.get(), problem: file.problem };
    } catch (error) {
      return { ...entry, problem: toLabelwireError(error) };
    }
  }

  private live(onShelf: ShelfFile): LiveFile<Label> {
    let file = this.files.get(onShelf.file);
    if (!file) {
      const read = (bytes: Buffer | undefined): Label => {
        if (!bytes) throw new LabelwireError('label-unknown', `labels/${onShelf.file} is not there.`);
        return this.compile(onShelf.name, editedText(bytes), kindOf(onShelf));
      };
      file = new LiveFile(join(this.folder, onShelf.file), read, (problem) =>
        this.log.error(`${problem.message} The last good version of the label stays in use.`),
      );
      this.files.set(onShelf.file, file);
    }
    return file;
  }
}

function kindOf(file: ShelfFile): 'label' | 'zpl' {
  return file.kind === 'zpl' ? 'zpl' : 'label';
}
