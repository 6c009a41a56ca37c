import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, existsSync, mkdirSync, readdirSync, renameSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import MailComposer from 'nodemailer/lib/mail-composer';
import { atTheEnd } from '../support/clean-up.js';
import { freePort } from '../support/ports.js';
import { needs } from '../support/skip.js';
import { until } from '../support/until.js';
import { temporaryFolder } from '../support/workspace.js';

const PROGRAM = '/usr/sbin/dovecot';
export const PASSWORD = 'open sesame';

/** A self-signed certificate for 127.0.0.1. */
export function makeCertificate(context, folder = temporaryFolder()) {
  needs(context, spawnSync('openssl', ['version']).status === 0, 'openssl');
  const [certificate, key] = [join(folder, 'server.crt'), join(folder, 'server.key')];
  const words =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=localhost -addext subjectAltName=IP:127.0.0.1';
  execFileSync('openssl', [...words.split(' '), '-out', certificate, '-keyout', key], { stdio: 'ignore' });
  return { certificate, key };
}

/** Any user name logs in, with PASSWORD as its password or its OAuth2 token. */
function configuration({ folder, ports, certificate, key }) {
  const isRoot = process.getuid() === 0;
  const { username, uid, gid } = userInfo();
  const group = () => execFileSync('id', ['-gn'], { encoding: 'utf8' }).trim();
  const login = (protocol) => `service ${protocol}-login {
  chroot =
  service_count = 0
  inet_listener ${protocol} {
    port = ${ports[protocol]}
  }
  inet_listener ${protocol}s {
    port = ${ports[`${protocol}s`]}
  }
}`;
  return `listen = 127.0.0.1
protocols = imap pop3
base_dir = ${folder}/run
state_dir = ${folder}/state
log_path = ${folder}/log
ssl_cert = <${certificate}
ssl_key = <${key}
auth_mechanisms = plain xoauth2
auth_failure_delay = 0
mail_location = maildir:${folder}/mail/%u
mail_fsync = never
mailbox_idle_check_interval = 1 secs
first_valid_uid = 1
${isRoot ? '' : `default_login_user = ${username}\ndefault_internal_user = ${username}\ndefault_internal_group = ${group()}`}
passdb {
  driver = static
  args = password={PLAIN.base64}${Buffer.from(PASSWORD).toString('base64')}
}
userdb {
  driver = static
  args = ${isRoot ? 'uid=nobody gid=nogroup' : `uid=${uid} gid=${gid}`}
}
service anvil {
  chroot =
  unix_listener anvil-auth-penalty {
    mode = 0
  }
}
${login('imap')}
${login('pop3')}
`;
}

class Dovecot {
  #child;
  #delivered = 0;

  async start() {
    const launch = () => {
      const child = spawn(PROGRAM, ['-F', '-c', join(this.folder, 'dovecot.conf')], {
        stdio: 'ignore',
        detached: true,
      });
      atTheEnd(() => child.kill());
      return child;
    };
    this.#child = launch();
    const greets = async () => {
      // Just after a crash, its ports may not be free yet.
      if (this.#child.exitCode !== null) this.#child = launch();
      const socket = connect(this.ports.pop3, '127.0.0.1');
      return /ready/.test(
        await once(socket, 'data', { signal: AbortSignal.timeout(5000) }).finally(() => socket.destroy()),
      );
    };
    await until(greets, 'Dovecot');
    return this;
  }

  /** With its open connections, as when its machine goes down. */
  async crash() {
    process.kill(-this.#child.pid, 'SIGKILL');
    await once(this.#child, 'close');
  }

  /** `mail` is as nodemailer takes it, or the mail's own text. */
  async deliver(user, mail) {
    const whole =
      typeof mail === 'string'
        ? mail
        : await new MailComposer({ from: 'erp@example.com', ...mail }).compile().build();
    const home = join(this.folder, 'mail', user);
    for (const folder of [home, ...['tmp', 'new', 'cur'].map((part) => join(home, part))]) {
      if (mkdirSync(folder, { recursive: true })) chmodSync(folder, 0o777);
    }
    const name = `${Math.floor(Date.now() / 1000)}.M${String(++this.#delivered).padStart(6, '0')}.test`;
    writeFileSync(join(home, 'tmp', name), whole);
    chmodSync(join(home, 'tmp', name), 0o666);
    renameSync(join(home, 'tmp', name), join(home, 'new', name));
  }

  /** The file of each mail in a folder, whose name ends in `S` once it has been read. */
  mails(user, folder = '') {
    const parts = ['new', 'cur'].map((part) => join(this.folder, 'mail', user, folder && `.${folder}`, part));
    return parts.flatMap((part) => (existsSync(part) ? readdirSync(part) : [])).sort();
  }

  /** A mail trigger's settings for that user. */
  settings(user, { protocol = 'imap', security = 'tls', password = PASSWORD, credentials, ...more } = {}) {
    const port = this.ports[security === 'tls' ? `${protocol}s` : protocol];
    const login = { user, password, ...credentials };
    return {
      protocol,
      security,
      host: '127.0.0.1',
      port,
      ca: this.certificate,
      interval: 0.3,
      credentials: login,
      ...more,
    };
  }
}

export async function startDovecot(context) {
  needs(context, existsSync(PROGRAM), "Debian's dovecot-imapd and dovecot-pop3d");
  const folder = temporaryFolder();
  const ports = {};
  for (const name of ['imap', 'imaps', 'pop3', 'pop3s']) ports[name] = await freePort();
  const dovecot = Object.assign(new Dovecot(), { folder, ports }, makeCertificate(context, folder));
  mkdirSync(join(folder, 'mail'));
  chmodSync(join(folder, 'mail'), 0o777);
  chmodSync(folder, 0o755);
  writeFileSync(join(folder, 'dovecot.conf'), configuration(dovecot));
  return dovecot.start();
}
