import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { ROOT } from '../support/workspace.js';

describe('the node reference and the JSON Schemas', () => {
  it('are what npm run docs writes', () => {
    const { status, stdout, stderr } = spawnSync(process.execPath, ['scripts/docs.js', '--check'], {
      cwd: ROOT,
      encoding: 'utf8',
    });
    assert.equal(status, 0, stdout + stderr);
  });
});
