// One sender for each kind of trigger, all with the same few members, for every-trigger.test.js.
//   trigger     the node's type and settings; `configs`: the config nodes that it needs
//   send(text)  for a listener, gives whether the text was acknowledged. The same text is the same input again
//   keeps       input that comes while Labelwire is down waits at the source
//   away(), back()
import { renameSync } from 'node:fs';
import { freshDatabase } from '../support/databases.js';
import { freePort } from '../support/ports.js';
import { serialDevice } from '../support/serial.js';
import { until } from '../support/until.js';
import { temporaryFolder, TestWorkspace } from '../support/workspace.js';
import { startDovecot } from './dovecot.js';
import { client, hl7, mllp, relayTo, sapCommand, soapCall, switchable } from './support.js';

const refused = () => false;

function overHttp(type, bodyOf, isGood) {
  return async () => {
    const port = await freePort();
    const post = async (text) => {
      const headers = { 'idempotency-key': text, connection: 'close' };
      const response = await fetch(`http://127.0.0.1:${port}/in`, {
        method: 'POST',
        body: bodyOf(text),
        headers,
      });
      return isGood(response.status, await response.text());
    };
    return { trigger: [type, { path: '/in', port }], port, send: (text) => post(text).catch(refused) };
  };
}

function overTcp(type, settings, messageOf, good) {
  return async () => {
    const port = await freePort();
    const send = (text) =>
      client(port).then(async (peer) => good.test(await peer.end(messageOf(text))), refused);
    return { trigger: [type, { ...settings, port }], port, send };
  };
}

async function file() {
  const home = new TestWorkspace(temporaryFolder());
  home.write('in/.keep', '');
  return {
    trigger: ['lw-file-trigger', { path: home.path('in'), settle: 20, interval: 0.1 }],
    keeps: true,
    send: (text) => void home.write(`${home.has('in') ? 'in' : 'away'}/${text}.txt`, text),
    away: () => renameSync(home.path('in'), home.path('away')),
    back: () => renameSync(home.path('away'), home.path('in')),
  };
}

async function tcpDevice() {
  const device = await switchable();
  return {
    trigger: ['lw-tcp-trigger', { mode: 'client', port: device.port }],
    isDevice: true,
    send: (text) => until(() => device.sockets.size === 1).then(() => device.send(`${text}\r\n`)),
    away: device.off,
    back: device.on,
  };
}

async function serial(context) {
  const device = await serialDevice(context);
  return {
    trigger: ['lw-serial-trigger', { serial: 'port' }],
    configs: [device.config('port')],
    isDevice: true,
    send: (text) => device.send(`${text}\r`),
    away: () => device.unplug(),
    back: () => device.plugIn(),
  };
}

function mail(protocol, after) {
  return async (context) => {
    const dovecot = await startDovecot(context);
    return {
      trigger: ['lw-mail-trigger', dovecot.settings(protocol, { protocol, after })],
      keeps: true,
      send: (text) => dovecot.deliver(protocol, { subject: 'Labels', text }),
      away: () => dovecot.crash(),
      back: () => dovecot.start(),
    };
  };
}

const MODES = {
  key: {},
  delete: {},
  update: { flagColumn: 'done' },
  custom: {
    select: 'SELECT id, note FROM queue WHERE done IS NULL ORDER BY id',
    statement: 'UPDATE queue SET done = 1 WHERE id = :id',
  },
};

function table(kind, mode) {
  return async (context) => {
    const database = await freshDatabase(context, kind);
    await database.query('CREATE TABLE queue (id INTEGER PRIMARY KEY, note VARCHAR(99), done INTEGER)');
    const relay = kind === 'sqlite' ? undefined : await relayTo(database.url);
    const path = database.url.slice('sqlite:'.length);
    const id = `${kind}-${mode}`;
    let last = 0;
    return {
      trigger: ['lw-database-trigger', { database: id, table: 'queue', mode, interval: 0.2, ...MODES[mode] }],
      configs: [{ id, type: 'lw-database', url: relay?.url ?? database.url }],
      keeps: true,
      send: (note) =>
        database
          .query('INSERT INTO queue (id, note) VALUES (:id, :note)', { id: String(++last), note })
          .then(() => {}),
      away: relay?.off ?? (() => renameSync(path, `${path}.away`)),
      back: relay?.on ?? (() => renameSync(`${path}.away`, path)),
      close: database.drop,
    };
  };
}

export const SENDERS = {
  file,
  http: overHttp('lw-http-trigger', String, (status) => status === 202),
  sap: overHttp('lw-sap-trigger', sapCommand, (status) => status === 200),
  soap: overHttp(
    'lw-soap-trigger',
    (text) => soapCall('ExecuteTrigger', `<text>${text}</text>`),
    (_status, text) => text.includes('Result>0<'),
  ),
  tcp: overTcp('lw-tcp-trigger', { answer: 'OK' }, String, /^OK$/),
  hl7: overTcp('lw-hl7-trigger', {}, (text) => mllp(hl7(text, text)), /MSA\|AA/),
  scanner: tcpDevice,
  serial,
  imap: mail('imap', 'move'),
  pop3: mail('pop3', 'keep'),
  pgkey: table('postgres', 'key'),
  pgdelete: table('postgres', 'delete'),
  mariaupdate: table('mariadb', 'update'),
  litecustom: table('sqlite', 'custom'),
};
