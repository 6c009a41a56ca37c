import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { atTheEnd } from './clean-up.js';
import { needs } from './skip.js';
import { until } from './until.js';
import { temporaryFolder } from './workspace.js';

/** The far end of a serial line: socat makes the port at `path`, and the test plays the device. */
class SerialDevice {
  path = join(temporaryFolder(), 'tty');
  /** All that Labelwire has sent, a character to a byte. */
  received = '';
  /** Is given each piece that Labelwire sends. */
  onData = () => {};
  #socat;

  /** The `serial-port` config node for it. */
  config(id, settings = {}) {
    return {
      id,
      type: 'serial-port',
      serialport: this.path,
      serialbaud: '9600',
      newline: '\\n',
      out: 'char',
      ...settings,
    };
  }

  async plugIn() {
    const socat = (this.#socat = spawn('socat', [`pty,raw,echo=0,link=${this.path}`, 'stdio'], {
      stdio: ['pipe', 'pipe', 'ignore'],
    }));
    atTheEnd(() => socat.kill());
    socat.stdin.on('error', () => {});
    socat.stdout.setEncoding('latin1').on('data', (text) => {
      this.received += text;
      this.onData(text);
    });
    await until(() => existsSync(this.path), 'socat to make its port');
    return this;
  }

  async unplug() {
    this.#socat.kill();
    await once(this.#socat, 'close');
  }

  send(data) {
    this.#socat.stdin.write(data, 'latin1');
  }
}

export function serialDevice(context) {
  needs(context, spawnSync('socat', ['-V']).status === 0, 'socat');
  return new SerialDevice().plugIn();
}
