// The shape of a parsed script.
import type { Position } from './errors.js';
import type { Name, Node } from './expression-parser.js';
import type { Value } from './values.js';

export interface Branch extends Position {
  condition: Node;
  body: Statement[];
}

export interface LoopTest {
  condition: Node;
  /** `Until` goes on while the condition is false. */
  wanted: boolean;
  afterBody: boolean;
}

export type Exit = 'for' | 'do' | 'procedure';

export type Statement = Position &
  (
    | { kind: 'assign'; target: Node; value: Node; isSet: boolean }
    | { kind: 'call'; target: Node; args: Node[] }
    | { kind: 'if'; branches: Branch[]; otherwise: Statement[] }
    | { kind: 'select'; subject: Node; cases: { values?: Node[]; body: Statement[] }[] }
    | { kind: 'for'; counter: Name; from: Node; to: Node; step?: Node; body: Statement[] }
    | { kind: 'each'; item: Name; list: Node; body: Statement[] }
    | { kind: 'loop'; test?: LoopTest; body: Statement[]; exits?: 'do' }
    | { kind: 'with'; object: Node; body: Statement[] }
    | { kind: 'redim'; preserve: boolean; arrays: { name: Name; bounds: Node[] }[] }
    | { kind: 'exit'; from: Exit }
    | { kind: 'on-error'; resume: boolean }
  );

/** A `Dim`, a `Const` or a field. It holds from the start of its body, wherever it is written. */
export interface Declaration {
  key: string;
  isPublic: boolean;
  /** Of an array; empty for `Dim list()`. */
  lengths?: number[];
  constant?: { value: Value };
}

export interface Body {
  declarations: Map<string, Declaration>;
  statements: Statement[];
}

export interface ProcedureSyntax extends Body {
  name: Name;
  kind: 'sub' | 'function' | 'get' | 'let' | 'set';
  parameters: { key: string; byValue: boolean }[];
  isPublic: boolean;
  isDefault: boolean;
}

export interface ClassSyntax {
  name: Name;
  fields: Map<string, Declaration>;
  procedures: ProcedureSyntax[];
}

export interface ProgramSyntax extends Body {
  explicit: boolean;
  procedures: ProcedureSyntax[];
  classes: ClassSyntax[];
}
