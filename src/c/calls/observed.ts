// Calls that leave the code being run, in a build that tells the host of each one.
//
// The host hears each argument and then the call itself. The scenario gives the result:
// `__sim_result_NAME()` for a function, and `__sim_callback(number)` for a function pointer that
// holds a small number in place of an address. `__sim_output_NAME_N()` points at what the function
// leaves in the unset bytes behind its argument number N.

import { NOTHING, type Context, type Value } from '../emit/context';
import { convert } from '../emit/operators';
import { addressOf, newSlot } from '../emit/places';
import { constant, type Func, type Operand, type Site } from '../ir';
import type { Token } from '../tokens';
import { isScalar, ULLONG, type FunctionType, type Type } from '../types';

/** A function pointer from 1 to this is a callback of the scenario's. */
export const MAX_CALLBACK = 4095;

/** An argument's site has its parameter's name as `text`, and the call's has the callee as `name`. */
function tell(context: Context, at: Token, value: Operand, details: Partial<Site>): void {
  const site = context.site('access', at, details);
  context.builder.emit({ op: 'runtime', name: 'rt_observe', args: [value], site });
}

function asScalar(context: Context, value: Value, wanted: Type | undefined, at: Token): Value {
  if (value.place)
    return { type: context.target.pointer(value.type), operand: addressOf(context, value.place) };
  // A pointer keeps its own type, which says more than `void *`.
  return wanted?.kind === 'int' ? convert(context, value, wanted, at) : value;
}

function answer(context: Context, hook: Func | undefined, args: Operand[], at: Token): Value {
  const dst = context.builder.register(true);
  if (!hook) {
    // Not a constant: the code that tests it would fold away before anyone has asked for the hook.
    context.builder.move(dst, constant(0, true));
    return { type: ULLONG, operand: dst };
  }
  const site = context.site('invoke', at, { name: hook.name });
  context.builder.emit({ op: 'call', callee: hook, dst, args, site });
  return { type: ULLONG, operand: dst };
}

/** `callee` is a function's name, or a callback's number. `result` is void if it is not wanted. */
export function observedCall(
  context: Context,
  callee: string | Operand,
  { params, result }: Pick<FunctionType, 'params' | 'result'>,
  values: Value[],
  at: Token,
): Value {
  const { builder, unit } = context;
  const args = values
    .map((value, index) => ({
      ...asScalar(context, value, params[index]?.type, at),
      text: params[index]?.name,
    }))
    .filter(({ type }) => isScalar(type));
  for (const arg of args)
    tell(context, at, convert(context, arg, ULLONG, at).operand, {
      text: arg.text,
      types: [arg.type],
    });
  const named = typeof callee === 'string';
  const number = named ? constant(0) : builder.resize(callee, false);
  tell(context, at, builder.resize(number, true), { name: named ? callee : '', types: [result] });
  for (const [index, { type, operand }] of args.entries()) {
    if (type.kind !== 'pointer') continue;
    const name = named ? `${callee}_${index}` : undefined;
    const model = answer(context, name ? unit.hook(`__sim_output_${name}`) : undefined, [], at);
    const site = context.site('access', at, { text: name, types: [type] });
    builder.emit({
      op: 'runtime',
      name: 'rt_lend',
      args: [operand, convert(context, model, type, at).operand],
      site,
    });
  }
  const given = named
    ? answer(context, unit.hook(`__sim_result_${callee}`), [], at)
    : answer(context, unit.hook('__sim_callback'), [number], at);
  if (result.kind === 'void') return NOTHING;
  if (result.kind !== 'record') return convert(context, given, result, at);
  const place = newSlot(result);
  builder.emit({ op: 'reset', slot: place.base, zero: true, args: [] });
  return { ...NOTHING, type: result, place };
}
