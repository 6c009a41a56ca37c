import { fault } from '../errors.js';
import { toLong, type Value } from '../values.js';

/** The fewest arguments, the most, and the function. One that is left out arrives as Empty. */
export type Builtin = readonly [least: number, most: number, call: (...args: Value[]) => Value];

/** By name, spelt as the manual spells it. */
export type Builtins = Record<string, Builtin>;

/** Null as the first argument gives Null. */
export function passingNull(call: Builtin[2]): Builtin[2] {
  return (first, ...rest) => (first === null ? null : call(first, ...rest));
}

export function wholeArgument(value: Value, meaning: string, least: number, most = Infinity): number {
  const whole = toLong(value);
  if (whole >= least && whole <= most) return whole;
  throw fault(
    5,
    `${meaning} is ${whole}, and must be ${most === Infinity ? `at least ${least}` : `${least} to ${most}`}`,
  );
}
