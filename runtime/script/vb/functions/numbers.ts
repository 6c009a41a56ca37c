import { roundToEven } from '../number-text.js';
import { finite } from '../operators.js';
import { fault } from '../errors.js';
import { customs, locale } from '../region.js';
import { toDate, toLong, toNumber, typeName, VbDate, type Value } from '../values.js';
import { passingNull, wholeArgument, type Builtin, type Builtins } from './builtin.js';
import { decimalsOf, roundHalfUp } from './decimal.js';

const mathematical = (call: (value: number) => number): Builtin => [
  1,
  1,
  (value) => finite(call(toNumber(value))),
];

/** `Int(Now)` is a date. */
const cutting = (cut: (value: number) => number): Builtin => [
  1,
  1,
  passingNull((value) => (value instanceof VbDate ? toDate(cut(toNumber(value))) : cut(toNumber(value)) + 0)),
];

function round(value: Value, decimals: Value): number {
  const scale = 10 ** decimalsOf(decimals);
  return finite(roundToEven(toNumber(value) * scale) / scale);
}

function inBase(base: number): Builtin[2] {
  return passingNull((value) => {
    const whole = toLong(value, -(2 ** 31), 2 ** 32 - 1);
    const isShort = ['Integer', 'Boolean'].includes(typeName(value));
    return (isShort ? whole & 0xffff : whole >>> 0).toString(base).toUpperCase();
  });
}

const USE_DEFAULT = -2;
const isOn = (setting: Value, standard: boolean): boolean =>
  setting === undefined || toLong(setting) === USE_DEFAULT ? standard : toLong(setting) !== 0;

function formatNumber(
  value: Value,
  [places = -1, leadingZero, parentheses, grouped]: Value[],
  dress = (text: string): string => text,
): string {
  const rounded = roundHalfUp(value, toLong(places) === -1 ? 2 : decimalsOf(places));
  const [digits, fraction] = rounded.replace('-', '').split('.') as [string, string?];
  const { decimal, group } = customs();
  let whole = isOn(grouped, true) ? digits.replace(/\B(?=(\d{3})+$)/g, group.replace(/\s/, ' ')) : digits;
  if (whole === '0' && fraction && !isOn(leadingZero, true)) whole = '';
  const text = dress(fraction ? whole + decimal + fraction : whole);
  if (!rounded.startsWith('-')) return text;
  return isOn(parentheses, false) ? `(${text})` : `-${text}`;
}

const CURRENCIES: Record<string, string> = {
  $: 'US CA AU NZ SG MX',
  '£': 'GB',
  '€': 'AT BE BG CY DE EE ES FI FR GR HR IE IT LT LU LV MT NL PT SI SK',
};

/** A wrong sign on a price label is worse than an error. */
function withCurrencySign(amount: string): string {
  const country = new Intl.Locale(locale()).maximize().region ?? '?';
  const sign = Object.keys(CURRENCIES).find((one) => CURRENCIES[one]!.includes(country));
  if (!sign) throw fault(5, `the currency of ${locale()} is not known; use FormatNumber and add the sign`);
  return customs().decimal === ',' ? `${amount} ${sign}` : sign + amount;
}

const SEEDS = 2 ** 24;
let seed = Math.floor(Math.random() * SEEDS);

export function randomize(value: Value): undefined {
  const fraction = value === undefined ? Math.random() : Math.abs(Math.sin(toNumber(value)));
  seed = Math.floor(fraction * (SEEDS - 1));
}

/** Zero gives the last number again, and a negative number always gives the same one. */
function random(mode: Value = 1): number {
  if (toNumber(mode) < 0) randomize(mode);
  if (toNumber(mode) !== 0) seed = (Math.imul(seed, 0x43fd43fd) + 0xc39ec3) & (SEEDS - 1);
  return seed / SEEDS;
}

const colour = (value: Value): number => Math.min(255, wholeArgument(value, 'a colour', 0));

export const NUMBER_FUNCTIONS = Object.freeze<Builtins>({
  Abs: [1, 1, passingNull((value) => Math.abs(toNumber(value)))],
  Sgn: mathematical(Math.sign),
  Int: cutting(Math.floor),
  Fix: cutting(Math.trunc),
  Round: [1, 2, passingNull(round)],
  Sqr: mathematical(Math.sqrt),
  Exp: mathematical(Math.exp),
  Log: mathematical((value) => (value > 0 ? Math.log(value) : NaN)),
  Sin: mathematical(Math.sin),
  Cos: mathematical(Math.cos),
  Tan: mathematical(Math.tan),
  Atn: mathematical(Math.atan),
  Rnd: [0, 1, random],
  Hex: [1, 1, inBase(16)],
  Oct: [1, 1, inBase(8)],
  RGB: [3, 3, (red, green, blue) => colour(red) + colour(green) * 256 + colour(blue) * 65536],
  FormatNumber: [1, 5, (value, ...style) => formatNumber(value, style)],
  FormatPercent: [
    1,
    5,
    (value, ...style) => formatNumber(finite(toNumber(value) * 100), style, (text) => `${text}%`),
  ],
  FormatCurrency: [1, 5, (value, ...style) => formatNumber(value, style, withCurrencySign)],
});
