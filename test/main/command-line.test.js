import assert from 'node:assert/strict';
import { labelwire } from '../support/cli.js';
import { chain, flow, node } from '../support/flows.js';
import { scan } from '../support/scan.js';
import { startServer } from '../support/server.js';
import { makeWorkspace, TestWorkspace } from '../support/workspace.js';

describe('the command line', () => {
  it('writes the starter with init, and overwrites nothing', async () => {
    const here = new TestWorkspace();
    here.write('workspace/printers.json', 'mine');
    assert.equal((await labelwire(['init'], { cwd: here.folder })).status, 0);
    assert.equal(here.read('workspace/printers.json'), 'mine');
    for (const name of ['flows.json', 'labels/item.label.json', 'inbox', '.gitignore'])
      assert.ok(here.has(`workspace/${name}`), name);
    assert.deepEqual((await labelwire(['init', '--json'], { cwd: here.folder })).json()[0].written, []);
  });

  it('opens the editor on a new workspace with start', async () => {
    const server = await startServer(new TestWorkspace(), { editor: true });
    assert.match(server.url, /^http:\/\/127\.0\.0\.1:/);
    assert.match((await server.request('GET', '/')).text, /red-ui-editor/);
    assert.ok((await server.request('GET', '/flows')).body.some(({ type }) => type === 'lw-file-trigger'));
    assert.equal(await server.stop(), 0);
  });

  it('serves no editor with run, and lets no second server or the same port in', async () => {
    const server = await startServer(await makeWorkspace());
    assert.equal((await server.request('GET', '/flows')).status, 404);
    const second = await labelwire(['run', server.workspace.folder, '--port', '0']);
    assert.equal(second.status, 1);
    assert.match(second.stderr, /Another Labelwire is using/);
    const samePort = await labelwire([
      'run',
      (await makeWorkspace()).folder,
      '--port',
      new URL(server.url).port,
    ]);
    assert.equal(samePort.status, 1);
    assert.match(samePort.stderr, /is in use/);
    await server.kill();
  });

  for (const [words, status, message] of [
    [['strat'], 2, /Did you mean start/],
    [['run', '--port', 'x'], 2, /whole number/],
    [['preview', 'items'], 2, /missing required argument/],
    [['run', 'nowhere'], 1, /labelwire init/],
  ]) {
    it(`ends "${words.join(' ')}" with status ${status} and no stack`, async () => {
      const result = await labelwire(words, { cwd: new TestWorkspace().folder });
      assert.deepEqual([result.status, result.stdout], [status, '']);
      assert.match(result.stderr, message);
      assert.doesNotMatch(result.stderr, /\n\s+at /);
    });
  }

  for (const [fault, flows, message] of [
    [
      'a comma too many',
      '[\n{"id": "a"},\n]\n',
      /flows\.json line 3 is not valid JSON: Unexpected token '\]'\.$/m,
    ],
    ['broken JSON', '[\n{"id": "a",}]', /flows\.json line 2 is not valid JSON/],
    ['a type that is not installed', flow(node('modbus-read')), /modbus-read, which is not installed/],
  ]) {
    it(`refuses to run flows with ${fault}`, async () => {
      const { status, stderr } = await labelwire([
        'run',
        (await makeWorkspace({ flows })).folder,
        '--port',
        '0',
      ]);
      assert.equal(status, 1);
      assert.match(stderr, message);
    });
  }

  describe('preview', () => {
    const preview = (workspace, ...words) => labelwire(['preview', ...words], { cwd: workspace.folder });

    it('lists the labels and saves their pictures, and stores nothing', async () => {
      const workspace = await makeWorkspace();
      const result = await preview(workspace, 'ITEMS', 'samples/items.csv', '--json', '--out', 'pictures');
      assert.equal(result.status, 0, result.stderr);
      assert.deepEqual(result.json()[2], {
        label: 'item',
        printer: 'Virtual',
        variables: { Name: 'Lock nut M8', Sku: '00125', Lot: '' },
      });
      assert.deepEqual(await scan(workspace.read('pictures/0001.png', null)), ['00123']);
      assert.deepEqual([workspace.list('data'), workspace.list('out')], [[], []]);
    });

    it('takes variables from --set', async () => {
      const workspace = await makeWorkspace({ files: { 'one.csv': 'Name,Sku\nBolt,1\n' } });
      const result = await preview(workspace, 'items', 'one.csv', '--json', '--set', 'Lot=L7');
      assert.deepEqual(result.json()[0].variables, { Name: 'Bolt', Sku: '1', Lot: 'L7' });
    });

    it('gives the line of a bad row, and no labels', async () => {
      const workspace = await makeWorkspace({ files: { 'bad.csv': 'Name,Sku\nBolt,1\nNut,\n' } });
      const { status, stdout, stderr } = await preview(workspace, 'items', 'bad.csv', '--json');
      assert.deepEqual([status, stdout], [1, '']);
      assert.match(stderr, /^bad\.csv line 3: .*Sku/);
    });

    it('stops at a node that could act on the world, and says so', async () => {
      const writes = node('file', {
        name: 'archive',
        filename: 'written.txt',
        filenameType: 'str',
        overwriteFile: 'true',
      });
      const flows = flow(
        chain(
          node('lw-file-trigger', { name: 'in' }),
          node('lw-text-filter'),
          node('lw-print', { label: 'item' }),
          writes,
        ),
      );
      const workspace = await makeWorkspace({ flows });
      const result = await preview(workspace, 'in', 'samples/items.csv', '--json');
      assert.equal(result.json().length, 3);
      assert.match(result.stderr, /stopped at file "archive"/);
      assert.ok(!workspace.has('written.txt'));
    });
  });
});
