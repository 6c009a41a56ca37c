// The values of one record of a run: those that hold for all its labels, and those that change from one to the next.
import { LabelwireError } from '../../base/errors.js';
import type { Lookup } from '../../base/variables.js';
import type { SourceRecord } from '../data/records.js';
import type { LabelContext, Run } from '../model.js';
import type { Slot, Slots } from './slots.js';
import { steppingFrom } from './stepping.js';

/** What is the same for every label of one run. */
export interface Occasion {
  label: string;
  slots: Slots;
  run: Run;
  context: () => LabelContext;
  /** Its number of labels, without copies and sets. Undefined while that is being worked out. */
  count?: number;
  /** The numbers drawn for each stored counter. */
  series?: Map<Slot, (position: number) => string>;
  /** How many labels each of JOB's counters had numbered before this run. */
  usedBefore?: Map<string, number>;
  now?: number;
}

/** Gives a value for the label at this position of the run, from 0. It may read the values before it. */
type Changing = (position: number, values: string[]) => string;

export interface Resolved {
  values: string[];
  changing?: Map<Slot, Changing>;
}

/** What the sender or the data source says. For a value that the label can make itself, empty says nothing. */
export function givenValue(slot: Slot, run: Run, record?: SourceRecord): string | undefined {
  // The sender has no say in who the sender is.
  const trusted =
    slot.folded === 'username' || slot.folded === 'hostname' ? run.internal(slot.name) : undefined;
  const given = record?.get(slot.settings.column ?? slot.name) ?? trusted ?? run.values(slot.name);
  const isMade = slot.settings.counter !== undefined || (slot.derivation && !slot.readsItself);
  return given === '' && isMade ? undefined : given;
}

/** Whether a stored counter has no number to give, as the data has given all that would be made from it. */
export function isIdle(slot: Slot, run: Run, record?: SourceRecord): boolean {
  const isGiven = (one: Slot): boolean => !one.readsItself && givenValue(one, run, record) !== undefined;
  return slot.serves !== undefined && !isGiven(slot) && slot.serves.every(isGiven);
}

export function resolve(occasion: Occasion, slots: readonly Slot[], record?: SourceRecord): Resolved {
  const values = new Array<string>(occasion.slots.all.length);
  let changing: Resolved['changing'];
  for (const slot of slots) {
    if (slot.serves && isIdle(slot, occasion.run, record)) {
      values[slot.index] = '';
      continue;
    }
    const source = sourceOf(slot, occasion, record);
    if (typeof source === 'string') values[slot.index] = source;
    else if (slot.derivation && !source.steps && !slot.inputs.some((input) => changing?.has(input)))
      values[slot.index] = source.value(0, values);
    else {
      (changing ??= new Map()).set(slot, source.value);
      continue;
    }
    slot.check?.(values[slot.index]!);
  }
  return { values, changing };
}

export function valuesAt({ values, changing }: Resolved, position: number): string[] {
  if (!changing) return values;
  const own = values.slice();
  for (const [slot, value] of changing) {
    own[slot.index] = value(position, own);
    slot.check?.(own[slot.index]!);
  }
  return own;
}

function sourceOf(
  slot: Slot,
  occasion: Occasion,
  record: SourceRecord | undefined,
): string | { value: Changing; steps?: true } {
  const { run } = occasion;
  const { settings } = slot;
  const given = givenValue(slot, run, record);
  if (slot.derivation && (given === undefined || slot.readsItself)) {
    const own = slot.readsItself ? (given ?? internalValue(slot, occasion, record)) : undefined;
    return { value: (_, values) => derive(slot, own, values, occasion) };
  }
  if (given === undefined && settings.counter !== undefined) {
    return {
      value: (position) => occasion.series!.get(slot)!(Math.floor(position / (settings.repeat ?? 1))),
    };
  }
  let first = given ?? slot.fallback;
  if (first === undefined) {
    if (slot.folded === 'labelnumber') return { value: (position) => String(position + 1) };
    if (slot.folded === 'labelcount') return { value: () => String(occasion.count) };
    first = internalValue(slot, occasion, record);
  }
  const { step, repeat = 1 } = run.stepping?.get(slot.folded) ?? settings;
  if (!step) return first;
  const before = occasion.usedBefore?.get(slot.folded) ?? 0;
  const after = steppingFrom(slot.name, first, step);
  return { value: (position) => after(Math.floor((before + position) / repeat)), steps: true };
}

function internalValue(slot: Slot, { run, label }: Occasion, record: SourceRecord | undefined): string {
  const value = run.internal(slot.name);
  if (value !== undefined) return value;
  const column = slot.settings.column ?? slot.name;
  const advice = record
    ? `Its data source has no column "${column}", and the data has no such variable.`
    : 'Give it in the data, or give the variable a default in the label file.';
  throw new LabelwireError(
    'variable-missing',
    `The label "${label}" needs a value for ${slot.name}. ${advice}`,
  );
}

export function lookupIn(slots: Slots, values: string[]): Lookup {
  return (name) => values[slots.get(name)?.index ?? -1];
}

function derive(slot: Slot, own: string | undefined, values: string[], occasion: Occasion): string {
  const lookup: Lookup = (name) => {
    const input = occasion.slots.get(name);
    if (!input) return occasion.run.values(name);
    return input === slot ? own : values[input.index];
  };
  try {
    return slot.derivation!.compute(lookup, (occasion.now ??= Date.now()), occasion.context());
  } catch (error) {
    if (!(error instanceof LabelwireError)) throw error;
    const inputs = slot.derivation!.names.join(', ');
    const what = `The ${slot.settings.date ? 'date' : 'formula'} ${slot.name} of the label "${occasion.label}"`;
    throw new LabelwireError(error.code, `${what}${inputs && `, from ${inputs}`}: ${error.message}`);
  }
}
