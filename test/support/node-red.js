import { spawn } from 'node:child_process';
import { createRequire } from 'node:module';
import { atTheEnd } from './clean-up.js';
import { freePort } from './ports.js';
import { until } from './until.js';
import { TestWorkspace } from './workspace.js';

/** A plain Node-RED on a user folder that has the node set. `settings` is source text, laid over a quiet loopback server's. */
export async function startNodeRed(
  userDir,
  { settings = '{}', node = process.execPath, program, env = process.env } = {},
) {
  const port = await freePort();
  const quiet = {
    uiHost: '127.0.0.1',
    uiPort: port,
    flowFile: 'flows.json',
    telemetry: { enabled: false },
    editorTheme: { tours: false, palette: { catalogues: [] } },
  };
  userDir.write('settings.js', `module.exports = { ...${JSON.stringify(quiet)}, ...${settings} };`);
  const words = [
    program ?? createRequire(import.meta.url).resolve('node-red/red.js'),
    '--userDir',
    userDir.folder,
  ];
  const child = spawn(node, words, { env: { ...env, LABELWIRE_TCP_PORT: String(await freePort()) } });
  atTheEnd(() => child.kill('SIGKILL'));
  let log = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (log += text));
  const url = `http://127.0.0.1:${port}`;
  await until(
    async () => (await fetch(`${url}/labelwire/api/health`)).ok,
    () => `Node-RED to start:\n${log}`,
    90_000,
  );
  return { url, child, log, workspace: new TestWorkspace(userDir.path('labelwire')) };
}
