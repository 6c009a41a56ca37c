// Compiles statements to closures.
import { fault, VbError, type Position } from './errors.js';
import {
  declareAll,
  emptyArray,
  terminateUnreachable,
  type ClassDefinition,
  type Frame,
  type Procedure,
  type Run,
} from './frame.js';
import { BINARY, LENIENT } from './operators.js';
import { compileCall, compileStore, compileValue, writableCell } from './references.js';
import type { ClassSyntax, ProcedureSyntax, ProgramSyntax, Statement } from './syntax.js';
import {
  copyOf,
  isTrue,
  scalar,
  toLong,
  toNumber,
  toObject,
  typeName,
  VbArray,
  VbObject,
  type Value,
} from './values.js';
import type { Node } from './expression-parser.js';

type Of<Kind extends Statement['kind']> = Extract<Statement, { kind: Kind }>;

/** Throws the error on, with its line, unless `On Error Resume Next` takes it. */
function recover(frame: Frame, thrown: unknown, position: Position): void {
  const error = thrown instanceof RangeError ? fault(thrown.message.includes('stack') ? 28 : 14) : thrown;
  if (!(error instanceof VbError)) throw error;
  if (!frame.resumeNext || error.fatal) throw error.at(position);
  frame.world.error = error;
}

/** After an error in a condition, the next statement to resume at is the first one inside the block. */
function compileTest(condition: Node, wanted = true): (frame: Frame) => boolean {
  const evaluate = compileValue(condition);
  return (frame) => {
    try {
      return isTrue(evaluate(frame)) === wanted;
    } catch (error) {
      recover(frame, error, condition);
      return true;
    }
  };
}

function assign({ target, value, isSet }: Of<'assign'>): Run {
  const evaluate = compileValue(value);
  const store = compileStore(target);
  const plain = (given: Value): Value => (given instanceof VbObject ? scalar(given) : copyOf(given));
  const convert = isSet ? toObject : plain;
  return (frame) => void store(frame, convert(evaluate(frame)));
}

function ifThen(statement: Of<'if'>): Run {
  const branches = statement.branches.map(({ condition, body }) => ({
    holds: compileTest(condition),
    run: compileBlock(body),
  }));
  const otherwise = compileBlock(statement.otherwise);
  return (frame) => (branches.find(({ holds }) => holds(frame))?.run ?? otherwise)(frame);
}

function select(statement: Of<'select'>): Run {
  const subject = compileValue(statement.subject);
  const cases = statement.cases.map(({ values, body }) => ({
    values: values?.map(compileValue),
    run: compileBlock(body),
  }));
  return (frame) => {
    const sought = subject(frame);
    const matches = (value: (frame: Frame) => Value): boolean => isTrue(LENIENT['=']!(sought, value(frame)));
    return cases.find(({ values }) => values?.some(matches) ?? true)?.run(frame);
  };
}

function forLoop(statement: Of<'for'>): Run {
  const [from, to] = [compileValue(statement.from), compileValue(statement.to)];
  const by = statement.step && compileValue(statement.step);
  const body = compileBlock(statement.body);
  return (frame) => {
    const [first, last, step] = [toNumber(from(frame)), toNumber(to(frame)), by ? toNumber(by(frame)) : 1];
    const counter = writableCell(frame, statement.counter);
    const goesOn = (): boolean =>
      step < 0 ? toNumber(counter.value) >= last : toNumber(counter.value) <= last;
    for (counter.value = first; goesOn(); counter.value = BINARY['+']!(counter.value, step)) {
      const exit = body(frame);
      if (exit) return exit === 'for' ? undefined : exit;
    }
    return undefined;
  };
}

function forEach(statement: Of<'each'>): Run {
  const list = compileValue(statement.list);
  const body = compileBlock(statement.body);
  return (frame) => {
    const group = frame.hold(list(frame));
    const items = group instanceof VbArray ? group.items : group instanceof VbObject && group.items?.();
    if (!items) throw fault(451, `For Each was given a value of type ${typeName(group)}`);
    const cell = writableCell(frame, statement.item);
    for (const item of items) {
      cell.value = copyOf(item);
      const exit = body(frame);
      if (exit) return exit === 'for' ? undefined : exit;
    }
    cell.value = undefined;
    return undefined;
  };
}

function loop({ test, body: statements, exits }: Of<'loop'>): Run {
  const goesOn = test ? compileTest(test.condition, test.wanted) : () => true;
  const body = compileBlock(statements);
  return (frame) => {
    for (let more = test?.afterBody || goesOn(frame); more; more = goesOn(frame)) {
      const exit = body(frame);
      if (exit) return exit === exits ? undefined : exit;
    }
    return undefined;
  };
}

function withObject(statement: Of<'with'>): Run {
  const object = compileValue(statement.object);
  const body = compileBlock(statement.body);
  return (frame) => {
    const outer = frame.subject;
    frame.subject = frame.hold(toObject(object(frame)));
    try {
      return body(frame);
    } finally {
      frame.subject = outer;
    }
  };
}

function resized(old: Value, lengths: number[], preserve: boolean): VbArray {
  if (old instanceof VbArray && old.fixed) throw fault(10, 'declare it with empty parentheses to resize it');
  const array = emptyArray(lengths);
  if (!preserve || !(old instanceof VbArray) || old.lengths.length === 0) return array;
  if (
    old.lengths.length !== lengths.length ||
    lengths.slice(0, -1).some((length, i) => length !== old.lengths[i])
  )
    throw fault(9, 'ReDim Preserve can change only the last dimension');
  for (let i = Math.min(old.items.length, array.items.length) - 1; i >= 0; i--) array.items[i] = old.items[i];
  return array;
}

function redim(statement: Of<'redim'>): Run {
  const arrays = statement.arrays.map(({ name, bounds }) => ({ name, bounds: bounds.map(compileValue) }));
  return (frame) => {
    for (const { name, bounds } of arrays) {
      const lengths = bounds.map((bound) => toLong(bound(frame)) + 1);
      if (lengths.some((length) => length < 0)) throw fault(9, 'an upper bound is below -1');
      if (!frame.cell(name.key)) frame.locals.set(name.key, { value: undefined });
      const cell = writableCell(frame, name);
      cell.value = resized(cell.value, lengths, statement.preserve);
    }
    return undefined;
  };
}

function compileStatement(statement: Statement): Run {
  switch (statement.kind) {
    case 'assign':
      return assign(statement);
    case 'call': {
      const call = compileCall(statement.target, statement.args);
      return (frame) => void call(frame);
    }
    case 'if':
      return ifThen(statement);
    case 'select':
      return select(statement);
    case 'for':
      return forLoop(statement);
    case 'each':
      return forEach(statement);
    case 'loop':
      return loop(statement);
    case 'with':
      return withObject(statement);
    case 'redim':
      return redim(statement);
    case 'exit':
      return () => statement.from;
    case 'on-error':
      return (frame) => {
        frame.resumeNext = statement.resume;
        frame.world.error = undefined;
        return undefined;
      };
  }
}

function compileBlock(statements: Statement[]): Run {
  const steps = statements.map((statement) => ({ statement, run: compileStatement(statement) }));
  return (frame) => {
    const { world, held } = frame;
    const heldBefore = held.length;
    for (const { statement, run } of steps) {
      try {
        const exit = run(frame);
        if (exit) return exit;
        // Only a statement that sets an object, or calls something, can let go of one.
        const mayLetGo = held.length > heldBefore || statement.kind !== 'assign' || statement.isSet;
        if (world.mortal.size > 0 && mayLetGo) {
          held.length = heldBefore;
          terminateUnreachable(world);
        }
      } catch (error) {
        recover(frame, error, statement);
      }
    }
    return undefined;
  };
}

function compileProcedure({ statements, ...heading }: ProcedureSyntax): Procedure {
  return { ...heading, run: compileBlock(statements) };
}

function compileClass({ name, fields, procedures }: ClassSyntax): ClassDefinition {
  const defaultKey = procedures.find(({ isDefault }) => isDefault)?.name.key;
  const definition: ClassDefinition = {
    name: name.name,
    fields,
    getters: new Map(),
    letters: new Map(),
    setters: new Map(),
  };
  for (const procedure of procedures.map(compileProcedure)) {
    const { kind } = procedure;
    const members =
      kind === 'let' ? definition.letters : kind === 'set' ? definition.setters : definition.getters;
    members.set(procedure.name.key, procedure);
    if (procedure.name.key === defaultKey) members.set('', procedure);
  }
  return definition;
}

/** The result holds no state, and can run any number of times. */
export function compileProgram(program: ProgramSyntax): (frame: Frame) => void {
  const procedures = program.procedures.map(compileProcedure);
  const classes = program.classes.map((one) => [one.name.key, compileClass(one)] as const);
  const body = compileBlock(program.statements);
  return (frame) => {
    const { world } = frame;
    for (const procedure of procedures) world.procedures.set(procedure.name.key, procedure);
    for (const [key, definition] of classes) world.classes.set(key, definition);
    declareAll(program.declarations, frame.locals);
    world.explicit = program.explicit;
    body(frame);
  };
}
