// Chooses the mask of a QR code by the penalties of ISO/IEC 18004, faster than the library does.

/** Dark, light, three dark, light, dark, with four light cells on one side: what a reader takes for a corner. */
const LIKE_A_FINDER = [0b10111010000, 0b00001011101] as const;

function linePenalty(cells: Uint8Array, start: number, step: number, size: number): number {
  let penalty = 0;
  let run = 0;
  let window = 0;
  for (let i = 0, at = start; i < size; i++, at += step) {
    const cell = cells[at]!;
    run = (cell ^ (window & 1) ^ 1) * run + 1;
    if (run >= 5) penalty += run === 5 ? 3 : 1;
    window = ((window << 1) | cell) & 0x7ff;
    if (i >= 10 && (window === LIKE_A_FINDER[0] || window === LIKE_A_FINDER[1])) penalty += 40;
  }
  return penalty;
}

function penaltyOf(cells: Uint8Array, size: number): number {
  let penalty = 0;
  let dark = 0;
  for (let line = 0; line < size; line++) {
    penalty += linePenalty(cells, line * size, 1, size) + linePenalty(cells, line, size, size);
    for (let x = 0, at = line * size; x < size; x++, at++) {
      dark += cells[at]!;
      if (x && line && (cells[at]! + cells[at - 1]! + cells[at - size]! + cells[at - size - 1]!) % 4 === 0)
        penalty += 3;
    }
  }
  return penalty + 10 * Math.floor(Math.abs((20 * dark) / cells.length - 10));
}

export function difference(
  one: Uint8Array,
  other: Uint8Array,
  into = new Uint8Array(one.length),
): Uint8Array {
  for (let i = 0; i < one.length; i++) into[i] = one[i]! ^ other[i]!;
  return into;
}

/** `changes` has, for each mask, the cells in which it differs from the mask that `cells` has. */
export function bestMasked(cells: Uint8Array, changes: Uint8Array[], size: number): Uint8Array {
  const trial = new Uint8Array(cells.length);
  const penalties = changes.map((change) => penaltyOf(difference(cells, change, trial), size));
  return difference(cells, changes[penalties.indexOf(Math.min(...penalties))]!, trial);
}
