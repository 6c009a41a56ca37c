import { messageOf } from '../base/errors.js';
import type { Log } from '../base/log.js';

interface NodeRedEntry {
  level: number;
  msg: unknown;
  type?: string;
  name?: string;
  id?: string;
}

const NODE_RED_ERROR = 20;
const NODE_RED_WARNING = 30;

// What Node-RED says at each start about things that Labelwire has decided for the user.
const NOISE =
  /Welcome to Node-RED|system-generated key|^(Node-RED|Node\.js|Linux|Windows_NT|Darwin) |^(Loading palette|Context store|User directory|Projects disabled|Flows file|Starting flows)/;

const line = (level: string, message: string): string =>
  `${new Date().toISOString()} [${level}] ${message}\n`;

export const serverLog: Log = {
  info: (message) => void process.stdout.write(line('info', message)),
  warn: (message) => void process.stderr.write(line('warn', message)),
  error: (message) => void process.stderr.write(line('error', message)),
};

/** Node-RED's `logging` setting, which passes its entries on to `log`. */
export function nodeRedLogging(log: Log): object {
  const pass = ({ level, msg, type, name, id }: NodeRedEntry): void => {
    const plain = typeof msg === 'object' && msg !== null && !('message' in msg);
    const text = plain ? JSON.stringify(msg) : messageOf(msg);
    if (!type && NOISE.test(text)) return;
    const message = type ? `[${type}:${name || id}] ${text}` : text;
    log[level <= NODE_RED_ERROR ? 'error' : level <= NODE_RED_WARNING ? 'warn' : 'info'](message);
  };
  return { labelwire: { level: 'info', handler: () => pass } };
}
