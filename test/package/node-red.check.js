import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { useBrowser } from '../support/browser.js';
import { startNodeRed } from '../support/node-red.js';
import { needs } from '../support/skip.js';
import { makeWorkspace } from '../support/workspace.js';
import { environment, packNodes, projectWith, runMainJob } from './install.js';

/** What Node-RED's palette gives to npm. */
const AS_THE_PALETTE = ['--save', '--save-prefix=~', '--omit=dev', '--engine-strict'];

async function plainNodeRed(version, bin) {
  const host = await projectWith([`node-red@${version}`], bin);
  const userDir = await projectWith([...AS_THE_PALETTE, await packNodes()], bin);
  const starter = JSON.parse((await makeWorkspace()).read('flows.json'));
  userDir.write(
    'flows.json',
    starter.filter(({ type }) => !type.startsWith('ui-')),
  );
  const program = host.path('node_modules/node-red/red.js');
  return startNodeRed(userDir, { program, node: bin && join(bin, 'node'), env: environment(bin) });
}

async function showsTheSidebarAndThePrintManager(browser, url) {
  const { page } = await browser.editor({
    url,
    post: (path, body) =>
      fetch(url + path, {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        body: JSON.stringify(body),
      }),
  });
  await page.evaluate('RED.sidebar.show("labelwire")');
  await page.locator('.lw-sidebar').getByText('inbox', { exact: true }).first().waitFor();
  const manager = await browser.open(`${url}/labelwire/`);
  await manager.getByText('second.csv').first().waitFor();
}

describe('the node set in a plain Node-RED', () => {
  const browser = useBrowser();

  it('runs the main job in Node-RED 4.1, with the sidebar and the Print Manager', async () => {
    const { url, workspace } = await plainNodeRed('~4.1');
    await runMainJob(workspace);
    await showsTheSidebarAndThePrintManager(browser, url);
  });

  it('does the same on Node 24 with Node-RED 5', async function () {
    const bin = process.env.LABELWIRE_TEST_NODE24;
    needs(this, bin, 'the bin folder of Node 24 in LABELWIRE_TEST_NODE24');
    assert.match(execFileSync(join(bin, 'node'), ['--version'], { encoding: 'utf8' }), /^v24\./);
    const { url, log, workspace } = await plainNodeRed('5', bin);
    assert.match(log, /Node-RED version: v5\./);
    await runMainJob(workspace);
    await showsTheSidebarAndThePrintManager(browser, url);
  });
});
