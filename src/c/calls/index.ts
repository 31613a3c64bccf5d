// Calls: direct, through a pointer, and to functions whose body is nowhere to be found.

import { integer, isWide, NOTHING, type Context, type Result, type Value } from '../emit/context';
import { compiles, discard, typeOf, unwrapped, useOf, valueOf } from '../emit/evaluate';
import { convert } from '../emit/operators';
import { addressOf, newSlot, temporary, type Use } from '../emit/places';
import { isChanged } from '../hunks/frames';
import { constant, isConstant, type Func, type Operand } from '../ir';
import type { Node } from '../parse/syntax';
import { CompileError, spell, type Token } from '../tokens';
import { INT, typeName, VOID, type FunctionType, type Type } from '../types';
import { builtin } from './builtins';
import { intrinsic } from './intrinsics';
import { message } from './messages';
import { MAX_CALLBACK, observedCall } from './observed';

export function call(context: Context, node: Node, wanted: boolean): Result {
  const callee = unwrapped(node.get('function'));
  const args = node.get('arguments').children;
  const use = useOf(node);
  const values = (): Value[] => args.map((arg) => valueOf(context, arg));
  if (callee.tokens.length === 1 && callee.token.kind === 'name') {
    const name = callee.token.text;
    const special = (builtin(name) ?? intrinsic(name))?.(context, node.get('arguments'));
    if (special) return special;
    const binding = context.find(callee.token);
    const { observed } = context.unit.options;
    if (binding?.kind === 'function' && binding.func.hasBody && !observed?.leavesOut(binding.func))
      return invoke(context, binding.func, binding.func.type, values(), use, args[0]);
    if (binding?.kind === 'function' && name.startsWith('__rt_'))
      return engineCall(context, binding.func, values(), use);
    if (!binding || binding.kind === 'function') {
      if (context.unit.options.ignored(name))
        return message(
          context,
          args.map(({ tokens }) => tokens),
        );
      if (/^(__builtin_|sim_)/.test(name)) throw node.limit(`${name} is not supported`);
      if (observed) return outsideCall(context, name, binding?.func, args, wanted, use);
      // A scenario whose own call did nothing would go on to judge a step that it never took.
      if (!binding && isScenariosOwn(context, callee.token))
        throw node.error(`the scenario calls ${name}(), which is not defined`);
      // A result can be guessed at, but not what a function does for its caller.
      const acts = (): boolean =>
        !wanted || args.some((arg) => typeOf(context, arg)?.kind !== 'int');
      if (!binding && context.unit.options.isMissing?.(name) && acts())
        throw node.error(`${name}() is not defined in the patch or in the tree`);
      // Its arguments matter only for their effects, so one that cannot be compiled is let go.
      for (const arg of args) if (compiles(context, arg)) discard(context, arg);
      return unknownCall(context, name, binding?.func.type.result ?? INT, wanted, use);
    }
  }
  const pointer = valueOf(context, callee);
  if (pointer.type.kind !== 'pointer' || pointer.type.target.kind !== 'function')
    throw node.error(`${typeName(pointer.type)} cannot be called`);
  const [type, given] = [pointer.type.target, values()];
  const direct = (): Value => invoke(context, pointer.operand, type, given, use, args[0]);
  if (!context.unit.options.observed || type.result.kind === 'record') return direct();
  const { builder } = context;
  const operand = builder.register(isWide(type.result));
  const number = builder.compute('sub', pointer.operand, 1);
  builder.when(builder.compute('lt_u', number, MAX_CALLBACK), () =>
    builder.move(operand, observedCall(context, pointer.operand, type, given, use[0]).operand),
  );
  builder.when(builder.compute('ge_u', number, MAX_CALLBACK), () =>
    builder.move(operand, direct().operand),
  );
  return { type: type.result, operand };
}

/** Whether the scenario wrote this name, and not a macro of the tree that it uses. */
function isScenariosOwn({ definition }: Context, { from, isArgument }: Token): boolean {
  return (
    definition.layer === 'scenario' && (!from || !!isArgument || from.file === definition.file)
  );
}

/** A call to a function that is not run, in a build that tells the host of it. */
function outsideCall(
  context: Context,
  name: string,
  func: Func | undefined,
  args: Node[],
  wanted: boolean,
  [at]: Use,
): Value {
  const { type, hasBody = false } = func ?? {};
  const result = wanted ? (type?.result ?? INT) : VOID;
  // A changed argument that cannot be compiled must not pass for an unchanged one.
  const readable = args.map((arg) => isChanged(arg.tokens) || compiles(context, arg));
  const values = args.map((arg, index) => (readable[index] ? valueOf(context, arg) : NOTHING));
  context.assume(at, { kind: 'not-run', name, hasBody, lostArguments: readable.includes(false) });
  return observedCall(context, name, { params: type?.params ?? [], result }, values, at);
}

const isPatched = ({ file, line }: Token): boolean => !file.partial && !!file.changed?.has(line);

export function invoke(
  context: Context,
  callee: Func | Operand,
  type: FunctionType,
  values: Value[],
  use: Use,
  subject?: Node,
): Value {
  const { builder } = context;
  const [at] = use;
  const name = 'kind' in callee ? callee.name : undefined;
  const count = type.params.length;
  if (values.length < count || (values.length > count && !type.variadic && count > 0))
    throw new CompileError(`${name ?? 'it'} takes ${count} arguments, not ${values.length}`, at);
  const args = type.params.map((param, index) => {
    const given = values[index] ?? NOTHING;
    // No compiler takes this. It is what a patch looks like on a tree that it was not made for.
    if (
      param.type.kind === 'pointer' &&
      given.type.kind === 'int' &&
      !isConstant(given.operand) &&
      isPatched(at)
    )
      throw new CompileError(`${name ?? 'it'} is given an integer in place of a pointer`, at);
    const value = convert(context, given, param.type, at);
    return value.place ? addressOf(context, temporary(context, value, use)) : value.operand;
  });
  const place = type.result.kind === 'record' ? newSlot(type.result) : undefined;
  if (place) args.unshift(addressOf(context, place));
  const dst =
    place || type.result.kind === 'void' ? undefined : builder.register(isWide(type.result));
  const site = context.site('invoke', at, {
    name,
    text: subject && spell(subject.tokens.slice(0, 12)),
  });
  if ('kind' in callee) builder.emit({ op: 'call', callee, dst, args, site });
  else builder.emit({ op: 'indirect', dst, args: [...args, callee], site });
  return { type: type.result, operand: dst ?? constant(0), place };
}

function engineCall(context: Context, { name, type }: Func, values: Value[], [at]: Use): Value {
  const args = type.params.map(
    (param, index) => convert(context, values[index] ?? NOTHING, param.type, at).operand,
  );
  return context.runtime(at, name.slice(2), args, type.result);
}

/** An unknown function writes nothing. It returns 0 or 1, or a null pointer. */
function unknownCall(
  context: Context,
  name: string,
  type: Type,
  wanted: boolean,
  [at]: Use,
): Value {
  const returns = wanted && type.kind !== 'void';
  const result = type.kind === 'int' ? 'flag' : 'zero';
  context.assume(at, { kind: 'no-body', name, returns: returns ? result : 'nothing' });
  if (!returns) return NOTHING;
  if (type.kind === 'int')
    return convert(context, context.runtime(at, 'rt_guess', [constant(2)], INT), type, at);
  if (type.kind !== 'record') return integer(0, type);
  const place = newSlot(type);
  context.builder.emit({ op: 'reset', slot: place.base, zero: true, args: [] });
  return { ...NOTHING, type, place };
}
