import { z } from 'zod';

const days = z.number().positive();

export const retentionSchema = z
  .strictObject({
    days: days.default(30).describe('How long a finished job, and an event, is kept.'),
    triggers: z
      .record(z.string(), days)
      .default({})
      .describe('Days for the jobs of single triggers, by name, in place of that.'),
  })
  .prefault({});
