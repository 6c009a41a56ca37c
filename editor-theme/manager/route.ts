// The page and its filters are in the address, so that each view can be bookmarked and sent on.
import { Store } from './store.js';

export type Query = Record<string, string | undefined>;

export interface Place {
  page: string;
  id?: string;
  query: Query;
}

function current(): Place {
  const [, page, id, search] = /^#\/([\w-]*)(?:\/([\w-]+))?(?:\?(.*))?$/.exec(location.hash) ?? [];
  return { page: page ?? '', id, query: Object.fromEntries(new URLSearchParams(search)) };
}

export const place = new Store(current());
addEventListener('hashchange', () => place.set(current()));

export function withQuery(path: string, query: Query): string {
  const given = Object.entries(query).filter((entry): entry is [string, string] => Boolean(entry[1]));
  return given.length ? `${path}?${new URLSearchParams(given)}` : path;
}

export function linkTo(path: string, query: Query = {}): string {
  return withQuery(`#/${path}`, query);
}

export function setFilter(name: string, value: string): void {
  const { page, id, query } = place.value;
  history.replaceState(null, '', linkTo(id ? `${page}/${id}` : page, { ...query, [name]: value }));
  place.set(current());
}
