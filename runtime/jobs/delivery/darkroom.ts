import { mkdir, rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { messageOf } from '../../base/errors.js';
import { fileNameFor } from '../../printers/file-link.js';
import { Refused, type Parcel } from '../../printers/link.js';
import { sleep, type Parts } from './parts.js';
import { openChunk, picturesOf, Unrenderable, type OpenChunk } from './stored-labels.js';

type Film = Pick<Parcel, 'chunk' | 'offset' | 'count' | 'job' | 'first'> & { folder: string };

/** Of each job, this many are saved before they count as printed. */
const AT_ONCE = 500;
const PER_TASK = 20;

/** Saves virtual printers' pictures. Those of a large batch follow in the background, at half speed. */
export class Darkroom {
  private readonly backlog: Film[] = [];
  private readonly stopping = new AbortController();
  private working?: Promise<void>;
  private last?: OpenChunk;

  constructor(private readonly parts: Parts) {}

  async save(parcels: Parcel[], folder: string): Promise<void> {
    await mkdir(folder, { recursive: true });
    for (const { chunk, offset, count, job, first } of parcels) {
      for (let done = 0; done < count; done += PER_TASK) {
        const size = Math.min(PER_TASK, count - done);
        const film = { chunk, job, folder, offset: offset + done, first: first + done, count: size };
        if (film.first >= AT_ONCE) this.backlog.push(film);
        else await this.develop(film);
      }
    }
    if (this.backlog.length > 0) this.working ??= this.workOff();
  }

  /** Resolves when the background has caught up. */
  async finished(): Promise<void> {
    await this.working;
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    await this.working;
    const unsaved = this.backlog.splice(0).reduce((sum, { count }) => sum + count, 0);
    if (unsaved > 0) this.warn(`The stop came before ${unsaved} pictures of virtual printers were saved.`);
  }

  private async workOff(): Promise<void> {
    const { signal } = this.stopping;
    for (let took = 0; this.backlog.length > 0;) {
      await sleep(took, signal);
      if (signal.aborted) break;
      const film = this.backlog.shift()!;
      const start = performance.now();
      await this.develop(film).catch((error: unknown) => {
        this.warn(`Pictures of the job ${film.job} were not saved: ${messageOf(error)}`);
        this.backlog.splice(0, Infinity, ...this.backlog.filter(({ job }) => job !== film.job));
      });
      took = performance.now() - start;
    }
    this.working = undefined;
  }

  private async develop(film: Film): Promise<void> {
    try {
      const isOpen = this.last?.id === film.chunk && film.offset > 0;
      this.last = isOpen ? this.last! : await openChunk(this.parts, film.chunk);
      const pictures = await picturesOf(this.parts, this.last, film);
      await Promise.all(
        pictures.map(async (picture, i) => {
          const name = fileNameFor(film.job, film.first + i + 1, 'png');
          const draft = join(film.folder, `.${name}.tmp`);
          await writeFile(draft, picture);
          await rename(draft, join(film.folder, name));
        }),
      );
    } catch (error) {
      throw error instanceof Unrenderable ? new Refused(error.message) : error;
    }
  }

  private warn(message: string): void {
    this.parts.events.record({ type: 'pictures-unsaved', level: 'warning', message });
  }
}
