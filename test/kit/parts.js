// Short forms of the nodes that the kit's tests wire together.
import { functionNode, node } from '../support/flows.js';

export const LABELS = {
  plain: {
    width: 100,
    height: 30,
    variables: { Sku: {}, Lot: { default: '' } },
    elements: [
      { type: 'barcode', symbology: 'code128', x: 5, y: 3, height: 10, value: '[Sku]' },
      { type: 'text', x: 5, y: 22, value: '[Lot]' },
    ],
  },
};

export const print = (settings, ...next) => node('lw-print', { label: 'plain', ...settings }, ...next);
export const set = (variable, value, ...next) => node('lw-set-variable', { variable, value }, ...next);
export const open = (inside, after, settings) =>
  node('lw-open-label', { label: 'plain', ...settings }, inside, after);
export const rows = (inside, after, settings) => node('lw-text-filter', settings, inside, after);
export const printSku = (sku, ...next) => set('Sku', sku, print({}, ...next));
export const http = (name, next, settings) =>
  node('lw-http-trigger', { name, path: `/${name}`, ...settings }, next);

/** A Function node that waits before it passes the message on. */
export const waits = (milliseconds, next, then = '') =>
  functionNode(`await new Promise((done) => setTimeout(done, ${milliseconds})); ${then}; return msg;`, next);

export const delay = (milliseconds, next) =>
  node(
    'delay',
    { pauseType: 'delay', timeout: milliseconds, timeoutUnits: 'milliseconds', outputs: 1 },
    next,
  );

export const change = (rules, next) => node('change', { rules }, next);

export const linkIn = (next) => node('link in', { links: [] }, next);
export const linkOut = (target) => node('link out', { mode: 'link', links: [target.config.id] });
export const linkReturn = () => node('link out', { mode: 'return' });
export const linkCall = (target, next) =>
  node('link call', { links: [target.config.id], linkType: 'static', timeout: '30' }, next);

export const csv = (...skus) => ['Sku,Lot', ...skus.map((sku) => `${sku},`)].join('\n');
