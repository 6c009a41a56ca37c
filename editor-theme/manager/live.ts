import { useEffect, useState } from 'preact/hooks';
import { api, messageOf } from '../frame/api.js';
import type { Query } from './route.js';
import { goToLogin, loadSession, may } from './session.js';
import { Store } from './store.js';
import type { Engine, Page, Printer, StoredEvent, Trigger } from './types.js';

const RETRY_MILLISECONDS = 1500;
const SHORTEST_REST_MILLISECONDS = 400;
/** A slow question is asked less often. */
const REST_FOR_WORK = 5;
/** Even with no news: time moves on, and other servers change. */
const ASK_ANYWAY_MILLISECONDS = 15_000;
const PAGE_SIZE = 50;
const LARGEST_PAGE = 1000;

export const connected = new Store(true);
export const printers = new Store<Printer[] | undefined>(undefined);
export const triggers = new Store<Trigger[] | undefined>(undefined);
export const engines = new Store<Engine[] | undefined>(undefined);
/** The events that have just happened. It is set for any change, often to none. */
export const news = new Store<StoredEvent[]>([]);

let current: EventSource | undefined;

export function disconnect(): void {
  current?.close();
}

export function connect(): void {
  const stream = (current = new EventSource('/labelwire/api/stream'));
  const on = <Item>(name: string, store: { set(items: Item[]): void }): void =>
    stream.addEventListener(name, ({ data }) => store.set(JSON.parse(data as string) as Item[]));
  on('printers', printers);
  on('triggers', triggers);
  on('engines', engines);
  on('log', news);
  stream.addEventListener('jobs', () => news.set([]));
  stream.onopen = () => {
    connected.set(true);
    news.set([]);
  };
  stream.onerror = () => {
    stream.close();
    connected.set(false);
    setTimeout(
      () => loadSession().then(() => (may('viewer') ? connect() : goToLogin()), connect),
      RETRY_MILLISECONDS,
    );
  };
}

export interface Live<Value> {
  value?: Value;
  error?: string;
}

/** Loads now, and again after news, one question at a time. The last value stays while the next loads. */
export function useLive<Value>(
  load: (signal: AbortSignal) => Promise<Value>,
  inputs: unknown[],
  every = ASK_ANYWAY_MILLISECONDS,
): Live<Value> {
  const [state, setState] = useState<Live<Value>>({});
  useEffect(() => {
    const leaving = new AbortController();
    const { signal } = leaving;
    let [busy, stale] = [false, false];
    async function ask(): Promise<void> {
      stale = busy;
      if (busy || signal.aborted) return;
      busy = true;
      const began = performance.now();
      await load(signal).then(
        (value) => signal.aborted || setState({ value }),
        (error: unknown) => signal.aborted || setState(({ value }) => ({ value, error: messageOf(error) })),
      );
      const rest = Math.max(SHORTEST_REST_MILLISECONDS, (performance.now() - began) * REST_FOR_WORK);
      setTimeout(
        () => {
          busy = false;
          if (stale) void ask();
        },
        Math.min(rest, every),
      );
    }
    const timer = setInterval(ask, every);
    const stopListening = news.listen(ask);
    void ask();
    return () => {
      leaving.abort();
      clearInterval(timer);
      stopListening();
    };
  }, inputs);
  return state;
}

export interface List<Item> extends Live<Item[]> {
  /** Given where there are further items. */
  more?(): void;
}

/** The start of a list, kept current. */
export function useList<Item>(path: string, query: Query, size = PAGE_SIZE): List<Item> {
  const key = JSON.stringify([path, query]);
  const [wanted, setWanted] = useState({ key, count: size });
  const count = wanted.key === key ? wanted.count : size;
  const { value, error } = useLive(
    async (signal) => {
      const items: Item[] = [];
      let cursor: string | undefined;
      do {
        const limit = Math.min(LARGEST_PAGE, count - items.length);
        const page = await api.get<Page<Item>>(path, { query: { ...query, limit, cursor }, signal });
        items.push(...page.items);
        cursor = page.next ?? undefined;
      } while (cursor && items.length < count);
      return { items, cursor };
    },
    [key, count],
  );
  return {
    value: value?.items,
    error,
    more: value?.cursor ? () => setWanted({ key, count: count + 2 * size }) : undefined,
  };
}
