import { z } from 'zod';
import { foldersSchema } from '../base/folders.js';
import { limitsSchema } from '../base/limits.js';
import { countersSchema } from '../labels/counter-settings.js';
import { retentionSchema } from './retention-settings.js';

function acceptedBy(tryIt: (value: string) => unknown): (value: string) => boolean {
  return (value) => {
    try {
      tryIt(value);
      return true;
    } catch {
      return false;
    }
  };
}

const accessSchema = z
  .strictObject({
    hosts: z
      .array(z.string().regex(/^[\w.-]+$/, 'Use a name with no scheme or port, such as labels.example.com'))
      .default([])
      .describe("The names by which the server is reached, besides localhost and the machine's own."),
    paths: z
      .record(z.string().startsWith('/'), z.enum(['anyone', 'viewer', 'operator', 'admin']))
      .default({})
      .describe("The role needed for a trigger's or an `http in` node's path, and all below it."),
    sessionHours: z
      .number()
      .positive()
      .max(87_600)
      .default(12)
      .describe('How long a login in a browser lasts.'),
    failedLogins: z
      .int()
      .positive()
      .default(5)
      .describe('Wrong passwords for one name from one address before it must wait.'),
    lockMinutes: z.number().positive().default(5).describe('How long it must wait.'),
  })
  .prefault({});

const tlsSchema = z
  .strictObject({
    cert: z.string().min(1).describe('A PEM file with the certificate and its chain.'),
    key: z
      .string()
      .min(1)
      .describe('A PEM file with the key. LABELWIRE_TLS_PASSPHRASE opens one that is encrypted.'),
  })
  .optional()
  .describe('Serves HTTPS in place of HTTP. Paths begin at the workspace.');

/** labelwire.json. */
export const settingsSchema = z.strictObject({
  $schema: z.string().optional(),
  format: z.literal(1).default(1).describe('The version of this format.'),
  limits: limitsSchema.prefault({}),
  retention: retentionSchema,
  timeZone: z
    .string()
    .refine(
      acceptedBy((timeZone) => new Intl.DateTimeFormat('en', { timeZone })),
      'Use a name such as Europe/Berlin',
    )
    .optional()
    .describe("For dates and times on labels. Default: the machine's."),
  locale: z
    .string()
    .refine(
      acceptedBy((tag) => new Intl.Locale(tag)),
      'Use a tag such as de-DE',
    )
    .optional()
    .describe("For the form of dates, and the names of months and days. Default: the machine's."),
  counters: countersSchema,
  folders: foldersSchema,
  database: z
    .string()
    .regex(/^postgres(ql)?:\/\//, 'Use a URL such as postgres://labelwire@db/labelwire')
    .optional()
    .describe('A PostgreSQL URL, for servers that share one journal. LABELWIRE_DATABASE wins over it.'),
  access: accessSchema,
  tls: tlsSchema,
  sensitive: z
    .array(z.string().min(1))
    .default([])
    .describe('Variables whose values are hidden from viewers, logs and alerts.'),
  log: z
    .strictObject({
      format: z.enum(['text', 'json']).default('text').describe('`json` writes one object to a line.'),
      level: z.enum(['info', 'warning', 'error']).default('info').describe('The least that is written.'),
      actions: z.boolean().default(false).describe('Keeps each run of each action in the event log.'),
    })
    .prefault({}),
});

export type Settings = z.infer<typeof settingsSchema>;
