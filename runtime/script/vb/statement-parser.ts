import { syntaxFault, type Position } from './errors.js';
import { ExpressionParser, type Node } from './expression-parser.js';
import type { Branch, Exit, LoopTest, Statement } from './syntax.js';

const BLOCK_ENDS = new Set(['end', 'else', 'elseif', 'case', 'next', 'loop', 'wend']);

/** The statements that run. Those that declare something are left to the subclass. */
export abstract class StatementParser extends ExpressionParser {
  /** The words that may follow `Exit` at this place. */
  protected exits: string[] = [];

  /** Parses a declaration and gives true, if one starts here. */
  protected abstract declaration(): boolean;

  protected skipBreaks(): void {
    while (this.token.kind === 'break') this.index++;
  }

  protected endStatement(): void {
    if (!this.endsStatement(this.index)) throw this.expected('the end of the statement');
  }

  protected block(): Statement[] {
    return this.nested(() => {
      const statements: Statement[] = [];
      for (this.skipBreaks(); !this.atBlockEnd(); this.skipBreaks()) this.addStatement(statements);
      return statements;
    });
  }

  /** Names the line that is left open, which can be far from where the parser notices. */
  protected close(wording: string, opening: Position): void {
    const keys = wording.toLowerCase().split(' ');
    if (keys.some((key, i) => this.tokens[this.index + i]?.key !== key))
      throw this.expected(`"${wording}" for line ${opening.line}`);
    this.index += keys.length;
  }

  protected list<Item>(item: () => Item): Item[] {
    const items = [item()];
    while (this.accept(',')) items.push(item());
    return items;
  }

  private atBlockEnd(): boolean {
    return this.token.kind === 'end' || BLOCK_ENDS.has(this.token.key);
  }

  private endsStatement(index: number): boolean {
    const { kind, key } = this.tokens[index]!;
    return kind === 'break' || kind === 'end' || key === 'else' || key === 'end';
  }

  private addStatement(statements: Statement[]): void {
    if (!this.declaration()) statements.push(this.statement());
    this.endStatement();
  }

  private statement(): Statement {
    const at = this.position;
    if (this.accept('if')) return this.ifStatement(at);
    if (this.accept('select')) return this.select(at);
    if (this.accept('for')) return this.accept('each') ? this.forEach(at) : this.forLoop(at);
    if (this.accept('do')) return this.doLoop(at);
    if (this.accept('while')) {
      const test = { condition: this.expression(), wanted: true, afterBody: false };
      return { kind: 'loop', test, body: this.closedBlock('Wend', at), ...at };
    }
    if (this.accept('with'))
      return { kind: 'with', object: this.expression(), body: this.closedBlock('End With', at), ...at };
    if (this.accept('redim')) return this.redim(at);
    if (this.accept('exit')) return this.exit(at);
    if (this.accept('on')) return this.onError(at);
    if (this.accept('set')) return this.assignment(this.postfix(), true, at);
    if (this.accept('call')) return callOf(this.postfix(), at);
    if (this.token.key === 'goto') throw syntaxFault('VBScript has no GoTo; use If, Do or Exit', at);
    const target = this.postfix(() => this.opensFirstArgument());
    if (this.token.key === '=') return this.assignment(target, false, at);
    if (this.endsStatement(this.index)) return callOf(target, at);
    return { kind: 'call', target: assignable(target), args: this.args(), ...at };
  }

  /** In `Show (a) & b` the parenthesis belongs to an argument; in `list(a) = b` and `Show(a, b)` it does not. */
  private opensFirstArgument(): boolean {
    let [index, depth, commas] = [this.index, 0, 0];
    do {
      const { key } = this.tokens[index]!;
      if (this.endsStatement(index++)) return false;
      depth += key === '(' ? 1 : key === ')' ? -1 : 0;
      if (key === ',' && depth === 1) commas++;
    } while (depth > 0);
    const next = this.tokens[index]!;
    if (next.key === '=' || next.key === '(' || (next.key === '.' && !next.afterSpace)) return false;
    return commas === 0 && index > this.index + 2;
  }

  private assignment(target: Node, isSet: boolean, at: Position): Statement {
    this.expect('=');
    return { kind: 'assign', target: assignable(target), value: this.expression(), isSet, ...at };
  }

  private closedBlock(closing: string, at: Position, exit?: string): Statement[] {
    const outer = this.exits;
    if (exit) this.exits = [...outer, exit];
    const body = this.block();
    this.exits = outer;
    this.close(closing, at);
    return body;
  }

  private ifStatement(at: Position): Statement {
    const branch = (place: Position, body: () => Statement[]): Branch => {
      const condition = this.expression();
      this.expect('Then');
      return { condition, body: body(), ...place };
    };
    let inOneLine = false;
    const first = branch(at, () => {
      inOneLine = this.token.kind !== 'break' || this.token.text === ':';
      return inOneLine ? this.restOfLine() : this.block();
    });
    const branches = [first];
    const body = (): Statement[] => (inOneLine ? this.restOfLine() : this.block());
    while (this.accept('elseif')) branches.push(branch(this.position, body));
    const otherwise = this.accept('else') ? body() : [];
    if (!inOneLine || (this.token.key === 'end' && this.tokens[this.index + 1]!.key === 'if'))
      this.close('End If', at);
    return { kind: 'if', branches, otherwise, ...at };
  }

  private restOfLine(): Statement[] {
    return this.nested(() => {
      const statements: Statement[] = [];
      for (;;) {
        while (this.token.kind === 'break' && this.token.text === ':') this.index++;
        if (this.token.kind === 'break' || this.atBlockEnd()) return statements;
        this.addStatement(statements);
      }
    });
  }

  private select(at: Position): Statement {
    this.expect('Case');
    const subject = this.expression();
    const cases = [];
    this.skipBreaks();
    while (this.accept('case')) {
      const values = this.accept('else') ? undefined : this.list(() => this.expression());
      if (values && this.token.key === 'to')
        throw syntaxFault('VBScript has no ranges in Case; write Select Case True', this.token);
      cases.push({ values, body: this.block() });
      if (!values) break;
    }
    this.close('End Select', at);
    return { kind: 'select', subject, cases, ...at };
  }

  private forLoop(at: Position): Statement {
    const counter = this.name();
    this.expect('=');
    const from = this.expression();
    this.expect('To');
    const to = this.expression();
    const step = this.accept('step') ? this.expression() : undefined;
    return { kind: 'for', counter, from, to, step, body: this.closedBlock('Next', at, 'for'), ...at };
  }

  private forEach(at: Position): Statement {
    const item = this.name();
    this.expect('In');
    return { kind: 'each', item, list: this.expression(), body: this.closedBlock('Next', at, 'for'), ...at };
  }

  private doLoop(at: Position): Statement {
    const loopTest = (afterBody: boolean): LoopTest | undefined => {
      const wanted = this.accept('while');
      return wanted || this.accept('until') ? { condition: this.expression(), wanted, afterBody } : undefined;
    };
    const before = loopTest(false);
    const body = this.closedBlock('Loop', at, 'do');
    return { kind: 'loop', test: before ?? loopTest(true), body, exits: 'do', ...at };
  }

  private redim(at: Position): Statement {
    const preserve = this.accept('preserve');
    const arrays = this.list(() => {
      const name = this.name();
      this.expect('(');
      const bounds = this.list(() => this.expression());
      this.expect(')');
      return { name, bounds };
    });
    return { kind: 'redim', preserve, arrays, ...at };
  }

  private exit(at: Position): Statement {
    const { key, text } = this.token;
    if (!['for', 'do', 'sub', 'function', 'property'].includes(key))
      throw this.expected('Do, For, Sub, Function or Property');
    if (!this.exits.includes(key)) throw syntaxFault(`Exit ${text} is not inside a ${text}`, at);
    this.index++;
    const from: Exit = key === 'for' || key === 'do' ? key : 'procedure';
    return { kind: 'exit', from, ...at };
  }

  private onError(at: Position): Statement {
    this.expect('Error');
    const resume = !this.accept('goto');
    if (resume) this.expect('Resume Next');
    else if (this.token.text === '0') this.index++;
    else throw this.expected('0, as VBScript has no line labels');
    return { kind: 'on-error', resume, ...at };
  }
}

function assignable(node: Node): Node {
  if (node.kind === 'name' || node.kind === 'member' || node.kind === 'call') return node;
  throw syntaxFault('a statement starts with a keyword or a name', node);
}

function callOf(node: Node, at: Position): Statement {
  return node.kind === 'call'
    ? { kind: 'call', target: node.target, args: node.args, ...at }
    : { kind: 'call', target: assignable(node), args: [], ...at };
}
