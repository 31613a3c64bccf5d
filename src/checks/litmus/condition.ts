// The condition of a litmus test, on a state of which only a part is known.

import type { Condition } from './parse';

/** Undefined if it depends on what is not known. */
export function evaluate(
  condition: Condition,
  isEqual: (comparison: Condition & { kind: 'equal' }) => boolean | undefined,
): boolean | undefined {
  if (condition.kind === 'constant') return condition.value;
  if (condition.kind === 'equal') return isEqual(condition);
  if (condition.kind === 'not') {
    const inner = evaluate(condition.of, isEqual);
    return inner === undefined ? undefined : !inner;
  }
  const decisive = condition.kind === '||';
  const left = evaluate(condition.left, isEqual);
  if (left === decisive) return left;
  const right = evaluate(condition.right, isEqual);
  return right === decisive || left !== undefined ? right : undefined;
}
