// Initialisers: braces, designators, ranges, elided braces and strings.
//
// A list is first flattened to leaves, each an expression and the place it fills. That also
// gives the length of an array declared with `[]`.

import { integer, type Context, type InMemory } from '../emit/context';
import { constantValue, stringOf, typeOfExpression, useOf, valueOf } from '../emit/evaluate';
import { memberAt, newSlot, store } from '../emit/places';
import { constant } from '../ir';
import type { Node } from '../parse/syntax';
import { isScalar, memberPath, sizeOf, type Type } from '../types';

const MAX_RANGE = 1 << 14;

interface Leaf {
  /** Relative to the start of the object. */
  place: InMemory;
  node: Node;
}

/** One level of the object being filled, and the next part of it to fill. */
interface Level {
  place: InMemory;
  index: number;
}

function partOf({ place, index }: Level): InMemory | undefined {
  const { type } = place;
  if (type.kind === 'record') {
    const member = type.layout().members[index];
    return member && memberAt(place, member);
  }
  if (type.kind !== 'array') return index === 0 ? place : undefined;
  if (index >= (type.length ?? Infinity)) return undefined;
  return { ...place, type: type.element, offset: place.offset + index * sizeOf(type.element) };
}

function isCharacters(type: Type, node: Node): boolean {
  return type.kind === 'array' && sizeOf(type.element) === 1 && stringOf(node) !== undefined;
}

class Flattener {
  readonly leaves: Leaf[] = [];
  length = 0;

  constructor(private readonly context: Context) {}

  list(place: InMemory, node: Node, outermost: boolean): void {
    const top = { place, index: 0 };
    let levels = [top];
    for (const item of node.children) {
      if (item.type === 'initializer_pair')
        levels = this.designate([top], item.list('designator'), item.get('value'));
      else this.fill(levels, item);
      if (outermost) this.length = Math.max(this.length, top.index + 1);
      advance(levels);
    }
  }

  private designate(levels: Level[], [designator, ...rest]: Node[], value: Node): Level[] {
    const level = levels.at(-1);
    if (!designator || !level) throw value.error('cannot read this designator');
    const next = (path: Level[]): Level[] => {
      if (rest.length > 0) return this.designate(descend(path, value), rest, value);
      this.fill(path, value);
      return path;
    };
    const { type } = level.place;
    if (type.kind === 'record') {
      const name = designator.tokens.at(-1)?.text ?? '';
      const path = memberPath(type, name);
      if (!path) throw designator.error(`${type.name} has no known member ${name}`);
      path.forEach((member, depth) => {
        const inner = (depth > 0 ? descend(levels, value) : levels).at(-1);
        if (inner?.place.type.kind === 'record')
          inner.index = inner.place.type.layout().members.indexOf(member);
      });
      return next(levels);
    }
    const [first, last] = [0, -1].map((at) =>
      Number(constantValue(this.context, designator.child(at))),
    );
    if (first === undefined || last === undefined || first < 0 || last - first > MAX_RANGE)
      throw designator.error('this designator is out of range');
    let result = levels;
    for (level.index = first; level.index <= last; level.index++) result = next([...levels]);
    level.index = last;
    return result;
  }

  /** Fills the current part. Where braces are elided, it goes down to the first scalar. */
  private fill(levels: Level[], node: Node): void {
    for (;;) {
      const level = levels.at(-1);
      const place = level && partOf(level);
      if (!place) throw node.error('too many initialisers');
      if (node.type === 'initializer_list') return this.list(place, node, false);
      const { type } = place;
      const whole = type.kind === 'record' && typeOfExpression(this.context, node) === type;
      if (isScalar(type) || whole || isCharacters(type, node))
        return void this.leaves.push({ place, node });
      // `{ 0 }` also serves a struct with no members.
      if (sizeOf(type) === 0) return;
      descend(levels, node);
    }
  }
}

function descend(levels: Level[], node: Node): Level[] {
  const level = levels.at(-1);
  const place = level && partOf(level);
  if (!place) throw node.error('this designator is out of range');
  levels.push({ place, index: 0 });
  return levels;
}

function advance(levels: Level[]): void {
  for (let level = levels.at(-1); level; level = levels.at(-1)) {
    const { type } = level.place;
    level.index = type.kind === 'record' && type.union ? Infinity : level.index + 1;
    if (levels.length === 1 || partOf(level)) return;
    levels.pop();
  }
}

export interface Plan {
  /** With its length, if the initialiser gave it one. */
  type: Type;
  /** Emits the stores into memory that is already zero. */
  run(context: Context, into: InMemory): void;
}

export function plan(context: Context, declared: Type, node: Node): Plan {
  const place: InMemory = { kind: 'memory', type: declared, base: constant(0), offset: 0 };
  const flat = new Flattener(context);
  const braced = node.type === 'initializer_list';
  const only = braced && node.children.length === 1 ? node.child(0) : node;
  if (isCharacters(declared, only)) {
    flat.leaves.push({ place, node: only });
    flat.length = (stringOf(only)?.length ?? 0) + 1;
  } else if (braced) flat.list(place, node, true);
  else flat.leaves.push({ place, node });
  const open = declared.kind === 'array' && declared.length === undefined;
  return {
    type: open ? { ...declared, length: flat.length } : declared,
    run(inner, into) {
      for (const leaf of flat.leaves)
        storeLeaf(
          inner,
          { ...leaf.place, base: into.base, offset: into.offset + leaf.place.offset },
          leaf.node,
        );
    },
  };
}

function storeLeaf(context: Context, place: InMemory, node: Node): void {
  const { type } = place;
  if (type.kind !== 'array') return void store(context, place, valueOf(context, node), useOf(node));
  const bytes = stringOf(node);
  if (!bytes) throw node.error('an array needs braces or a string');
  bytes.slice(0, type.length).forEach((byte, index) => {
    const at = { ...place, type: type.element, offset: place.offset + index };
    store(context, at, integer(byte), useOf(node));
  });
}

/** A new local object. `declare` gets it before its initialiser runs, which may refer to it. */
export function initialised(
  context: Context,
  type: Type,
  node: Node,
  declare?: (place: InMemory) => void,
): InMemory {
  // An initialiser may name its own variable, so one of known size is declared first.
  const early = type.kind === 'array' && type.length === undefined ? undefined : newSlot(type);
  if (early) declare?.(early);
  const steps = plan(context, type, node);
  const place = early ?? newSlot(steps.type);
  if (!early) declare?.(place);
  if (node.type === 'initializer_list' || type.kind === 'array')
    context.builder.emit({ op: 'reset', slot: place.base, zero: true, args: [] });
  steps.run(context, place);
  return place;
}
