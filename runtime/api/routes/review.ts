import { z } from 'zod';
import { asBuffer } from '../../base/bytes.js';
import { LabelwireError } from '../../base/errors.js';
import reviewPart from '../../jobs/store/parts/review.js';
import { jobSchema } from '../job-schema.js';
import { Answer, defineRoute } from '../route.js';
import { printersFor } from '../rules.js';

const pileSchema = z.object({ count: z.int(), items: z.array(jobSchema).describe('The newest 20.') });

export default [
  defineRoute({
    method: 'GET',
    path: '/attention',
    role: 'viewer',
    summary:
      'The jobs that need a person: those with unknown labels, and failed ones not yet retried or dismissed.',
    answers: z.object({ unknown: pileSchema, failed: pileSchema }),
    handle: ({ service, caller }) => service.store.part(reviewPart).piles(printersFor(service, caller)),
  }),

  defineRoute({
    method: 'POST',
    path: '/jobs/:id/dismiss',
    role: 'operator',
    summary: 'Takes a failed job off `/attention`. It stays in the history.',
    body: z.strictObject({
      andOlder: z.boolean().default(false).describe('Also every failed job before it.'),
    }),
    answers: z.object({ dismissed: z.int() }),
    audit: ({ params, body }) =>
      `dismissed the failed job ${params.id}${body.andOlder ? ' and those before it' : ''}`,
    async handle({ service, caller, params, body }) {
      const { id } = await service.delivery.jobs.get(params.id!);
      return {
        dismissed: await service.store
          .part(reviewPart)
          .dismiss(id, body.andOlder, printersFor(service, caller)),
      };
    },
  }),

  defineRoute({
    method: 'GET',
    path: '/jobs/:id/labels/:index/source',
    role: 'viewer',
    revealing: true,
    summary: 'The label file as it was when this label was made.',
    answers: 'text/plain',
    async handle({ service, params }) {
      const after = /^[1-9]\d{0,8}$/.test(params.index!) ? Number(params.index) - 1 : undefined;
      const [label] =
        after === undefined ? [] : await service.delivery.jobs.labels(params.id!, { after, limit: 1 });
      const bytes = label && (await service.store.part(reviewPart).file(label.version));
      if (!bytes) throw new LabelwireError('not-found', `The job ${params.id} has no label ${params.index}.`);
      return new Answer(200, asBuffer(bytes), 'text/plain; charset=utf-8');
    },
  }),
];
