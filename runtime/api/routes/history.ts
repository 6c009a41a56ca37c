import { z } from 'zod';
import type { Page } from '../../jobs/history/conditions.js';
import type { FoundLabel, Search } from '../../jobs/history/find.js';
import { Secrecy } from '../../jobs/history/sensitive.js';
import valueIndex, { HOUR } from '../../jobs/store/parts/value-index.js';
import { JOB_STATES, LABEL_STATES, type JobSummary } from '../../jobs/summary.js';
import { foundLabelSchema } from '../history-schemas.js';
import { pagesOf, sendCsv, type Cell } from '../csv.js';
import { cursorQuery, listQuery, periodQuery, textQuery } from '../filters.js';
import { jobSchema } from '../job-schema.js';
import { defineRoute, pageOf, pageQuery, type Call } from '../route.js';
import { concerning, hiddenFrom, printersFor, seesSensitive } from '../rules.js';

const EXPORT_PAGE = 5000;

const shared = {
  q: textQuery.describe("A part of a variable's value or of the job's name, in any letter case."),
  trigger: textQuery,
  printer: textQuery,
  ...periodQuery,
};
const jobsQuery = z.object({
  ...shared,
  state: listQuery(z.enum(JOB_STATES)).describe('One state, or several with commas between them.'),
  name: textQuery.describe("A part of the job's name. It also finds jobs that have no labels."),
});
const labelsQuery = z.object({ ...shared, state: z.enum(LABEL_STATES).optional() });
const paging = { ...pageQuery.shape, ...cursorQuery };

type Paging = Pick<Search, 'limit' | 'cursor'>;

function searchOf(
  { service, caller, query }: Call<z.output<z.ZodObject<typeof shared>>, unknown>,
  page: Paging,
): Search {
  const { q, trigger, from, to } = query;
  const hidden = seesSensitive(caller) ? [] : new Secrecy(service.workspace).names;
  const printers = printersFor(service, caller, query.printer);
  return { limit: page.limit, cursor: page.cursor, q, trigger, from, to, hidden, printers };
}

async function jobs(
  call: Call<z.output<typeof jobsQuery>, unknown>,
  page: Paging,
): Promise<Page<JobSummary>> {
  const { service, caller, query } = call;
  const byId = query.q && !page.cursor ? await service.journal.summary(query.q) : undefined;
  if (byId && (await concerning(service, caller, [{ job: byId.id }])).length)
    return { items: [byId], next: null };
  return service.store
    .part(valueIndex)
    .jobs({ ...searchOf(call, page), states: query.state, name: query.name });
}

function labels(call: Call<z.output<typeof labelsQuery>, unknown>, page: Paging): Promise<Page<FoundLabel>> {
  return call.service.store.part(valueIndex).labels({ ...searchOf(call, page), state: call.query.state });
}

export default [
  defineRoute({
    method: 'GET',
    path: '/jobs',
    role: 'viewer',
    summary: 'Jobs, the newest first.',
    query: jobsQuery.extend(paging),
    answers: pageOf(jobSchema),
    handle: (call) => jobs(call, call.query),
  }),

  defineRoute({
    method: 'GET',
    path: '/jobs.csv',
    role: 'viewer',
    summary: 'All the jobs that match, as CSV.',
    query: jobsQuery,
    answers: 'text/csv',
    handle: (call) =>
      sendCsv<JobSummary>(
        call.response,
        'jobs',
        [
          ...(['id', 'name', 'trigger', 'state', 'receivedAt', 'finishedAt'] as const).map(
            (key): [string, (job: JobSummary) => Cell] => [key, (job) => job[key]],
          ),
          ...(['total', ...LABEL_STATES] as const).map((key): [string, (job: JobSummary) => Cell] => [
            key,
            (job) => job.labels[key],
          ]),
          ['error', (job) => job.error?.message],
          ['warnings', (job) => job.warnings.join('\n')],
        ],
        pagesOf(async (cursor) =>
          hiddenFrom(call.caller, call.service, await jobs(call, { limit: 1000, cursor })),
        ),
      ),
  }),

  defineRoute({
    method: 'GET',
    path: '/history',
    role: 'viewer',
    summary: 'The labels of all jobs, the newest first.',
    query: labelsQuery.extend(paging),
    answers: pageOf(foundLabelSchema),
    handle: (call) => labels(call, call.query),
  }),

  defineRoute({
    method: 'GET',
    path: '/history.csv',
    role: 'viewer',
    summary: 'All the labels that match, as CSV, with a column for each variable.',
    query: labelsQuery,
    answers: 'text/csv',
    async handle(call) {
      call.query.to ??= Date.now() + 1;
      const pages = (): AsyncIterable<FoundLabel[]> =>
        pagesOf(async (cursor) =>
          hiddenFrom(call.caller, call.service, await labels(call, { limit: EXPORT_PAGE, cursor })),
        );
      const names = new Set<string>();
      for await (const page of pages())
        for (const { variables } of page) for (const name in variables) names.add(name);
      type Column = [string, (label: FoundLabel) => Cell];
      const own = ['at', 'job', 'jobName', 'trigger', 'index', 'state', 'label', 'printer'] as const;
      const columns = [
        ...own.map((key): Column => [key, (label) => label[key]]),
        ...[...names].map((name): Column => [
          name,
          ({ variables }) => (Object.hasOwn(variables, name) ? variables[name] : ''),
        ]),
      ];
      await sendCsv(call.response, 'labels', columns, pages());
    },
  }),

  defineRoute({
    method: 'GET',
    path: '/activity',
    role: 'viewer',
    summary:
      'For each of the last hours: the jobs that came in, those that failed, and their labels that are out.',
    query: z.object({ hours: z.coerce.number().int().min(1).max(744).default(24), printer: textQuery }),
    answers: pageOf(z.object({ at: z.string(), jobs: z.int(), failed: z.int(), labels: z.int() })),
    async handle({ service, caller, query }) {
      const from = (Math.floor(Date.now() / HOUR) - query.hours + 1) * HOUR;
      const found = await service.store
        .part(valueIndex)
        .activity(from, printersFor(service, caller, query.printer));
      const items = Array.from({ length: query.hours }, (_, i) => from + i * HOUR).map((at) => ({
        ...(found.find((hour) => hour.at === at) ?? { jobs: 0, failed: 0, labels: 0 }),
        at: new Date(at).toISOString(),
      }));
      return { items, next: null };
    },
  }),
];
