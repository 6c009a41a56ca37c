// From one print to its rows: which records, how many labels of each, and their values in print order.
import { breather, type MaybePromise } from '../base/async.js';
import { LabelwireError, quote } from '../base/errors.js';
import type { SourceRecord } from './data/records.js';
import type { DataSource } from './data/source.js';
import type { Asset, Counters, LabelContext, Row, Run } from './model.js';
import { givenValue, isIdle, lookupIn, resolve, valuesAt, type Occasion } from './variables/resolve.js';
import { withInputs, type Slot, type Slots } from './variables/slots.js';

export interface Blueprint {
  label: string;
  slots: Slots;
  /** The variables that draw on a stored counter. */
  counted: readonly Slot[];
  context: () => LabelContext;
  source?: DataSource;
  assetsOf?: (values: string[]) => Asset[];
}

/** A number of labels from one record, or from the given data alone. */
interface Share {
  record?: SourceRecord;
  count: number;
}

type Emit = (row: Row) => MaybePromise;

function andThen<T>(value: MaybePromise<T>, next: (value: T) => MaybePromise): MaybePromise {
  return value instanceof Promise ? value.then(next) : next(value);
}

export function expand(blueprint: Blueprint, run: Run, counters: Counters, emit: Emit): MaybePromise {
  if (run.quantity === 0 || run.copies === 0 || run.sets === 0) return undefined;
  const { label, slots, context, source } = blueprint;
  const occasion: Occasion = { label, slots, run, context };
  if (!source) return print(blueprint, occasion, [{ count: countWithoutSource(occasion) }], counters, emit);

  const parameters = source.parameters.map((name) => slots.get(name)!);
  const lookup = lookupIn(slots, fixedValues(occasion, parameters, 'chooses the record'));
  return andThen(source.records(lookup, run.dataSource), (records) => {
    const { quantity } = run;
    const shares =
      typeof quantity === 'number'
        ? source.choose(records, quantity, lookup)
        : records.map((record) => ({
            record,
            count: quantity === 'VARIABLE' ? variableCount(occasion, record) : 1,
          }));
    return print(blueprint, occasion, shares, counters, emit);
  });
}

function countWithoutSource(occasion: Occasion): number {
  const { quantity, unlimitedWithoutSource } = occasion.run;
  if (quantity === 'VARIABLE') return variableCount(occasion);
  if (quantity !== 'UNLIMITED') return quantity;
  if (unlimitedWithoutSource !== undefined) return unlimitedWithoutSource;
  throw new LabelwireError(
    'quantity-invalid',
    `UNLIMITED prints every record of a data source, and the label "${occasion.label}" has none. Give a number.`,
  );
}

/** Values that are needed before the labels can be numbered. */
function fixedValues(occasion: Occasion, wanted: Slot[], purpose: string, record?: SourceRecord): string[] {
  const { values, changing } = resolve(occasion, withInputs(wanted), record);
  const unsteady = wanted.find((slot) => changing?.has(slot));
  if (!unsteady) return values;
  throw new LabelwireError(
    'label-invalid',
    `${unsteady.name} ${purpose} of the label "${occasion.label}", so it cannot change from label to label.`,
  );
}

function variableCount(occasion: Occasion, record?: SourceRecord): number {
  const slot = occasion.slots.all.find(({ settings }) => settings.quantity);
  if (!slot) {
    throw new LabelwireError(
      'quantity-invalid',
      `The quantity is VARIABLE, but no variable of the label "${occasion.label}" has "quantity": true.`,
    );
  }
  try {
    const text = fixedValues(occasion, [slot], 'sets the quantity', record)[slot.index]!;
    // Databases and ERP systems write 3 as 3.00. With three zeros it could be three thousand.
    const whole = /^\s*(\d+)(?:[.,](?:0{1,2}|0{4,}))?\s*$/.exec(text)?.[1];
    if (whole !== undefined) return Number(whole);
    throw new LabelwireError(
      'quantity-invalid',
      `The quantity ${slot.name} is ${quote(text)}, not a whole number.`,
    );
  } catch (error) {
    throw inRecord(error, record);
  }
}

/** The place in the job's own input is added further out, so the record's goes into the message. */
function inRecord(error: unknown, record: SourceRecord | undefined): unknown {
  if (!record || !(error instanceof LabelwireError)) return error;
  return new LabelwireError(error.code, `${record.where}: ${error.message}`);
}

function print(
  blueprint: Blueprint,
  occasion: Occasion,
  shares: Share[],
  counters: Counters,
  emit: Emit,
): MaybePromise {
  const { run } = occasion;
  let count = 0;
  for (const share of shares) count += share.count;
  if (count === 0) return undefined;
  occasion.count = count;
  const total = count * run.copies * run.sets;
  if (total > 1) checkLimit(total, occasion);
  if (run.stepping?.size) {
    occasion.usedBefore = new Map([...run.stepping].map(([name, { used }]) => [name, used]));
    for (const stepping of run.stepping.values()) stepping.used += count;
  }

  if (!blueprint.source && blueprint.counted.length === 0) {
    const { values, changing } = resolve(occasion, blueprint.slots.ordered);
    if (!changing) return emit(rowOf(blueprint, values, total));
  }
  const drawing = draw(blueprint, occasion, shares, counters);
  return andThen(drawing, () => pass(folded(blueprint, occasion, shares), emit));
}

function checkLimit(total: number, { context }: Occasion): void {
  const most = context().limits.labels;
  if (total <= most) return;
  throw new LabelwireError(
    'limit-labels',
    `This print has ${total} labels, and a job may have ${most}. Raise limits.labels in labelwire.json to allow it.`,
  );
}

function draw(blueprint: Blueprint, occasion: Occasion, shares: Share[], counters: Counters): MaybePromise {
  const needed = blueprint.counted.filter((slot) =>
    shares.some(
      ({ record }) =>
        givenValue(slot, occasion.run, record) === undefined && !isIdle(slot, occasion.run, record),
    ),
  );
  if (needed.length === 0) return undefined;
  // A record that is going to fail should use up no numbers.
  resolveRecord(blueprint, occasion, shares.find(({ count }) => count > 0)!.record);
  const series = (occasion.series = new Map());
  return needed.reduce<MaybePromise>((before, slot) => {
    const { counter, repeat = 1 } = slot.settings;
    const take = (): MaybePromise =>
      andThen(
        counters.series(counter!, Math.ceil(occasion.count! / repeat)),
        (drawn) => void series.set(slot, drawn),
      );
    return andThen(before, take);
  }, undefined);
}

function resolveRecord(
  blueprint: Blueprint,
  occasion: Occasion,
  record?: SourceRecord,
): ReturnType<typeof resolve> {
  try {
    return resolve(occasion, blueprint.slots.ordered, record);
  } catch (error) {
    throw inRecord(error, record);
  }
}

function rowOf({ assetsOf }: Blueprint, values: string[], copies: number): Row {
  return assetsOf ? { values, copies, assets: assetsOf(values) } : { values, copies };
}

/** Identical neighbours become one row. Undefined marks a label that went into the row to come. */
function* folded(blueprint: Blueprint, occasion: Occasion, shares: Share[]): Generator<Row | undefined> {
  const { copies, sets } = occasion.run;
  let row: Row | undefined;
  for (let set = 0; set < sets; set++) {
    let position = 0;
    for (const { record, count } of shares) {
      if (count === 0) continue;
      const resolved = resolveRecord(blueprint, occasion, record);
      const stride = resolved.changing ? 1 : count;
      for (const end = position + count; position < end; position += stride) {
        let finished: Row | undefined;
        try {
          const values = valuesAt(resolved, position);
          if (row?.values.every((value, i) => value === values[i])) row.copies += stride * copies;
          else [finished, row] = [row, rowOf(blueprint, values, stride * copies)];
        } catch (error) {
          throw inRecord(error, record);
        }
        yield finished;
      }
    }
  }
  yield row;
}

const ROWS_WITHOUT_A_BREATH = 2000;

function pass(rows: Iterator<Row | undefined>, emit: Emit): MaybePromise {
  for (let passed = 0; passed < ROWS_WITHOUT_A_BREATH; passed++) {
    const next = rows.next();
    if (next.done) return undefined;
    const waiting = next.value && emit(next.value);
    if (waiting instanceof Promise) return waiting.then(() => passPolitely(rows, emit));
  }
  return passPolitely(rows, emit);
}

async function passPolitely(rows: Iterator<Row | undefined>, emit: Emit): Promise<void> {
  const breathe = breather();
  for (let next = rows.next(); !next.done; next = rows.next()) {
    const waiting = next.value && emit(next.value);
    if (waiting instanceof Promise) await waiting;
    const pause = breathe();
    if (pause) await pause;
  }
}
