// Jobs that no trigger starts: from stock nodes, late messages and Catch.
import assert from 'node:assert/strict';
import { flow, functionNode as fn, node } from '../support/flows.js';
import { sinkPrinter } from '../support/printer.js';
import { startServer } from '../support/server.js';
import { until } from '../support/until.js';
import { makeWorkspace } from '../support/workspace.js';
import { csv, http, LABELS, print, printSku, rows, set } from './parts.js';

/** Sends the message on once the test has opened the gate, long after it has said that it is done. */
const LATE = `const timer = setInterval(() => { if (global.get(msg.labelwire.trigger)) { clearInterval(timer); node.send(msg); } }, 10);`;
const catching = (source, next) => node('catch', { scope: [source.config.id] }, next);
const describeError = (next) =>
  fn('msg.variables = { Sku: msg.error.code ?? "none", Lot: msg.variables?.Lot }; return msg;', next);

describe('jobs that no trigger starts', () => {
  let server;
  const jobs = async (query = '') => (await server.api('GET', `/jobs?limit=1000&${query}`)).body.items;
  const childOf = async (id) =>
    server.job((await until(async () => (await jobs()).find(({ parent }) => parent === id))).id);
  const idOf = ({ body }) => body.job?.id ?? body.job ?? body.id;

  before(async () => {
    const [caught, twice] = [print(), print()];
    const failsAgain = print({ name: 'again' });
    const flows = flow(
      node(
        'http in',
        { url: '/stock', method: 'post' },
        fn('return [{ ...msg.payload }, msg];', print({ name: 'stock' }), node('http response')),
      ),
      http('gate', fn('global.set(String(msg.payload), true);')),
      http('late', fn(LATE, printSku('late'))),
      http('late-failed', [fn(LATE, printSku('late')), fn('throw new Error("no");')]),
      http('caught', rows(caught)),
      catching(caught, describeError(print())),
      http('twice', twice),
      catching(twice, failsAgain),
      catching(failsAgain, fn('node.warn("seen again"); return msg;', printSku('third'))),
      http(
        'stuck',
        set(
          'Sku',
          'a',
          print({}, node('function', { name: 'forgetful', func: 'if (false) node.done();', outputs: 1 })),
        ),
      ),
    );
    const printers = { Dock: (await sinkPrinter()).url };
    const settings = { limits: { stallSeconds: 2 } };
    server = await startServer(await makeWorkspace({ flows, printers, settings, labels: LABELS }));
  });
  after(() => server?.kill());

  it("starts a job for a stock node's message, once for each idempotency key", async () => {
    for (const [Sku, idempotencyKey] of [['a', 'k1'], ['b', 'k1'], ['c', 'k2'], ['d']]) {
      await server.post('/stock', { variables: { Sku }, idempotencyKey });
    }
    const started = await until(async () => {
      const listed = await jobs('trigger=stock');
      return listed.length >= 3 && listed.every(({ finishedAt }) => finishedAt) && listed;
    });
    const labels = await Promise.all(started.reverse().map(({ id }) => server.labelsOf(id)));
    assert.deepEqual(
      labels.flat().map(({ Sku }) => Sku),
      ['a', 'c', 'd'],
    );
  });

  it('starts a linked job for a late message of a job that ended well', async () => {
    const parent = await server.post('/late', 'x');
    assert.equal(parent.body.state, 'done');
    await server.post('/gate', 'late');
    assert.deepEqual(await server.labelsOf((await childOf(idOf(parent))).id), [{ Sku: 'late', Lot: '' }]);
  });

  it('drops a late message of a job that failed, with a warning', async () => {
    const id = idOf(await server.post('/late-failed', 'x'));
    await server.post('/gate', 'late-failed');
    await server.logged(new RegExp(`Dropped a .*message of job ${id}, which failed`));
    assert.equal((await jobs('trigger=late-failed')).length, 1);
  });

  it("lets Catch print an error label with the bad record's variables, and still fails the job", async () => {
    const answer = await server.post('/caught', 'Sku,Lot\n1,A\n€,B\n3,C');
    assert.equal(answer.status, 422);
    assert.equal((await server.job(idOf(answer))).labels.total, 0);
    assert.deepEqual(await server.labelsOf((await childOf(idOf(answer))).id), [
      { Sku: answer.body.code, Lot: 'B' },
    ]);
  });

  it("starts no further job for an error in a Catch's job", async () => {
    const child = await childOf(idOf(await server.post('/twice', csv(1))));
    assert.equal(child.state, 'failed');
    await server.logged(/seen again/);
    await server.post('/gate', 'any');
    assert.equal((await jobs('trigger=twice')).length, 2);
  });

  it('names the node that holds a job for too long', async () => {
    const { body } = await server.post('/stuck', 'x');
    assert.equal(body.code, 'flow-stalled');
    assert.match(body.detail, /function "forgetful"/);
  });
});
