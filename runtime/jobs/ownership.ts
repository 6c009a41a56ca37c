import type { Store } from './store/part.js';

/** This server's hold on something that only one server may work on: a printer, a folder, a mailbox. */
export interface Claim {
  /** Writes through this store fail once the claim is lost, so an owner that was frozen records nothing more. */
  readonly store: Store;
  /** Aborts when another server may have taken over. Stop at once, and claim again. */
  readonly lost: AbortSignal;
  release(): Promise<void>;
}

export interface Ownership {
  /** Whether other servers share the store. Then only the store knows the truth, and no copy in memory does. */
  readonly shared: boolean;
  /** Resolves once this server is the only owner of `name`, and rejects if `signal` aborts first. */
  claim(name: string, signal: AbortSignal): Promise<Claim>;
  /** Tells every server, this one included. A hint that can be lost: the state itself belongs in the store. */
  broadcast(topic: string, data: unknown): void;
  /** Gives the function that stops listening. */
  listen<Data>(topic: string, listener: (data: Data) => void): () => void;
}

/** For a workspace on SQLite, whose one process owns everything. */
export function soleOwnership(store: Store): Ownership {
  const listeners = new Map<string, Set<(data: never) => void>>();
  return {
    shared: false,
    claim: async () => ({ store, lost: new AbortController().signal, release: async () => {} }),
    broadcast: (topic, data) => listeners.get(topic)?.forEach((listener) => listener(data as never)),
    listen(topic, listener) {
      const group = listeners.get(topic) ?? new Set();
      listeners.set(topic, group.add(listener));
      return () => void group.delete(listener);
    },
  };
}
