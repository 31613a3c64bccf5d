// Types and lowers expressions in one pass. Constants fold as they are built, so a constant
// expression is simply one that leaves no code.

import { call } from '../calls';
import {
  integer,
  NOTHING,
  type Context,
  type InMemory,
  type Need,
  type Result,
  type Value,
} from '../emit/context';
import { discard, lower, placeOf, typeOfExpression, useOf, valueOf } from '../emit/evaluate';
import { binary, convert, promoted, truth } from '../emit/operators';
import { addressOf, element, load, member, pointee, store } from '../emit/places';
import type { Node } from '../parse/syntax';
import { integerLiteral, literalBytes, type Token } from '../tokens';
import { INT, LLONG, sizeOf, typeName, UINT, ULLONG } from '../types';
import { namedType } from '../typing/specifiers';
import { conditional, logical } from './conditionals';
import { form } from './forms';
import { initialised } from './initialisers';
import { statementExpression } from './statements';

export function expression(context: Context, node: Node, need: Need): Result {
  const at = node.token;
  switch (node.type) {
    case 'identifier':
    case 'number_literal':
      return leaf(context, node);
    case 'string_literal':
    case 'concatenated_string':
      return context.unit.string(node.tokens.flatMap(literalBytes));
    case 'parenthesized_expression': {
      const inner = node.child(0);
      if (inner.type === 'compound_statement') return statementExpression(context, inner);
      return expression(context, inner, need);
    }
    case 'comma_expression':
      discard(context, node.get('left'));
      return valueOf(context, node.get('right'));
    case 'binary_expression': {
      const operator = node.get('operator').token;
      if (operator.text === '&&' || operator.text === '||') return logical(context, node);
      const left = valueOf(context, node.get('left'));
      return binary(context, operator.text, left, valueOf(context, node.get('right')), operator);
    }
    case 'unary_expression':
      return unary(context, at, valueOf(context, node.get('argument')));
    case 'pointer_expression':
      if (at.text === '&') return address(context, node.get('argument'));
      return dereference(valueOf(context, node.get('argument')), node);
    case 'update_expression':
      return update(context, node.get('argument'), node.get('operator').token, at);
    case 'assignment_expression':
      return assignment(context, node);
    case 'conditional_expression':
      return conditional(context, node);
    case 'cast_expression':
      return convert(
        context,
        valueOf(context, node.get('value')),
        namedType(context, node.get('type')),
        at,
      );
    case 'sizeof_expression':
      return integer(sizeOf(typeOfExpression(context, node.get('value'))), context.target.ulong);
    case 'call_expression':
      return call(context, node, need !== 'effects');
    case 'field_expression': {
      const argument = node.get('argument');
      const arrow = node.get('operator').token.text === '->';
      const outer = arrow
        ? dereference(valueOf(context, argument), node)
        : placeOf(context, argument);
      return member(outer, node.get('field').token);
    }
    case 'subscript_expression':
      return subscript(context, node, need === 'address');
    case 'compound_literal_expression':
      return initialised(context, namedType(context, node.get('type')), node.get('value'));
    default:
      throw node.limit(`${node.type.replaceAll('_', ' ')} is not supported`);
  }
}

function leaf(context: Context, node: Node): Result {
  const { token } = node;
  // The grammar reads a sign as part of a number.
  if (token.kind === 'punct') throw node.error(`cannot read ${token.text} here`);
  if (token.kind === 'number') return numberLiteral(context, token);
  if (token.kind === 'char') return integer(literalBytes(token).reduce((a, b) => (a << 8) | b));
  if (token.kind === 'form') return form(context, token);
  if (token.text === '__func__' || token.text === '__FUNCTION__')
    return context.unit.string([...new TextEncoder().encode(context.func.name)]);
  const binding = context.find(token);
  if (!binding) throw node.error(`${token.text} is not defined`);
  switch (binding.kind) {
    case 'broken':
      throw binding.error.within(`${token.text} cannot be used`, node.token);
    case 'type':
      throw node.error(`${token.text} is a type`);
    case 'constant':
      return binding.value;
    case 'function': {
      const dst = context.builder.register(context.target.bits === 64);
      context.builder.emit({ op: 'address', of: binding.func, dst, args: [] });
      return pointee(dst, binding.func.type);
    }
    default:
      if (context.unit.undefinedVariables.has(binding))
        context.assume(token, { kind: 'undefined-variable', name: token.text });
      return binding;
  }
}

function numberLiteral({ target }: Context, token: Token): Value {
  const { value, decimal, suffix } = integerLiteral(token);
  const unsigned = suffix.includes('u');
  const rank = INT.rank + suffix.replace('u', '').length;
  const type = [INT, UINT, target.long, target.ulong, LLONG, ULLONG].find(
    (candidate) =>
      candidate.rank >= rank &&
      (unsigned ? !candidate.signed : candidate.signed || !decimal) &&
      value < 1n << BigInt(candidate.size * 8 - Number(candidate.signed)),
  );
  return integer(value, type ?? ULLONG);
}

function unary(context: Context, operator: Token, value: Value): Value {
  const { builder } = context;
  if (operator.text === '!')
    return { type: INT, operand: builder.compute('eqz', truth(context, value, operator)) };
  const { type, operand } = promoted(context, value, operator);
  if (operator.text === '~') return { type, operand: builder.compute('xor', operand, -1) };
  if (operator.text === '+') return { type, operand };
  return { type, operand: builder.compute('sub', integer(0, type).operand, operand) };
}

function address(context: Context, node: Node): Value {
  const place = placeOf(context, node, true);
  const points = place.kind === 'memory' ? place : undefined;
  return { type: context.target.pointer(place.type), operand: addressOf(context, place), points };
}

function dereference({ type, operand, points }: Value, node: Node): InMemory {
  if (type.kind !== 'pointer') throw node.error(`${typeName(type)} is not a pointer`);
  return points ?? pointee(operand, type.target);
}

function subscript(context: Context, node: Node, addressOnly: boolean): InMemory {
  const argument = node.get('argument');
  const outer = lower(context, argument);
  if (outer.kind === 'memory' && outer.type.kind === 'array')
    return element(context, outer, valueOf(context, node.get('index')), useOf(node), addressOnly);
  const base = outer.kind ? load(context, outer, useOf(argument)) : outer;
  return dereference(
    binary(context, '+', base, valueOf(context, node.get('index')), node.token),
    node,
  );
}

function update(context: Context, argument: Node, operator: Token, first: Token): Value {
  // The grammar reads `!x++` as `(!x)++`.
  if (operator !== first && argument.type === 'unary_expression')
    return unary(
      context,
      argument.token,
      update(context, argument.get('argument'), operator, first),
    );
  if (operator !== first && argument.type === 'pointer_expression')
    throw argument.error(`cannot tell what ${operator.text} applies to`);
  const [place, use] = [placeOf(context, argument), useOf(argument)];
  const before = load(context, place, use);
  const changed = binary(context, operator.text.charAt(0), before, integer(1), operator);
  const after = store(context, place, changed, use);
  return first === operator ? after : before;
}

function assignment(context: Context, node: Node): Value {
  const left = node.get('left');
  const operator = node.get('operator').token;
  let value = valueOf(context, node.get('right'));
  const [place, use] = [placeOf(context, left), useOf(left)];
  if (operator.text !== '=')
    value = binary(context, operator.text.slice(0, -1), load(context, place, use), value, operator);
  return place.type.kind === 'void' ? NOTHING : store(context, place, value, use);
}
