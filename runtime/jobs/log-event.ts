import { z } from 'zod';

export const LEVELS = ['info', 'warning', 'error'] as const;

export const logEventSchema = z.object({
  at: z.string(),
  type: z.string().describe('Such as `job-failed`, `printer-fault` or `audit`.'),
  level: z.enum(LEVELS),
  message: z.string(),
  job: z.string().optional(),
  printer: z.string().optional(),
  trigger: z.string().optional(),
  user: z.string().optional().describe('Who did it, for the audit record.'),
});

export type LogEvent = z.infer<typeof logEventSchema>;

export type StoredEvent = LogEvent & { id: number };
