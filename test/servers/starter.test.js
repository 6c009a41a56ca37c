// The starter workspace on one server with the editor, and on one without.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { freshDatabase } from '../support/databases.js';
import { startServer } from '../support/server.js';
import { until } from '../support/until.js';
import { makeWorkspace } from '../support/workspace.js';
import { relayTo } from '../triggers/support.js';

describe('the starter on two servers', () => {
  const alerts = [];
  const webhook = createServer(async (request, response) => {
    alerts.push(await json(request));
    response.end();
  }).unref();
  let database, relay, office, line;

  before(async function () {
    database = await freshDatabase(this);
    relay = await relayTo(database.url);
    await once(webhook.listen(0, '127.0.0.1'), 'listening');
    const settings = { alerts: { webhooks: [{ url: `http://127.0.0.1:${webhook.address().port}/` }] } };
    const start = async (name, url, editor) =>
      startServer(await makeWorkspace({ settings }), {
        editor,
        env: { LABELWIRE_DATABASE: url, LABELWIRE_SERVER_NAME: name },
      });
    [office, line] = await Promise.all([
      start('office', database.url, true),
      start('line', relay.url, false),
    ]);
  });
  after(async () => {
    await Promise.all([office?.kill(), line?.kill()]);
    await relay?.off();
    await database?.drop();
    webhook.close();
  });

  it('has the same flows on both', async () => {
    const servers = await until(async () => {
      const { items } = (await office.api('GET', '/servers')).body;
      return items.filter(({ state }) => state === 'running').length === 2 && items;
    });
    assert.deepEqual(
      servers.flatMap(({ warnings }) => warnings),
      [],
    );
  });

  it('sends an alert while a server cannot reach the database, and one when it can again', async () => {
    const arrived = (wanted) =>
      until(
        () =>
          alerts.some(
            ({ kind, server, state }) => `${kind} ${server} ${state}` === `database line ${wanted}`,
          ),
        () => `an alert that is ${wanted}: ${JSON.stringify(alerts)}`,
      );
    await relay.off();
    await arrived('raised');
    await relay.on();
    await arrived('ended');
  });
});
