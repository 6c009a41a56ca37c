import type { Node, Reference } from './expression-parser.js';
import { BINARY, LENIENT, UNARY } from './operators.js';
import type { Value } from './values.js';

/** A compiled expression. `Frame` is whatever holds its variables. */
export type Evaluate<Frame> = (frame: Frame) => Value;

const isWrittenNumber = (node: Node): boolean =>
  node.kind === 'unary'
    ? isWrittenNumber(node.operand)
    : node.kind === 'literal' && typeof node.value !== 'string';

/** Compiles literals and operators. What a name means is left to `bind`: conditions and scripts differ in that. */
export function compileNode<Frame>(
  node: Node,
  bind: (reference: Reference) => Evaluate<Frame>,
): Evaluate<Frame> {
  switch (node.kind) {
    case 'literal': {
      const { value } = node;
      return () => value;
    }
    case 'group':
      return compileNode(node.inner, bind);
    case 'unary': {
      const operate = UNARY[node.operator]!;
      const operand = compileNode(node.operand, bind);
      return (frame) => operate(operand(frame));
    }
    case 'chain': {
      const first = compileNode(node.first, bind);
      const steps = node.rest.map(({ operator, operand }) => {
        const strict = isWrittenNumber(node.first) || isWrittenNumber(operand);
        return {
          operate: (strict ? undefined : LENIENT[operator]) ?? BINARY[operator]!,
          next: compileNode(operand, bind),
        };
      });
      return (frame) => {
        let value = first(frame);
        for (const step of steps) value = step.operate(value, step.next(frame));
        return value;
      };
    }
    default:
      return bind(node);
  }
}
