// Expressions that branch: `&&`, `||` and `?:`.

import { constantOf, integer, isWide, NOTHING, type Context, type Value } from '../emit/context';
import { unwrapped, useOf, valueOf } from '../emit/evaluate';
import { convert, promoted, truth } from '../emit/operators';
import { newSlot, store } from '../emit/places';
import { constant, isConstant, type Block } from '../ir';
import type { Node } from '../parse/syntax';
import { attempt, type Token } from '../tokens';
import { INT, VOID, type Type } from '../types';

/** Jumps to `yes` or `no`, without making a value of each `&&`, `||` and `!` on the way. */
export function branchOn(
  context: Context,
  outer: Node,
  yes: Block,
  no: Block,
  by = outer.token,
): void {
  const { builder } = context;
  const node = unwrapped(outer);
  const sign = node.optional('operator')?.token;
  const operator = sign?.text;
  if (node.type === 'unary_expression' && operator === '!')
    return branchOn(context, node.get('argument'), no, yes, by);
  if (node.type === 'binary_expression' && (operator === '&&' || operator === '||')) {
    const rest = builder.block();
    branchOn(
      context,
      node.get('left'),
      operator === '&&' ? rest : yes,
      operator === '&&' ? no : rest,
      sign,
    );
    builder.current = rest;
    return branchOn(context, node.get('right'), yes, no, sign);
  }
  context.decide(by, node, truth(context, valueOf(context, node), node.token), yes, no);
}

export function logical(context: Context, node: Node): Value {
  const { builder } = context;
  const sign = node.get('operator').token;
  const isOr = sign.text === '||';
  const side = (name: string): Value => {
    const operand = truth(context, valueOf(context, node.get(name)), node.token);
    return { type: INT, operand };
  };
  const left = side('left').operand;
  if (isConstant(left)) return (left.value !== 0n) === isOr ? integer(isOr) : side('right');
  const result = builder.register(false);
  builder.move(result, constant(Number(isOr)));
  const [rest, done] = [builder.block(), builder.block()];
  context.decide(sign, node.get('left'), left, isOr ? done : rest, isOr ? rest : done, rest);
  context.guard(node.token, () => {
    const right = side('right').operand;
    builder.move(result, right);
    // A comparison asks whether each part of a changed condition has gone both ways.
    if (context.unit.options.observed) context.decide(sign, node.get('right'), right, done, done);
  });
  builder.enter(done);
  return { type: INT, operand: result };
}

function mergedType(context: Context, a: Value, b: Value, at: Token): Type {
  if (a.type.kind === 'void' || b.type.kind === 'void') return VOID;
  if (a.type.kind === 'record') return a.type;
  if (a.type.kind === 'pointer' && b.type.kind === 'pointer') {
    const isNull = (value: Value): boolean =>
      value.type.kind === 'pointer' &&
      value.type.target.kind === 'void' &&
      constantOf(value) === 0n;
    if (isNull(a) || isNull(b)) return isNull(a) ? b.type : a.type;
    return b.type.target.kind === 'void' ? b.type : a.type;
  }
  if (a.type.kind === 'pointer' || b.type.kind === 'pointer')
    return a.type.kind === 'pointer' ? a.type : b.type;
  return context.target.common(promoted(context, a, at).type, promoted(context, b, at).type);
}

export function conditional(context: Context, node: Node): Value {
  const { builder } = context;
  const at = node.token;
  const condition = node.get('condition');
  const test = valueOf(context, condition);
  const [middle, last] = [node.optional('consequence'), node.get('alternative')];
  const decided = truth(context, test, at);
  if (isConstant(decided)) {
    const [taken, other] = decided.value === 0n ? [last, middle] : [middle, last];
    const value = taken ? valueOf(context, taken) : test;
    // The arm that is never run still gives its type, if that can be worked out.
    const unused = other
      ? (attempt(() => context.unevaluated(() => valueOf(context, other))) ?? value)
      : test;
    return convert(context, value, mergedType(context, value, unused, at), at);
  }
  const [yes, no, done] = [builder.block(), builder.block(), builder.block()];
  context.decide(node.tokens[condition.tokens.length] ?? at, condition, decided, yes, no, yes);
  const first = { value: middle ? valueOf(context, middle) : test, end: builder.current };
  builder.current = no;
  const second = { value: valueOf(context, last), end: builder.current };
  const type = mergedType(context, first.value, second.value, at);
  const place = type.kind === 'record' ? newSlot(type) : undefined;
  const result = builder.register(isWide(type));
  for (const { value, end } of [first, second]) {
    builder.current = end;
    if (place) store(context, place, value, useOf(node));
    else if (type.kind !== 'void') builder.move(result, convert(context, value, type, at).operand);
    builder.jump(done, done);
  }
  return place || type.kind === 'void' ? { ...NOTHING, type, place } : { type, operand: result };
}
