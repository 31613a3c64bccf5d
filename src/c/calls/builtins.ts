// gcc's `__builtin_*` functions, other than those that are plain macros in the primitives.

import {
  constantOf,
  integer,
  NOTHING,
  type Context,
  type Result,
  type Value,
} from '../emit/context';
import { constantValue, lower, valueOf } from '../emit/evaluate';
import { binary, convert } from '../emit/operators';
import { pointee, store } from '../emit/places';
import type { Node } from '../parse/syntax';
import { attempt } from '../tokens';
import { BOOL, INT, isSigned, LLONG, UINT, ULLONG, type Type } from '../types';

/** `args` is the call's argument list. */
export type Special = (context: Context, args: Node) => Result;

function bitCount(operation: string, suffix: string): Special {
  return (context, args) => {
    const { builder, target } = context;
    const at = args.token;
    const type = { l: target.ulong, ll: ULLONG }[suffix] ?? UINT;
    const { operand } = convert(context, valueOf(context, args.child(0)), type, at);
    if (operation === 'clz' || operation === 'ctz')
      builder.when(builder.compute('eqz', operand), () =>
        context.fault(at, 'bit-scan-of-zero', 'a bit scan is given 0, so its result is undefined'),
      );
    const name = { popcount: 'popcnt', parity: 'popcnt', ffs: 'ctz' }[operation] ?? operation;
    let count = builder.resize(builder.compute(name, operand), false);
    if (operation === 'parity') count = builder.compute('and', count, 1);
    if (operation === 'ffs')
      count = builder.compute(
        'mul',
        builder.compute('add', count, 1),
        builder.compute('ne', operand, 0),
      );
    return { type: INT, operand: count };
  };
}

function byteSwap(bits: number): Special {
  return (context, args) => {
    const { builder, target } = context;
    const type = { 16: target.basic(['unsigned', 'short']), 32: UINT }[bits] ?? ULLONG;
    const { operand } = convert(context, valueOf(context, args.child(0)), type, args.token);
    let result = integer(0, type).operand;
    for (let shift = 0; shift < bits; shift += 8) {
      const byte = builder.compute('and', builder.compute('shr_u', operand, shift), 0xff);
      result = builder.compute('or', builder.compute('shl', byte, bits - 8 - shift), result);
    }
    return { type, operand: result };
  };
}

/**
 * Works on sign and magnitude, which is exact for any mix of types up to 64 bits: the result
 * fits if the magnitude did not carry, and the stored value has that same sign and magnitude.
 */
function overflow(operator: string): Special {
  return (context, args) => {
    const at = args.token;
    const apply = (name: string, a: Value, b: Value | number): Value =>
      binary(context, name, a, typeof b === 'number' ? integer(b) : b, at);
    const cast = (value: Value, type: Type): Value => convert(context, value, type, at);
    const pick = (test: Value, yes: Value, no: Value): Value =>
      apply('+', apply('*', yes, test), apply('*', no, apply('^', test, 1)));
    const parts = (value: Value): { negative: Value; size: Value } => {
      const negative = isSigned(value.type) ? apply('<', cast(value, LLONG), 0) : integer(0);
      const bits = cast(value, ULLONG);
      return { negative, size: pick(negative, apply('-', integer(0), bits), bits) };
    };
    const [a, b, out] = args.children.map((arg) => valueOf(context, arg));
    if (!a || !b || out?.type.kind !== 'pointer')
      throw args.error('this needs two values and a pointer');
    const wrapped = apply(operator, cast(a, ULLONG), cast(b, ULLONG));
    const stored = parts(store(context, pointee(out.operand, out.type.target), wrapped, [at]));
    const [x, y] = [parts(a), parts(b)];
    const opposed = apply('^', apply('^', x.negative, y.negative), Number(operator === '-'));
    let exact: { negative: Value; size: Value; carried: Value };
    if (operator === '*') {
      const divisor = apply('+', x.size, apply('==', x.size, 0));
      const fits = apply('<=', y.size, apply('/', integer(-1n, ULLONG), divisor));
      exact = { negative: opposed, size: apply('*', x.size, y.size), carried: apply('^', fits, 1) };
    } else {
      const [sum, flips] = [apply('+', x.size, y.size), apply('<', x.size, y.size)];
      const gap = pick(flips, apply('-', y.size, x.size), apply('-', x.size, y.size));
      exact = {
        negative: apply('^', x.negative, apply('&', opposed, flips)),
        size: pick(opposed, gap, sum),
        carried: apply('&', apply('^', opposed, 1), apply('<', sum, x.size)),
      };
    }
    const wrongSign = apply(
      '&',
      apply('^', exact.negative, stored.negative),
      apply('!=', exact.size, 0),
    );
    const wrong = apply('|', apply('!=', exact.size, stored.size), wrongSign);
    return cast(apply('|', wrong, exact.carried), BOOL);
  };
}

const BUILTINS: Record<string, Special> = {
  expect: (context, args) =>
    convert(context, valueOf(context, args.child(0)), context.target.long, args.token),
  choose_expr: (context, args) =>
    lower(context, args.child(constantValue(context, args.child(0)) === 0n ? 2 : 1)),
  constant_p(context, args) {
    const value = attempt(() => context.unevaluated(() => valueOf(context, args.child(0))));
    return integer(value !== undefined && constantOf(value) !== undefined);
  },
  unreachable(context, args) {
    context.fault(args.token, 'warning', 'code marked unreachable is reached');
    return NOTHING;
  },
  trap(context, args) {
    context.fault(args.token, 'warning', '__builtin_trap() is reached');
    return NOTHING;
  },
  prefetch: () => NOTHING,
  object_size: ({ target }) => integer(-1, target.ulong),
  return_address: ({ target }) => integer(0, target.pointer(NOTHING.type)),
  add_overflow: overflow('+'),
  sub_overflow: overflow('-'),
  mul_overflow: overflow('*'),
  bswap16: byteSwap(16),
  bswap32: byteSwap(32),
  bswap64: byteSwap(64),
};

export function builtin(name: string): Special | undefined {
  if (!name.startsWith('__builtin_')) return undefined;
  const short = name.slice('__builtin_'.length);
  const [, operation, suffix = ''] = /^(clz|ctz|ffs|popcount|parity)(l{0,2})$/.exec(short) ?? [];
  if (operation) return bitCount(operation, suffix);
  return Object.hasOwn(BUILTINS, short) ? BUILTINS[short] : undefined;
}
