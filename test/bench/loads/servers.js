// One, two and three servers on one PostgreSQL database, all on this machine.
import { freshDatabase } from '../../support/databases.js';
import { startServer } from '../../support/server.js';
import { makeWorkspace } from '../../support/workspace.js';
import { countingPrinter, item, itemsCsv } from '../contenders.js';
import { compared, figure, inTurn, timed } from '../measure.js';
import { flood } from '../sender.js';

const WARM_UP = 300;
const bodyOf = (number) => JSON.stringify({ label: 'item', variables: item(number) });

function cluster(size, jobs, rows) {
  return async () => {
    const [database, printer] = [await freshDatabase(undefined, 'postgres'), await countingPrinter()];
    const printers = { Dock: { url: `tcp://127.0.0.1:${printer.port}`, status: 'off', window: 1000 } };
    const start = async () =>
      startServer(await makeWorkspace({ printers }), { env: { LABELWIRE_DATABASE: database.url } });
    const servers = await Promise.all(Array.from({ length: size }, start));
    const targets = servers.map(({ url }) => ({ url, bodyOf }));
    const printing = (count, work) =>
      timed(() => Promise.all([printer.reached(printer.count + count), work()]));
    const file = itemsCsv(rows / size, { commands: true });
    const stored = async () =>
      Number((await database.query('SELECT pg_database_size(current_database()) AS size'))[0].size);
    try {
      await printing(WARM_UP, () => flood(targets, WARM_UP));
      const empty = await stored();
      const single = await printing(jobs, () => flood(targets, jobs));
      const withJobs = await stored();
      const batches = await printing(rows, () =>
        Promise.all(servers.map((server) => server.post('/print', file))),
      );
      return { jobs: jobs / single, labels: rows / batches, jobBytes: (withJobs - empty) / jobs };
    } finally {
      await Promise.all(servers.map((server) => server.kill()));
      await database.drop();
    }
  };
}

export default async function ({ rounds, quick }) {
  if (!process.env.LABELWIRE_TEST_POSTGRES)
    return [{ what: 'servers on PostgreSQL', ours: 'skipped: set LABELWIRE_TEST_POSTGRES' }];
  const [jobs, rows] = quick ? [600, 12_000] : [4200, 120_000];
  const { one, two, three } = await inTurn(rounds, {
    one: cluster(1, jobs, rows),
    two: cluster(2, jobs, rows),
    three: cluster(3, jobs, rows),
  });
  return [
    { what: 'one-label jobs, one server on PostgreSQL', ours: figure(one.jobs, 'jobs/s') },
    compared('two servers, against one', 'jobs/s', two.jobs, one.jobs),
    compared('three servers, against one', 'jobs/s', three.jobs, one.jobs),
    { what: 'large files, one server on PostgreSQL', ours: figure(one.labels, 'labels/s') },
    compared('two servers, against one', 'labels/s', two.labels, one.labels),
    compared('three servers, against one', 'labels/s', three.labels, one.labels),
    { what: 'growth of the database for a one-label job', ours: figure(one.jobBytes, 'bytes') },
  ];
}
