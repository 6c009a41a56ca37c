import { useRef } from 'preact/hooks';
import { api } from '../frame/api.js';
import { useLoad } from '../frame/hooks.js';
import { parseLabel, type Drawing } from './model.js';

const PAUSE_MILLISECONDS = 60;

interface Answer {
  drawing?: Omit<Drawing, 'label'>;
  problem?: string;
}

export interface Drawn {
  /** The last that the engine could draw. */
  drawing?: Drawing;
  /** What is wrong with the label as a whole. */
  problem?: string;
  /** Whether these are of the text as it is now. */
  isCurrent: boolean;
}

export function useDrawing(name: string, source: string, printer: string): Drawn {
  const last = useRef<Drawing | undefined>(undefined);
  const { value, error } = useLoad(
    async (signal) => {
      const body = { name: name || undefined, source, printer: printer || undefined };
      const { drawing, problem } = await api.post<Answer>('/designer/draw', body, { signal });
      return { source, printer, problem, drawing: drawing && { ...drawing, label: parseLabel(source)! } };
    },
    [source, printer],
    PAUSE_MILLISECONDS,
  );
  last.current = value?.drawing ?? last.current;
  const isCurrent = error !== undefined || (value?.source === source && value.printer === printer);
  return { drawing: last.current, problem: error ?? value?.problem, isCurrent };
}
