import { customs } from './region.js';

const PLAIN = /^[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d{1,4})?$/i;
const LONGEST_NUMBER = 400;

/**
 * The number that a text spells, with a point for decimals and no groups; undefined where it spells none.
 * A group separator counts only between groups of three, so that `4,50` is never read as 450.
 */
export function plainDecimal(given: string): string | undefined {
  let text = given.trim();
  if (text.length > LONGEST_NUMBER) return undefined;
  if (PLAIN.test(text)) return text;
  // SAP and other ledgers put the sign last.
  text = text.replace(/^(.*\d)([-+])$/, '$2$1');
  if (customs().decimal === ',') {
    if (/^[-+]?[1-9]\d{0,2}([. \u00a0\u202f]\d{3})+(,\d*)?$/.test(text) && !PLAIN.test(text)) {
      text = text.replace(/[.\s]/g, '');
    }
    text = text.replace(',', '.');
  } else if (/^[-+]?[1-9]\d{0,2}([,'’]\d{3})+(\.\d*)?$/.test(text)) text = text.replace(/[,'’]/g, '');
  return PLAIN.test(text) ? text : undefined;
}

export function parseNumberText(text: string): number | undefined {
  const decimal = plainDecimal(text);
  if (decimal !== undefined) return Number.isFinite(Number(decimal)) ? Number(decimal) : undefined;
  const [, hex, octal, long] = /^&(?:h([\da-f]+)|o([0-7]+))(&?)$/i.exec(text.trim()) ?? [];
  const bits = hex ? parseInt(hex, 16) : parseInt(octal ?? '', 8);
  if (!(bits <= 0xffffffff)) return undefined;
  return bits <= 0xffff && !long ? (bits << 16) >> 16 : bits | 0;
}

/** As `CStr` shows it: at most `digits` significant digits, and an exponent where they cannot hold it. */
export function numberText(value: number, digits = 15): string {
  if (Number.isInteger(value) && Math.abs(value) < 10 ** digits) return String(value);
  const [mantissa, power] = value.toExponential(digits - 1).split('e') as [string, string];
  const significant = mantissa.replace(/\.?0+$/, '');
  const exponent = Number(power);
  const decimals = Math.max(0, significant.replace(/\D/g, '').length - 1 - exponent);
  if (exponent < digits && (exponent >= -4 || decimals <= digits)) return value.toFixed(decimals);
  return `${significant}E${exponent < 0 ? '-' : '+'}${String(Math.abs(exponent)).padStart(2, '0')}`;
}

/** A half goes to the even neighbour. */
export function roundToEven(value: number): number {
  const rounded = Math.round(value);
  return (rounded - value === 0.5 && rounded % 2 !== 0 ? rounded - 1 : rounded) + 0;
}
