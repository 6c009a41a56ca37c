// Whether memory stays flat: what the heap holds after a collection, early and late in a long run.
import { labelwire, using } from '../contenders.js';
import { compared, figure, memoryOf } from '../measure.js';
import { flood } from '../sender.js';

const REPORTER = `process.on('SIGUSR2', () => { gc(); gc(); console.log('heap', process.memoryUsage().heapUsed, Date.now()); });`;
const nodeArgs = ['--expose-gc', '--import', `data:text/javascript,${encodeURIComponent(REPORTER)}`];

async function memory({ server, pid }) {
  server.log = '';
  server.child.kill('SIGUSR2');
  return { heap: Number((await server.logged(/heap (\d+) /))[1]) / 2 ** 20, resident: memoryOf(pid).now };
}

/** `work` does a tenth of the run. */
async function growth(what, contender, work) {
  await work();
  const early = await memory(contender);
  for (let tenth = 1; tenth < 10; tenth++) await work();
  const late = await memory(contender);
  return [
    compared(`heap after ${what}, against after a tenth`, 'MB', late.heap, early.heap, { atMost: 1.2 }),
    compared('resident memory, likewise', 'MB', late.resident, early.resident),
  ];
}

export default async function ({ quick }) {
  const [jobs, deploys] = quick ? [20_000, 20] : [200_000, 200];
  const overJobs = await using(labelwire({ nodeArgs }), (contender) =>
    growth(`${figure(jobs)} jobs`, contender, () =>
      Promise.all([contender.desk.reached(contender.desk.count + jobs / 10), flood([contender], jobs / 10)]),
    ),
  );
  const overDeploys = await using(labelwire({ nodeArgs, editor: true }), async (contender) => {
    const { server, bodyOf } = contender;
    const flows = JSON.parse(server.workspace.read('flows.json'));
    return growth(`${deploys} deploys`, contender, async () => {
      for (let i = 0; i < deploys / 10; i++) {
        await server.deploy(flows);
        await server.post('/print', bodyOf(i));
      }
    });
  });
  return [...overJobs, ...overDeploys];
}
