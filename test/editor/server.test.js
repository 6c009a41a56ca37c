import assert from 'node:assert/strict';
import { TRACE_BOUNDS, Tracer } from '#nodes/editor/tracer';
import { chain, flow, functionNode, node, subflow } from '../support/flows.js';
import { startServer } from '../support/server.js';
import { makeWorkspace } from '../support/workspace.js';

const inner = subflow(node('lw-print', { id: 'print', quantity: '[Count]' }));
const FLOWS = flow(
  chain(
    node('lw-http-trigger', { id: 'http', name: 'rows', path: '/rows' }),
    node('lw-text-filter', { id: 'filter' }),
    node('lw-set-variable', { id: 'set', variable: 'Name', valueType: 'formula', value: 'UCase(Name)' }),
    functionNode('msg.variables.Lot = "L" + msg.variables.Sku; return msg;'),
    node('lw-open-label', { id: 'open', label: 'item' }),
    node(inner.type, { id: 'instance' }),
  ),
  chain(node('lw-http-trigger', { name: 'late', path: '/late' }), node('trigger', { name: 'Debounce' })),
  inner.nodes,
);

describe("the editor's part of the server", () => {
  let server;
  before(async () => (server = await startServer(await makeWorkspace({ flows: FLOWS }))));
  after(() => server?.kill());

  const inspect = (on) => server.api('PUT', '/editor/inspector', { on });
  const traces = async () => (await server.api('GET', '/editor/traces')).body;
  const post = (rows) => server.post('/rows', ['Name,Sku,Count', ...rows].join('\n'));
  async function traceOf(rows) {
    await inspect(true);
    await post(rows);
    return (await server.api('GET', `/editor/traces/${(await traces()).items[0].job}`)).body;
  }

  it('warns in the log of a node that job tracking cannot follow', () =>
    server.logged(
      /\[warn\] Check flow "tab\d+", trigger "Debounce": The trigger node sends after its job has ended/,
    ));

  it('traces nothing while the inspector is off, and forgets all when it is turned off', async () => {
    await post(['bolt,1,0']);
    assert.deepEqual(await traces(), { on: false, items: [], next: null });
    await traceOf(['bolt,1,0']);
    await inspect(false);
    assert.deepEqual((await traces()).items, []);
  });

  it('has hooks in Node-RED only while it is on', () => {
    const calls = [];
    const tracer = new Tracer({
      add: (id) => calls.push(id.split('.')[0]),
      remove: (id) => calls.push(`-${id}`),
    });
    assert.deepEqual(calls, []);
    for (const step of ['start', 'start', 'stop', 'stop']) tracer[step]();
    assert.deepEqual(calls, ['onReceive', 'onSend', 'onComplete', '-*.labelwire-inspector']);
  });

  it('records the path, and what each node changed', async () => {
    const { visits, nodes, error } = await traceOf(['bolt,1,1', 'nut,2,1']);
    const second = visits.filter(({ record }) => record === 2);
    assert.equal(error, undefined);
    assert.deepEqual(
      visits.slice(0, 3).map((visit) => visit.node),
      ['http', 'filter', 'set'],
    );
    assert.deepEqual(second.map((visit) => visit.node).toSpliced(1, 1), ['set', 'open', 'instance', 'print']);
    assert.deepEqual(
      [second[0].before.Name, second[0].after],
      ['nut', { Name: 'NUT', Sku: '2', Count: '1' }],
    );
    assert.deepEqual([second[1].before.Lot, second[1].after.Lot], [undefined, 'L2']);
    assert.equal(second.at(-1).label, 'item');
    assert.ok(visits.every(({ milliseconds }) => milliseconds >= 0));
    assert.deepEqual([nodes.print.visits, nodes.open.ports], [2, [0]]);
  });

  it('is bounded, and still holds the record at which a long job failed', async () => {
    const rows = [
      `${'x'.repeat(5000)},1,0`,
      ...Array.from({ length: 299 }, (_, i) => `bolt,${i},0`),
      'nut,9,many',
    ];
    const { visits, visitCount, nodes, error } = await traceOf(rows);
    assert.equal(visits.length, TRACE_BOUNDS.firstVisits + TRACE_BOUNDS.lastVisits);
    assert.deepEqual([visitCount, nodes.print.visits], [2 + 5 * 301, 301]);
    assert.equal(visits[2].before.Name.length, TRACE_BOUNDS.characters + 1);
    assert.deepEqual(
      visits.filter(({ failed }) => failed).map((visit) => [visit.node, visit.record]),
      [['print', 301]],
    );
    assert.match(error.message, /line 302/);
  });

  it('blames the record whose label could not be rendered, though later ones have passed', async () => {
    const { visits } = await traceOf(['bolt,1,1', 'nut,,1', 'washer,3,1']);
    assert.deepEqual(
      visits.filter(({ failed }) => failed).map((visit) => [visit.node, visit.record]),
      [['print', 2]],
    );
  });

  it('keeps only the last jobs', async () => {
    await inspect(true);
    for (let i = 0; i <= TRACE_BOUNDS.jobs; i++) await post(['bolt,1,0']);
    assert.equal((await traces()).items.length, TRACE_BOUNDS.jobs);
  });

  it('answers a trial of a node that has no test with the reason', async () => {
    const { body } = await server.api('POST', '/editor/test', { flows: FLOWS, node: 'set' });
    assert.match(body.error.message, /lw-set-variable has no connection to test/);
  });
});
