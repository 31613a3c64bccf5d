// The `__sim_*` forms that scenarios and primitives are built on. They are here, and not plain
// functions, because they need the types or the text of their arguments.

import { integer, NOTHING, type Context, type Value } from '../emit/context';
import {
  compiles,
  constantValue,
  placeOf,
  stringOf,
  unwrapped,
  useOf,
  valueOf,
} from '../emit/evaluate';
import { convert } from '../emit/operators';
import { addressOf, load, store } from '../emit/places';
import { constant } from '../ir';
import type { Node } from '../parse/syntax';
import { spell } from '../tokens';
import { INT, isScalar, ULLONG } from '../types';
import type { Special } from './builtins';

function text(node: Node): string {
  const bytes = stringOf(node);
  if (!bytes) throw node.error('a string literal is needed here');
  return new TextDecoder().decode(Uint8Array.from(bytes));
}

function valuesFrom(context: Context, args: Node, first: number): Value[] {
  return args.children.slice(first).map((arg) => {
    const value = valueOf(context, arg);
    if (!isScalar(value.type)) throw arg.error('only integers and pointers can be shown');
    return value;
  });
}

function order(context: Context, args: Node): number {
  return Number(constantValue(context, args.child(-1)));
}

function stop(context: Context, args: Node, name: 'stated' | 'unmet', why: string): Value {
  const site = context.site('trap', args.token, { name, text: why });
  context.builder.close({ op: 'fault', site, args: [], targets: [] });
  return NOTHING;
}

const INTRINSICS: Record<string, Special> = {
  /** (lvalue, order) */
  load(context, args) {
    const node = unwrapped(args.child(0));
    return load(context, placeOf(context, node), useOf(node), order(context, args));
  },
  /** (lvalue, value, order) */
  store(context, args) {
    const node = unwrapped(args.child(0));
    const value = valueOf(context, args.child(1));
    return store(context, placeOf(context, node), value, useOf(node), order(context, args));
  },
  /** (lvalue, operation, a, b, order): one atomic update. Gives the value before it. */
  update(context, args) {
    const { builder } = context;
    const node = unwrapped(args.child(0));
    const place = placeOf(context, node);
    const { type } = place;
    if (!isScalar(type)) throw node.error('only an integer or a pointer can be updated atomically');
    const operands = [2, 3].map((index) => {
      const value = convert(context, valueOf(context, args.child(index)), type, node.token);
      return convert(context, value, ULLONG, node.token).operand;
    });
    const field = place.kind === 'memory' ? place.field : undefined;
    const site = context.site('access', node.token, {
      name: spell(node.tokens),
      field,
      types: [type],
    });
    const numbers = [type.size, constantValue(context, args.child(1)), order(context, args)];
    const dst = builder.register(true);
    const all = [addressOf(context, place), ...numbers.map((n) => constant(n)), ...operands];
    builder.emit({ op: 'runtime', name: 'rt_update', dst, args: all, site });
    return convert(context, { type: ULLONG, operand: dst }, type, node.token);
  },
  /** (property, message, values…) */
  fail(context, args) {
    context.fault(
      args.token,
      text(args.child(0)),
      text(args.child(1)),
      valuesFrom(context, args, 2),
    );
    return NOTHING;
  },
  /** (what, values…): seen only in a trace. */
  show(context, args) {
    context.trace('show', args.token, text(args.child(0)), valuesFrom(context, args, 1));
    return NOTHING;
  },
  /** (name, value): gives the value, unless a replay was handed another for that name. */
  input(context, args) {
    const [name, value] = valuesFrom(context, args, 0);
    if (!name || !value) throw args.error('an input needs a name and a value');
    const dst = context.builder.register(true);
    const site = context.site('access', args.token, { types: [value.type] });
    const all = [name.operand, convert(context, value, ULLONG, args.token).operand];
    context.builder.emit({ op: 'runtime', name: 'rt_input', dst, args: all, site });
    return convert(context, { type: ULLONG, operand: dst }, value.type, args.token);
  },
  /** (from, to): an edge of the state diagram, named by the type of `to`. */
  transition(context, args) {
    const values = valuesFrom(context, args, 0);
    const site = context.site('access', args.token, { types: values.map(({ type }) => type) });
    const all = values.map((value) => convert(context, value, INT, args.token).operand);
    context.builder.emit({ op: 'runtime', name: 'rt_transition', args: all, site });
    return NOTHING;
  },
  assumption(context, args) {
    context.assume(args.token, { kind: 'stated', text: text(args.child(0)) });
    return NOTHING;
  },
  bound(context, args) {
    const site = context.site('bound', args.token, {
      name: text(args.child(0)),
      text: text(args.child(1)),
    });
    context.builder.emit({ op: 'mark', site, args: [] });
    return NOTHING;
  },
  /** (why): the run cannot be judged. */
  unsupported: (context, args) => stop(context, args, 'stated', text(args.child(0))),
  /** (condition as text): it is false, and the scenario cannot do without it. */
  unmet(context, args) {
    const missing = context.unit.missedBy(text(args.child(0)), context.definition);
    return stop(context, args, 'unmet', `the scenario did not find ${missing.join(', ')}`);
  },
  /** (condition as text, what): it is false, and the scenario goes on without `what`. */
  left_out(context, args) {
    const missing = context.unit.missedBy(text(args.child(0)), context.definition);
    context.assume(args.token, { kind: 'left-out', what: text(args.child(1)), missing });
    return integer(0);
  },
  compiles: (context, args) => integer(compiles(context, args.child(0))),
  /** A frame that runs with no hunks in it does all its parts. */
  hunks: () => NOTHING,
  part: () => integer(1),
  hole(context, args) {
    context.assume(args.token, { kind: 'hole', name: context.func.name });
    return NOTHING;
  },
};

export function intrinsic(name: string): Special | undefined {
  const short = name.startsWith('__sim_') ? name.slice('__sim_'.length) : '';
  return Object.hasOwn(INTRINSICS, short) ? INTRINSICS[short] : undefined;
}
