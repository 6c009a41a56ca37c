import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { Field } from './dialog.js';
import { Icon } from './icons.js';
import { printers, triggers } from './live.js';
import { place, setFilter, withQuery, type Query } from './route.js';
import { useStore } from './store.js';
import { capital } from './words.js';

const TYPING_MILLISECONDS = 250;

/** The address holds whole days on the user's clock, and the API takes moments. */
export function forApi({ from, to, ...others }: Query): Query {
  const start = (day: string | undefined, daysLater: number): string | undefined => {
    const date = new Date(`${day}T00:00`);
    date.setDate(date.getDate() + daysLater);
    return date.toJSON() ?? undefined;
  };
  return { ...others, from: start(from, 0), to: start(to, 1) };
}

export function Choice({
  name,
  label,
  options,
}: {
  name: string;
  label: string;
  options: readonly (string | [string, string])[];
}): VNode {
  const { query } = useStore(place);
  const pairs = options.map((option) => (typeof option === 'string' ? [option, capital(option)] : option));
  return (
    <Field label={label}>
      <select
        value={query[name] ?? ''}
        onChange={({ currentTarget }) => setFilter(name, currentTarget.value)}
      >
        <option value="">All</option>
        {pairs.map(([value, text]) => (
          <option value={value}>{text}</option>
        ))}
      </select>
    </Field>
  );
}

function Day({ name, label }: { name: string; label: string }): VNode {
  const { query } = useStore(place);
  return (
    <Field label={label}>
      <input
        type="date"
        value={query[name] ?? ''}
        onChange={({ currentTarget }) => setFilter(name, currentTarget.value)}
      />
    </Field>
  );
}

function Search({ name, label }: { name: string; label: string }): VNode {
  const applied = useStore(place).query[name] ?? '';
  const input = useRef<HTMLInputElement>(null);
  const timer = useRef<ReturnType<typeof setTimeout>>(undefined);
  useEffect(() => {
    if (document.activeElement !== input.current) input.current!.value = applied;
  }, [applied]);
  useEffect(() => () => clearTimeout(timer.current), []);
  const onInput = (): void => {
    clearTimeout(timer.current);
    timer.current = setTimeout(() => setFilter(name, input.current!.value), TYPING_MILLISECONDS);
  };
  return (
    <label class="field search">
      <span>{label}</span>
      <input ref={input} type="search" onInput={onInput} />
    </label>
  );
}

const namesIn = (items: { name: string }[] = []): [string, string][] => items.map(({ name }) => [name, name]);

/** On a phone, all but the search is folded away. */
export function Filters({
  search: [name, label],
  children,
}: {
  search: [string, string];
  children: ComponentChildren;
}): VNode {
  const [open, setOpen] = useState(false);
  return (
    <div class={`filters ${open ? 'open' : ''}`}>
      <Search name={name} label={label} />
      <button type="button" class="button phone" aria-expanded={open} onClick={() => setOpen(!open)}>
        Filters
      </button>
      {children}
      <Choice name="printer" label="Printer" options={namesIn(useStore(printers))} />
      <Choice name="trigger" label="Trigger" options={namesIn(useStore(triggers))} />
      <Day name="from" label="From" />
      <Day name="to" label="To" />
    </div>
  );
}

export function Export({ path, query }: { path: string; query: Query }): VNode {
  return (
    <a class="button" href={withQuery(`/labelwire/api${path}`, query)} download>
      <Icon name="download" /> Export CSV
    </a>
  );
}
