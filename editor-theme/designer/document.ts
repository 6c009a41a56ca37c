// The label file that is open: its text with every earlier state, and how it stands to the file on disk.
import { useEffect, useRef, useState } from 'preact/hooks';
import { api, ApiError, path } from '../frame/api.js';
import { useHistory } from './history.js';

const LOOK_MILLISECONDS = 2000;

export interface Stored {
  name: string;
  source: string;
  etag: string;
}

export interface Note {
  kind: 'lost' | 'changed';
  message: string;
}

/** What the designer starts with. Only a label that is on disk has `stored`. */
export interface Opening {
  name: string;
  source: string;
  stored?: Stored;
  notes?: Note[];
}

export interface LabelDocument {
  source: string;
  stored?: Stored;
  /** The file on disk, where it has changed while there were edits here. */
  conflict?: Stored;
  change(source: string, gesture?: string): void;
  undo?(): void;
  redo?(): void;
  /** Under another name, it makes a new label. */
  save(name: string): Promise<void>;
  /** Ends a conflict. Taking theirs can be undone. */
  settle(keep: 'mine' | 'theirs'): void;
}

export async function readLabel(name: string): Promise<Stored> {
  const response = await api.send('GET', path`/labels/${name}`);
  return { name, source: await response.text(), etag: response.headers.get('etag')! };
}

export async function importTemplate(fileName: string, content: Blob | string): Promise<Opening> {
  const { source, notes } = await api.post<{ source: string; notes: Note[] }>('/labels/import', content, {
    query: { name: fileName },
  });
  return { name: fileName.replace(/\.[^.]*$/, ''), source, notes };
}

export function useDocument(opening: Opening): LabelDocument {
  const { now: source, change, undo, redo } = useHistory(opening.source);
  const [stored, setStored] = useState(opening.stored);
  const [onDisk, setOnDisk] = useState<Stored>();
  const saves = useRef(0);
  const conflict = onDisk && onDisk.etag !== stored?.etag ? onDisk : undefined;
  const settle = (keep: 'mine' | 'theirs'): void => {
    if (keep === 'theirs') change(conflict!.source);
    setStored(conflict);
  };

  useEffect(() => {
    if (!stored) return undefined;
    const look = async (): Promise<void> => {
      const turn = saves.current;
      const found = await readLabel(stored.name).catch(() => undefined);
      // An answer that crossed a save says nothing about the file as it is now.
      if (found && turn === saves.current && turn % 2 === 0)
        setOnDisk((last) => (last?.etag === found.etag ? last : found));
    };
    const timer = setInterval(look, LOOK_MILLISECONDS);
    return () => clearInterval(timer);
  }, [stored]);

  const isUntouched = source === stored?.source;
  useEffect(() => {
    if (conflict && isUntouched) settle('theirs');
  }, [conflict]);

  async function save(name: string): Promise<void> {
    const replaced = stored?.name === name ? stored : undefined;
    const put = (headers: Record<string, string>): Promise<Response> =>
      api.send('PUT', path`/labels/${`${name}.label.json`}`, { body: source, headers });
    saves.current++;
    try {
      const response = await put(replaced ? { 'if-match': replaced.etag } : { 'if-none-match': '*' });
      setOnDisk(undefined);
      setStored({ name, source, etag: response.headers.get('etag')! });
    } catch (error) {
      if (!(error instanceof ApiError) || error.code !== 'label-changed') throw error;
      const found = await readLabel(name).catch(() => undefined);
      if (found) return setOnDisk(found);
      // The file is gone, so the next save makes it anew.
      setStored(undefined);
      throw error;
    } finally {
      saves.current++;
    }
  }

  return { source, stored, change, undo, redo, save, settle, conflict: isUntouched ? undefined : conflict };
}
