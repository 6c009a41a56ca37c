// A scale sends many readings a second. This lets one through for each item that is put on it.
import { ignore } from '../../base/async.js';
import { LabelwireError, messageOf, quote } from '../../base/errors.js';
import type { Values } from '../../base/variables.js';
import type { Input } from '../../jobs/input.js';
import memoryPart from '../../jobs/store/parts/memory.js';
import type { Intake } from '../intake.js';

export interface GateSettings {
  gate: 'off' | 'weight';
  minimum: number;
  zero?: number;
  tolerance: number;
  stableReadings?: number;
  stablePattern?: string;
  weightPattern?: string;
  weightVariable: string;
}

interface Reading {
  /** With the digits that the scale sent. */
  weight: string;
  unit: string;
  /** Undefined where the scale does not say. */
  stable?: boolean;
}

const AREA = 'scale-loaded';
const NUMBER = String.raw`(?:[-+] *)?(?:\d+(?:[.,]\d+)?|\.\d+)`;
const WITH_UNIT = new RegExp(String.raw`(${NUMBER}) *(kg|g|lbs?|oz|t)(?![a-z])`, 'i');
const WITH_FRACTION = /((?:[-+] *)?\d*\.\d+)/;
const ANY_NUMBER = new RegExp(`(${NUMBER})`);
/** `ST,GS,+001.250kg`, and `S S   1.250 kg` as MT-SICS has it. */
const STABLE = /^\W*(ST\b|S +S\b)/;
const UNSTABLE = /^\W*(US\b|OL\b|S *[DI]\b)|\?/;
const LONGEST_READING = 256;
const READINGS_WITHOUT_FLAG = 3;

function compile(title: string, pattern: string | undefined): RegExp | undefined {
  try {
    return pattern === undefined ? undefined : new RegExp(pattern);
  } catch (error) {
    throw new LabelwireError('setting-invalid', `${title}: ${messageOf(error)}`);
  }
}

/** `+ 001,250` is `1.250`. */
function exactDecimal(text: string): string | undefined {
  const [, sign, whole, fraction] = /^([-+]?)0*(\d*)(?:[.,](\d+))?$/.exec(text.replaceAll(' ', '')) ?? [];
  if (whole === undefined || !/\d/.test(text)) return undefined;
  return `${sign === '-' ? '-' : ''}${whole || '0'}${fraction ? `.${fraction}` : ''}`;
}

function readingParser({
  stablePattern,
  weightPattern,
}: GateSettings): (data: Buffer) => Reading | undefined {
  const ownStable = compile('Stable pattern', stablePattern);
  const ownWeight = compile('Weight pattern', weightPattern);
  return (data) => {
    const text = data.toString('latin1', 0, LONGEST_READING);
    const withUnit = WITH_UNIT.exec(text);
    const found = ownWeight
      ? ownWeight.exec(text)
      : (withUnit ?? WITH_FRACTION.exec(text) ?? ANY_NUMBER.exec(text));
    const weight = found && exactDecimal(found[1] ?? found[0]);
    if (!weight) return undefined;
    const flagged = UNSTABLE.test(text) ? false : STABLE.test(text) || undefined;
    return { weight, unit: withUnit?.[2] ?? '', stable: ownStable ? ownStable.test(text) : flagged };
  };
}

export function checkGate(settings: GateSettings): void {
  if (settings.gate === 'off') return;
  readingParser(settings);
  if ((settings.zero ?? 0) >= settings.minimum) {
    throw new LabelwireError(
      'setting-invalid',
      'The minimum weight must be above the weight that counts as zero.',
    );
  }
}

export function gateVariables({ gate, weightVariable }: GateSettings): string[] {
  return gate === 'off' ? [] : [weightVariable, `${weightVariable}Unit`];
}

function variablesOf({ weight, unit }: Reading, { weightVariable }: GateSettings): Values {
  return { [weightVariable]: weight, [`${weightVariable}Unit`]: unit };
}

/** For data that a user gives in the scale's place: one reading, taken as it is. */
export function withWeight(input: Input, settings: GateSettings): Input {
  if (settings.gate === 'off') return input;
  const reading = readingParser(settings)(input.data);
  if (!reading)
    throw new LabelwireError('weight-unreadable', `There is no weight in ${quote(input.data.toString())}.`);
  return { ...input, variables: variablesOf(reading, settings) };
}

export class WeightGate {
  private readonly parse: (data: Buffer) => Reading | undefined;
  private steady = { weight: NaN, count: 0 };
  private readings = 0;

  /** Whether an item is on the scale is stored, so that neither a restart nor a reconnect labels it again. */
  private constructor(
    private readonly settings: GateSettings,
    private readonly intake: Intake,
    private readonly scale: string,
    private loaded: boolean,
  ) {
    this.parse = readingParser(settings);
  }

  static async open(settings: GateSettings, intake: Intake, scale: string): Promise<WeightGate | undefined> {
    if (settings.gate === 'off') return undefined;
    return new WeightGate(
      settings,
      intake,
      scale,
      (await intake.store.part(memoryPart).get(AREA, scale)) === true,
    );
  }

  /** The variables for a job, where this reading is the one of a new item. */
  pass(data: Buffer): Values | undefined {
    const { minimum, zero = minimum / 2 } = this.settings;
    const reading = this.parse(data);
    // A port that is opened in the middle of a reading gets only its tail, such as the 0 of 1.250.
    const mayBeTail = this.readings++ === 0 && !STABLE.test(data.toString('latin1', 0, LONGEST_READING));
    if (!reading) {
      if (!mayBeTail)
        this.intake.warn(`There is no weight in ${quote(data.toString('latin1', 0, LONGEST_READING))}.`);
      return undefined;
    }
    const weight = Number(reading.weight);
    const isSteady = this.isSteady(weight, reading.stable);
    if (mayBeTail) return undefined;
    if (weight <= zero) this.setLoaded(false);
    if (this.loaded || weight < minimum || !isSteady) return undefined;
    this.setLoaded(true);
    return variablesOf(reading, this.settings);
  }

  private isSteady(weight: number, stable: boolean | undefined): boolean {
    const { tolerance, stableReadings = stable ? 1 : READINGS_WITHOUT_FLAG } = this.settings;
    const isSame = Number(Math.abs(weight - this.steady.weight).toFixed(9)) <= tolerance;
    if (stable === false) this.steady = { weight: NaN, count: 0 };
    else if (isSame) this.steady.count++;
    else this.steady = { weight, count: 1 };
    return this.steady.count >= stableReadings;
  }

  /** The store keeps the order of writes, so this is on disk no later than the item's job. */
  private setLoaded(loaded: boolean): void {
    if (loaded === this.loaded) return;
    this.loaded = loaded;
    this.intake.store
      .part(memoryPart)
      .set(AREA, this.scale, loaded || undefined)
      .catch(ignore);
  }
}
