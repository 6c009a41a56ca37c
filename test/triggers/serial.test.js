import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { needsSandbox } from '../script/needs-sandbox.js';
import { chain, node } from '../support/flows.js';
import { serialDevice } from '../support/serial.js';
import { until } from '../support/until.js';
import { ROOT } from '../support/workspace.js';
import { printing, startSite } from './support.js';

/** A site with one device for each entry: the trigger's settings, what it prints, and the port's settings. */
async function siteWith(context, triggers, options) {
  const devices = {};
  const nodes = [];
  for (const [name, [settings, expression = 'msg.payload', port, onData]] of Object.entries(triggers)) {
    const device = (devices[name] = await serialDevice(context));
    if (onData) device.onData = (text) => onData(text, device);
    nodes.push(
      chain(
        node('lw-serial-trigger', { name, serial: `${name}-port`, ...settings }),
        printing(`'${name} ' + ${expression}`),
      ),
      device.config(`${name}-port`, port),
    );
  }
  const site = await startSite(nodes, options);
  for (const name in devices) await site.trigger(name);
  return Object.assign(site, { devices });
}

describe('the serial trigger', () => {
  let site, devices;

  before(async function () {
    site = await siteWith(
      this,
      {
        etx: [{ framing: 'delimiter', delimiter: '#03', init: '^Z#0D' }],
        count: [{}, undefined, { out: 'count', newline: '4' }],
        pause: [{ framing: 'idle', silence: 50 }],
        stale: [{ idleTimeout: 0.3 }],
        noisy: [{}],
        scale: [{ gate: 'weight', minimum: 0.1, poll: 'W#0D', interval: 0.05 }, 'msg.variables.Weight'],
      },
      { settings: { limits: { inputBytes: 100 } } },
    );
    ({ devices } = site);
  });
  after(() => site?.close());

  it('sends its initialisation, and frames by delimiter', async () => {
    await until(() => devices.etx.received === '\x1bZ\r');
    for (const piece of ['4006', '381\x03007\x03']) devices.etx.send(piece);
    assert.deepEqual(await site.printedUpTo('etx 007', 'etx'), ['etx 4006381', 'etx 007']);
  });

  it("frames by the length in the port's own settings", async () => {
    devices.count.send('abcdefghi');
    assert.deepEqual(await site.printedUpTo('count efgh', 'count'), ['count abcd', 'count efgh']);
  });

  it('frames by silence', async () => {
    for (const text of ['one', 'two']) {
      devices.pause.send(text);
      await site.printedUpTo(`pause ${text}`);
    }
  });

  it('does not let half a message spoil the next', async () => {
    devices.stale.send('40063');
    assert.equal((await site.failedJobs('stale'))[0].error.code, 'message-incomplete');
    devices.stale.send('007\r');
    assert.deepEqual(await site.printedUpTo('stale 007', 'stale'), ['stale 007']);
  });

  it('drops an endless message up to its end, and goes on', async () => {
    devices.noisy.send(`${'x'.repeat(50_000)}\r007\r`);
    assert.deepEqual(await site.printedUpTo('noisy 007', 'noisy'), ['noisy 007']);
    assert.deepEqual(
      (await site.failedJobs('noisy')).map(({ error }) => error.code),
      ['limit-input'],
    );
  });

  it('polls a scale, and does not label the item on it again after a restart', async () => {
    const { scale } = devices;
    const weigh = async (weight) => {
      let polls = 0;
      scale.onData = () => (polls++, scale.send(`ST,GS,+${weight}kg\r\n`));
      await until(() => polls >= 4);
    };
    await weigh('000.000');
    await weigh('001.250');
    await site.printedUpTo('scale 1.250');
    await site.server.stop();
    await site.server.start();
    for (const weight of ['001.250', '000.000', '002.000']) await weigh(weight);
    assert.deepEqual(await site.printedUpTo('scale 2.000', 'scale'), ['scale 1.250', 'scale 2.000']);
    assert.equal(
      (await site.server.api('POST', '/triggers/scale/preview', 'US,GS,+ 0,500kg')).body.labels[0].variables
        .Text,
      'scale 0.500',
    );
  });
});

const POLLING = `
Function InitData
  ComPort.Send "INIT", 4
  InitData = False
End Function

Function DataAvailable
  ComPort.Send "?", 1
  DataAvailable = (ComPort.Receive(20) = "Y")
End Function

Function ReceiveData
  ComPort.Send "G", 1
  Data = LCase(ComPort.Receive(20))
  Source = "polled"
  ReceiveData = (Data <> "s")
End Function`;

const WEIGHING = /```vbscript\n(.*?)```/s.exec(readFileSync(join(ROOT, 'docs/triggers.md'), 'utf8'))[1];

const SIFTING = `function ReceiveData(data) {
  if (data === 'throw') throw new Error('No such code');
  Data = data.slice(3);
  return data.startsWith(']E0');
}`;

describe("the serial trigger's scripts", () => {
  const waiting = [];
  const readings = [];
  let site;

  before(needsSandbox);
  before(async function () {
    const answer = (text, device) =>
      device.send(text.endsWith('?') ? (waiting.length ? 'Y' : 'N') : text === 'G' ? waiting.shift() : '');
    site = await siteWith(this, {
      polled: [
        { script: POLLING, interval: 0.05, variables: { Source: '' } },
        "msg.payload + ' ' + msg.variables.Source",
        {},
        answer,
      ],
      weighed: [
        { script: WEIGHING, interval: 0.05, variables: { Weight: '' } },
        'msg.variables.Weight',
        {},
        (text, device) => text.endsWith('W\r') && device.send(readings.shift() ?? 'US,GS,+000.000kg\r\n'),
      ],
      sifted: [{ script: SIFTING, language: 'javascript' }],
    });
  });
  after(() => site?.close());

  it('logs a failed InitData and goes on, and runs ReceiveData only after DataAvailable said yes', async () => {
    await site.server.logged(/InitData gave false/);
    await until(() => /^INIT\?\?+$/.test(site.devices.polled.received));
    waiting.push('A', 'S', 'B');
    assert.deepEqual(await site.printedUpTo('polled b polled', 'polled'), [
      'polled a polled',
      'polled b polled',
    ]);
  });

  it("runs the manual's script", async () => {
    await until(() => site.devices.weighed.received.startsWith('Z\rW\r'));
    readings.push('ST,GS,+001.250kg\r\n');
    assert.deepEqual(await site.printedUpTo('weighed 001.250', 'weighed'), ['weighed 001.250']);
  });

  it('passes each message through ReceiveData where nothing polls, and fails alone the one that it throws on', async () => {
    site.devices.sifted.send(']E01\r]C1skip\rthrow\r]E02\r');
    assert.deepEqual(await site.printedUpTo('sifted 2', 'sifted'), ['sifted 1', 'sifted 2']);
    assert.match((await site.failedJobs('sifted'))[0].error.message, /No such code/);
  });
});
