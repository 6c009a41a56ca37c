import { z } from 'zod';
import { fold } from '../../base/names.js';
import type { Database } from '../store/part.js';
import type { ChunkPlan } from '../stored-ledger.js';
import { LABEL_STATES, type LabelState } from '../summary.js';
import { END, IN_SPAN, searchable, spansFor, type Place } from './blocks.js';
import { Conditions, type Page } from './conditions.js';

export interface Search {
  limit: number;
  cursor?: string;
  /** A part of a value or of the job's name, in any letter case. */
  q?: string;
  /** Variables that `q` must not match, with their names folded. */
  hidden?: string[];
  trigger?: string;
  printers?: string[];
  from?: number;
  to?: number;
}

export const foundLabelSchema = z.object({
  job: z.string(),
  jobName: z.string().nullable(),
  trigger: z.string(),
  at: z.string().describe('When the label was queued.'),
  index: z.int().describe('Its place in the job, from 1.'),
  state: z.enum(LABEL_STATES),
  label: z.string(),
  printer: z.string(),
  variables: z.record(z.string(), z.string()),
});

export type FoundLabel = z.infer<typeof foundLabelSchema>;

interface ChunkRow {
  job: string;
  name: string | null;
  trigger_name: string;
  turn: number;
  first: number;
  count: number;
  released_at: number;
  printer: string;
  states: string;
  plan: string;
  content: string;
}

/** Chunks range from one label to thousands, so each read is sized by the one before. */
const LABELS_AT_A_TIME = 20_000;
const MOST_CHUNKS_AT_A_TIME = 300;

export const placeOf = (cursor: string | undefined): Place =>
  cursor === undefined ? END : (cursor.split('.').map(Number) as Place);

const earlier = (one: Place, other: Place): Place =>
  (one[0] - other[0] || one[1] - other[1]) < 0 ? one : other;

async function* chunksFor(
  database: Database,
  search: Search,
  needle: string,
  also: Narrowing,
): AsyncGenerator<ChunkRow> {
  const before = placeOf(search.cursor);
  let size = 10;
  for await (const { after, last } of spansFor(database, {
    needle,
    before,
    from: search.from,
    to: search.to,
  })) {
    for (let upTo: Place | undefined = earlier(last, [before[0], before[1] - 1]); upTo;) {
      const top: Place = upTo;
      const rows: ChunkRow[] = await database.read((sql) => {
        const where = also(new Conditions(sql.dialect))
          .add(IN_SPAN, ...after, ...top)
          .add('lower(trigger_name) = lower(?)', search.trigger)
          .add('released_at >= ?', search.from)
          .add('released_at < ?', search.to)
          .addList('printer IN (?)', search.printers);
        // CROSS JOIN keeps SQLite to this order of tables.
        return sql.all<ChunkRow>(
          `SELECT job, name, trigger_name, turn, first, count, released_at, printer, states, plan, content
           FROM chunks CROSS JOIN jobs CROSS JOIN chunk_values
           WHERE jobs.id = job AND chunk = chunks.id AND ${where.text} ORDER BY turn DESC, first DESC LIMIT ?`,
          ...[...where.parameters, size],
        );
      });
      yield* rows;
      const oldest = rows.at(-1);
      upTo = oldest && rows.length === size ? [oldest.turn, oldest.first - 1] : undefined;
      if (oldest) size = Math.min(MOST_CHUNKS_AT_A_TIME, Math.ceil(LABELS_AT_A_TIME / oldest.count));
    }
  }
}

function* matchesIn(chunk: ChunkRow, needle: string, hidden: string[]): Generator<FoundLabel> {
  const whole = searchable(chunk.name ?? '').includes(needle);
  if (!whole && !searchable(chunk.content).includes(JSON.stringify(needle).slice(1, -1))) return;
  const { names, label } = JSON.parse(chunk.plan) as ChunkPlan;
  const { rows, copies } = JSON.parse(chunk.content) as { rows: string[][]; copies: number[] };
  const runs = JSON.parse(chunk.states) as [count: number, state: LabelState][];
  const states = runs.flatMap(([count, state]) => Array<LabelState>(count).fill(state));
  const open = names.map((name) => !hidden.includes(fold(name)));
  const { job, name: jobName, trigger_name: trigger, printer } = chunk;
  const at = new Date(chunk.released_at).toISOString();
  let end = chunk.count;
  for (let row = rows.length - 1; row >= 0; end -= copies[row--]!) {
    const values = rows[row]!;
    if (!whole && !values.some((value, i) => open[i] && searchable(value).includes(needle))) continue;
    const variables = Object.fromEntries(names.map((name, i) => [name, values[i]!]));
    for (let place = end; place > end - copies[row]!; place--) {
      const [index, state] = [chunk.first + place, states[place - 1]!];
      yield { job, jobName, trigger, at, index, state, label: label.name, printer, variables };
    }
  }
}

export type Narrowing = (conditions: Conditions) => Conditions;

/** Labels, the last released first. */
export async function findLabels(
  database: Database,
  search: Search & { state?: LabelState },
): Promise<Page<FoundLabel>> {
  const needle = searchable(search.q ?? '');
  const [beforeTurn, beforeFirst] = placeOf(search.cursor);
  const items: FoundLabel[] = [];
  let next = '';
  const inState: Narrowing = (conditions) => conditions.addContains('states', search.state);
  for await (const chunk of chunksFor(database, search, needle, inState)) {
    for (const label of matchesIn(chunk, needle, search.hidden ?? [])) {
      if (chunk.turn === beforeTurn && label.index > beforeFirst) continue;
      if (search.state && label.state !== search.state) continue;
      if (items.length === search.limit) return { items, next };
      items.push(label);
      next = `${chunk.turn}.${label.index - 1}`;
    }
  }
  return { items, next: null };
}

/** The ids of the jobs that have such a label. */
export async function findJobs(database: Database, search: Search, also: Narrowing): Promise<Page<string>> {
  const needle = searchable(search.q ?? '');
  const ids = new Set<string>();
  let next = '';
  for await (const chunk of chunksFor(database, search, needle, also)) {
    if (!ids.has(chunk.job)) {
      if (matchesIn(chunk, needle, search.hidden ?? []).next().done) continue;
      if (ids.size === search.limit) return { items: [...ids], next };
      ids.add(chunk.job);
    }
    next = `${chunk.turn}.0`;
  }
  return { items: [...ids], next: null };
}
