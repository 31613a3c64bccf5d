// Compiles one function's body.

import type { CodeAssumption } from '../assumptions';
import { invoke } from '../calls';
import { OPEN } from '../emit/builder';
import { Context, integer, isWide, NOTHING, type Environment, type Value } from '../emit/context';
import { convert } from '../emit/operators';
import { pointee } from '../emit/places';
import { constant, reachable, type Func } from '../ir';
import type { Node } from '../parse/syntax';
import type { Position, Token } from '../tokens';
import { INT, type FunctionType } from '../types';
import { declarator, specifiedType } from '../typing/specifiers';
import { addressedNames, parameter } from './declarations';
import { returnValue, statement } from './statements';

export interface Signature {
  name: string;
  type: FunctionType;
}

export function signatureOf(context: Context, node: Node): Signature {
  const base = specifiedType(context, node.get('type').token);
  const { name, type } = declarator(context, node.get('declarator'), base);
  if (!name || type.kind !== 'function') throw node.error('cannot read this signature');
  return { name: name.text, type };
}

/** Gives `func` the code that `body` emits. A path that is left open ends in a trap. */
export function define(
  unit: Environment,
  func: Func,
  at: Position,
  body: (context: Context) => void,
): void {
  const context = new Context(unit, func.definition, func);
  const { builder } = context;
  builder.registers = func.params.length;
  context.guard(at, () => body(context));
  builder.close({ op: 'return', args: [], targets: [] });
  for (const finish of context.gotos) finish();
  const site = context.site('trap', at, {
    text: `${func.name}() could not be compiled to its end`,
  });
  func.blocks = reachable(builder.entry);
  for (const block of func.blocks)
    if (block.exit === OPEN) block.exit = { op: 'fault', site, args: [], targets: [] };
  func.registers = builder.registers;
}

export function compileBody(context: Context, node: Node, assumption?: CodeAssumption): void {
  const { func } = context;
  const body = node.get('body');
  const head = node.tokens.slice(0, node.tokens.length - body.tokens.length);
  const at = head.find(({ text }) => text === func.name) ?? node.token;
  context.addressed = addressedNames(body);
  context.trace('enter', at);
  context.cover(head);
  context.reach('entry', at);
  if (assumption) context.assume(at, assumption);
  const args = bindParameters(context, at);
  hook(context, `__sim_before_${func.name}`, args, at)?.();
  context.leaving = hook(context, `__sim_after_${func.name}`, args, at);
  for (const child of body.children) statement(context, child);
  returnValue(context, unseenResult(context, body), body);
}

/** A function whose end is unseen returns any small value. */
function unseenResult(context: Context, body: Node): Value | undefined {
  const { result } = context.func.type;
  const last = body.children.at(-1)?.token;
  if (last?.text !== '__sim_hole' || result.kind === 'void') return undefined;
  if (result.kind !== 'int') return result.kind === 'pointer' ? integer(0, result) : undefined;
  return convert(context, context.runtime(last, 'rt_guess', [constant(2)], INT), result, last);
}

function bindParameters(context: Context, at: Token): Value[] {
  const { type, params } = context.func;
  const registers = [...params];
  if (type.result.kind === 'record') context.resultPointer = registers.shift();
  return type.params.map((param, index) => {
    const operand = registers[index] ?? constant(0, isWide(param.type));
    const isRecord = param.type.kind === 'record';
    const value = {
      type: param.type,
      operand,
      place: isRecord ? pointee(operand, param.type) : undefined,
    };
    if (param.name) parameter(context, { ...at, text: param.name }, value);
    return value;
  });
}

/** A scenario may watch a function: its hook gets as many of the arguments as it asks for. */
function hook(context: Context, name: string, args: Value[], at: Token): (() => void) | undefined {
  const func = context.unit.hook(name);
  if (!func) return undefined;
  const given = func.type.params.map((_, index) => args[index] ?? NOTHING);
  return () => void invoke(context, func, func.type, given, [at]);
}
