import assert from 'node:assert/strict';
import { join } from 'node:path';
import fc from 'fast-check';
import { loadRows, saveRow } from '#runtime/actions/variable-file';
import { DEFAULT_LIMITS } from '#runtime/base/limits';
import { temporaryFolder } from '../support/workspace.js';

describe('files of variables', () => {
  it('give back exactly what was saved', async () => {
    const folder = temporaryFolder();
    const piece = fc.constantFrom(...`"',;|\t\r\n =+-@1aAé€😀\x1a\ufeff`, '\r\n', 'sep=');
    const value = fc.array(piece, { maxLength: 5 }).map((pieces) => pieces.join(''));
    const options = fc.record({
      delimiter: fc.constantFrom(',', ';', '\t', '|'),
      qualifier: fc.constantFrom('"', "'"),
      encoding: fc.constantFrom('utf-8', 'utf-16'),
      header: fc.boolean(),
    });
    let files = 0;
    const roundTrip = async (rows, chosen) => {
      const path = join(folder, `${++files}.csv`);
      for (const [a, b] of rows)
        await saveRow(path, new Map(Object.entries({ A: a, B: b })), { ...chosen, append: true });
      const loaded = await loadRows(path, {
        qualifier: chosen.qualifier,
        header: chosen.header,
        limits: DEFAULT_LIMITS,
      });
      assert.deepEqual(loaded.rows, rows);
    };
    const rows = fc.array(fc.tuple(value, value), { minLength: 1, maxLength: 3 });
    await fc.assert(fc.asyncProperty(rows, options, roundTrip), { seed: 7, numRuns: 200 });
  });
});
