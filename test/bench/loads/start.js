// From the command to running flows, and the memory after some idle seconds.
import { setTimeout as sleep } from 'node:timers/promises';
import { labelwire, stock, using } from '../contenders.js';
import { compared, inTurn, memoryOf } from '../measure.js';

const idle = (start) => () =>
  using(start(), async ({ pid, startSeconds, server }) => {
    await sleep(3000);
    return { seconds: startSeconds ?? server.startSeconds, memory: memoryOf(pid).now };
  });

export default async function ({ rounds }) {
  const { ours, peer } = await inTurn(rounds, { peer: idle(stock), ours: idle(labelwire) });
  return [
    compared('headless start, against stock Node-RED', 's', ours.seconds, peer.seconds, { atMost: 1.5 }),
    compared('idle memory', 'MB', ours.memory, peer.memory, { atMost: 1.5 }),
  ];
}
