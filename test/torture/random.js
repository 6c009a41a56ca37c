import { createHash } from 'node:crypto';

/** The same seed and name give the same choices. What they meet still depends on the machine's timing. */
export function randomFor(seed, name) {
  let drawn = 0;
  const fraction = () =>
    createHash('sha256').update(`${seed} ${name} ${drawn++}`).digest().readUInt32BE() / 2 ** 32;
  const between = (least, most) => least + Math.floor(fraction() * (most - least + 1));
  return { fraction, between, pick: (items) => items[between(0, items.length - 1)] };
}
