// Types from their syntax: specifiers, declarators, enums and attributes.

import { integer, type Context } from '../emit/context';
import { constantTokens, constantValue, typeOfExpression } from '../emit/evaluate';
import { parseExpression, parseTypeName, type Node } from '../parse/syntax';
import { attribute, CompileError, split, type Token } from '../tokens';
import { INT, UINT, unknownType, type FunctionType, type IntType, type Type } from '../types';
import { recordType, type Declared } from './layout';

/** The type that tokens name, or the type of the expression that they are. */
export function typeOfTokens(context: Context, raw: Token[]): Type {
  const tokens = context.simplify(raw);
  if (tokens[0]?.kind === 'type') return namedType(context, parseTypeName(tokens));
  return typeOfExpression(context, parseExpression(tokens));
}

export function namedType(context: Context, descriptor: Node): Type {
  const base = specifiedType(context, descriptor.get('type').token);
  return declarator(context, descriptor.optional('declarator'), base).type;
}

export function specifiedType(context: Context, token: Token): Type {
  const inner = token.inner ?? [];
  if (token.kind !== 'type') return unknownType(token.text);
  switch (token.text) {
    case 'basic':
      return context.target.basic(inner.map(({ text }) => text));
    case 'typeof':
      return typeOfTokens(context, inner);
    case 'named': {
      const name = inner[0]?.text ?? '';
      const local = context.scope.find(name);
      return local?.kind === 'type' ? local.type : context.unit.typedef(name, context.definition);
    }
    case 'auto':
      throw new CompileError('__auto_type needs an initialiser', token);
    default:
      return taggedType(context, token, inner);
  }
}

function taggedType(context: Context, token: Token, inner: Token[]): Type {
  const tag = inner[0]?.kind === 'name' ? `${token.text} ${inner[0].text}` : undefined;
  const body = inner.slice(tag ? 1 : 0);
  if (tag && body.length === 0) {
    const local = context.scope.find(tag);
    return local?.kind === 'type' ? local.type : context.unit.tag(tag, context.definition);
  }
  const name = tag ?? token.text;
  const type =
    token.text === 'enum'
      ? enumType(context, name, body.slice(1, -1), token)
      : recordType(context, name, body.slice(1, -1), token, { specifiedType, declarator });
  if (tag) context.scope.names.set(tag, { kind: 'type', type });
  return type;
}

function enumType(context: Context, name: string, body: Token[], token: Token): IntType {
  const { target, scope } = context;
  const constants = new Map<string, bigint>();
  const fits = (type: IntType, value: bigint): boolean =>
    value ===
    (type.signed ? BigInt.asIntN(type.size * 8, value) : BigInt.asUintN(type.size * 8, value));
  const sized = (words: string): IntType[] =>
    ['unsigned', 'signed'].map((sign) => target.basic([sign, ...words.split(' ')]) as IntType);
  const large = sized(target.bits === 64 ? 'long' : 'long long');
  let next: bigint | CompileError = 0n;
  for (const [first, ...rest] of split(body, ',')) {
    if (!first) continue;
    const equals = rest.findIndex(({ text }) => text === '=');
    try {
      if (first.text === '__sim_unseen') throw new CompileError('earlier constants are unseen');
      if (equals >= 0) next = constantTokens(context, rest.slice(equals + 1));
    } catch (error) {
      if (!(error instanceof CompileError)) throw error;
      next = error;
    }
    if (typeof next !== 'bigint') {
      scope.names.set(first.text, { kind: 'broken', error: next });
      continue;
    }
    const value: bigint = next++;
    const type = [INT, UINT, ...large].find((candidate) => fits(candidate, value));
    scope.names.set(first.text, { kind: 'constant', value: integer(value, type) });
    constants.set(first.text, value);
  }
  const small = attribute(token, 'packed') ? [...sized('char'), ...sized('short')] : [];
  const values = [...constants.values()];
  const base = [...small, UINT, INT, ...large].find((type) => values.every((v) => fits(type, v)));
  return { ...(base ?? INT), name, constants };
}

export function declarator(context: Context, node: Node | undefined, type: Type): Declared {
  if (!node) return { name: undefined, type };
  const inner = node.optional('declarator');
  switch (node.type.replace('abstract_', '')) {
    case 'init_declarator':
      return declarator(context, inner, type);
    case 'parenthesized_declarator':
      return declarator(context, node.child(0), type);
    case 'pointer_declarator':
      return declarator(context, inner, context.target.pointer(type));
    case 'array_declarator': {
      const size = node.optional('size');
      const length = size && Number(constantValue(context, size));
      if (length !== undefined && length < 0) throw node.error('an array has a negative size');
      return declarator(context, inner, { kind: 'array', element: type, length });
    }
    case 'function_declarator':
      return declarator(context, inner, functionType(context, node.get('parameters'), type));
    default:
      return { name: node.token, type };
  }
}

function functionType(context: Context, list: Node, result: Type): FunctionType {
  const type: FunctionType = { kind: 'function', result, params: [], variadic: false };
  for (const node of list.children) {
    if (node.type === 'variadic_parameter') type.variadic = true;
    else if (node.type === 'parameter_declaration') {
      const base = specifiedType(context, node.get('type').token);
      const declared = declarator(context, node.optional('declarator'), base);
      if (declared.type.kind !== 'void')
        type.params.push({ name: declared.name?.text, type: decayed(context, declared.type) });
    } else throw node.error(`the type of the parameter ${node.token.text} is not known`);
  }
  return type;
}

export function decayed(context: Context, type: Type): Type {
  if (type.kind === 'array') return context.target.pointer(type.element);
  return type.kind === 'function' ? context.target.pointer(type) : type;
}
