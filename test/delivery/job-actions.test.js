import assert from 'node:assert/strict';
import { labelwire } from '../support/cli.js';
import { scan } from '../support/scan.js';
import { until } from '../support/until.js';
import { countsOf, ids, Site, TAG, zplPrinter } from './support.js';

const SERIAL = { ...TAG, variables: { Id: { counter: 'Serial' } } };

describe('what people do to jobs and printers', () => {
  let site, device, name;
  before(async () => {
    site = await Site.open({ labels: { serial: SERIAL }, settings: { counters: { Serial: { start: 1 } } } });
    name = await site.add((device = await zplPrinter()), { aliases: ['\\\\SRV\\ZEBRA'] });
  });
  beforeEach(() => (device.printed.length = 0));
  after(() => site.close());

  const refusal = async (method, path, body) => {
    const { status, body: problem } = await site.server.api(method, path, body);
    return [status, problem.code];
  };
  const command = (...words) => labelwire([...words, '--workspace', site.workspace.folder]);

  it('cancels what has not gone to the printer, and no other job', async () => {
    device.engine.set({ paper: 4 });
    const [job, next] = [await site.print(name, ids(1, 30)), await site.print(name, ['31'])];
    await site.printer(name, 'stopped');
    assert.equal((await site.call('POST', `/jobs/${job}/cancel`)).labels.cancelled, 20);
    device.engine.set({ paper: Infinity });
    await site.finished(next);
    assert.deepEqual(await site.finished(job), { printed: 10, cancelled: 20 });
    assert.deepEqual(device.printed, [...ids(1, 10), '31']);
    assert.equal((await site.call('POST', `/jobs/${job}/cancel`)).state, 'cancelled');
  });

  it('reprints a range with the same serial numbers and label version, on any printer', async () => {
    const job = await site.print(name, ['-'], { label: 'serial', records: [{}], quantity: 6 });
    await site.finished(job);
    const serials = device.printed.splice(0);
    assert.equal(new Set(serials).size, 6);
    site.workspace.write('labels/serial.label.json', {
      ...SERIAL,
      elements: [{ ...TAG.elements[0], value: '<new>' }],
    });
    const other = await zplPrinter();
    const printer = await site.add(other, { dpi: 300 });
    const reprint = await site.call('POST', `/jobs/${job}/reprint`, { from: 2, to: 4, printer });
    assert.equal(reprint.parent, job);
    assert.deepEqual(await site.finished(reprint.id), { printed: 3 });
    assert.deepEqual(other.printed, serials.slice(1, 4));
    await site.finished((await site.call('POST', `/jobs/${job}/reprint`)).id);
    assert.deepEqual(device.printed, serials);
  });

  it('reprints across chunks, and a part of identical copies', async () => {
    const printer = await site.add('file:out/long.zpl');
    const job = await site.print(printer, ids(1, 1500), { quantity: 3 });
    await site.finished(job);
    await site.finished(
      (await site.call('POST', `/jobs/${job}/reprint`, { from: 1998, to: 2003, printer: name })).id,
    );
    assert.deepEqual(device.printed, ['666', '667', '667', '667', '668', '668']);
    const page = await site.call('GET', `/jobs/${job}/labels?limit=3&cursor=1998`);
    assert.deepEqual(
      page.items.map(({ index, variables }) => [index, variables.Id]),
      [
        [1999, '667'],
        [2000, '667'],
        [2001, '667'],
      ],
    );
    assert.equal(page.next, '2001');
    assert.equal((await site.call('GET', `/jobs/${job}/labels?cursor=4400`)).next, null);
  });

  it('retries a failed job once its cause is mended', async () => {
    const body = { label: 'late', printer: name, records: [{ Id: '1' }] };
    assert.equal((await site.server.post('/print', body)).status, 422);
    const [failed] = (await site.call('GET', '/jobs?state=failed')).items;
    assert.equal((await site.server.api('GET', `/jobs/${failed.id}/input`)).text, JSON.stringify(body));
    await site.call('PUT', '/labels/late', TAG);
    const retried = await site.call('POST', `/jobs/${failed.id}/retry`);
    assert.equal(retried.parent, failed.id);
    assert.deepEqual(await site.finished(retried.id), { printed: 1 });
  });

  it('retries a job with released labels only when told where to start', async () => {
    const job = await site.print(name, ids(1, 5));
    await site.finished(job);
    assert.deepEqual(await refusal('POST', `/jobs/${job}/retry`), [422, 'job-released']);
    const retried = await site.call('POST', `/jobs/${job}/retry`, { from: 3 });
    await site.finished(retried.id);
    await site.finished((await site.call('POST', `/jobs/${retried.id}/retry`, { from: 2 })).id);
    assert.deepEqual(device.printed, [...ids(1, 5), ...ids(3, 5), ...ids(4, 5)]);
  });

  it('refuses what is wrong, and says why', async () => {
    const job = await site.print(name, ids(1, 2));
    await site.finished(job);
    const narrow = await site.add('virtual:', { media: '30x20mm' });
    for (const [method, path, body, expected] of [
      ['GET', '/jobs/none/labels', undefined, [404, 'job-not-found']],
      ['POST', '/jobs/none/cancel', {}, [404, 'job-not-found']],
      ['GET', `/jobs/${job}/labels?cursor=x`, undefined, [400, 'request-invalid']],
      ['GET', `/jobs/${job}/labels/3/picture`, undefined, [422, 'range-invalid']],
      ['POST', `/jobs/${job}/reprint`, { from: 2, to: 1 }, [422, 'range-invalid']],
      ['POST', `/jobs/${job}/reprint`, { to: 3 }, [422, 'range-invalid']],
      ['POST', `/jobs/${job}/reprint`, { printer: 'Nowhere' }, [422, 'printer-not-found']],
      ['POST', `/jobs/${job}/reprint`, { printer: narrow }, [422, 'media-mismatch']],
      ['GET', '/printers/Nowhere', undefined, [404, 'printer-not-found']],
      ['POST', `/printers/${name}/redirect`, { to: name }, [422, 'printer-same']],
      ['PUT', '/printers/New', { url: 'virtual:', failover: ['Nowhere'] }, [422, 'printers-invalid']],
      ['PUT', '/printers/New', { url: 'virtual:', aliases: [name] }, [422, 'printers-invalid']],
    ]) {
      assert.deepEqual(await refusal(method, path, body), expected, `${method} ${path}`);
    }
  });

  it('adds, changes and removes a printer, and writes only what was given', async () => {
    const written = () => JSON.parse(site.workspace.read('printers.json'));
    await site.call('PUT', '/printers/Spare', { url: 'virtual:', default: true });
    await site.call('PUT', '/printers/Main', { url: 'virtual:', failover: ['spare'] });
    await site.call('PUT', '/printers/SPARE', { url: 'virtual:', dpi: 300 });
    assert.deepEqual(await site.call('GET', '/printers/spare/settings'), {
      url: 'virtual:',
      dpi: 300,
      default: true,
    });
    await site.call('DELETE', '/printers/Spare');
    assert.deepEqual(
      [written().default, written().printers.Main],
      [undefined, { url: 'virtual:', failover: [] }],
    );
    assert.equal((await site.call('GET', `/printers/${encodeURIComponent('\\\\srv\\zebra')}`)).name, name);
  });

  it('prints a test label that scans, on any stock', async () => {
    for (const settings of [{}, { media: '4x6in', rotate: 90, dpi: 300 }, { media: { width: 60 } }]) {
      const job = await site.call('POST', `/printers/${await site.add('virtual:', settings)}/test`);
      assert.deepEqual(await site.finished(job.id), { printed: 1 });
      const { bytes } = await site.server.api('GET', `/jobs/${job.id}/labels/1/picture`);
      assert.deepEqual(await scan(bytes), ['TEST']);
    }
    const tiny = await site.add('virtual:', { media: '25x12mm', language: 'tspl' });
    assert.deepEqual(await site.finished((await site.call('POST', `/printers/${tiny}/test`)).id), {
      printed: 1,
    });
  });

  it('saves a picture of each label of a virtual printer, those of a large batch afterwards', async () => {
    await site.add('virtual:', {}, encodeURIComponent('../Desk'));
    const job = await site.print('../Desk', ids(1, 280), { quantity: 2 });
    assert.deepEqual(await site.finished(job), { printed: 560 });
    assert.ok(site.workspace.list('out/_._Desk').length >= 500);
    await until(() => site.workspace.list('out/_._Desk').length === 560);
    const picture = (await site.server.api('GET', `/jobs/${job}/labels/560/picture`)).bytes;
    assert.deepEqual(site.workspace.read(`out/_._Desk/${job}-000560.png`, null), picture);
  });

  it('forgets a finished job when its time is up', async () => {
    const job = await site.print(name, ['1']);
    await site.finished(job);
    const settings = site.workspace.read('labelwire.json');
    site.workspace.write('labelwire.json', { retention: { triggers: { http: 1e-6 } } });
    await until(async () => (await site.server.api('GET', `/jobs/${job}`)).status === 404);
    site.workspace.write('labelwire.json', settings);
  });

  it('does it from the command line too, with a server and without', async () => {
    assert.match((await command('printers', 'pause', name)).stdout, /stopped.*it is paused/);
    const job = await site.print(name, ids(1, 3));
    assert.equal((await command('jobs', '--json', '--state', 'queued')).json()[0].id, job);
    assert.equal((await command('jobs', 'cancel', job)).stdout, `Job ${job}: cancelled (3 cancelled)\n`);
    const waiting = await site.print(name, ['9']);
    await site.server.stop();

    assert.equal((await command('printers', 'resume', name)).status, 0);
    const [reprint] = (await command('jobs', 'reprint', job, '--from', '2', '--json')).json();
    assert.deepEqual(countsOf(reprint), { printed: 2 });
    assert.deepEqual(device.printed, ['2', '3']);
    assert.match((await command('jobs', 'labels', waiting)).stdout, /1 +queued +tag +Printer 1 +Id=9/);
    const { status, stderr } = await command('printers', 'show', 'Printr 1');
    assert.deepEqual([status, stderr], [1, 'No printer is named "Printr 1". Did you mean "Printer 1"?\n']);
  });
});
