import { parseDate } from './date-text.js';
import { syntaxFault, type Position, type VbError } from './errors.js';
import { tokenize, type Token } from './lexer.js';
import { parseNumberText } from './number-text.js';
import { NOTHING, typed, VbDate, type Value } from './values.js';

export interface Name extends Position {
  kind: 'name';
  name: string;
  /** The name in lower case. */
  key: string;
  bracketed: boolean;
}

/** With no `object`, a member of the object of the enclosing `With`. */
export interface Member extends Position {
  kind: 'member';
  object?: Node;
  name: string;
  key: string;
}

/** A call or an index: only the value of `target` tells which. */
export interface Call extends Position {
  kind: 'call';
  target: Node;
  args: Node[];
}

export type Reference = Name | Member | Call | (Position & ({ kind: 'new'; name: Name } | { kind: 'me' }));

export type Node =
  | Reference
  | (Position &
      (
        | { kind: 'literal'; value: Value }
        | { kind: 'group'; inner: Node }
        | { kind: 'unary'; operator: string; operand: Node }
        | { kind: 'chain'; first: Node; rest: { operator: string; operand: Node }[] }
      ));

const COMPARISONS = ['=', '<>', '<', '>', '<=', '>=', 'is'];
/** Loosest first. A sign binds tighter than all of these, so `-3^2` is 9. */
const LEVELS = [
  ['imp'],
  ['eqv'],
  ['xor'],
  ['or'],
  ['and'],
  COMPARISONS,
  ['&'],
  ['+', '-'],
  ['mod'],
  ['\\'],
  ['*', '/'],
  ['^'],
];
const LEVEL_OF = new Map(LEVELS.flatMap((operators, level) => operators.map((one) => [one, level] as const)));

const LITERALS = new Map<string, Value>([
  ['true', true],
  ['false', false],
  ['empty', undefined],
  ['null', null],
  ['nothing', NOTHING],
]);

const RESERVED = new Set(
  (
    'and byref byval call case class const dim do each else elseif empty end eqv exit false for function goto if ' +
    'imp in is loop me mod new next not nothing null on option or preserve private public redim resume select ' +
    'set sub then to true until wend while with xor'
  ).split(' '),
);

const DEEPEST = 150;

export class ExpressionParser {
  protected readonly tokens: Token[];
  protected index = 0;
  private depth = 0;

  /** With `oneExpression`, line ends are spaces. */
  constructor(source: string, oneExpression = false) {
    const tokens = tokenize(source);
    this.tokens = oneExpression
      ? tokens.filter(({ kind, text }) => kind !== 'break' || text === ':')
      : tokens;
  }

  wholeExpression(): Node {
    const node = this.expression();
    if (this.token.kind !== 'end') throw this.expected('an operator or the end');
    return node;
  }

  protected get token(): Token {
    return this.tokens[this.index]!;
  }

  protected get position(): Position {
    return { line: this.token.line, column: this.token.column };
  }

  protected accept(key: string): boolean {
    if (this.token.key !== key) return false;
    this.index++;
    return true;
  }

  /** `wording` is the keywords or symbol as a message shows them, such as `End If`. */
  protected expect(wording: string): void {
    for (const key of wording.toLowerCase().split(' '))
      if (!this.accept(key)) throw this.expected(`"${wording}"`);
  }

  protected expected(what: string): VbError {
    const { kind, text } = this.token;
    const found =
      kind === 'end' ? 'the end' : kind === 'break' && text !== ':' ? 'the end of the line' : `"${text}"`;
    return syntaxFault(`expected ${what}, but found ${found}`, this.token);
  }

  protected nested<Result>(parse: () => Result): Result {
    if (++this.depth > DEEPEST) throw syntaxFault(`this nests more than ${DEEPEST} levels deep`, this.token);
    const result = parse();
    this.depth--;
    return result;
  }

  protected name(what = 'a name', anyWord = false): Name {
    const { kind, text, key, line, column } = this.token;
    if (kind !== 'bracketed' && (kind !== 'word' || (RESERVED.has(key) && !anyWord)))
      throw this.expected(what);
    this.index++;
    const folded = text.normalize('NFC').toLowerCase();
    return { kind: 'name', name: text, key: folded, bracketed: kind === 'bracketed', line, column };
  }

  protected expression(loosest = 0): Node {
    let node = this.nested(() => this.unary());
    for (let level; (level = LEVEL_OF.get(this.token.key) ?? -1) >= loosest;) {
      const rest = [];
      while (LEVEL_OF.get(this.token.key) === level) {
        const operator = this.tokens[this.index++]!.key;
        rest.push({ operator, operand: this.expression(level + 1) });
      }
      node = { kind: 'chain', first: node, rest, line: node.line, column: node.column };
    }
    return node;
  }

  private unary(): Node {
    const { position } = this;
    const operator = this.token.key;
    if (this.accept('not')) {
      return { kind: 'unary', operator, operand: this.expression(LEVEL_OF.get('=')), ...position };
    }
    if (this.accept('-') || this.accept('+')) {
      return { kind: 'unary', operator, operand: this.nested(() => this.unary()), ...position };
    }
    return this.postfix();
  }

  /** `stopsHere` is asked before each opening parenthesis. */
  protected postfix(stopsHere?: () => boolean): Node {
    let node = this.primary();
    if (node.kind === 'literal') return node;
    const position = { line: node.line, column: node.column };
    for (let links = 0; links < DEEPEST; links++) {
      if (this.token.key === '.' && !this.token.afterSpace) node = this.member(node, position);
      else if (this.token.key === '(' && !stopsHere?.()) {
        this.index++;
        node = {
          kind: 'call',
          target: node,
          args: this.token.key === (')' as string) ? [] : this.args(),
          ...position,
        };
        this.expect(')');
      } else break;
    }
    return node;
  }

  /** An argument that is left out is Empty. */
  protected args(): Node[] {
    const args: Node[] = [];
    do {
      args.push(
        this.token.key === ',' ? { kind: 'literal', value: undefined, ...this.position } : this.expression(),
      );
    } while (this.accept(','));
    return args;
  }

  private member(object: Node | undefined, position: Position): Member {
    this.index++;
    const { name, key } = this.name('the name of a property or method', true);
    return { kind: 'member', object, name, key, ...position };
  }

  private primary(): Node {
    const { token, position } = this;
    if (
      token.kind === 'string' ||
      token.kind === 'number' ||
      token.kind === 'date' ||
      LITERALS.has(token.key)
    ) {
      this.index++;
      return { kind: 'literal', value: literalOf(token), ...position };
    }
    if (this.accept('(')) {
      const inner = this.expression();
      this.expect(')');
      return { kind: 'group', inner, ...position };
    }
    if (token.key === '.') return this.member(undefined, position);
    if (this.accept('me')) return { kind: 'me', ...position };
    if (this.accept('new')) return { kind: 'new', name: this.name('the name of a class'), ...position };
    return this.name('a value');
  }
}

function literalOf(token: Token): Value {
  const { kind, text, key } = token;
  if (kind === 'string') return text;
  if (kind === 'word') return LITERALS.get(key);
  if (kind === 'date') {
    const time = parseDate(text, 'mdy');
    if (time === undefined) throw syntaxFault(`#${text}# is not a date`, token);
    return new VbDate(time);
  }
  const value = parseNumberText(text);
  if (value === undefined) throw syntaxFault(`${text} is too large a number`, token);
  if (text.startsWith('&'))
    return text.endsWith('&') || /^&h0*[^0].{4}/i.test(text) ? typed('Long', value) : value;
  return /[.e]/i.test(text) ? typed('Double', value) : value;
}
