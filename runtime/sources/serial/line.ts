// Reads the `serial-port` config node of node-red-node-serialport.
import { LabelwireError } from '../../base/errors.js';
import type { FramingSettings } from '../stream/framing.js';

export interface Line {
  path: string;
  baudRate: number;
  dataBits: 5 | 6 | 7 | 8;
  parity: 'none' | 'even' | 'odd' | 'mark' | 'space';
  stopBits: 1 | 2;
  /** The control lines that are to be set high or low. */
  signals: Record<string, boolean>;
}

type PortConfig = Record<string, string | number | undefined>;

export function lineOf(configNode: object): Line {
  const config = configNode as PortConfig;
  if (!config.serialport) {
    throw new LabelwireError('setting-invalid', 'Choose a serial-port config node that names a device.');
  }
  const set = ['dtr', 'rts', 'cts', 'dsr'].filter(
    (name) => config[name] === 'high' || config[name] === 'low',
  );
  return {
    path: String(config.serialport),
    baudRate: Number(config.serialbaud),
    dataBits: config.databits as Line['dataBits'],
    parity: config.parity as Line['parity'],
    stopBits: config.stopbits as Line['stopBits'],
    signals: Object.fromEntries(set.map((name) => [name, config[name] === 'high'])),
  };
}

/** Its "split input" settings, where `newline` holds a character, a count or a time. */
export function framingSettingsOf(configNode: object): FramingSettings {
  const { out, newline } = configNode as PortConfig;
  const silence = Number(newline) || 100;
  if (out === 'count') return { framing: 'length', length: Number(newline), silence };
  if (out !== 'char') return { framing: 'idle', silence };
  // Its default is a line feed, but most scanners end with a return.
  return {
    framing: 'delimiter',
    delimiter: newline && newline !== '\\n' ? String(newline) : undefined,
    silence,
  };
}
