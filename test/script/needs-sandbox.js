import { existsSync } from 'node:fs';
import { needs } from '../support/skip.js';

const installed = existsSync(new URL('../../node_modules/isolated-vm/package.json', import.meta.url));

/** For `before`: isolated-vm is optional. */
export function needsSandbox() {
  needs(this, installed, 'isolated-vm');
}
