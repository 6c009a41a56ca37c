import { z } from 'zod';
import { JOB_STATES, LABEL_STATES } from '../jobs/summary.js';

export const jobSchema = z.object({
  id: z.string(),
  state: z.enum(JOB_STATES),
  trigger: z.string(),
  name: z.string().nullable(),
  receivedAt: z.string(),
  finishedAt: z.string().nullable().describe('Set once nothing will change by itself.'),
  warnings: z.array(z.string()),
  labels: z
    .object(Object.fromEntries(['total', ...LABEL_STATES].map((state) => [state, z.int()])))
    .describe('The counts after `total` add up to it.'),
  parent: z.string().optional().describe('The job that this one retries, reprints or follows from.'),
  error: z.object({ code: z.string(), message: z.string(), node: z.string().optional() }).optional(),
});
