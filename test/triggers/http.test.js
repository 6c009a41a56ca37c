import assert from 'node:assert/strict';
import { gzipSync } from 'node:zlib';
import { createClientAsync } from 'soap';
import { chain, functionNode, node } from '../support/flows.js';
import { freePort } from '../support/ports.js';
import { client, print, printing, sapCommand, soapCall, startSite } from './support.js';

const http = (name, settings, ...rest) =>
  chain(node('lw-http-trigger', { name, path: `/${name}`, ...settings }), ...rest);
const basic = (login) => ({ authorization: `Basic ${Buffer.from(login).toString('base64')}` });
const VARIABLES = 'JSON.stringify(msg.variables)';

describe('the triggers that speak HTTP', () => {
  let site, server, ownPort, sapPort;

  before(async () => {
    [ownPort, sapPort] = [await freePort(), await freePort()];
    const caught = http('caught', {}, printing());
    const scope = [caught.ports[0][0].ports[0][0].config.id];
    site = await startSite(
      [
        http('plain', {}, printing()),
        http('query', { variables: { Lot: 'none', Sku: 'none' } }, printing(VARIABLES)),
        http(
          'form',
          { form: true },
          printing(`msg.variables.Sku + ' ' + (msg.payload.length < 9 ? msg.payload : '')`),
        ),
        http('kept', { ack: 'kept' }, printing()),
        http(
          'login',
          { credentials: { user: 'erp', password: 'pä:ss', token: 't0ken' } },
          node('lw-set-variable', { variable: 'Text', value: 'login [UserName] [Hostname]' }),
          print(),
        ),
        http('guarded', { credentials: { user: 'erp', password: 'right', token: 't0ken' } }, printing()),
        http('own', { port: ownPort }, printing()),
        http('beside', { port: ownPort }, printing()),
        http('reply', {}, node('lw-reply', { text: '{"got": "[Text]"}', statusCode: 201 }), print()),
        http('picture', {}, node('lw-render', { label: 'text' }), node('lw-reply')),
        caught,
        chain(node('catch', { scope }), node('lw-reply', { text: '<no/>', statusCode: 409 })),
        http('plain2', { path: '/plain' }),
        http('pages', { path: '/labelwire/x' }),
        node('lw-sap-trigger', { name: 'sap' }),
        node('lw-sap-trigger', {
          name: 'sap own',
          port: sapPort,
          credentials: { user: 'sap', password: 'secret' },
        }),
        chain(
          node('lw-soap-trigger', { name: 'soap' }),
          printing(`msg.payload + (msg.variables.Sku ?? '')`),
          functionNode('msg.payload = Buffer.of(1, 255); return msg;'),
          node('lw-reply'),
        ),
      ],
      { settings: { limits: { inputBytes: 10_000 } } },
    );
    ({ server } = site);
  });
  after(() => site?.close());
  beforeEach(() => site.printer.clear());

  /** What has printed since the test began. Each trigger's jobs are queued before it answers, so none is still to come. */
  async function printed() {
    await server.post('/plain', 'the end');
    return (await site.printedUpTo('the end')).slice(0, -1);
  }

  describe('HTTP', () => {
    it('takes the raw body, whatever its content type says', async () => {
      const body = 'a+b&c=%41 123456789012345678';
      const {
        status,
        body: job,
        headers,
      } = await server.post('/plain', body, { 'content-type': 'application/x-www-form-urlencoded' });
      assert.deepEqual([status, job.trigger, job.labels.total], [202, 'plain', 1]);
      assert.equal(headers.get('access-control-allow-origin'), null);
      await server.post('/plain/', gzipSync('packed'), { 'content-encoding': 'gzip' });
      await server.post('/plain', Buffer.from('fine'), { 'content-type': 'application/json' });
      assert.deepEqual(await printed(), [body, 'packed', 'fine']);
    });

    it('answers 200 once the job has finished, or 202 when the wait is over', async () => {
      const finished = await server.post('/plain?wait=60', 'waited');
      assert.deepEqual([finished.status, finished.body.state], [200, 'sent']);
      await server.api('POST', '/printers/Sink/pause');
      const queued = await server.post('/plain?wait=0.1', 'queued');
      await server.api('POST', '/printers/Sink/resume');
      assert.deepEqual([queued.status, queued.body.state], [202, 'queued']);
      assert.deepEqual(await printed(), ['waited', 'queued']);
    });

    it('makes variables of query parameters, and of form fields where it is told to', async () => {
      await server.post('/query?sku=00123&wait=60', 'Lot=7');
      await server.post('/form', 'Sku=a+b%26c+d+e', { 'content-type': 'application/x-www-form-urlencoded' });
      const body = new FormData();
      body.set('Sku', '007');
      body.set('upload', new Blob(['a file']), 'a.csv');
      assert.equal(
        (await (await fetch(`${server.url}/form`, { method: 'POST', body })).json()).name,
        'a.csv',
      );
      assert.deepEqual(await printed(), ['{"sku":"00123","Lot":"none"}', 'a b&c d e', '007 a file']);
    });

    it('never takes the wrapping of an upload for data', async () => {
      const body = new FormData();
      const upload = () => fetch(`${server.url}/query`, { method: 'POST', body });
      body.set('upload', new Blob(['a file']), 'a.csv');
      const { id } = await (await upload()).json();
      assert.equal((await server.api('GET', `/jobs/${id}/input`)).text, 'a file');
      await printed();
      body.set('Sku', '007');
      assert.match((await (await upload()).json()).detail, /has the field "Sku"/);
    });

    for (const [status, code, method, path, body, headers] of [
      [422, 'variable-ambiguous', 'POST', '/query?a=1&A=2'],
      [413, 'limit-input', 'POST', '/plain', 'x'.repeat(10_001)],
      [413, 'limit-input', 'POST', '/plain', gzipSync('x'.repeat(10_001)), { 'content-encoding': 'gzip' }],
      [400, 'request-invalid', 'POST', '/plain', 'x', { 'content-encoding': 'gzip' }],
      [400, 'request-invalid', 'POST', '/plain?wait=soon', 'x'],
      [400, 'request-invalid', 'POST', '/form', 'x', { 'content-type': 'multipart/form-data' }],
      [405, 'method-not-allowed', 'GET', '/plain'],
      [401, 'login-needed', 'POST', '/login', 'x'],
      [401, 'login-needed', 'POST', '/login', 'x', basic('erp:wrong')],
      [401, 'login-needed', 'POST', '/login', 'x', { authorization: 'Bearer pä:ss' }],
    ]) {
      it(`refuses ${method} ${path} ${JSON.stringify(headers ?? {})} with ${status}, and prints nothing`, async () => {
        const answer = await server.request(method, path, body, headers);
        assert.deepEqual([answer.status, answer.body.code], [status, code]);
        assert.equal(answer.headers.get('content-type'), 'application/problem+json');
        assert.deepEqual(await printed(), []);
      });
    }

    it('cuts off a body that never ends', async () => {
      const peer = await client(Number(new URL(server.url).port));
      await peer.send('POST /plain HTTP/1.1\r\nHost: localhost\r\nTransfer-Encoding: chunked\r\n\r\n');
      const writer = setInterval(() => peer.send(`1000\r\n${'x'.repeat(0x1000)}\r\n`), 5);
      await peer.closed.finally(() => clearInterval(writer));
      assert.match(peer.text, /^HTTP\/1.1 413/);
    });

    it('takes a Basic or a bearer login', async () => {
      await server.post('/login?UserName=boss', '', basic('erp:pä:ss'));
      await server.post('/login', '', { authorization: 'Bearer t0ken' });
      assert.deepEqual(await printed(), ['login erp 127.0.0.1', 'login  127.0.0.1']);
    });

    it('makes a sender wait after five wrong passwords, and no other login', async () => {
      const statuses = [];
      for (const password of ['1', '2', '3', '4', '5', 'right']) {
        assert.equal((await server.post('/guarded', 'none')).status, 401);
        statuses.push((await server.post('/guarded', password, basic(`erp:${password}`))).status);
      }
      assert.deepEqual(statuses, [401, 401, 401, 401, 401, 429]);
      await server.logged(/guarded: A login from 127.0.0.1 failed/);
      await server.post('/guarded', 'by token', { authorization: 'Bearer t0ken' });
      assert.deepEqual(await printed(), ['by token']);
    });

    it('gives the first job for an Idempotency-Key that comes again, also at the same moment', async () => {
      const post = (body, key) => server.post('/plain', body, { 'idempotency-key': key });
      const answers = await Promise.all([post('once', 'k1'), post('once', 'k1'), post('once', '"k1"')]);
      assert.equal(new Set(answers.map(({ body }) => body.id)).size, 1);
      assert.equal((await post('other', 'k1')).body.code, 'idempotency-key-reused');
      assert.equal((await post('BAD', 'k2')).status, 422);
      assert.equal((await post('mended', 'k2')).status, 202);
      assert.deepEqual(await printed(), ['once', 'mended']);
    });

    it('answers with the job as soon as the input is kept, where it is set to', async () => {
      const { body } = await server.post('/kept', 'BAD');
      assert.equal((await server.job((body.job ?? body).id)).state, 'failed');
    });

    it('lets Reply answer, but not for a job that then fails', async () => {
      const good = await server.post('/reply?Text=a%22b');
      assert.deepEqual([good.status, good.body], [201, { got: 'a"b' }]);
      assert.equal((await server.post('/reply?Text=BAD')).status, 422);
      const caught = await server.post('/caught', 'BAD');
      assert.deepEqual([caught.status, caught.text], [409, '<no/>']);
      const picture = await server.post('/picture?Text=a');
      assert.deepEqual(
        [picture.headers.get('content-type'), picture.bytes.toString('latin1', 1, 4)],
        ['image/png', 'PNG'],
      );
      assert.deepEqual(await printed(), ['a"b']);
    });

    it('opens nothing but its triggers on a port of their own, and takes no call from a web page', async () => {
      const post = async (path, headers) =>
        (await fetch(`http://127.0.0.1:${ownPort}${path}`, { method: 'POST', body: path, headers })).status;
      assert.deepEqual(
        [
          await post('/own'),
          await post('/beside'),
          await post('/plain'),
          await post('/labelwire/api/triggers/own/stop'),
        ],
        [202, 202, 404, 404],
      );
      assert.equal(await post('/own', { origin: 'https://page.example' }), 403);
      assert.deepEqual(await printed(), ['/own', '/beside']);
    });

    it('says why a trigger cannot have its path', async () => {
      assert.match((await site.trigger('plain2', 'faulted')).detail, /Another trigger has the path \/plain/);
      assert.match((await site.trigger('pages', 'faulted')).detail, /own pages/);
    });
  });

  describe('SAP AII', () => {
    it('prints with nothing wired to it, and starts no job for a connection test', async () => {
      assert.equal((await server.post('/sap', '')).status, 200);
      assert.equal((await server.request('GET', '/sap')).status, 200);
      assert.deepEqual(await site.jobs('sap'), []);
      assert.equal(
        (await server.post('/sap', `<?xml version="1.0" encoding="UTF-16"?>${sapCommand('Größe')}`)).status,
        200,
      );
      assert.equal((await server.post('/sap', '<Command><WriteTagData>')).status, 422);
      assert.deepEqual(await printed(), ['Größe']);
    });

    it('takes any path on a port of its own, with its login', async () => {
      const post = async (path, login) =>
        (
          await fetch(`http://127.0.0.1:${sapPort}${path}`, {
            method: 'POST',
            body: sapCommand(path),
            headers: basic(login),
          })
        ).status;
      assert.deepEqual(
        [await post('/', 'sap:secret'), await post('/a/b', 'sap:secret'), await post('/c', 'sap:guess')],
        [200, 200, 401],
      );
      assert.deepEqual(await printed(), ['/', '/a/b']);
    });
  });

  describe('SOAP', () => {
    for (const forceSoap12Headers of [false, true]) {
      it(`serves a client made from its WSDL, in SOAP ${forceSoap12Headers ? 1.2 : 1.1}`, async () => {
        const soap = await createClientAsync(`${server.url}/soap?wsdl`, {
          forceSoap12Headers,
          disableCache: true,
        });
        const call = async (operation, members) =>
          (await soap[`${operation}Async`](members, { proxy: false }))[0];
        const variableData = '<Variables><variable name="Sku">007</variable></Variables>';
        assert.equal((await call('ExecuteTrigger', { text: 'a <&> é', wait: true })).ExecuteTriggerResult, 0);
        assert.match(
          soap.lastResponse,
          forceSoap12Headers ? /2003\/05\/soap-envelope/ : /xmlsoap.org\/soap\/envelope/,
        );
        assert.equal(
          (await call('ExecuteTriggerAndSetVariables', { text: 'b', variableData, wait: false }))
            .ExecuteTriggerAndSetVariablesResult,
          0,
        );
        assert.equal(
          (await call('ExecuteTriggerWithResponse', { text: 'c', wait: false })).responseData,
          'Af8=',
        );
        assert.equal(
          (await call('ExecuteTriggerAndSetVariablesWithResponse', { text: 'd', variableData })).responseData,
          'Af8=',
        );
        const failed = await call('ExecuteTrigger', { text: 'BAD', wait: true });
        assert.equal(failed.ExecuteTriggerResult, 1);
        assert.match(failed.errorText, /Text/);
        assert.deepEqual(await printed(), ['a <&> é', 'b007', 'c', 'd007']);
      });
    }

    it('reads variables leniently', async () => {
      for (const data of [
        '<Variables><Variable Name="Sku" Value="1"/></Variables>',
        '<![CDATA[<?xml version="1.0" encoding="utf-16"?><Variables><Sku>2</Sku></Variables>]]>',
        '<Variables><Variable><Name>Sku</Name><Value>3</Value></Variable></Variables>',
      ]) {
        await server.post(
          '/soap',
          soapCall('ExecuteTriggerAndSetVariables', `<text>v</text><variableData>${data}</variableData>`),
        );
      }
      assert.deepEqual(await printed(), ['v1', 'v2', 'v3']);
    });

    it('answers a request that is no call with a fault', async () => {
      for (const [body, cause] of [
        ['<a>', /./],
        ['<a/>', /not a SOAP envelope/],
        [soapCall('ExecuteTriger', ''), /Did you mean &quot;ExecuteTrigger&quot;/],
        [soapCall('ExecuteTrigger', '<text><a/></text>'), /CDATA/],
      ]) {
        const answer = await server.post('/soap', body);
        assert.equal(answer.status, 500);
        assert.match(
          /<faultcode>s:Client<\/faultcode><faultstring>(.*)<\/faultstring>/.exec(answer.text)[1],
          cause,
        );
      }
      assert.deepEqual(await printed(), []);
    });
  });

  describe('the trigger routes', () => {
    it('preview gives pictures, variables and the log, and prints and keeps nothing', async () => {
      const before = (await site.jobs('soap')).length;
      const { body } = await server.api('POST', '/triggers/SOAP/preview', 'shown');
      assert.deepEqual(
        [body.count, body.labels[0].printer, body.labels[0].variables.Text],
        [1, 'Sink', 'shown'],
      );
      assert.match(body.labels[0].picture, /^data:image\/png;base64,iVBOR/);
      assert.match(body.log[0], /Not done in a preview: reply/);
      assert.match((await server.api('POST', '/triggers/soap/preview', 'BAD')).body.error.message, /Text/);
      assert.equal((await site.jobs('soap')).length, before);
      assert.deepEqual(await printed(), []);
    });

    it('execute runs given data, and says where data is needed', async () => {
      const { status, body } = await server.api('POST', '/triggers/plain/execute?name=a.txt', 'given');
      assert.deepEqual([status, body.name, body.labels.total], [202, 'a.txt', 1]);
      assert.equal((await server.api('POST', '/triggers/plain/execute')).body.code, 'data-needed');
      assert.match((await server.api('POST', '/triggers/plane/execute')).body.detail, /Did you mean "plain"/);
      assert.deepEqual(await printed(), ['given']);
    });

    it('preview and execute make variables of further query parameters, which can be all the input', async () => {
      const { body } = await server.api('POST', '/triggers/query/preview?pictures=0&Sku=007');
      assert.deepEqual(JSON.parse(body.labels[0].variables.Text), { Lot: 'none', Sku: '007' });
      await server.api('POST', '/triggers/query/execute?name=a.txt&Lot=L1', 'data');
      assert.deepEqual(
        (await printed()).map((text) => JSON.parse(text)),
        [{ Lot: 'L1', Sku: 'none' }],
      );
    });

    it('a stopped trigger answers 503, and counts its jobs', async () => {
      assert.equal((await server.api('POST', '/triggers/caught/stop')).body.state, 'stopped');
      const { status, body, headers } = await server.post('/caught', 'x');
      assert.deepEqual([status, body.code, headers.has('retry-after')], [503, 'trigger-stopped', true]);
      const before = (await server.api('POST', '/triggers/caught/start')).body;
      await server.post('/caught', 'BAD');
      const { jobs, failed } = await site.trigger('caught');
      assert.deepEqual([jobs - before.jobs, failed - before.failed], [1, 1]);
    });
  });
});
