// The ways to ask for an expression: as a value, a place, a type, a constant, or for its effects.

import { parseExpression, type Node } from '../parse/syntax';
import { attempt, literalBytes, type Token } from '../tokens';
import type { Type } from '../types';
import {
  constantOf,
  type Context,
  type Need,
  type Place,
  type Result,
  type Value,
} from './context';
import { load, type Use } from './places';

/** C's grammar is recursive. This is the one way back into it, so that its files need not be. */
export function lower(context: Context, node: Node, need: Need = 'value'): Result {
  return context.unit.expression(context, node, need);
}

/** Lowers for the effects alone. */
export function discard(context: Context, node: Node): void {
  const inner = unwrapped(node);
  if (inner.type === 'cast_expression') discard(context, inner.get('value'));
  else lower(context, inner, 'effects');
}

export function useOf(node: Node): Use {
  const { token, tokens } = node;
  return tokens.length > 0 ? (tokens as [Token, ...Token[]]) : [token];
}

export function valueOf(context: Context, node: Node): Value {
  const result = lower(context, node);
  return result.kind ? load(context, result, useOf(node)) : result;
}

export function placeOf(context: Context, node: Node, addressOnly = false): Place {
  const result = lower(context, node, addressOnly ? 'address' : 'value');
  const place = result.kind ? result : result.place;
  if (!place) throw node.error('this is not an lvalue');
  return place;
}

export function typeOfExpression(context: Context, node: Node): Type {
  return context.unevaluated(() => lower(context, node).type);
}

export function unwrapped(node: Node): Node {
  const inner = node.type === 'parenthesized_expression' ? node.child(0) : undefined;
  return inner && inner.type !== 'compound_statement' ? unwrapped(inner) : node;
}

/** The bytes of a string literal, if that is what the node is. */
export function stringOf(node: Node): number[] | undefined {
  const { tokens } = unwrapped(node);
  return tokens.every(({ kind }) => kind === 'string') ? tokens.flatMap(literalBytes) : undefined;
}

/** The type of its value, unless it cannot be compiled. */
export function typeOf(context: Context, node: Node): Type | undefined {
  return attempt(() => context.unevaluated(() => valueOf(context, node)))?.type;
}

export function compiles(context: Context, node: Node): boolean {
  return typeOf(context, node) !== undefined;
}

export function constantValue(context: Context, node: Node): bigint {
  const value = constantOf(context.unevaluated(() => valueOf(context, node)));
  if (value === undefined) throw node.error('a constant is needed here');
  return value;
}

export function constantTokens(context: Context, tokens: Token[]): bigint {
  return constantValue(context, parseExpression(context.simplify(tokens)));
}
