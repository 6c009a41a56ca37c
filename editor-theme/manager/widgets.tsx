import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import { messageOf } from '../frame/api.js';
import { Icon } from './icons.js';
import { news, type List, type Live } from './live.js';
import { Store } from './store.js';
import { capital, MEANINGS, timeText, toneOf, type Tone } from './words.js';

interface Parent {
  children?: ComponentChildren;
}

export const toasts = new Store<{ text: string; tone: Tone; link?: string }[]>([]);

export function toast(text: string, tone: Tone = 'good', link?: string): void {
  const entry = { text, tone, link };
  toasts.set([...toasts.value.slice(-2), entry]);
  setTimeout(
    () => toasts.set(toasts.value.filter((other) => other !== entry)),
    tone === 'good' ? 6000 : 15_000,
  );
}

export function Badge({ state, tone = toneOf(state) }: { state: string; tone?: Tone }): VNode {
  return (
    <span class={`badge ${tone}`} title={MEANINGS[state]}>
      {capital(state)}
    </span>
  );
}

export function Time({ at }: { at: string }): VNode {
  return (
    <time dateTime={at} title={new Date(at).toLocaleString([], { dateStyle: 'full', timeStyle: 'long' })}>
      {timeText(at)}
    </time>
  );
}

interface ActionProps extends Parent {
  /** What it gives, if text, is shown as the outcome. */
  run(): unknown;
  kind?: 'primary' | 'danger';
  /** Names the thing that it acts on, where a list has many such buttons. */
  label?: string;
}

/** A button that takes no second press while its work is under way, and keeps the focus. */
export function Action({ run, kind, label, children }: ActionProps): VNode {
  const [busy, setBusy] = useState(false);
  async function press(): Promise<void> {
    if (busy) return;
    setBusy(true);
    try {
      const outcome = await run();
      if (typeof outcome === 'string') toast(outcome);
      news.set([]);
    } catch (error) {
      toast(messageOf(error), 'bad');
    }
    setBusy(false);
  }
  return (
    <button
      type="button"
      class={`button ${kind ?? ''}`}
      aria-label={label}
      aria-disabled={busy}
      onClick={press}
    >
      {children}
    </button>
  );
}

export function Heading({ title, children }: Parent & { title: ComponentChildren }): VNode {
  return (
    <header class="heading">
      <h1>{title}</h1>
      <div class="actions">{children}</div>
    </header>
  );
}

export function Card({
  title,
  tools,
  children,
}: Parent & { title?: string; tools?: ComponentChildren }): VNode {
  return (
    <section class="card" aria-label={title}>
      {title && (
        <header>
          <h2>{title}</h2>
          <div class="actions">{tools}</div>
        </header>
      )}
      {children}
    </section>
  );
}

export function Notice({ tone, children }: Parent & { tone: Tone }): VNode {
  return (
    <div class={`notice ${tone}`} role={tone === 'bad' ? 'alert' : undefined}>
      <Icon name={tone === 'good' ? 'check' : 'alert'} />
      <div>{children}</div>
    </div>
  );
}

/** Stands in for what has not come, or could not. */
export function Pending({ of: { value, error } }: { of: Live<unknown> }): VNode | null {
  if (error) return <Notice tone="bad">{error}</Notice>;
  return value === undefined ? <p class="empty">Loading…</p> : null;
}

export function Facts({ of }: { of: [name: string, value: ComponentChildren][] }): VNode {
  return (
    <dl class="facts">
      {of.map(([name, value]) =>
        value === undefined || value === null ? null : (
          <div key={name}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </div>
        ),
      )}
    </dl>
  );
}

/** On a phone a row is a few lines: `main` leads, `wide` has a line of its own, and `extra` is left out. */
export type Column<Item> = [title: string, cell: (item: Item) => ComponentChildren, look?: string];

interface TableProps<Item> {
  list: List<Item>;
  columns: Column<Item>[];
  keyOf(item: Item): string | number;
  empty: ComponentChildren;
}

export function Table<Item>({ list, columns, keyOf, empty }: TableProps<Item>): VNode {
  return (
    <>
      <Pending of={list} />
      {list.value?.length === 0 && <p class="empty">{empty}</p>}
      {!!list.value?.length && (
        <table>
          <thead>
            <tr>
              {columns.map(([title, , look]) => (
                <th scope="col" class={look}>
                  <span>{title}</span>
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {list.value.map((item) => (
              <tr key={keyOf(item)}>
                {columns.map(([, cell, look]) => (
                  <td class={look}>{cell(item)}</td>
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      )}
      {list.more && (
        <button type="button" class="more" onClick={list.more}>
          Show more
        </button>
      )}
    </>
  );
}
