import { existsSync, mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join, resolve } from 'node:path';
import { InvalidArgumentError, type Command } from 'commander';
import { LabelwireError, systemCode } from '../../base/errors.js';
import { isWorkspace } from '../../workspace/starter.js';
import { say, wholeNumber, withCommonOptions, workspaceFolder, type CommonOptions } from '../command-kit.js';
import { shellWord } from '../shell-word.js';
import type { Unit } from '../systemd.js';

interface Options extends CommonOptions {
  name: string;
  out?: string;
}

const SYSTEM_UNITS = '/etc/systemd/system';

function plainName(text: string): string {
  if (/^\w[\w.-]*$/.test(text)) return text;
  throw new InvalidArgumentError('It can have letters, digits, dots, hyphens and underscores.');
}

function unitPath({ name, out }: Options): string {
  if (!out && !existsSync('/run/systemd/system')) {
    throw new LabelwireError(
      'service-unsupported',
      'This machine does not run systemd. Use --out to write the unit to a folder, or see docs/operations.md.',
    );
  }
  return join(resolve(out ?? SYSTEM_UNITS), `${name}.service`);
}

function withRootsRights(change: () => void): void {
  try {
    change();
  } catch (error) {
    throw systemCode(error) === 'EACCES'
      ? new LabelwireError('service-failed', 'That needs root. Run it again with sudo.')
      : error;
  }
}

async function refuseForeign(path: string): Promise<void> {
  const { isOurs } = await import('../systemd.js');
  if (!existsSync(path) || isOurs(readFileSync(path, 'utf8'))) return;
  throw new LabelwireError(
    'service-foreign',
    `Labelwire did not write ${path}, so it is left alone. Choose another --name.`,
  );
}

/** Under sudo, the workspace's owner is the one who can write to it. */
function ownerOf(folder: string): string {
  const [{ uid }, self] = [statSync(folder), userInfo()];
  return uid === self.uid ? self.username : String(uid);
}

async function install(dir: string | undefined, options: Options & Omit<Unit, 'folder'>): Promise<void> {
  const { systemctl, unitText } = await import('../systemd.js');
  const folder = workspaceFolder(dir ?? options.workspace);
  if (!isWorkspace(folder)) {
    throw new LabelwireError(
      'workspace-missing',
      `There is no workspace at ${folder}. Make one with: labelwire init ${shellWord(folder)}`,
    );
  }
  const path = unitPath(options);
  await refuseForeign(path);
  const user = options.user ?? ownerOf(folder);
  if (user === 'root')
    process.stderr.write(
      'Warning: flows will run as root. Give the workspace to another account, or use --user.\n',
    );
  withRootsRights(() => {
    mkdirSync(join(path, '..'), { recursive: true });
    writeFileSync(path, unitText({ ...options, folder, user }));
  });
  if (!options.out) {
    await systemctl('daemon-reload');
    await systemctl('enable', options.name);
    await systemctl('restart', options.name);
  }
  const outcome = options.out ? '' : `, and started it. Its log: journalctl -u ${options.name}`;
  await say(options.json ? JSON.stringify({ unit: path, started: !options.out }) : `Wrote ${path}${outcome}`);
}

async function uninstall(options: Options): Promise<void> {
  const { systemctl } = await import('../systemd.js');
  const path = unitPath(options);
  if (!existsSync(path)) throw new LabelwireError('service-missing', `There is no ${path}.`);
  await refuseForeign(path);
  if (!options.out) await systemctl('disable', '--now', options.name);
  withRootsRights(() => rmSync(path));
  if (!options.out) await systemctl('daemon-reload');
  await say(options.json ? JSON.stringify({ removed: path }) : `Removed ${path}. The workspace stays.`);
}

export default (program: Command): void => {
  const service = program.command('service').description('run a workspace as a systemd service');
  const add = (usage: string, description: string): Command =>
    withCommonOptions(service.command(usage).description(description))
      .option('--name <name>', "the unit's name", plainName, 'labelwire')
      .option('--out <dir>', `work on this folder in place of ${SYSTEM_UNITS}, and leave systemd alone`);
  add('install [dir]', 'write the unit, enable it and start it')
    .option('--user <account>', "the account that it runs as (default: the workspace's owner)", plainName)
    .option('--port <port>', 'the port', wholeNumber(1, 65535), 1880)
    .option('--host <address>', 'the address to listen on', '127.0.0.1')
    .option('--headless', 'use `run` in place of `start`')
    .action(install);
  add('uninstall', 'stop the service and remove its unit').action(uninstall);
};
