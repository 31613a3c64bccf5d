// Turns a graph of plain objects into flat data, and back. Sharing and cycles are kept.
//
// Objects that belong to the program around it are kept by name. Lines are counted from the
// start of the definition, so that code which has only moved is the same code.

import type { Definition } from '../../source/index/library';

export interface Packed {
  /** Values are numbered: the constants, then the names, then the objects. */
  constants: unknown[];
  names: string[];
  /** The keys of each kind of object, joined. */
  shapes: string[];
  /** For each object: twice its shape, or for an array twice its length and one. */
  heads: Uint16Array | Uint32Array;
  /** The number of each field's value, in the order of the objects. */
  fields: Uint16Array | Uint32Array;
}

const narrowed = (numbers: number[], most: number): Uint16Array | Uint32Array =>
  most < 0x10000 ? new Uint16Array(numbers) : new Uint32Array(numbers);

/** Undefined if the graph holds anything but plain data, named objects and places in `within`. */
export function pack(
  root: object,
  within: Definition,
  nameOf: (value: object) => string | undefined,
): Packed | undefined {
  const [constants, names, objects]: [unknown[], string[], object[]] = [[], [], [root]];
  const shapes = new Map<string, number>();
  /** Three times its index in one of those lists, plus which list. */
  const numbers = new Map<unknown, number>([[root, 2]]);
  const [heads, fields]: [number[], number[]] = [[], []];
  let largest = 0;
  const add = (value: unknown): void => {
    let number = numbers.get(value);
    if (number === undefined) {
      const isObject = (typeof value === 'object' && value !== null) || typeof value === 'function';
      const name = isObject ? nameOf(value) : undefined;
      if (!isObject) number = 3 * constants.push(value) - 3;
      else number = name === undefined ? 3 * objects.push(value) - 1 : 3 * names.push(name) - 2;
      numbers.set(value, number);
    }
    fields.push(number);
  };
  for (const object of objects) {
    if (Array.isArray(object)) {
      largest = Math.max(largest, object.length);
      heads.push(2 * object.length + 1);
      for (const value of object) add(value);
      continue;
    }
    if (Object.getPrototypeOf(object) !== Object.prototype) return undefined;
    const keys = Object.keys(object);
    const values: unknown[] = Object.values(object);
    const at = keys.indexOf('line');
    if (at >= 0) {
      const { file, line } = object as { file: unknown; line: number };
      if (file !== within.file || line < within.item.line || line > within.item.endLine)
        return undefined;
      values[at] = line - within.item.line;
    }
    const shape = keys.join();
    if (!shapes.has(shape)) shapes.set(shape, shapes.size);
    heads.push(2 * (shapes.get(shape) ?? 0));
    for (const value of values) add(value);
  }
  const starts = [0, constants.length, constants.length + names.length];
  return {
    constants,
    names,
    shapes: [...shapes.keys()],
    heads: narrowed(heads, 2 * Math.max(largest, shapes.size) + 1),
    fields: narrowed(
      fields.map((number) => (starts[number % 3] ?? 0) + Math.floor(number / 3)),
      numbers.size,
    ),
  };
}

type Fields = Record<string, unknown>;

interface Shape {
  keys: string[];
  hasLine: boolean;
  /** Copying an object is much faster than adding keys to an empty one. */
  blank: Fields;
}

const knownShapes = new Map<string, Shape>();

function shapeOf(joined: string): Shape {
  let shape = knownShapes.get(joined);
  if (!shape) {
    const blank = Object.fromEntries(
      joined.split(',').flatMap((key) => (key ? [[key, null]] : [])),
    );
    shape = {
      keys: Object.keys(blank),
      hasLine: 'line' in blank,
      blank: JSON.parse(JSON.stringify(blank)) as Fields,
    };
    knownShapes.set(joined, shape);
  }
  return shape;
}

export function unpack(
  packed: Packed,
  within: Definition,
  named: (name: string) => object,
): object {
  const { heads, fields } = packed;
  const shapes = packed.shapes.map(shapeOf);
  const values = packed.constants.concat(packed.names.map(named));
  const first = values.length;
  for (let index = 0; index < heads.length; index++) {
    const head = heads[index] ?? 0;
    values.push(head & 1 ? new Array(head >> 1) : { ...shapes[head >> 1]?.blank });
  }
  for (let index = 0, next = 0; index < heads.length; index++) {
    const head = heads[index] ?? 0;
    if (head & 1) {
      const array = values[first + index] as unknown[];
      for (let at = 0; at < array.length; at++) array[at] = values[fields[next++] ?? 0];
      continue;
    }
    const object = values[first + index] as Fields;
    const { keys, hasLine } = shapes[head >> 1] as Shape;
    for (let at = 0; at < keys.length; at++) object[keys[at] ?? ''] = values[fields[next++] ?? 0];
    if (hasLine) object.line = (object.line as number) + within.item.line;
  }
  return values[first] as object;
}
