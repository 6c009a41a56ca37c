import assert from 'node:assert/strict';
import { oneServer } from './one-server.js';
import { torture } from './torture.js';
import { judge } from './verdict.js';

describe('the torture run', () => {
  it('loses, doubles and reorders nothing in a short run', async function () {
    this.timeout(600_000);
    const { problems, printers } = await torture({ seed: 1, labels: 3000, kills: 3, makeSite: oneServer });
    assert.deepEqual(problems, []);
    assert.equal(
      Object.values(printers).reduce((sum, { acknowledged }) => sum + acknowledged, 0),
      3000,
    );
  });

  const jobs = [
    { printer: 'P', ids: ['a-1-1', 'a-1-2'] },
    { printer: 'P', ids: ['a-2-1'] },
    { printer: 'P', ids: ['b-1-1'] },
  ];
  for (const [printed, unknown, problem] of [
    ['a-1-1 a-1-2 b-1-1 a-2-1', '', /^$/],
    ['a-1-1 a-2-1 b-1-1', 'a-1-2', /^$/],
    ['a-1-1 a-2-1 b-1-1', '', /1 lost/],
    ['a-1-1 a-1-2 a-1-2 a-2-1 b-1-1', '', /1 doubled/],
    ['a-1-2 a-1-1 a-2-1 b-1-1', '', /out of order/],
    ['a-2-1 a-1-1 a-1-2 b-1-1', '', /out of order/],
    ['a-1-1 b-1-1 a-1-2 a-2-1', '', /out of order/],
    ['a-1-1 a-1-2 a-2-1 b-1-1 c-1-1', '', /never acknowledged/],
    ['a-2-1 b-1-1', 'a-1-1 a-1-2', /2 unknown in 1 faults/],
  ]) {
    it(`judges ${printed}${unknown && `, with ${unknown} unknown`}`, () => {
      const all = jobs.flatMap(({ ids }) => ids);
      const states = new Map(all.map((id) => [id, [unknown.includes(id) ? 'unknown' : 'sent']]));
      const printers = [{ name: 'P', printed: printed.split(' '), window: 1, cuts: 1 }];
      assert.match(judge({ jobs, printers, states, losses: [] }).problems.join(), problem);
    });
  }
});
