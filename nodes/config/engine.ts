import { Engine } from '../../runtime/render/engine.js';
import { defineConfig } from '../kit/define.js';
import { field } from '../kit/fields.js';

export default defineConfig({
  type: 'lw-engine',
  title: 'engine',
  summary: 'A pool of print engines for the triggers that name it.',
  details:
    'All other triggers share one pool. Give a trigger a pool of its own where its labels must not wait behind ' +
    "another's large batches. Threads start when there is work.",
  icon: 'cogs',
  settings: {
    threads: field.number({
      title: 'Threads',
      help: 'How many chunks of labels are rendered at once. Empty: one fewer than the cores, from 1 to 8.',
      whole: true,
      min: 1,
      max: 64,
    }),
  },
  open({ threads }, node) {
    const engine = new Engine({ name: node.name, threads });
    node.service.engines.add(engine);
    node.onClose(async () => {
      node.service.engines.delete(engine);
      await engine.close();
    });
    return engine;
  },
});
