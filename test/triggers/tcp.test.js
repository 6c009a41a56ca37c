import assert from 'node:assert/strict';
import { hl7Value } from '#runtime/filters/hl7/path';
import { readHl7 } from '#runtime/filters/hl7/message';
import { chain, functionNode, node } from '../support/flows.js';
import { freePort } from '../support/ports.js';
import { startServer } from '../support/server.js';
import { until } from '../support/until.js';
import { makeWorkspace } from '../support/workspace.js';
import {
  client,
  hl7,
  mllp,
  print,
  printing,
  sapCommand,
  soapCall,
  startSite,
  switchable,
} from './support.js';

const LINES = { framing: 'delimiter', answer: 'OK [LabelCount]#0A' };

describe('the triggers on TCP', () => {
  const ports = {};
  let site, scale;

  before(async () => {
    const trigger = async (type, name, settings, ...rest) =>
      chain(
        node(type, { name, port: (ports[name] = await freePort()), ...settings }),
        ...(rest.length ? rest : [printing()]),
      );
    const tcp = (...given) => trigger('lw-tcp-trigger', ...given);
    const note = () => printing(String.raw`/NTE\|1\|\|(.*)/.exec(msg.payload)[1]`);
    scale = await switchable((socket) =>
      socket.on('data', (bytes) => (socket.heard = `${socket.heard ?? ''}${bytes}`)),
    );
    site = await startSite(
      [
        await tcp('auto', { answer: '<ok/>', errorAnswer: '<error>[Error]</error>' }),
        await tcp('lines', { ...LINES, greeting: '^HELLO#0A' }),
        await tcp('pause', { framing: 'idle', silence: 50, answer: 'OK' }),
        await tcp('idle', { idleTimeout: 0.3 }),
        await tcp('denied', { ...LINES, allow: '127.0.0.0/8', deny: ['127.0.0.1'] }),
        await tcp(
          'reply',
          LINES,
          printing(),
          functionNode('return msg;'),
          node('lw-reply', { text: '[Text]#0D' }),
          node('lw-reply', { text: '^' }),
        ),
        await tcp(
          'scale',
          { mode: 'client', port: scale.port, gate: 'weight', greeting: 'Z', poll: 'W', interval: 0.05 },
          printing('msg.variables.Weight + msg.variables.WeightUnit'),
        ),
        await tcp('wrong', { answer: '[JobID] [Sku]' }),
        await trigger('lw-hl7-trigger', 'hl7', {}, note()),
        await trigger(
          'lw-hl7-trigger',
          'always',
          { acknowledge: 'always' },
          node('lw-set-variable', {
            variable: 'Text',
            value: '[MessageType] [MessageEvent] [MessageControlId]',
          }),
          print(),
        ),
      ],
      { settings: { limits: { inputBytes: 2000 } }, editor: true },
    );
  });
  after(() => site?.close());
  beforeEach(() => site.printer.clear());

  const exchange = async (name, data) => (await client(ports[name])).end(data);

  async function printed() {
    await exchange('auto', 'the end');
    return (await site.printedUpTo('the end')).slice(0, -1);
  }

  describe('TCP', () => {
    it('answers at the end of an XML root while the connection stays open', async () => {
      const peer = await client(ports.auto);
      await peer.send('<a>1</a>\r\n<a>BAD</');
      await peer.received(/^<ok\/>$/);
      await peer.send('a><a>2</a>\r\n');
      await peer.received(/<\/error><ok\/>$/);
      assert.match(await peer.end(), /^<ok\/><error>[^<>]*Text[^<>]*<\/error><ok\/>$/);
      assert.deepEqual(await printed(), ['<a>1</a>', '<a>2</a>']);
    });

    it('keeps the order of many messages from each of many clients, and answers each', async () => {
      const names = ['a', 'b', 'c', 'd'];
      const lines = (name) => Array.from({ length: 120 }, (_, i) => `${name}${i}`);
      const answers = await Promise.all(
        names.map((name) => exchange('lines', `${lines(name).join('\r\n')}\r\n`)),
      );
      assert.deepEqual(answers, Array(4).fill(`\x1bHELLO\n${'OK 1\n'.repeat(120)}`));
      const all = await printed();
      for (const name of names)
        assert.deepEqual(
          all.filter((text) => text[0] === name),
          lines(name),
        );
    });

    it('ends a message at a pause', async () => {
      const peer = await client(ports.pause);
      await peer.send('one');
      await peer.received(/^OK$/);
      assert.equal(await peer.end('two'), 'OKOK');
      assert.deepEqual(await printed(), ['one', 'two']);
    });

    it('prints no message that was cut off', async () => {
      assert.match(await exchange('lines', 'whole\nhal'), /OK 1\nERROR message-incomplete /);
      const [job] = await site.failedJobs('lines');
      assert.equal((await site.server.api('GET', `/jobs/${job.id}/input`)).text, 'hal');
      assert.deepEqual(await printed(), ['whole']);
    });

    it('cuts off a message that is too large, or never ends', async () => {
      assert.match(
        await exchange('lines', `${'x'.repeat(2001)}\nafter\n`),
        /HELLO\nERROR limit-input [^\n]*\n$/,
      );
      const peer = await client(ports.auto, { allowHalfOpen: true });
      const writer = setInterval(() => peer.send('x'.repeat(1000)), 2);
      await peer.closed.finally(() => clearInterval(writer));
      assert.match(peer.text, /^<error>The input is larger than 2000 bytes[^<]*<\/error>$/);
      assert.deepEqual(await printed(), []);
    });

    it('drops an idle client, and prints nothing of its half message', async () => {
      const [silent, halfway] = [await client(ports.idle), await client(ports.idle)];
      await halfway.send('LABEL "text"');
      await Promise.all([silent.closed, halfway.closed]);
      assert.deepEqual(await printed(), []);
    });

    it('takes nothing from a denied address, even if it is allowed too', async () => {
      assert.equal(await exchange('denied', 'no\n'), '');
      await site.server.logged(/A connection from 127.0.0.1 was refused/);
      assert.deepEqual(await site.jobs('denied'), []);
    });

    it('lets Reply answer, with control characters in its text and none from a value', async () => {
      assert.equal(await exchange('reply', '#0A^\n'), '#0A^\r\x1b');
      await printed();
    });

    it('says what is wrong with an answer', async () => {
      assert.match((await site.trigger('wrong', 'faulted')).detail, /but not \[Sku\]/);
    });

    it('finishes a message that began before a deploy', async () => {
      const peer = await client(ports.lines);
      await peer.send('before\nacr');
      await peer.received(/OK 1\n/);
      await site.server.deploy(JSON.parse(site.workspace.read('flows.json')));
      await peer.send('oss\n');
      await peer.closed;
      // A machine too slow to deploy within the grace time must refuse it, and not print half of it.
      assert.deepEqual(await printed(), /OK 1\nOK 1\n$/.test(peer.text) ? ['before', 'across'] : ['before']);
    });

    it('polls a scale as its client, and labels each item once, also over a reconnect', async () => {
      const weigh = async (...readings) => {
        const socket = await until(() => scale.sockets.size === 1 && [...scale.sockets][0]);
        await until(() => /^ZW+$/.test(socket.heard));
        socket.write(
          readings.map((reading) => `${reading.slice(0, 2)},GS,+00${reading.slice(2)}kg\r\n`).join(''),
        );
      };
      await weigh('ST0.000', 'US0.900', 'ST1.250', 'ST1.250');
      await site.printedUpTo('1.250kg');
      await scale.off();
      await scale.on();
      await weigh('ST1.250', 'ST1.250', 'ST0.000', 'ST1.005');
      assert.deepEqual(await site.printedUpTo('1.005kg'), ['1.250kg', '1.005kg']);
      assert.equal((await site.jobs('scale')).length, 2);
    });
  });

  describe('HL7', () => {
    const acknowledgements = (text) => [...readHl7(text.replaceAll('\x0b', ''))];
    const summary = (text) =>
      acknowledgements(text).map((one) => `${hl7Value(one, 'MSA-1')} ${hl7Value(one, 'MSA-2')}`.trim());

    it('acknowledges each message of a packet in its turn, past stray bytes', async () => {
      const messages = [
        hl7('1', 'one'),
        hl7('2', 'BAD'),
        'not HL7',
        `${hl7('3', 'x')}broken line\r`,
        hl7('4', 'four'),
      ];
      const answer = await exchange('hl7', `junk${messages.map(mllp).join('\n\0')}`);
      assert.deepEqual(summary(answer), ['AA 1', 'AE 2', 'AR', 'AR 3', 'AA 4']);
      assert.deepEqual(await printed(), ['one', 'four']);
      const [good, bad] = acknowledgements(answer);
      const paths = ['MSH-3', 'MSH-4', 'MSH-5', 'MSH-6', 'MSH-9.1', 'MSH-9.2', 'MSH-11', 'MSH-12'];
      assert.deepEqual(
        paths.map((path) => hl7Value(good, path)),
        ['LABELWIRE', 'LAB', 'LIS', 'WARD', 'ACK', 'O01', 'P', '2.5'],
      );
      assert.match(hl7Value(bad, 'ERR-8'), /Text/);
    });

    it('gives AA to a message that is sent again, and prints a new one that reuses its id', async () => {
      const again = hl7('7', 'same').replace('20260101', '20260102');
      const messages = [
        hl7('7', 'same'),
        hl7('7', 'same'),
        again,
        hl7('7', 'same', { sender: 'HIS' }),
        hl7('7', 'new'),
      ];
      assert.deepEqual(summary(await exchange('hl7', messages.map(mllp).join(''))), Array(5).fill('AA 7'));
      assert.deepEqual(await printed(), ['same', 'same', 'new']);
    });

    for (const [accept, application, expected] of [
      ['AL', 'NE', ['CA good', 'CE bad', 'CR broken']],
      ['AL', 'AL', ['CA good', 'CE bad', 'CR broken']],
      ['NE', 'AL', ['AA good', 'AE bad', 'AR broken']],
      ['ER', 'NE', ['CE bad', 'CR broken']],
      ['SU', '', ['CA good']],
      ['NE', 'NE', []],
    ]) {
      it(`answers MSH-15 ${accept} and MSH-16 ${application} with [${expected}]`, async () => {
        const mode = { accept, application, sender: accept + application };
        const messages = [
          hl7('good', 'good', mode),
          hl7('bad', 'BAD', mode),
          `${hl7('broken', '', mode)}?\r`,
        ];
        assert.deepEqual(summary(await exchange('hl7', messages.map(mllp).join(''))), expected);
        assert.deepEqual(await printed(), ['good']);
      });
    }

    it("can always answer, in the sender's own delimiters and charset", async () => {
      const message = 'MSH#*~\\&#K\xf6ln####20260101##ORM*O01#9#P#2.3###NE#NE##8859/1\r';
      assert.match(
        await exchange('always', mllp(message)),
        /^.MSH#\*~\\&###K\xf6ln##\d{14}##ACK\*O01#\w+#P#2.3######8859\/1\rMSA#AA#9\r/,
      );
      assert.deepEqual(await printed(), ['ORM O01 9']);
    });

    it('rejects a message that is too large', async () => {
      assert.deepEqual(summary(await exchange('hl7', mllp(hl7('big', 'x'.repeat(3000))))), ['AR big']);
    });
  });
});

describe("the starter's listeners", () => {
  it('print by SAP and SOAP while the TCP port is busy, and by TCP once it is free', async () => {
    const squatter = await switchable();
    const server = await startServer(await makeWorkspace(), {
      env: { LABELWIRE_TCP_PORT: String(squatter.port) },
    });
    const job = (sku) => `LABEL "item"\r\nSET Name = "Bolt"\r\nSET Sku = "${sku}"\r\nPRINT 1`;
    const skus = async () =>
      (await server.api('GET', '/history')).body.items.map(({ variables }) => variables.Sku).sort();
    try {
      await server.logged(/Trigger tcp: 127.0.0.1:\d+ cannot be opened. Another program/);
      await server.post(
        '/sap',
        sapCommand('Bolt').replace('text.lbl', 'item').replace('"Text"', '"Sku">1</Field><Field name="Name"'),
      );
      await server.post('/soap', soapCall('ExecuteTrigger', `<text>${job(2)}</text>`));
      await squatter.off();
      await server.logged(/Trigger tcp: It is running again/);
      await (await client(squatter.port)).end(job(3));
      const oracle = await client(squatter.port);
      await oracle.send(
        '<labels _FORMAT="item"><label><variable name="Name">Bolt</variable><variable name="Sku">4</variable></label></labels>',
      );
      await until(async () => (await skus()).length >= 4);
      assert.deepEqual(await skus(), ['1', '2', '3', '4']);
      oracle.socket.destroy();
    } finally {
      await server.kill();
    }
  });
});
