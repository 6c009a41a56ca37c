// The routes behind the filter builder and the wizard's first guess.
import { z } from 'zod';
import { routerOf } from '../../../runtime/api/mount.js';
import { defineRoute, rawBody, type Route } from '../../../runtime/api/route.js';
import { fold } from '../../../runtime/base/names.js';
import { FILTER_TYPES } from '../../../runtime/filters/builder/shapes.js';
import type { Definition } from '../define.js';
import type { Extension } from '../register.js';

const filterType = z.enum(FILTER_TYPES);

const trial = z.object({
  fields: z.array(z.string()),
  records: z.array(
    z.object({
      where: z.string(),
      fields: z.record(z.string(), z.string()),
      problem: z.string().optional(),
      warning: z.string().optional(),
    }),
  ),
  count: z.number(),
  problems: z.number(),
  error: z.string().optional(),
  view: z.unknown().optional().describe('The sample as the builder shows it.'),
});

const routes = (definitions: readonly Definition[]): Route[] => [
  defineRoute({
    method: 'POST',
    path: '/filters/propose',
    role: 'admin',
    summary: 'Proposes a filter and its settings for the sample in the body.',
    query: z.object({ name: z.string().optional(), type: filterType.optional() }),
    body: rawBody,
    answers: trial.extend({ type: z.string(), settings: z.record(z.string(), z.unknown()) }),
    audit: false,
    async handle({ service, query: { name, type }, body }) {
      const { proposeFilter } = await import('../../builder/trial.js');
      return proposeFilter(definitions, { data: body, name, limits: service.workspace.limits }, type);
    },
  }),
  defineRoute({
    method: 'POST',
    path: '/filters/try',
    role: 'admin',
    summary: "Reads a sample with a filter's settings, and gives the first records.",
    body: z.object({
      type: filterType,
      settings: z.record(z.string(), z.unknown()).default({}),
      sample: z.string().describe('In Base64.'),
      name: z.string().optional(),
      variables: z
        .array(z.string())
        .default([])
        .describe('Those that are set before the filter. They count as empty.'),
      asLines: z.boolean().optional(),
    }),
    answers: trial,
    audit: false,
    async handle({ service, body: { sample, name, variables, ...attempt } }) {
      const { tryFilter } = await import('../../builder/trial.js');
      const lookup = (wanted: string): string | undefined =>
        variables.some((one) => fold(one) === fold(wanted)) ? '' : undefined;
      const input = { data: Buffer.from(sample, 'base64'), name, lookup, limits: service.workspace.limits };
      return tryFilter(definitions, { ...attempt, input });
    },
  }),
];

export default ((kit, definitions) => {
  if (kit.service.serving) routerOf(kit.service).add(routes(definitions));
}) satisfies Extension;
