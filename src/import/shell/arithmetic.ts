import type { ArithmeticExpression } from 'unbash';
import { OPERATIONS } from '../../dotfiles/hyprlang.ts';

/** For whole decimal numbers with `+ - * /` and brackets. Anything else is not a number. */
export function evaluate(
  node: ArithmeticExpression | undefined,
  lookUp: (name: string) => string | undefined,
): number {
  if (node?.type === 'ArithmeticGroup') return evaluate(node.expression, lookUp);
  if (node?.type === 'ArithmeticBinary') {
    const result = OPERATIONS[node.operator]?.(evaluate(node.left, lookUp), evaluate(node.right, lookUp));
    return Math.trunc(result ?? Number.NaN);
  }
  if (node?.type !== 'ArithmeticWord') return Number.NaN;
  const text = /^\d/.test(node.value) ? node.value : lookUp(node.value.replace(/^\$\{?|\}$/g, ''));
  return Number(/^(0|[1-9]\d*)$/.exec(text ?? '')?.[0]);
}
