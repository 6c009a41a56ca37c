import { spawn } from 'node:child_process';
import { createRequire } from 'node:module';
import { atTheEnd } from '../support/clean-up.js';
import { flow, node } from '../support/flows.js';
import { freePort } from '../support/ports.js';
import { until } from '../support/until.js';
import { ROOT, TestWorkspace } from '../support/workspace.js';
import { PASSWORD } from './support.js';

const PERMISSIONS = { reader: 'read', printer: ['read', 'labelwire.write'], chief: '*' };

/** A plain Node-RED with the node set, its editor at /admin, and `adminAuth` for the users above. */
export async function startHostNodeRed() {
  const [home, port] = [new TestWorkspace(), await freePort()];
  const page = node('http in', { url: '/own', method: 'get' }, node('http response'));
  home.write(
    'flows.json',
    flow(page, node('lw-http-trigger', { name: 'http', path: '/print' }, node('lw-command-file'))),
  );
  const settings = {
    uiHost: '127.0.0.1',
    uiPort: port,
    httpAdminRoot: '/admin',
    nodesDir: [ROOT],
    flowFile: 'flows.json',
    telemetry: { enabled: false },
  };
  home.write(
    'settings.js',
    `const permissions = ${JSON.stringify(PERMISSIONS)};
    const users = async (username) => permissions[username] && { username, permissions: permissions[username] };
    const authenticate = async (name, password) => (password === '${PASSWORD}' ? users(name) : null);
    module.exports = { ...${JSON.stringify(settings)}, adminAuth: { type: 'credentials', users, authenticate } };`,
  );
  const script = createRequire(import.meta.url).resolve('node-red/red.js');
  const child = spawn(process.execPath, [script, '--userDir', home.folder], { stdio: 'ignore' });
  const kill = () => void child.kill('SIGKILL');
  atTheEnd(kill);
  const url = `http://127.0.0.1:${port}`;
  await until(async () => (await fetch(`${url}/labelwire/api/health`)).ok, 'the host Node-RED', 90_000);
  return { url, folder: home.path('labelwire'), kill };
}
