// One node at a time in node-red-node-test-helper, as other packages' authors would test beside Labelwire.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import helper from 'node-red-node-test-helper';
import { register, useService } from '#nodes/kit/register';
import { silentLog } from '#runtime/base/log';
import { Service } from '#runtime/service/service';
import { makeWorkspace } from '../support/workspace.js';

const require = createRequire(import.meta.url);
const { events, hooks } = require('@node-red/util');

describe('a single node', () => {
  let service;

  /** The helper has no hooks or events, and does not wait for a node set that loads in its own time. */
  async function load(settings) {
    await helper.load(
      (red) => (load.registered = register({ ...red, hooks, events, comms: { publish() {} } })),
      [],
    );
    await load.registered;
    await helper.setFlows([
      { id: 'tab', type: 'tab' },
      { id: 'node', z: 'tab', x: 0, y: 0, wires: [['next']], ...settings },
      { id: 'next', type: 'helper', z: 'tab', x: 0, y: 0 },
    ]);
    return helper.getNode('node');
  }

  async function answerTo(settings, msg) {
    const node = await load(settings);
    const answer = new Promise((resolve) => helper.getNode('next').on('input', resolve));
    node.receive(msg);
    return answer;
  }

  before(() => helper.init(require.resolve('node-red')));
  beforeEach(async () => {
    const workspace = await makeWorkspace({
      printers: { 'Dock 1': { url: 'virtual:', aliases: ['LPT1:'] } },
    });
    useService((service = await Service.open(workspace.folder, { mode: 'command', log: silentLog })));
  });
  afterEach(async () => {
    await helper.unload();
    hooks.clear();
    for (const name of ['flows:starting', 'flows:started', 'flows:stopping']) events.removeAllListeners(name);
    await service.close();
  });

  it('Set Printer puts the name of the printer that an alias means into msg.printer', async () => {
    const msg = await answerTo(
      { type: 'lw-set-printer', printer: '[Port]' },
      { variables: { port: 'lpt1:' } },
    );
    assert.equal(msg.printer, 'Dock 1');
  });

  it('Set Variable fills in a text once, and keeps the spelling of a name', async () => {
    const settings = { type: 'lw-set-variable', variable: 'LOT', value: '[[[Lot]/[N]]' };
    const msg = await answerTo(settings, { variables: { Lot: '[N]', N: 7 } });
    assert.deepEqual(msg.variables, { Lot: '[[N]/7]', N: '7' });
  });

  it('passes an error on with its code and its message', async () => {
    const node = await load({ type: 'lw-set-printer', printer: 'Dok 1' });
    const failing = once(node, 'call:error');
    node.receive({});
    const [
      {
        args: [error],
      },
    ] = await failing;
    assert.deepEqual(
      [error.code, error.message],
      ['printer-not-found', 'No printer is named "Dok 1". Did you mean "Dock 1"?'],
    );
  });
});
