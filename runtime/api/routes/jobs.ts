import { LabelwireError } from '../../base/errors.js';
import { defineRoute } from '../route.js';

export default [
  defineRoute({
    method: 'GET',
    path: '/jobs/:id',
    role: 'viewer',
    summary: 'One job, with its state and the counts of its labels.',
    async handle({ service, params }) {
      const job = await service.journal.summary(params.id!);
      if (!job) throw new LabelwireError('job-not-found', `There is no job ${params.id}.`);
      return job;
    },
  }),
];
