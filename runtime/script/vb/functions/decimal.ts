// Weights and prices, worked on as decimal digits, where binary fractions would lose a cent or a gram.
import { quote } from '../../../base/errors.js';
import { fault } from '../errors.js';
import { plainDecimal } from '../number-text.js';
import { toNumber, toText, type Value } from '../values.js';
import { wholeArgument, type Builtins } from './builtin.js';

/** The value times 10^`decimals` as a whole number, a half going away from zero. */
function scaled(value: Value, decimals: number): bigint {
  const number = toNumber(value);
  // A double is right to 15 digits, so 1.005 * 1000 counts as 1005.
  const text = (typeof value === 'string' && plainDecimal(value)) || number.toPrecision(15);
  const [, whole = '', fraction = '', exponent = '0'] = /(\d*)\.?(\d*)(?:e(.+))?$/i.exec(text)!;
  const shift = decimals + Number(exponent) - fraction.length;
  const digits = BigInt(whole + fraction);
  const unit = 10n ** BigInt(Math.abs(shift));
  const size = shift >= 0 ? digits * unit : (digits + unit / 2n) / unit;
  return number < 0 ? -size : size;
}

/** With exactly `decimals` digits after the point. */
export function roundHalfUp(value: Value, decimals: number): string {
  const units = scaled(value, decimals);
  const digits = String(units < 0n ? -units : units).padStart(decimals + 1, '0');
  const sign = units < 0n ? '-' : '';
  return decimals === 0 ? sign + digits : `${sign}${digits.slice(0, -decimals)}.${digits.slice(-decimals)}`;
}

export const decimalsOf = (value: Value): number => wholeArgument(value, 'the number of decimals', 0, 28);

function gs1Decimal(value: Value, decimals: Value, width: Value = 6): string {
  if (toText(value) === '') throw fault(5, 'Gs1Decimal was given no value');
  const digits = String(scaled(value, decimalsOf(decimals)));
  const length = wholeArgument(width, 'the number of digits', 1, 30);
  if (digits.startsWith('-')) throw fault(5, `${toText(value)} is negative, which a GS1 measure cannot be`);
  if (digits.length > length)
    throw fault(6, `${toText(value)} with ${toText(decimals)} decimals needs more than ${length} digits`);
  return digits.padStart(length, '0');
}

export function checkDigit(value: Value): string {
  const digits = toText(value);
  if (!/^\d+$/.test(digits)) throw fault(5, `CheckDigit takes digits only, and was given ${quote(digits)}`);
  let sum = 0;
  for (let i = 0; i < digits.length; i++) sum += Number(digits[i]) * ((digits.length - i) % 2 === 1 ? 3 : 1);
  return String((10 - (sum % 10)) % 10);
}

export const DECIMAL_FUNCTIONS = Object.freeze<Builtins>({
  RoundHalfUp: [1, 2, (value, decimals) => roundHalfUp(value, decimalsOf(decimals))],
  Gs1Decimal: [2, 3, gs1Decimal],
  CheckDigit: [1, 1, checkDigit],
});
