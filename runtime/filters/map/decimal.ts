// Numbers as exact fractions, so that 1.25 × 12.50 is 15.625 and rounds to 15.63.
import { LabelwireError, quote } from '../../base/errors.js';

/** The denominator is above zero. */
export type Fraction = readonly [numerator: bigint, denominator: bigint];

const MOST_DECIMALS = 10;
const LONGEST = 200;

/** The other sign may part thousands, but only in threes: `4,50` is no number where a point is expected. */
const FORMS: Record<string, RegExp> = {
  '.': /^([-+]?)(\d*|[1-9]\d{0,2}(?:[, ']\d{3})+)(?:\.(\d*))?(-?)$/,
  ',': /^([-+]?)(\d*|[1-9]\d{0,2}(?:[. ']\d{3})+)(?:,(\d*))?(-?)$/,
};

/** Some ERP systems write the minus after the digits. */
export function readNumber(text: string, point = '.'): Fraction {
  const [, before, whole = '', decimals = '', after] =
    (text.length < LONGEST && FORMS[point]!.exec(text.trim())) || [];
  const digits = whole.replace(/\D/g, '') + decimals;
  if (!digits || (before && after))
    throw new LabelwireError(
      'value-invalid',
      `${quote(text)} is not a number with a decimal ${point === '.' ? 'point' : 'comma'}.`,
    );
  return [BigInt(digits) * (before === '-' || after ? -1n : 1n), 10n ** BigInt(decimals.length)];
}

export const OPERATORS: Record<string, (a: Fraction, b: Fraction) => Fraction> = {
  add: ([a, overA], [b, overB]) => [a * overB + b * overA, overA * overB],
  subtract: ([a, overA], [b, overB]) => [a * overB - b * overA, overA * overB],
  multiply: ([a, overA], [b, overB]) => [a * b, overA * overB],
  divide([a, overA], [b, overB]) {
    if (b === 0n) throw new LabelwireError('value-invalid', 'It would divide by zero.');
    return b < 0n ? [-a * overB, -b * overA] : [a * overB, b * overA];
  },
};

/** A half goes away from zero. With no `decimals`, it has as many as it needs, up to ten. */
export function writeNumber(
  [numerator, denominator]: Fraction,
  decimals?: number,
  point = '.',
  thousands = '',
): string {
  const places = decimals ?? MOST_DECIMALS;
  const size = (numerator < 0n ? -numerator : numerator) * 10n ** BigInt(places);
  const units = (2n * size + denominator) / (2n * denominator);
  const digits = String(units).padStart(places + 1, '0');
  const whole = digits.slice(0, digits.length - places).replace(/\B(?=(\d{3})+$)/g, () => thousands);
  const rest = digits.slice(digits.length - places);
  const shown = decimals === undefined ? rest.replace(/0+$/, '') : rest;
  return (numerator < 0n && units > 0n ? '-' : '') + whole + (shown && point + shown);
}
