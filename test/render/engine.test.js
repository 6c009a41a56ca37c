import assert from 'node:assert/strict';
import { Engine } from '#runtime/render/engine';
import { render } from '#runtime/render/render';
import { barcode, taskOf } from './support.js';

const taskFor = (Code) => taskOf([barcode('code128', '[Code]')], { language: 'zpl', values: { Code } });

for (const threads of [1, 2]) {
  describe(`small tasks that come together, with ${threads} of an engine's threads`, () => {
    const engine = new Engine({ name: 'test', threads });
    after(() => engine.close());

    it('each get their own labels, or their own problem', async () => {
      const tasks = Array.from({ length: 70 }, (_, i) => taskFor(i === 40 ? '€' : String(400638133300 + i)));
      const results = await Promise.all(tasks.map((task) => engine.render(task)));
      assert.deepEqual(results, await Promise.all(tasks.map((task) => render(task))));
      assert.deepEqual(
        results.flatMap(({ problem }, i) => (problem ? [[i, problem.code]] : [])),
        [[40, 'barcode-invalid']],
      );
      assert.equal(engine.load().labels, 69);
    });

    it('do not fail with one that breaks the thread', async () => {
      const good = taskFor('400638133393');
      const broken = { ...good, target: { language: 'none', dpi: 203 } };
      const outcomes = await Promise.allSettled(
        [good, broken, good, good].map((task) => engine.render(task)),
      );
      assert.deepEqual(
        outcomes.map(({ value, reason }) => value?.counts ?? reason.code),
        [[1], 'engine-failed', [1], [1]],
      );
    });
  });
}

describe('an engine that is closed', () => {
  it('finishes the tasks that it has not yet given to a thread', async () => {
    const engine = new Engine({ name: 'test', threads: 1 });
    const rendering = engine.render(taskFor('400638133393'));
    await engine.close();
    assert.deepEqual((await rendering).counts, [1]);
  });
});
