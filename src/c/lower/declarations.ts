// Declarations, in a function or at the top of a file.

import { invoke } from '../calls';
import {
  isWide,
  type Context,
  type InMemory,
  type InRegister,
  type Place,
  type Value,
} from '../emit/context';
import { typeOfExpression, unwrapped, valueOf } from '../emit/evaluate';
import { addressOf, newSlot, store } from '../emit/places';
import { constant, type Func, type Global } from '../ir';
import type { Node } from '../parse/syntax';
import { attribute, CompileError, type Token } from '../tokens';
import { isScalar, sizeOf, type Type } from '../types';
import { decayed, declarator, specifiedType } from '../typing/specifiers';
import { initialised, plan } from './initialisers';

export function declare(context: Context, node: Node, atTop: boolean): void {
  const specifier = node.optional('type')?.token ?? node.token;
  const storage = node.tokens.find(({ text }) => /^(typedef|static|extern)$/.test(text));
  const outside = node.tokens.slice(0, node.tokens.indexOf(specifier) + 2);
  const word = storage && outside.includes(storage) ? storage.text : undefined;
  const declarators = node.list('declarator');
  let base: Type | undefined;
  if (declarators.length === 0) specifiedType(context, specifier);
  for (const child of declarators) {
    const value = child.optional('value');
    try {
      if (specifier.text === 'auto' && value)
        base = decayed(context, typeOfExpression(context, value));
      base ??= specifiedType(context, specifier);
      const { name, type } = declarator(context, child, base);
      if (!name) throw child.error('a declaration without a name');
      const { names } = context.scope;
      if (word === 'typedef') names.set(name.text, { kind: 'type', type });
      else if (type.kind === 'function') {
        if (atTop)
          names.set(name.text, {
            kind: 'function',
            func: context.unit.newFunction(name.text, type, context.definition),
          });
      } else if (atTop || word === 'static')
        global(context, name, type, value, word === 'extern', copiesOf(specifier, child));
      else if (word !== 'extern')
        withCleanup(context, local(context, name, type, value), [specifier, ...child.tokens]);
    } catch (error) {
      if (!(error instanceof CompileError)) throw error;
      // The fault is met where the name is used, or here if a value is lost.
      const name = child.tokens.find(({ kind }) => kind === 'name');
      if (name) context.scope.names.set(name.text, { kind: 'broken', error });
      if (value && !atTop) throw error;
    }
  }
}

/** `sim_copies(n)` puts n copies of a variable one after another. Its name is the first. */
function copiesOf(specifier: Token, declarator: Node): number {
  const count = [specifier, ...declarator.tokens].flatMap(
    (token) => attribute(token, 'sim_copies') ?? [],
  );
  return Number(count.find(({ kind }) => kind === 'number')?.text ?? 1);
}

function global(
  context: Context,
  name: Token,
  declared: Type,
  value: Node | undefined,
  extern: boolean,
  copies: number,
): void {
  const { unit, definition, scope } = context;
  const base: Global = { kind: 'global', name: name.text, type: declared, at: name };
  const place: InMemory = { kind: 'memory', type: declared, base, offset: 0 };
  scope.names.set(name.text, place);
  if (copies > 1) base.type = { kind: 'array', element: declared, length: copies };
  if (extern && !value) unit.undefinedVariables.add(place);
  if (!value) return;
  const open = declared.kind === 'array' && declared.length === undefined;
  if (open) base.type = place.type = plan(context, declared, value).type;
  base.initialiser = (): Func =>
    unit.synthesize(`the initialiser of ${name.text}`, definition, name, (inner) => {
      inner.scope = scope;
      for (let copy = 0; copy < copies; copy++) {
        const offset = copy && copy * sizeOf(declared);
        plan(inner, place.type, value).run(inner, { ...place, offset });
      }
    });
}

function announce(context: Context, name: Token, place: InMemory): void {
  context.scope.names.set(name.text, place);
  const site = context.site('declare', name, { name: name.text, types: [place.type] });
  context.builder.emit({ op: 'trace', site, args: [addressOf(context, place)] });
}

function local(context: Context, name: Token, type: Type, value: Node | undefined): Place {
  const { builder, scope } = context;
  // `int x = x` only silences a warning.
  const inner = value && unwrapped(value).tokens;
  if (inner?.length === 1 && inner[0]?.text === name.text) value = undefined;
  if (!isScalar(type) || context.addressed.has(name.text)) {
    if (value) return initialised(context, type, value, (place) => announce(context, name, place));
    const place = newSlot(type, true);
    builder.emit({ op: 'reset', slot: place.base, zero: false, args: [] });
    announce(context, name, place);
    return place;
  }
  const register = builder.register(isWide(type));
  const place: InRegister = { kind: 'register', type, name: name.text, register };
  scope.names.set(name.text, place);
  while (value?.type === 'initializer_list' && value.children.length > 0) value = value.child(0);
  if (value?.type === 'initializer_list') builder.move(register, constant(0, register.wide));
  else if (value) store(context, place, valueOf(context, value), [name]);
  else {
    builder.move(register, constant(0, register.wide));
    builder.move((place.assigned = builder.register(false)), constant(0));
  }
  return place;
}

/** Binds a parameter to the value that it was given. */
export function parameter(context: Context, name: Token, value: Value): void {
  const { builder, scope } = context;
  const { type } = value;
  if (value.place) return void scope.names.set(name.text, value.place);
  const place: Place = context.addressed.has(name.text)
    ? newSlot(type)
    : { kind: 'register', type, name: name.text, register: builder.register(isWide(type)) };
  if (place.kind === 'memory') announce(context, name, place);
  else scope.names.set(name.text, place);
  store(context, place, value, [name]);
}

function withCleanup(context: Context, place: Place, tokens: Token[]): void {
  const section = tokens.find((token) => attribute(token, 'sim_section'));
  if (section)
    context.scope.cleanups.push(() => void context.runtime(section, 'rt_atomic_end', []));
  const name = tokens.flatMap((token) => attribute(token, 'cleanup') ?? [])[0];
  if (!name) return;
  const binding = context.find(name);
  if (binding?.kind !== 'function' || !binding.func.hasBody)
    throw new CompileError(`the cleanup function ${name.text} is not defined`, name);
  context.scope.cleanups.push(() => {
    const pointer = {
      type: context.target.pointer(place.type),
      operand: addressOf(context, place),
    };
    invoke(context, binding.func, binding.func.type, [pointer], [name]);
  });
}

/** Names whose address may be taken in a function. Too many is harmless, but slow. */
export function addressedNames(node: Node, names = new Set<string>()): Set<string> {
  const add = (operand: Node | undefined): void => {
    const inner = operand && unwrapped(operand);
    if (inner?.type === 'identifier' || inner?.type === 'number_literal')
      names.add(inner.token.text);
  };
  const { type, children } = node;
  if (type === 'pointer_expression' && node.token.text === '&') add(children[0]);
  else if (type === 'call_expression' && node.token.text === '__sim_update')
    add(children[1]?.children[0]);
  else if (type === 'declaration' && node.tokens.some((token) => attribute(token, 'cleanup')))
    for (const child of node.list('declarator'))
      names.add(child.tokens.find(({ kind }) => kind === 'name')?.text ?? '');
  else if (type === 'number_literal' && /^(_Generic|__sim_message)$/.test(node.token.text))
    node.token.inner?.forEach(({ text }, at, all) => {
      const before = all.slice(0, at).findLast((token) => token.text !== '(');
      if (before?.text === '&' || before?.text === '__sim_update') names.add(text);
    });
  for (const child of children) addressedNames(child, names);
  return names;
}
