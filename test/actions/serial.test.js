import assert from 'node:assert/strict';
import { deployExample } from '../examples/deploy.js';
import { needsSandbox } from '../script/needs-sandbox.js';
import { node } from '../support/flows.js';
import { fieldsOf } from '../support/printer.js';
import { serialDevice } from '../support/serial.js';
import { until } from '../support/until.js';
import { probed, startBench } from './bench.js';

const ANSWERS = { '?': 'q###12345$$$1', L: '1.250 kg\r\n', H: 'q###123' };

describe('the serial actions', function () {
  this.timeout(120_000);
  let bench, device;

  before(async function () {
    device = await serialDevice(this);
    device.onData = (text) => ANSWERS[text] && device.send(ANSWERS[text]);
    const read = (more) => node('lw-serial-read', { serial: 'port', variable: 'Got', timeout: 60, ...more });
    const script =
      'ComPort.Send "?", 1 : Do : Got = Got & ComPort.Receive(30) : Loop Until Right(Got, 2) = "$1"';
    bench = await startBench(
      {
        write: node('lw-serial-write', { serial: 'port', data: '^A[Text]#0D' }),
        between: probed(read({ init: '?', start: '######', stop: '$$$1' })),
        positions: probed(read({ init: '?', from: 5, to: 13 })),
        line: probed(read({ init: 'L', silence: 1000 })),
        half: read({ init: 'H', stop: '$$$', timeout: 0.3 }),
        script: probed(node('lw-script', { serial: 'port', script })),
        absent: node('lw-serial-write', { serial: 'absent', data: 'x' }),
      },
      { others: [device.config('port'), device.config('absent', { serialport: `${device.path}-absent` })] },
    );
  });
  after(async () => {
    await bench?.server.kill();
    await device?.unplug();
  });

  it('write control characters, but not those of a value, and nothing in a preview', async () => {
    await bench.preview('write', { Text: 'previewed' });
    await bench.run('write', { Text: '^#0A' });
    await until(() => device.received.endsWith('\r'));
    assert.equal(device.received, '\x1bA^#0A\r');
  });

  for (const [name, expected] of [
    ['between', '12345'],
    ['positions', '12345$$$1'],
    ['line', '1.250 kg'],
  ])
    it(`read: ${name}`, async () => assert.equal((await bench.run(name)).last.Got, expected));

  it('give a script the port, and take it back', async function () {
    needsSandbox.call(this);
    assert.equal((await bench.run('script')).last.Got, 'q###12345$$$1');
    assert.equal((await bench.run('between')).last.Got, '12345');
  });

  it('fail on half an answer, and on a port that is not there', async () => {
    await bench.fails('half', {}, 'lw-serial-read', 'serial-timeout');
    await bench.fails('absent', {}, 'lw-serial-write', 'serial-unavailable');
  });
});

describe('the example Ask a serial scale', function () {
  this.timeout(120_000);

  it('prints the weight that the scale gives, and previews without it', async function () {
    const scale = await serialDevice(this);
    scale.onData = () => scale.received === 'S\r\n' && scale.send('S S      1.250 kg\r\n');
    const example = await deployExample('Ask a serial scale', {
      changes: { port: { serialport: scale.path }, read: { timeout: 60 } },
    });
    try {
      const { body } = await example.server.api('POST', '/triggers/weigh/preview', 'x');
      assert.equal(body.labels[0].variables.Name, 'Net 1.000 kg');
      await example.server.post('/weigh?Sku=00123', '');
      assert.equal(fieldsOf((await example.printer.waitFor(1))[0])[0], 'Net 1.250 kg');
      await until(() => scale.received === 'S\r\nD "DONE"\r\n');
    } finally {
      await Promise.all([example.close(), scale.unplug()]);
    }
  });
});
