// Reading and writing places: registers, memory, bit-fields and whole structs.

import { constant, isConstant, type Access, type Operand, type Order, type Slot } from '../ir';
import { CompileError, limitError, spell, type Token } from '../tokens';
import {
  INT,
  isScalar,
  isSigned,
  memberPath,
  sizeOf,
  typeName,
  UINT,
  type Member,
  type Type,
} from '../types';
import { isWide, NOTHING, type Context, type InMemory, type Place, type Value } from './context';
import { convert } from './operators';

/** Past this many words, a copy is a loop. */
const UNROLLED = 8;
const MAX_LOCAL = 1 << 16;

/** The tokens of the expression that names a place: its position, and its name in traces. */
export type Use = readonly [Token, ...Token[]];

export function newSlot(type: Type, tracked = false): InMemory & { base: Slot } {
  const size = sizeOf(type);
  if (size > MAX_LOCAL) throw limitError(`a local of ${size} bytes is too large`);
  return { kind: 'memory', type, base: { kind: 'slot', size, tracked }, offset: 0 };
}

export function pointee(pointer: Operand, type: Type): InMemory {
  return { kind: 'memory', type, base: pointer, offset: 0 };
}

export function memberAt(outer: InMemory, { name, type, offset, bits }: Member): InMemory {
  const owner = outer.type.kind === 'record' ? outer.type.name.split(' ')[1] : undefined;
  const field = owner && name ? `${owner}.${name}` : outer.field;
  return { kind: 'memory', type, base: outer.base, offset: outer.offset + offset, bits, field };
}

export function member(outer: Place | undefined, name: Token): InMemory {
  if (outer?.kind !== 'memory' || outer.type.kind !== 'record')
    throw new CompileError(`${name.text} is asked of something that is not a struct`, name);
  const path = memberPath(outer.type, name.text, true);
  if (!path) throw new CompileError(`${outer.type.name} has no known member ${name.text}`, name);
  const place = path.reduce(memberAt, outer);
  const owner = outer.type.name.split(' ')[1];
  return owner ? { ...place, field: `${owner}.${name.text}` } : place;
}

export function addressOf(context: Context, place: Place): Operand {
  if (place.kind === 'register' || place.bits)
    throw new CompileError('the address of this value cannot be taken');
  const { builder } = context;
  if (!('kind' in place.base)) return builder.compute('add', place.base, place.offset);
  const dst = builder.register(context.target.bits === 64);
  builder.emit({ op: 'address', of: place.base, dst, args: [] });
  return builder.compute('add', dst, place.offset);
}

function access(context: Context, place: InMemory, use: Use, order: Order): Omit<Access, 'op'> {
  const { type, base, offset, field } = place;
  const name = use.length > 12 ? undefined : spell(use);
  const site = context.site('access', use[0], { name, field, offset, types: [type] });
  const shape = { size: sizeOf(type), signed: isSigned(type), order, site };
  const inside = 'kind' in base && offset >= 0;
  if (inside && offset + shape.size <= (base.kind === 'slot' ? base.size : sizeOf(base.type)))
    return { ...shape, base, offset, args: [] };
  return { ...shape, offset: 0, args: [addressOf(context, { ...place, bits: undefined })] };
}

function loadWord(
  context: Context,
  place: InMemory,
  use: Use,
  order: Order,
  copying = false,
): Operand {
  const dst = context.builder.register(isWide(place.type));
  context.builder.emit({ op: 'load', dst, copying, ...access(context, place, use, order) });
  return dst;
}

function storeWord(
  context: Context,
  place: InMemory,
  value: Operand,
  use: Use,
  order: Order,
): void {
  const { args, ...rest } = access(context, place, use, order);
  context.builder.emit({ op: 'store', args: [value, ...args], ...rest });
}

export function load(context: Context, place: Place, use: Use, order: Order = 0): Value {
  const { builder, target } = context;
  const { type } = place;
  if (place.kind === 'register') {
    if (place.assigned)
      builder.when(builder.compute('eqz', place.assigned), () =>
        context.fault(use[0], 'uninitialised-read', `${place.name} is read before it is set`),
      );
    return { type, operand: builder.copy(place.register) };
  }
  if (type.kind === 'array' || type.kind === 'function') {
    const pointer = target.pointer(type.kind === 'array' ? type.element : type);
    return { type: pointer, operand: addressOf(context, place) };
  }
  if (type.kind === 'void') return NOTHING;
  if (type.kind === 'record') {
    const value = { ...NOTHING, type, place };
    return order === 0 ? value : { ...value, place: temporary(context, value, use, order) };
  }
  const word = loadWord(context, place, use, order);
  return place.bits ? bitField(context, word, place, place.bits.shift) : { type, operand: word };
}

/** The value of a bit-field that starts at bit `shift` of `word`, promoted as C does. */
function bitField(context: Context, word: Operand, { type, bits }: InMemory, shift: number): Value {
  const { builder } = context;
  const width = bits?.width ?? 0;
  const spare = (word.wide ? 64 : 32) - width;
  const top = builder.compute('shl', word, spare - shift);
  const operand = builder.compute(isSigned(type) ? 'shr_s' : 'shr_u', top, spare);
  if (width > 32) return { type, operand };
  return {
    type: width < 32 || isSigned(type) ? INT : UINT,
    operand: builder.resize(operand, false),
  };
}

/** Stores `value`, converted. Returns the value of the assignment. */
export function store(
  context: Context,
  place: Place,
  value: Value,
  use: Use,
  order: Order = 0,
): Value {
  const { builder } = context;
  const { type } = place;
  if (place.kind === 'memory' && type.kind === 'record') {
    if (!value.place || value.type !== type)
      throw new CompileError(`${typeName(value.type)} is not ${type.name}`, use[0]);
    copy(context, place, value.place, use, 0, order);
    return { ...NOTHING, type, place };
  }
  if (!isScalar(type)) throw new CompileError(`cannot assign to ${typeName(type)}`, use[0]);
  const result = convert(context, value, type, use[0]);
  if (place.kind === 'register') {
    builder.move(place.register, result.operand);
    if (place.assigned) builder.move(place.assigned, constant(1));
    context.trace('set', use[0], place.name, [result]);
  } else if (place.bits) {
    const { shift, width } = place.bits;
    const mask = ((1n << BigInt(width)) - 1n) << BigInt(shift);
    const kept = builder.compute('and', loadWord(context, place, use, 0, true), ~mask);
    const field = builder.compute('and', builder.compute('shl', result.operand, shift), mask);
    storeWord(context, place, builder.compute('or', kept, field), use, order);
    return bitField(context, result.operand, place, 0);
  } else storeWord(context, place, result.operand, use, order);
  return result;
}

/** A private copy of a struct. */
export function temporary(context: Context, value: Value, use: Use, order: Order = 0): InMemory {
  const slot = newSlot(value.type);
  if (value.place) copy(context, slot, value.place, use, order, 0);
  return slot;
}

/** Copies word by word. A struct that fits one word moves in one access, as it does in gcc. */
function copy(
  context: Context,
  to: InMemory,
  from: InMemory,
  use: Use,
  read: Order,
  write: Order,
): void {
  const { builder, target } = context;
  const size = sizeOf(to.type);
  const unit = [1, 2, 4, 8].includes(size) ? size : Math.min(8, target.alignOf(to.type));
  const words = { 1: ['char'], 2: ['short'], 4: ['int'], 8: ['long', 'long'] }[unit] ?? [];
  const type = target.basic(['unsigned', ...words]);
  const move = (into: InMemory, outOf: InMemory, offset: number): void => {
    const word = loadWord(
      context,
      { ...outOf, type, offset: outOf.offset + offset },
      use,
      read,
      true,
    );
    storeWord(context, { ...into, type, offset: into.offset + offset }, word, use, write);
  };
  if (size <= unit * UNROLLED) {
    for (let offset = 0; offset < size; offset += unit) move(to, from, offset);
    return;
  }
  const [into, outOf] = [addressOf(context, to), addressOf(context, from)];
  const at = builder.register(into.wide);
  const [body, done] = [builder.block(), builder.block()];
  builder.move(at, constant(0, at.wide));
  builder.enter(body);
  const word = (start: Operand): InMemory => pointee(builder.compute('add', start, at), type);
  move(word(into), word(outOf), 0);
  builder.move(at, builder.compute('add', at, unit));
  builder.branch(builder.compute('lt_u', at, size), body, done, done);
}

/** `array[index]`. Where the length is declared, the index is checked against it. */
export function element(
  context: Context,
  array: InMemory,
  index: Value,
  use: Use,
  past: boolean,
): InMemory {
  const { builder, target } = context;
  if (array.type.kind !== 'array') throw new CompileError('this is not an array', use[0]);
  const { element: type, length } = array.type;
  const { operand } = convert(context, index, target.long, use[0]);
  // A member of length 0 or 1 may be an old-style flexible array.
  if (length !== undefined && (length > 1 || !array.field))
    builder.when(builder.compute(past ? 'gt_u' : 'ge_u', operand, length), () =>
      context.fault(use[0], 'bad-access', `index %d is outside an array of ${length}`, [index]),
    );
  const distance = builder.compute('mul', operand, sizeOf(type));
  if (isConstant(distance) && distance.value < 1n << 30n)
    return { ...array, type, offset: array.offset + Number(distance.value) };
  const pointer = builder.compute('add', addressOf(context, array), distance);
  return { ...pointee(pointer, type), field: array.field };
}
