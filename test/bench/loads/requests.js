// One label to a request.
import { setTimeout as sleep } from 'node:timers/promises';
import { itemsCsv, labelwire, stock, using } from '../contenders.js';
import { bounded, compared, inTurn, median, percentile, timed } from '../measure.js';
import { flood, senderTo } from '../sender.js';

const WARM_UP = 2000;

async function throughput(contender, count) {
  const { desk } = contender;
  await Promise.all([flood([contender], WARM_UP), desk.reached(WARM_UP)]);
  return count / (await timed(() => Promise.all([flood([contender], count), desk.reached(WARM_UP + count)])));
}

/** Milliseconds from each request to its label at the printer, for as long as `goesOn` holds. */
async function latencies(contender, goesOn, pause = 0) {
  const send = senderTo(contender);
  const taken = [];
  do {
    const [arrived, start] = [contender.desk.reached(contender.desk.count + 1), performance.now()];
    await Promise.all([send(taken.length), arrived.then(() => taken.push(performance.now() - start))]);
    if (pause) await sleep(pause);
  } while (goesOn(taken.length));
  return taken;
}

function measured(start, count, rows, commands) {
  return () =>
    using(start(), async (contender) => {
      const rate = await throughput(contender, count);
      const alone = await latencies(contender, (sent) => sent < 500);
      contender.drop(itemsCsv(rows, { commands }), commands);
      const beside = await latencies(contender, () => contender.bulk.count < rows, 20);
      return { rate, median: median(alone), p99: percentile(alone, 0.99), longest: Math.max(...beside) };
    });
}

export default async function ({ rounds, quick }) {
  const [count, rows] = quick ? [2000, 10_000] : [20_000, 100_000];
  const { peer, ours, byDefault, large } = await inTurn(rounds, {
    peer: measured(stock, count, rows, false),
    ours: measured(() => labelwire({ window: 1000 }), count, rows, true),
    byDefault: measured(labelwire, count, rows, false),
    large: measured(() => labelwire({ window: 1000 }), WARM_UP, rows * 10, true),
  });
  const file = (size) => `${size.toLocaleString('en')}-row`;
  return [
    compared('one-label `POST /print`, 32 connections', 'requests/s', ours.rate, peer.rate, { atLeast: 1 }),
    compared('the same with the default window', 'requests/s', byDefault.rate, peer.rate),
    bounded('request to printer, one connection: median', 'ms', ours.median, 10, peer.median),
    bounded('request to printer, one connection: p99', 'ms', ours.p99, 25, peer.p99),
    bounded(`slowest request during a ${file(rows)} command file`, 'ms', ours.longest, 250, peer.longest),
    bounded(
      `slowest request during a ${file(rows)} file through the filter`,
      'ms',
      byDefault.longest,
      250,
      peer.longest,
    ),
    bounded(`slowest request during a ${file(rows * 10)} command file`, 'ms', large.longest, 250),
  ];
}
