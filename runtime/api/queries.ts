// The REST API's look-ups, for flows.
import { setTimeout as sleep } from 'node:timers/promises';
import { OWNER, type Caller } from '../access/caller.js';
import { ignore } from '../base/async.js';
import { LabelwireError } from '../base/errors.js';
import type { Values } from '../base/variables.js';
import type { Service } from '../service/service.js';
import { routerOf } from './mount.js';

export interface Question {
  /** `job`, `picture`, or the name of a list's route. */
  query: string;
  parameters: Values;
  sensitive: boolean;
  caller?: Caller;
  picture?: { label?: string; printer?: string; variables?: Values };
}

const SHORTEST_REST_MILLISECONDS = 1000;
const LONGEST_REST_MILLISECONDS = 60_000;
/** A slow question is asked less often, so that it takes a small part of the store's time. */
const REST_FOR_WORK = 20;

function required(value: string | undefined, what: string): string {
  if (value) return encodeURIComponent(value);
  throw new LabelwireError('setting-invalid', `This look-up needs ${what}.`);
}

export async function lookUp(service: Service, question: Question): Promise<unknown> {
  const { query, parameters, sensitive, caller = OWNER, picture = {} } = question;
  const router = routerOf(service);
  if (query === 'picture') {
    const path = `/labels/${required(picture.label ?? parameters.label, 'msg.label, or the parameter label')}/preview`;
    const png = await router.ask<Uint8Array>(caller, 'POST', path, {
      variables: picture.variables,
      printer: picture.printer,
    });
    return `data:image/png;base64,${Buffer.from(png).toString('base64')}`;
  }
  const reader: Caller = sensitive || caller.role === 'anyone' ? caller : { ...caller, role: 'viewer' };
  if (query === 'job')
    return router.ask(reader, 'GET', `/jobs/${required(parameters.id, 'the parameter id')}`);
  return (
    await router.ask<{ items: unknown[] }>(reader, 'GET', `/${query}?${new URLSearchParams(parameters)}`)
  ).items;
}

/** Gives the answer now, and again whenever it changes, until the returned function is called. */
export function watchQuery(
  service: Service,
  question: Question,
  onAnswer: (answer: unknown) => void,
  onError: (error: unknown) => void,
): () => void {
  const stopping = new AbortController();
  const { signal } = stopping;
  const readsHistory = ['jobs', 'job', 'history', 'activity', 'events'].includes(question.query);
  const news = question.query === 'events' ? 'log' : 'job';
  let askedAt = -Infinity;
  let last: string | undefined;
  const onNews = (): void => void (askedAt = -Infinity);
  service.events.on(news, onNews);

  async function ask(): Promise<void> {
    askedAt = performance.now();
    try {
      const answer = await lookUp(service, question);
      const text = JSON.stringify(answer);
      if (text !== last && !signal.aborted) onAnswer(answer);
      last = text;
    } catch (error) {
      last = undefined;
      onError(error);
    }
  }

  void (async () => {
    // The nodes that take the answer may not have been built yet.
    while (!service.healthy && !signal.aborted) await sleep(100, undefined, { ref: false });
    for (let rest = 0; await sleep(rest, true, { signal, ref: false }).catch(ignore);) {
      const began = performance.now();
      if (!readsHistory || began - askedAt > LONGEST_REST_MILLISECONDS) await ask();
      const earned = (performance.now() - began) * REST_FOR_WORK;
      rest = Math.min(LONGEST_REST_MILLISECONDS, Math.max(SHORTEST_REST_MILLISECONDS, earned));
    }
  })();
  return () => {
    stopping.abort();
    service.events.off(news, onNews);
  };
}
