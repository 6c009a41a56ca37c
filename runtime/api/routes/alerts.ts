import { randomUUID } from 'node:crypto';
import type { TLSSocket } from 'node:tls';
import { z } from 'zod';
import { messageOf } from '../../base/errors.js';
import { withoutSecrets } from '../../jobs/history/sensitive.js';
import alertsPart, { type Alert } from '../../jobs/store/parts/alerts.js';
import { channelsOf, linkOf } from '../../service/alerts/channels.js';
import { withEnvironment } from '../../workspace/settings.js';
import { Answer, defineRoute, pageOf } from '../route.js';
import { concerning, hiddenFrom } from '../rules.js';

function escaped(text: string): string {
  return text
    .replace(/[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu, '\ufffd')
    .replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`);
}

/** Readers take a description for HTML, so it is escaped twice. Some do so with a title, which therefore has no `<`. */
function itemOf(alert: Alert, server: string): string {
  return `    <item>
      <title>${escaped(alert.title.replaceAll('<', '‹').replaceAll('>', '›'))}</title>
      <description>${escaped(escaped(alert.message))}</description>
      <category>${alert.kind}</category>
      <link>${escaped(linkOf(alert, server))}</link>
      <guid isPermaLink="false">${alert.id}</guid>
      <pubDate>${new Date(alert.at).toUTCString()}</pubDate>
    </item>
`;
}

export default [
  defineRoute({
    method: 'GET',
    path: '/alerts.rss',
    role: 'viewer',
    summary: 'The last 200 alerts, as an RSS feed.',
    answers: 'application/rss+xml',
    async handle({ service, caller, request }) {
      const { link } = service.workspace.settings.alerts;
      const scheme = (request.socket as TLSSocket).encrypted ? 'https' : 'http';
      const server = link ? withEnvironment(link) : `${scheme}://${request.headers.host}`;
      const alerts = await concerning(service, caller, await service.store.part(alertsPart).recent());
      const items = hiddenFrom(caller, service, alerts).map((alert) => itemOf(alert, server));
      const feed = `<?xml version="1.0" encoding="UTF-8"?>
<rss version="2.0">
  <channel>
    <title>Labelwire alerts</title>
    <link>${escaped(server)}/labelwire/</link>
    <description>Failed jobs, warnings and faults.</description>
${items.join('')}  </channel>
</rss>
`;
      return new Answer(200, feed, 'application/rss+xml; charset=utf-8');
    },
  }),

  defineRoute({
    method: 'POST',
    path: '/alerts/test',
    role: 'admin',
    summary: 'Sends a test alert by each mail server and webhook, and tells how each went.',
    answers: pageOf(z.object({ channel: z.string(), problem: z.string().nullable() })),
    audit: () => 'sent a test alert',
    async handle({ service }) {
      const words = { title: 'A test alert', message: 'Alerts reach you this way.' };
      const { server } = service.ownership;
      const alert = {
        id: randomUUID(),
        at: new Date().toISOString(),
        kind: 'test',
        state: 'notice',
        server,
        ...words,
      } as const;
      const tries = channelsOf(service.workspace.settings.alerts).map(async ({ name, send }) => ({
        channel: name,
        problem: await send(alert).then(
          () => null,
          (error: unknown) => withoutSecrets(messageOf(error)),
        ),
      }));
      return { items: await Promise.all(tries), next: null };
    },
  }),
];
