// A job must end exactly when its flow does: too early loses labels, and too late stops a line.
import assert from 'node:assert/strict';
import { flow, functionNode as fn, node, subflow } from '../support/flows.js';
import { sinkPrinter } from '../support/printer.js';
import { startServer } from '../support/server.js';
import { makeWorkspace } from '../support/workspace.js';
import { change, csv, delay, http, LABELS, linkCall, linkIn, linkOut, linkReturn } from './parts.js';
import { open, print, printSku, rows, set, waits } from './parts.js';

const besides = [];
/** For nodes that no wire leads to. */
const aside = (part) => (besides.push(part.nodes ?? part), part);
const instance = (first, last, ...next) => node(aside(subflow(first, last)).type, {}, ...next);
const through = (make, ...next) => {
  const only = make();
  return instance(only, only, ...next);
};
const setRule = (property, to, tot = 'str') => ({ t: 'set', p: property, pt: 'msg', to, tot });
const bySku = (value, yes, no) =>
  node(
    'switch',
    {
      property: 'variables.Sku',
      propertyType: 'msg',
      rules: [{ t: 'eq', v: value, vt: 'str' }, { t: 'else' }],
      outputs: 2,
    },
    yes,
    no,
  );
const LIST = 'msg.payload = ["a", "b", "c"]; return msg;';
const skuFromPayload = (next) => fn('msg.variables = { Sku: String(msg.payload) }; return msg;', next);
const split = (next) =>
  node('split', { splt: '\\n', spltType: 'str', arraySplt: 1, arraySpltType: 'len' }, next);
const join = (next) => node('join', { mode: 'auto' }, next);

// Each is given three rows, with the Sku 1, 2 and 3, and prints these.
const SHAPES = [
  ['nothing wired', [], ''],
  ['a print', printSku('a'), 'a'],
  ['a chain of prints', printSku('a', printSku('b', printSku('c'))), 'a b c'],
  ['a fan-out', [printSku('a'), printSku('b')], 'a b'],
  ['a fan-out with one slow branch', [waits(40, printSku('slow')), printSku('quick')], 'quick slow'],
  ['a fan-out to a node that sends nothing', [node('debug', { active: true }), printSku('a')], 'a'],
  [
    'branches that meet again',
    ((last) => [set('Sku', 'a', last), waits(10, set('Sku', 'b', last))])(print()),
    'a b',
  ],
  ['a junction', node('junction', {}, [printSku('a'), printSku('b')]), 'a b'],
  ['a disabled node', [node('lw-print', { d: true }), printSku('a')], 'a'],
  ['a Function', fn('msg.variables.Sku = "a"; return msg;', print()), 'a'],
  ['a Function that returns nothing', fn('return null;', printSku('a')), ''],
  ['a Function that returns a fresh message', fn('return { variables: { Sku: "a" } };', print()), 'a'],
  ['an asynchronous Function', waits(30, printSku('a')), 'a'],
  [
    'an asynchronous Function with a fresh message',
    waits(20, print(), 'msg = { variables: { Sku: "a" } }'),
    'a',
  ],
  [
    'a Function that returns several messages',
    fn('return [["a", "b"].map((Sku) => ({ variables: { Sku } }))];', print()),
    'a b',
  ],
  [
    'a Function with two outputs',
    fn('return [msg, { variables: {} }];', printSku('a'), printSku('b')),
    'a b',
  ],
  [
    'a Function that sends from timers and then says done',
    fn(
      'for (const n of [1, 2]) setTimeout(() => { node.send({ variables: { Sku: n } }); if (n === 2) node.done(); }, n * 20);',
      print(),
    ),
    '1 2',
  ],
  ['a Function that says done and then sends', fn('node.done(); node.send(msg);', printSku('a')), 'a'],
  ['a Function that removes the stamp', fn('delete msg.labelwire; return msg;', printSku('a')), 'a'],
  ['a Change node', change([setRule('variables.Sku', 'a')], print()), 'a'],
  ['a Change node with JSONata', change([setRule('variables.Sku', '"a" & "b"', 'jsonata')], print()), 'ab'],
  [
    'a Template node',
    node(
      'template',
      { field: 'variables.Sku', fieldType: 'msg', syntax: 'mustache', template: 'a' },
      print(),
    ),
    'a',
  ],
  ['a Delay node', delay(40, printSku('a')), 'a'],
  ['two Delay nodes', delay(20, delay(20, printSku('a'))), 'a'],
  [
    'a rate limit',
    fn(
      LIST,
      split(
        node(
          'delay',
          { pauseType: 'rate', rate: 50, nbRateUnits: 1, rateUnits: 'second', outputs: 1 },
          skuFromPayload(print()),
        ),
      ),
    ),
    'a b c',
  ],
  ['a Split node', fn(LIST, split(skuFromPayload(print()))), 'a b c'],
  ['Split and Join', fn(LIST, split(waits(5, join(skuFromPayload(print()))))), 'a,b,c'],
  [
    'Split and Sort',
    fn(
      LIST,
      split(
        node(
          'sort',
          { targetType: 'seq', seqKey: 'payload', seqKeyType: 'msg', order: 'descending' },
          skuFromPayload(print()),
        ),
      ),
    ),
    'c b a',
  ],
  [
    'the stock CSV node',
    fn(
      'msg.payload = String(msg.payload); return msg;',
      node(
        'csv',
        { spec: 'rfc', sep: ',', hdrin: true, multi: 'one', temp: '', skip: '0' },
        change([setRule('variables', 'payload', 'msg')], print()),
      ),
    ),
    '1 2 3',
  ],
  [
    'a loop of wires',
    ((again) => (again.ports[0].push(print({}, again)), again))(
      fn(
        'msg.variables.Sku = Number(msg.variables.Sku ?? 0) + 1; return msg.variables.Sku > 3 ? null : msg;',
      ),
    ),
    '1 2 3',
  ],
  ['a link', linkOut(aside(linkIn(waits(10, printSku('a'))))), 'a'],
  ['a link call', linkCall(aside(linkIn(waits(10, set('Sku', 'a', linkReturn())))), print()), 'a'],
  ['a subflow', instance(printSku('a')), 'a'],
  ['a subflow with an output', through(() => waits(10), printSku('a')), 'a'],
  ['a subflow in a subflow', instance(through(() => delay(10), printSku('a'))), 'a'],
  ['a filter', rows(print()), '1 2 3'],
  ['a filter, and after it', rows(print(), printSku('end')), '1 2 3 end'],
  ['a filter with nothing inside', rows([], printSku('end')), 'end'],
  [
    'records that take less and less time',
    rows(waits('40 - 12 * msg.variables.Sku', print()), printSku('end')),
    '1 2 3 end',
  ],
  ['a Switch inside a filter', rows(bySku('2', [], print())), '1 3'],
  [
    'a fan-out inside a filter',
    rows([waits(10, printSku('[Sku]b')), printSku('[Sku]a')]),
    '1a 1b 2a 2b 3a 3b',
  ],
  ['a link inside a filter', rows(linkOut(aside(linkIn(delay(5, print())))), printSku('end')), '1 2 3 end'],
  ['a link call inside a filter', rows(linkCall(aside(linkIn(delay(5, linkReturn()))), print())), '1 2 3'],
  [
    'fresh messages inside a filter',
    rows(fn('return { variables: msg.variables };', delay(5, print())), printSku('end')),
    '1 2 3 end',
  ],
  ['a filter, Open Label and a subflow', rows(open(instance(print({ label: '' })))), '1 2 3'],
  ['Open Label, and after it', open(delay(20, printSku('in')), printSku('after')), 'in after'],
  [
    'Open Label inside Open Label',
    open(open(delay(10, printSku('a')), printSku('b')), printSku('c')),
    'a b c',
  ],
  ['Open Label in a subflow', instance(open(delay(10, printSku('a')), printSku('b'))), 'a b'],
  [
    'a false condition on Open Label',
    open(printSku('in'), printSku('after'), { condition: '1 = 2' }),
    'after',
  ],
  ['a condition on Print Label', rows(print({ condition: 'Sku <> 2' }, printSku('x'))), '1 x x 3 x'],
  ['a variable that is set inside Open Label', open(set('Sku', 'a'), print()), 'a'],
  ['one that a Function sets there', open(waits(5, [], 'msg.variables.Sku = "a"'), print()), 'a'],
  ['one that a subflow sets there', open(instance(set('Sku', 'a')), print()), 'a'],
  ['one that is set past a link', open(linkOut(aside(linkIn(set('Sku', 'a')))), print()), 'a'],
  ['one that one branch of two sets', set('Sku', 'old', open([set('Sku', 'a'), delay(5)], print())), 'a'],
  ['one that two branches agree on', open([set('Sku', 'a'), delay(5, set('SKU', 'a'))], print()), 'a'],
  [
    'a variable that a record sets, after the filter',
    set('Sku', 'kept', rows(set('Sku', 'x'), print())),
    'kept',
  ],
  [
    'a variable that only the first record sets',
    set('Mark', '', rows(bySku('1', set('Mark', 'm', printSku('[Sku][Mark]')), printSku('[Sku][Mark]')))),
    '1m 2 3',
  ],
  [
    'numbers and booleans as values',
    fn('msg.variables = { Sku: 12, On: true, Lot: null }; return msg;', printSku('[Sku][On]')),
    '12true',
  ],
  [
    'an error that is continued past',
    print({ onError: 'continue' }, fn('msg.variables.Sku = msg.error.code; return msg;', print())),
    'variable-missing',
  ],
  [
    'a render error that is continued past',
    set('Sku', '€', print({ onError: 'continue' }, printSku('next'))),
    'next',
  ],
  [
    'an error inside an Open Label that continues',
    open(printSku('dropped', fn('throw new Error("no");')), printSku('next'), { onError: 'continue' }),
    'next',
  ],
  [
    'a bad record that is skipped',
    rows(print({}, bySku('2', fn('throw new Error("no");'))), [], { onError: 'skip' }),
    '1 3',
  ],
];

const selfNested = open([]);
selfNested.ports[0].push(selfNested);

// Each fails with this code and message, and prints nothing.
const FAILURES = [
  ['a Function that throws', printSku('a', fn('throw new Error("no stock");')), 'node-failed', /no stock/],
  [
    'one that rejects later',
    printSku('a', waits(20, [], 'throw new Error("no stock")')),
    'node-failed',
    /no stock/,
  ],
  ['one that calls node.error', printSku('a', fn('node.error("no stock", msg);')), 'node-failed', /no stock/],
  [
    'an error in one branch of two',
    [printSku('a'), delay(20, fn('throw new Error("no");'))],
    'node-failed',
    /no/,
  ],
  ['an error in a subflow', printSku('a', instance(fn('throw new Error("no");'))), 'node-failed', /no/],
  [
    'an error at the last record',
    rows(print({}, bySku('3', fn('throw new Error("no");')))),
    'node-failed',
    /line 4/,
  ],
  [
    'a render error at the last record',
    rows(bySku('3', printSku('€'), print())),
    'barcode-invalid',
    /line 4.*Sku/,
  ],
  ['branches that disagree', open([set('Sku', 'a'), set('Sku', 'b')], print()), 'variables-disagree', /Sku/],
  ['an object as a value', fn('msg.variables.Sku = {}; return msg;', print()), 'variable-not-text', /Sku/],
  [
    'names that differ only in case',
    fn('msg.variables = { Sku: 1, SKU: 2 }; return msg;', print()),
    'variable-ambiguous',
    /SKU/,
  ],
  ['a print with no label open', set('Sku', 'a', print({ label: '' })), 'label-not-open', /Open Label/],
  [
    'a label that is closed again',
    open([], set('Sku', 'a', print({ label: '' }))),
    'label-not-open',
    /Open Label/,
  ],
  [
    'an unknown printer',
    node('lw-set-printer', { printer: 'Dok' }, printSku('a')),
    'printer-not-found',
    /Did you mean "Dock"/,
  ],
  [
    'a wrong setting',
    set('Sku', 'a', print({ quantity: 'many' })),
    'quantity-invalid',
    /not set up correctly/,
  ],
  ['nesting without end', selfNested, 'limit-nesting', /64 levels/],
];

describe('job tracking', () => {
  let server;

  before(async () => {
    const triggers = [...SHAPES, ...FAILURES].map(([, next], i) => http(`shape${i}`, next));
    const printers = { Dock: (await sinkPrinter()).url };
    server = await startServer(
      await makeWorkspace({ flows: flow(triggers, ...besides), printers, labels: LABELS }),
    );
  });
  after(() => server?.kill());

  for (const [i, [name, , expected]] of SHAPES.entries()) {
    it(`follows ${name}`, async () => {
      // Twice at once: the jobs must not take each other's messages for their own.
      for (const answer of await Promise.all([1, 2].map(() => server.post(`/shape${i}`, csv(1, 2, 3))))) {
        assert.ok(answer.status < 300, answer.text);
        const skus = (await server.labelsOf(answer.body.id)).map(({ Sku }) => Sku);
        assert.equal(skus.join(' '), expected);
        assert.equal(answer.body.labels.total, skus.length);
      }
    });
  }

  for (const [i, [name, , code, message]] of FAILURES.entries()) {
    it(`fails the job at ${name}`, async () => {
      const { status, body } = await server.post(`/shape${SHAPES.length + i}`, csv(1, 2, 3));
      assert.deepEqual([status, body.code], [422, code], body.detail);
      assert.match(body.detail, message);
      const job = await server.job(body.job.id ?? body.job);
      assert.deepEqual([job.state, job.labels.total], ['failed', 0]);
    });
  }

  it('has started no job besides those that were asked for', async () => {
    const { body } = await server.api('GET', '/jobs?limit=1000');
    assert.deepEqual(
      body.items.filter(({ parent }) => parent),
      [],
    );
  });
});
