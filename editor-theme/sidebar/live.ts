// The server's state as it changes. The stream is open only while the sidebar can be seen.
import { api, messageOf } from '../frame/api.js';
import { Signal } from '../frame/signal.js';

export interface Trigger {
  name: string;
  type: string;
  nodeId: string;
  state: 'starting' | 'running' | 'standby' | 'stopped' | 'faulted';
  detail?: string;
  address?: string;
  jobs: number;
  failed: number;
  fetches: boolean;
}

export interface Printer {
  name: string;
  state: 'idle' | 'printing' | 'stopped' | 'offline';
  reasons: string[];
  message?: string;
  queued: number;
  paused: boolean;
  url: string;
  language: string;
  dpi: number;
  default: boolean;
}

export interface Job {
  id: string;
  state: string;
  trigger: string;
  name: string | null;
  receivedAt: string;
  finishedAt: string | null;
  warnings: string[];
  labels: Record<string, number>;
  error?: { message: string; node?: string };
}

export interface Engine {
  name: string;
  threads: number;
  running: number;
  queued: number;
  labels: number;
}

const MOST_JOBS = 30;
const RETRY_MILLISECONDS = 3000;

/** Each is undefined until the server has told. */
export const live = {
  triggers: new Signal<Trigger[] | undefined>(undefined),
  printers: new Signal<Printer[] | undefined>(undefined),
  engines: new Signal<Engine[] | undefined>(undefined),
  jobs: new Signal<Job[] | undefined>(undefined),
  /** Why the lists are out of date. */
  problem: new Signal<string | undefined>(undefined),
};

async function takeJobs(changed: Job[]): Promise<void> {
  if (changed.length === 0) {
    live.jobs.value = (await api.get<{ items: Job[] }>('/jobs', { query: { limit: MOST_JOBS } })).items;
    return;
  }
  const byId = new Map([...(live.jobs.value ?? []), ...changed].map((job) => [job.id, job]));
  live.jobs.value = [...byId.values()]
    .sort((a, b) => b.receivedAt.localeCompare(a.receivedAt))
    .slice(0, MOST_JOBS);
}

/** `EventSource` cannot send the editor's token. */
async function follow(signal: AbortSignal): Promise<void> {
  const response = await api.send('GET', '/stream', { signal });
  await takeJobs([]);
  live.problem.value = undefined;
  const reader = response.body!.pipeThrough(new TextDecoderStream()).getReader();
  let rest = '';
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const events = (rest + chunk.value).split('\n\n');
    rest = events.pop()!;
    for (const event of events) {
      const [, name, data] = /^event: (\w+)\ndata: (.*)$/s.exec(event) ?? [];
      if (name === 'jobs') await takeJobs(JSON.parse(data!));
      if (name === 'triggers' || name === 'printers' || name === 'engines')
        live[name].value = JSON.parse(data!);
    }
  }
}

async function keepFollowing(signal: AbortSignal): Promise<void> {
  while (!signal.aborted) {
    await follow(signal).catch((error: unknown) => {
      if (!signal.aborted)
        live.problem.value = error instanceof TypeError ? 'The connection was lost.' : messageOf(error);
    });
    await new Promise((resolve) => setTimeout(resolve, RETRY_MILLISECONDS));
  }
}

/** A browser allows a server only a few connections, for all of its tabs together. */
export function followWhileVisible(element: HTMLElement): void {
  let following: AbortController | undefined;
  const update = (): void => {
    const visible = element.offsetWidth > 0 && !document.hidden;
    if (visible === (following !== undefined)) return;
    following?.abort();
    following = visible ? new AbortController() : undefined;
    if (following) void keepFollowing(following.signal);
  };
  new ResizeObserver(update).observe(element);
  document.addEventListener('visibilitychange', update);
}
