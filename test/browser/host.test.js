/* global RED */
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { readFileSync, symlinkSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { screenshot, useBrowser } from '../support/browser.js';
import { atTheEnd } from '../support/clean-up.js';
import { freePort } from '../support/ports.js';
import { until } from '../support/until.js';
import { ROOT, TestWorkspace } from '../support/workspace.js';

const PACKAGE = '@labelwire/node-red-labelwire';
const ADMIN_ROOT = '/tools/red';

/** The build under the palette package's name. test/package installs the real tarball. */
async function hostNodeRed() {
  const userDir = new TestWorkspace();
  const manifest = JSON.parse(readFileSync(join(ROOT, 'package.json'), 'utf8'));
  userDir.write(`node_modules/${PACKAGE}/package.json`, { ...manifest, name: PACKAGE, dependencies: {} });
  for (const folder of ['dist', 'resources', 'examples'])
    symlinkSync(join(ROOT, folder), userDir.path('node_modules', PACKAGE, folder));
  userDir.write('flows.json', [{ id: 'first', type: 'tab', label: 'First' }]);
  const port = await freePort();
  userDir.write(
    'settings.js',
    `const ada = { username: 'ada', permissions: '*' };
    module.exports = {
      uiHost: '127.0.0.1', uiPort: ${port}, httpAdminRoot: '${ADMIN_ROOT}', flowFile: 'flows.json',
      telemetry: { enabled: false },
      nodesExcludes: ['node-red-dashboard', '@flowfuse/node-red-dashboard'],
      editorTheme: { tours: false, palette: { catalogues: [] } },
      adminAuth: {
        type: 'credentials',
        users: async (name) => (name === 'ada' ? ada : null),
        authenticate: async (name, password) => (name === 'ada' && password === 'lovelace' ? ada : null),
      },
    };`,
  );
  const program = createRequire(import.meta.url).resolve('node-red/red.js');
  const child = spawn(process.execPath, [program, '--userDir', userDir.folder]);
  atTheEnd(() => child.kill('SIGKILL'));
  let log = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (log += text));
  const url = `http://127.0.0.1:${port}`;
  await until(
    async () => (await fetch(`${url}/labelwire/api/health`)).ok,
    () => `Node-RED to start:\n${log}`,
    90_000,
  );
  return { url, child, workspace: new TestWorkspace(userDir.path('labelwire')) };
}

describe('the editor in a plain Node-RED, with a root of its own and adminAuth', () => {
  const browser = useBrowser();
  let host;
  before(async function () {
    this.timeout(120_000);
    host = await hostNodeRed();
  });
  after(() => host?.child.kill('SIGKILL'));

  it("refuses the editor's routes without a login", async () => {
    assert.equal((await fetch(`${host.url}/labelwire/api/editor/traces`)).status, 401);
  });

  it('leads from the wizard to a printed label, and opens a dialog with its pickers', async function () {
    this.timeout(180_000);
    // Node-RED asks for its settings first, and shows the login when they are refused.
    browser.expect(/status of 401.*\/tools\/red\/settings/);
    const page = await browser.open(`${host.url}${ADMIN_ROOT}/`);
    await page.locator('#node-dialog-login-username').fill('ada');
    await page.locator('#node-dialog-login-password').fill('lovelace');
    await page.locator('#node-dialog-login-submit').click();
    const editor = await browser.editorIn(page);
    const press = (name) => page.getByRole('button', { name, exact: true }).last().click();

    await page.locator('.lw-sidebar').waitFor({ state: 'attached' });
    await page.evaluate(() => RED.sidebar.show('labelwire'));
    await page.getByText('No trigger is deployed.').waitFor();
    for (const name of [
      'New trigger',
      'Next',
      'Try an example',
      'Next',
      'Next',
      'Create and deploy',
      'Print the sample',
    ])
      await press(name);
    await until(() => host.workspace.list('out/Virtual').length >= 3);
    await press('Go to the flow');

    const dialog = await editor.edit((await editor.flows()).find(({ type }) => type === 'lw-open-label').id);
    await dialog.getByRole('img', { name: 'The label item' }).waitFor();
    await press('Choose a label');
    await screenshot(page, 'host');
    await dialog.getByRole('option', { name: 'shipping' }).click();
    await dialog.getByText('101.6').waitFor();
    await editor.done();
  });
});
