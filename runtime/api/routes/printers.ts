import { z } from 'zod';
import { mayUse } from '../../access/caller.js';
import { LabelwireError } from '../../base/errors.js';
import { fold } from '../../base/names.js';
import { printerStatusSchema, type PrinterStatus } from '../../jobs/delivery/printer-board.js';
import { removePrinter, savePrinter, writtenSettings } from '../../printers/editing.js';
import { printerSchema } from '../../printers/schema.js';
import { testLabel } from '../../printers/test-label.js';
import { HttpError } from '../../sources/http/answers.js';
import { jobSchema } from '../job-schema.js';
import { defineRoute, pageOf, pageQuery, type Call } from '../route.js';

const isDefault = z.boolean().optional().describe('Whether it is the default printer.');

/** The printer in the path. A wrong name there is 404, where in a body it is bad data. */
function named({ service, params }: Call<unknown, unknown>): Promise<PrinterStatus> {
  return service.delivery.printers.get(params.name!).catch((error: unknown) => {
    const missing = error instanceof LabelwireError && error.code === 'printer-not-found';
    throw missing ? new HttpError(404, error.code, error.message) : error;
  });
}

export default [
  defineRoute({
    method: 'GET',
    path: '/printers',
    role: 'viewer',
    summary: 'Each printer with its state and the number of labels that wait for it.',
    query: pageQuery.extend({ limit: pageQuery.shape.limit.unwrap().default(1000) }),
    answers: pageOf(printerStatusSchema),
    async handle({ service, caller, query: { limit, cursor } }) {
      const all = (await service.delivery.printers.list()).filter(({ name }) => mayUse(caller, name));
      const start = Number(cursor) || 0;
      return {
        items: all.slice(start, start + limit),
        next: start + limit < all.length ? `${start + limit}` : null,
      };
    },
  }),

  defineRoute({
    method: 'GET',
    path: '/printers/:name',
    role: 'viewer',
    summary: 'One printer, by name or alias.',
    answers: printerStatusSchema,
    handle: named,
  }),

  defineRoute({
    method: 'POST',
    path: '/printers/:name/pause',
    role: 'operator',
    summary: 'Sends no more labels to the printer. Jobs are still accepted, and wait.',
    answers: printerStatusSchema,
    audit: ({ params }) => `paused ${params.name}`,
    handle: async (call) => call.service.delivery.printers.pause((await named(call)).name),
  }),

  defineRoute({
    method: 'POST',
    path: '/printers/:name/resume',
    role: 'operator',
    summary: 'Goes on after a pause.',
    answers: printerStatusSchema,
    audit: ({ params }) => `resumed ${params.name}`,
    handle: async (call) => call.service.delivery.printers.resume((await named(call)).name),
  }),

  defineRoute({
    method: 'POST',
    path: '/printers/:name/redirect',
    role: 'operator',
    summary: 'Moves the labels that now wait for the printer to another, rendered for that one.',
    body: z.strictObject({ to: z.string().describe('The other printer.') }),
    answers: z.object({ moved: z.number().int() }),
    audit: ({ params, body }) => `moved the labels that waited for ${params.name} to ${body.to}`,
    handle: async (call) => ({
      moved: await call.service.delivery.printers.redirect((await named(call)).name, call.body.to),
    }),
  }),

  defineRoute({
    method: 'POST',
    path: '/printers/:name/test',
    role: 'operator',
    summary: 'Queues a test label, and answers with its job.',
    answers: jobSchema,
    audit: ({ params }) => `printed a test label on ${params.name}`,
    async handle(call) {
      const { workspace, delivery } = call.service;
      const destination = workspace.printers.find((await named(call)).name);
      const task = testLabel(destination, workspace.fontFolder);
      return delivery.jobs.print({ trigger: 'test', name: `Test of ${destination.name}` }, [
        { destination, task },
      ]);
    },
  }),

  defineRoute({
    method: 'GET',
    path: '/printers/:name/settings',
    role: 'admin',
    summary: "The printer's entry in printers.json, as it is written there.",
    answers: printerSchema.extend({ default: isDefault }),
    async handle(call) {
      const status = await named(call);
      return {
        ...(await writtenSettings(call.service.workspace.printers, status.name)),
        default: status.default,
      };
    },
  }),

  defineRoute({
    method: 'PUT',
    path: '/printers/:name',
    role: 'admin',
    summary: 'Adds a printer to printers.json, or replaces its entry. The body has the keys of that entry.',
    // Loose, so that the file gets only the keys that were given. It is checked as a whole before it is saved.
    body: z.looseObject({ url: printerSchema.shape.url, default: isDefault }),
    answers: printerStatusSchema,
    audit: ({ params }) => `saved the printer ${params.name}`,
    async handle({ service: { workspace, delivery }, params, body: { default: wantsDefault, ...settings } }) {
      const existing = workspace.printers.list().find(({ name }) => fold(name) === fold(params.name!));
      const name = existing?.name ?? params.name!;
      await savePrinter(workspace.printers, name, settings, wantsDefault);
      await delivery.review();
      return delivery.printers.get(name);
    },
  }),

  defineRoute({
    method: 'DELETE',
    path: '/printers/:name',
    role: 'admin',
    summary: 'Removes a printer from printers.json. Refused while labels wait for it.',
    audit: ({ params }) => `removed the printer ${params.name}`,
    async handle(call) {
      const { name, queued } = await named(call);
      if (queued > 0)
        throw new HttpError(
          409,
          'printer-in-use',
          `${queued} labels wait for ${name}. Redirect or cancel them first.`,
        );
      await removePrinter(call.service.workspace.printers, name);
      await call.service.delivery.review();
    },
  }),
];
