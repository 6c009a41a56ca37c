import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { request } from 'node:https';
import { text } from 'node:stream/consumers';
import { DEFAULT_LIMITS } from '#runtime/base/limits';
import { hl7Source } from '#runtime/sources/hl7/hl7-source';
import { chain, node } from '../support/flows.js';
import { freePort } from '../support/ports.js';
import { until } from '../support/until.js';
import { makeCertificate } from './dovecot.js';
import { client, hl7, mllp, printing, startSite } from './support.js';

const MEGABYTE = 1024 * 1024;

describe('listeners on ports of their own', () => {
  const ports = {};
  let site, tls;

  before(async function () {
    tls = makeCertificate(this);
    const trigger = async (type, name, settings) =>
      chain(node(type, { name, port: (ports[name] = await freePort()), ...settings }), printing());
    site = await startSite(
      [
        await trigger('lw-http-trigger', 'secure', tls),
        await trigger('lw-http-trigger', 'http'),
        await trigger('lw-tcp-trigger', 'tcp', { answer: 'OK' }),
      ],
      { args: ['--stopped'], settings: { limits: { inputBytes: 4 * MEGABYTE } } },
    );
  });
  after(() => site?.close());

  const start = async (name) => (await site.server.api('POST', `/triggers/${name}/start`)).body;

  it('stay closed under --stopped until they are started, and speak HTTPS', async () => {
    await site.trigger('secure', 'stopped');
    await assert.rejects(client(ports.secure), { code: 'ECONNREFUSED' });
    const { address } = await start('secure');
    assert.equal(address, `https://127.0.0.1:${ports.secure}/print`);
    const posting = request(address, { method: 'POST', ca: readFileSync(tls.certificate) }).end('secret');
    assert.equal(JSON.parse(await text((await once(posting, 'response'))[0])).labels.total, 1);
    await site.printedUpTo('secret');
  });

  const post = (length) => `POST /print HTTP/1.1\r\nHost: localhost\r\nContent-Length: ${length}\r\n\r\n`;
  for (const [name, head, refusal, small, taken] of [
    ['http', post(4 * MEGABYTE), /^HTTP\/1.1 503/, `${post(4)}http`, /^HTTP\/1.1 202/],
    ['tcp', '', /^ERROR limit-input The unfinished messages/, '<tcp/>', /^OK$/],
  ]) {
    it(`${name}: bounds what many unfinished senders hold together, and goes on`, async () => {
      await start(name);
      const peers = await Promise.all(Array.from({ length: 7 }, () => client(ports[name])));
      await Promise.all(peers.map((peer) => peer.send(head + 'x'.repeat(3 * MEGABYTE))));
      await until(() => peers.some((peer) => refusal.test(peer.text)));
      const next = await client(ports[name]);
      await next.send(small);
      await next.received(taken);
      for (const peer of [...peers, next]) peer.socket.resetAndDestroy();
    });
  }
});

describe('a TCP listener whose store is away', () => {
  it('resets the connection, so that the sender takes nothing for an acknowledgement', async () => {
    const port = await freePort();
    const listener = await hl7Source({ host: '127.0.0.1', port, idleTimeout: 0, ack: 'queued' }).listen({
      workspace: { limits: DEFAULT_LIMITS },
      portName: String,
      accept: () => Promise.reject(new Error('The disk is full.')),
      warn() {},
    });
    const peer = await client(port);
    peer.send(mllp(hl7('1', 'lost')));
    const [error] = await once(peer.socket, 'error');
    assert.deepEqual([error.code, peer.text], ['ECONNRESET', '']);
    listener.close();
  });
});
