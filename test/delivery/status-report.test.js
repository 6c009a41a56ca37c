import assert from 'node:assert/strict';
import { once } from 'node:events';
import { connect } from 'node:net';
import { chain, flow, node } from '../support/flows.js';
import { freePort } from '../support/ports.js';
import { until } from '../support/until.js';
import { rawPort, Site, zplPrinter } from './support.js';

describe('Printer Status Report', () => {
  it('tells a TCP client, another server and a file of each change once', async () => {
    const device = await zplPrinter();
    const heard = { client: '', server: '' };
    const other = await rawPort((socket) => socket.on('data', (bytes) => (heard.server += bytes)));
    const port = await freePort();
    const report = (settings) => node('lw-printer-status', settings);
    const site = await Site.open({
      printers: { Dock: { url: device.url, status: 'on', statusInterval: 0.1 } },
      flows: flow(
        chain(
          node('lw-tcp-trigger', {
            name: 'line',
            port,
            framing: 'delimiter',
            delimiter: '#0A',
            variables: { Line: 'Süd' },
          }),
          report({}),
          report({ to: 'server', server: `127.0.0.1:${other.port}`, when: 'error', text: '[PrinterStatus]' }),
          report({
            to: 'file',
            file: 'out/status.txt',
            when: 'recovery',
            text: '[Line] [spoolerstatus]',
            encoding: 'windows-1252',
          }),
        ),
      ),
    });
    const client = connect(port, '127.0.0.1').on('data', (bytes) => (heard.client += bytes));
    try {
      await once(
        client.on('error', () => {}),
        'connect',
      );
      client.write('one\ntwo\n');
      await until(async () => (await site.call('GET', '/jobs?state=done')).items.length === 2);
      device.engine.set({ paper: 0, headOpen: true });
      await until(() => heard.client && heard.server);
      device.engine.set({ paper: Infinity, headOpen: false });
      await until(() => heard.client.includes('Ready') && site.workspace.read('out/status.txt'));

      assert.equal(heard.client, 'Dock;4194320;Paper out, Door open\r\nDock;0;Ready\r\n');
      assert.equal(heard.server, 'Dock has stopped: it is out of labels, and its head or cover is open.\r\n');
      assert.equal(site.workspace.read('out/status.txt', 'latin1'), 'Süd Ready\r\n');
    } finally {
      client.destroy();
      other.switchOff();
      await Promise.all([site.close(), device.switchOff()]);
    }
  });
});
