import { z } from 'zod';
import { asBuffer } from '../../base/bytes.js';
import { LabelwireError } from '../../base/errors.js';
import journalPart from '../../jobs/store/parts/journal.js';
import { LABEL_STATES, type JobSummary } from '../../jobs/summary.js';
import { storedLabelSchema } from '../history-schemas.js';
import { jobSchema } from '../job-schema.js';
import { Answer, defineRoute, pageOf, pageQuery } from '../route.js';

const labelNumber = z.number().int().min(1);
const numbers = {
  from: labelNumber.optional().describe("The first label, counted from 1. Default: the job's first."),
  to: labelNumber.optional().describe("The last label. Default: the job's last."),
};

function wholeNumber(text: string, what: string): number {
  if (/^\d{1,9}$/.test(text)) return Number(text);
  throw new LabelwireError('request-invalid', `${what} must be a whole number.`);
}

const newJob = (result: unknown): string => (result as JobSummary).id;

export default [
  defineRoute({
    method: 'GET',
    path: '/jobs/:id',
    role: 'viewer',
    summary: 'One job, with its state and the counts of its labels.',
    answers: jobSchema,
    handle: ({ service, params }) => service.delivery.jobs.get(params.id!),
  }),

  defineRoute({
    method: 'GET',
    path: '/jobs/:id/labels',
    role: 'viewer',
    summary: "A job's labels in print order, each with its state, printer and values.",
    query: pageQuery.extend({ state: z.enum(LABEL_STATES).optional() }),
    answers: pageOf(storedLabelSchema),
    async handle({ service, params, query: { limit, cursor = '0', state } }) {
      const after = wholeNumber(cursor, 'The cursor');
      const labels = await service.delivery.jobs.labels(params.id!, { after, limit: limit + 1, state });
      const items = labels.slice(0, limit);
      return { items, next: labels.length > limit ? String(items.at(-1)!.index) : null };
    },
  }),

  defineRoute({
    method: 'GET',
    path: '/jobs/:id/labels/:index/picture',
    role: 'viewer',
    revealing: true,
    summary: 'A picture of one label, from its stored values and the label file as it then was.',
    answers: 'image/png',
    async handle({ service, params }) {
      const index = wholeNumber(params.index!, "The label's number");
      return new Answer(200, await service.delivery.jobs.picture(params.id!, index), 'image/png');
    },
  }),

  defineRoute({
    method: 'GET',
    path: '/jobs/:id/input',
    role: 'viewer',
    revealing: true,
    summary: 'The bytes that started the job, as they were received.',
    answers: 'application/octet-stream',
    async handle({ service, params, response }) {
      const { id } = await service.delivery.jobs.get(params.id!);
      const journal = service.store.part(journalPart);
      const [input, data] = await Promise.all([journal.input(id), journal.data(id)]);
      // Never the sender's own content type: a browser must not run what a sender wrote.
      const name = encodeURIComponent(Buffer.from(input?.details.name ?? id).toString()).replaceAll(
        "'",
        '%27',
      );
      response.setHeader('content-disposition', `attachment; filename*=UTF-8''${name}`);
      return new Answer(200, asBuffer(data ?? new Uint8Array()), 'application/octet-stream');
    },
  }),

  defineRoute({
    method: 'POST',
    path: '/jobs/:id/cancel',
    role: 'operator',
    summary: 'Stops the job, and cancels its labels that have not gone to a printer.',
    answers: jobSchema,
    audit: ({ params }) => `cancelled the job ${params.id}`,
    handle: ({ service, params }) => service.delivery.jobs.cancel(params.id!),
  }),

  defineRoute({
    method: 'POST',
    path: '/jobs/:id/retry',
    role: 'operator',
    summary: "Runs the job's input through its flow again, and answers with the new job.",
    body: z.strictObject({
      from: labelNumber.optional().describe('The first label to print. Needed where labels were released.'),
    }),
    answers: jobSchema,
    audit: ({ params }, result) => `retried the job ${params.id} as ${newJob(result)}`,
    handle: ({ service, params, body }) => service.delivery.jobs.retry(params.id!, body),
  }),

  defineRoute({
    method: 'POST',
    path: '/jobs/:id/reprint',
    role: 'operator',
    summary: 'Prints labels again with the same values and label version, and answers with the new job.',
    body: z.strictObject({
      ...numbers,
      printer: z.string().optional().describe('Default: the printer that they went to.'),
    }),
    answers: jobSchema,
    audit: ({ params, body: { from = 1, to = 'the last' } }, result) =>
      `reprinted labels ${from} to ${to} of the job ${params.id} as ${newJob(result)}`,
    handle: ({ service, params, body }) => service.delivery.jobs.reprint(params.id!, body),
  }),

  defineRoute({
    method: 'POST',
    path: '/jobs/:id/settle',
    role: 'operator',
    summary: 'Decides on unknown labels: they did print, they are to be sent again, or they are not wanted.',
    body: z.strictObject({ as: z.enum(['printed', 'resend', 'cancelled']), ...numbers }),
    answers: jobSchema,
    audit: ({ params, body }) => `settled unknown labels of the job ${params.id}: ${body.as}`,
    handle: ({ service, params, body }) => service.delivery.jobs.settle(params.id!, body),
  }),
];
