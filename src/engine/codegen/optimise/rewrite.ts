// Rewrites one instruction by what is known of its operands.

import { fold } from '../../../c/emit/builder';
import { constant, isConstant, type Instruction, type Operand } from '../../../c/ir';
import type { Linker } from '../linker';
import { move, withOperands } from './inline';
import type { Values } from './values';

const [FALSE, TRUE] = [constant(0), constant(1)];

export const isZero = (operand: Operand | undefined): boolean =>
  operand !== undefined && isConstant(operand) && operand.value === 0n;

/** With each copy replaced by its source. It is the same array if there is none. */
export function sourcesOf(args: Operand[], values: Values): Operand[] {
  let result = args;
  for (let at = 0; at < args.length; at++) {
    const definition = values.definitionOf(args[at]);
    if (definition?.op !== 'move' || !definition.args[0]) continue;
    if (result === args) result = args.slice();
    result[at] = definition.args[0];
  }
  return result;
}

export function rewrite(original: Instruction, values: Values, linker: Linker): Instruction {
  const { dst } = original;
  let args = sourcesOf(original.args, values);
  if (original.op === 'compute') {
    const value = computed(original.name, args, values);
    if (value && dst) return move(dst, value);
  } else if (original.op === 'peek' || original.op === 'poke') {
    const [address = FALSE, ...rest] = args;
    if (isConstant(address) && dst && original.size === 4) {
      const value = linker.image.fixedWord(Number(address.value) + original.offset);
      if (value !== undefined) return move(dst, constant(value));
    }
    // WebAssembly adds an offset for free, but without wrapping.
    const [table, index] = values.operandsOf(address, 'add') ?? [];
    const offset = table && isConstant(table) ? Number(table.value) + original.offset : Infinity;
    if (index && offset + values.maximum(index) < 2 ** 31)
      return { ...original, offset, args: [index, ...rest] };
  } else if (original.op === 'enter' && linker.checks.has(original.callee))
    args = decomposed(args, values);
  return args === original.args ? original : withOperands(original, dst, args);
}

function computed(name: string, args: Operand[], values: Values): Operand | undefined {
  const [a, b] = args;
  const last = b ?? a;
  if (name === 'wrap' && a && !isConstant(a))
    return (values.operandsOf(a, 'extend_u') ?? values.operandsOf(a, 'extend_s'))?.[0];
  if (!a || !last || !isConstant(last)) return undefined;
  if (isConstant(a) || last.value <= 1n) {
    const folded = fold(name, args);
    if (folded) return folded;
  }
  // These prove most checks of a shift, and those of an index that was masked.
  if (name === 'ge_u') return values.maximum(a) < last.value ? FALSE : undefined;
  if (name === 'lt_u') return values.maximum(a) < last.value ? TRUE : undefined;
  return name === 'ne' && isZero(b) && !a.wide && values.maximum(a) <= 1 ? a : undefined;
}

/**
 * An access is checked as start + index + offset. This moves what was added to the start into the
 * other two, so that the object is looked up by a pointer that is known sooner, or is a constant.
 */
function decomposed(args: Operand[], values: Values): Operand[] {
  const [start, index, offset, ...rest] = args;
  const [pointer, added] = values.operandsOf(start, 'add') ?? [];
  if (!pointer || !added || !index || !offset) return args;
  const sum = isConstant(added) ? fold('add', [offset, added]) : undefined;
  if (sum) return decomposed([pointer, index, sum, ...rest], values);
  return isZero(index) ? decomposed([pointer, added, offset, ...rest], values) : args;
}
