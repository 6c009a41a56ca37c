import { z } from 'zod';

export const retentionSchema = z
  .strictObject({
    days: z.number().positive().default(30).describe('How long a finished job, and an event, is kept.'),
  })
  .prefault({});
