// npm run pack:nodes -- <dir>: the node set alone, from the same build, for an existing Node-RED.
import { execSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The host brings its own. The palette's --engine-strict would also refuse Node-RED's tree on Node 20. */
const HOST_ONLY = /^(node-red|@node-red\/.*|@flowfuse\/.*|express|commander)$/;

const root = fileURLToPath(new URL('..', import.meta.url));
const destination = resolve(process.env.INIT_CWD ?? '.', process.argv[2] ?? '.');
const whole = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
const { version, license, keywords, type, engines, exports, optionalDependencies } = whole;

const stage = mkdtempSync(join(tmpdir(), 'labelwire-nodes-'));
try {
  for (const name of ['dist', 'resources', 'flows', 'examples', 'LICENSE']) {
    const filter = (path) => !path.endsWith('.map') && path !== join(root, 'dist/runtime/host');
    cpSync(join(root, name), join(stage, name), { recursive: true, filter });
  }
  cpSync(join(root, 'docs/node-red.md'), join(stage, 'README.md'));
  const manifest = {
    name: '@labelwire/node-red-labelwire',
    version,
    description: 'Label printing for Node-RED: triggers, filters, actions and a journalled print queue',
    license,
    keywords,
    type,
    engines,
    exports,
    'node-red': whole['node-red'],
    dependencies: Object.fromEntries(
      Object.entries(whole.dependencies).filter(([name]) => !HOST_ONLY.test(name)),
    ),
    optionalDependencies,
  };
  writeFileSync(join(stage, 'package.json'), `${JSON.stringify(manifest, null, 2)}\n`);
  const tarball = execSync('npm pack --silent', { cwd: stage, encoding: 'utf8' }).trim();
  mkdirSync(destination, { recursive: true });
  cpSync(join(stage, tarball), join(destination, tarball));
  console.log(join(destination, tarball));
} finally {
  rmSync(stage, { recursive: true, force: true });
}
