// Conversions and binary operators on values, as the kernel's gcc does them: signed overflow
// wraps, while an oversized shift or an impossible division is a finding.

import type { Operand } from '../ir';
import { CompileError, limitError, type Token } from '../tokens';
import {
  BOOL,
  INT,
  isScalar,
  isSigned,
  sizeOf,
  typeName,
  type IntType,
  type PointerType,
  type Type,
} from '../types';
import { integer, isWide, NOTHING, type Context, type Value } from './context';

const NAMES: Record<string, string> = {
  '+': 'add',
  '-': 'sub',
  '*': 'mul',
  '/': 'div_',
  '%': 'rem_',
  '&': 'and',
  '|': 'or',
  '^': 'xor',
  '<<': 'shl',
  '>>': 'shr_',
  '==': 'eq',
  '!=': 'ne',
  '<': 'lt_',
  '>': 'gt_',
  '<=': 'le_',
  '>=': 'ge_',
};
const COMPARES = new Set(['==', '!=', '<', '>', '<=', '>=']);

/** 0 or 1. */
export function truth(context: Context, value: Value, at: Token): Operand {
  if (!isScalar(value.type)) throw new CompileError(`cannot test ${typeName(value.type)}`, at);
  return value.type === BOOL ? value.operand : context.builder.compute('ne', value.operand, 0);
}

export function convert(context: Context, value: Value, type: Type, at: Token): Value {
  const { builder } = context;
  const from = value.type;
  if (type.kind === 'void') return NOTHING;
  if (from === type) return value;
  if (!isScalar(from) || !isScalar(type)) {
    // Let an unknown type say that it is unknown.
    sizeOf(type);
    throw new CompileError(`cannot convert ${typeName(from)} to ${typeName(type)}`, at);
  }
  if (type === BOOL) return { type, operand: truth(context, value, at) };
  let operand = builder.resize(value.operand, isWide(type), isSigned(from));
  if (type.size < 4)
    operand = isSigned(type)
      ? builder.compute(`extend${type.size * 8}_s`, operand)
      : builder.compute('and', operand, (1 << (type.size * 8)) - 1);
  // Memory from an allocator takes the type that it is first used as.
  if (from.kind === 'pointer' && from.target.kind === 'void' && type.kind === 'pointer')
    context.trace('typed', at, undefined, [{ type, operand }]);
  return { type, operand };
}

export function promoted(context: Context, value: Value, at: Token): Value & { type: IntType } {
  if (value.type.kind !== 'int') throw limitError(`${typeName(value.type)} is not an integer`, at);
  const type = value.type.rank < INT.rank ? INT : context.target.common(value.type, value.type);
  return { type, operand: value.operand };
}

export function binary(
  context: Context,
  operator: string,
  left: Value,
  right: Value,
  at: Token,
): Value {
  const { builder, target } = context;
  const name = NAMES[operator];
  if (!name) throw new CompileError(`unknown operator ${operator}`, at);
  if (left.type.kind === 'pointer' || right.type.kind === 'pointer') {
    if (!COMPARES.has(operator)) return pointerArithmetic(context, operator, left, right, at);
    left = convert(context, left, target.ulong, at);
    right = convert(context, right, target.ulong, at);
  }
  const [a, b] = [promoted(context, left, at), promoted(context, right, at)];
  const shifts = operator === '<<' || operator === '>>';
  const type = shifts ? a.type : target.common(a.type, b.type);
  const [x, y] = [convert(context, a, type, at).operand, convert(context, b, type, at).operand];
  const bits = type.size * 8;
  if (shifts)
    builder.when(builder.compute('ge_u', b.operand, bits), () =>
      context.fault(at, 'oversized-shift', `a ${bits}-bit value is shifted by %d`, [b]),
    );
  if (operator === '/' || operator === '%') checkDivision(context, x, y, type, at);
  const operand = builder.compute(
    name.endsWith('_') ? name + (type.signed ? 's' : 'u') : name,
    x,
    y,
  );
  return { type: COMPARES.has(operator) ? INT : type, operand };
}

function checkDivision(context: Context, x: Operand, y: Operand, type: IntType, at: Token): void {
  const { builder } = context;
  builder.when(builder.compute('eqz', y), () =>
    context.fault(at, 'division-by-zero', 'a division by zero'),
  );
  if (!type.signed) return;
  builder.when(builder.compute('eq', y, -1), () =>
    builder.when(builder.compute('eq', x, 1n << BigInt(type.size * 8 - 1)), () =>
      context.fault(at, 'division-overflow', 'the least integer is divided by -1'),
    ),
  );
}

function pointerArithmetic(
  context: Context,
  operator: string,
  left: Value,
  right: Value,
  at: Token,
): Value {
  const { builder, target } = context;
  const swapped = left.type.kind !== 'pointer';
  const [pointer, other] = swapped ? [right, left] : [left, right];
  const size = sizeOf((pointer.type as PointerType).target);
  if (other.type.kind === 'pointer' && operator === '-') {
    const operand = builder.compute('sub', left.operand, right.operand);
    return binary(context, '/', { type: target.long, operand }, integer(size), at);
  }
  if (other.type.kind !== 'int' || (operator !== '+' && (operator !== '-' || swapped)))
    throw new CompileError(`${operator} cannot be applied to a pointer`, at);
  const distance = builder.compute('mul', convert(context, other, target.long, at).operand, size);
  const operand = builder.compute(operator === '+' ? 'add' : 'sub', pointer.operand, distance);
  return { type: pointer.type, operand };
}
