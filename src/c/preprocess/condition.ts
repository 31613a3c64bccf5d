// Evaluates the expanded expression of an `#if`, by precedence climbing. Unknown names are 0.

import { CompileError, integerLiteral, literalBytes, type Token } from '../tokens';

type Operator = [precedence: number, apply: (a: bigint, b: bigint) => bigint | boolean];

const OPERATORS = new Map<string, Operator>([
  ['||', [1, (a, b) => a !== 0n || b !== 0n]],
  ['&&', [2, (a, b) => a !== 0n && b !== 0n]],
  ['|', [3, (a, b) => a | b]],
  ['^', [4, (a, b) => a ^ b]],
  ['&', [5, (a, b) => a & b]],
  ['==', [6, (a, b) => a === b]],
  ['!=', [6, (a, b) => a !== b]],
  ['<', [7, (a, b) => a < b]],
  ['>', [7, (a, b) => a > b]],
  ['<=', [7, (a, b) => a <= b]],
  ['>=', [7, (a, b) => a >= b]],
  ['<<', [8, (a, b) => a << (b & 63n)]],
  ['>>', [8, (a, b) => a >> (b & 63n)]],
  ['+', [9, (a, b) => a + b]],
  ['-', [9, (a, b) => a - b]],
  ['*', [10, (a, b) => a * b]],
  ['/', [10, (a, b) => (b === 0n ? 0n : a / b)]],
  ['%', [10, (a, b) => (b === 0n ? 0n : a % b)]],
]);

export function evaluateCondition(tokens: readonly Token[]): boolean {
  let at = 0;
  const take = (text: string): boolean => tokens[at]?.text === text && ++at > 0;

  function primary(): bigint {
    if (take('!')) return BigInt(primary() === 0n);
    if (take('-')) return -primary();
    if (take('~')) return ~primary();
    if (take('+')) return primary();
    if (take('(')) {
      const value = conditional();
      take(')');
      return value;
    }
    const token = tokens[at++];
    if (token?.kind === 'number') return integerLiteral(token).value;
    if (token?.kind === 'char') return BigInt(literalBytes(token)[0] ?? 0);
    if (token?.kind !== 'name') throw new CompileError('cannot read this #if', token ?? tokens[0]);
    // An unknown function-like test, such as __has_feature(x), is false.
    if (take('(')) while (at < tokens.length && !take(')')) at++;
    return 0n;
  }

  function binary(least: number): bigint {
    let value = primary();
    for (;;) {
      const operator = OPERATORS.get(tokens[at]?.text ?? '');
      if (!operator || operator[0] < least) return value;
      at++;
      value = BigInt(operator[1](value, binary(operator[0] + 1)));
    }
  }

  function conditional(): bigint {
    const test = binary(1);
    if (!take('?')) return test;
    const yes = conditional();
    take(':');
    const no = conditional();
    return test === 0n ? no : yes;
  }

  return conditional() !== 0n;
}
