// Reads what a run wrote: walks the objects that can be reached from some pointers, and names each
// value by its path. Addresses and layouts differ between the sides; paths do not.
//
// A walk always makes a hash of the values that changed since the call began. Only when the two
// sides' hashes differ is it made again with `entries`, to find and word the difference.

import type { Type } from '../../../c/types';
import { LAYOUT } from '../../../engine/layout';
import type { Machine } from '../../../engine/machine';
import { formatInteger } from '../../../engine/trace/values';
import { hashOf, mix } from '../inputs/random';
import type { Leaf, Shape, Shapes } from './shapes';

const OBJECTS = LAYOUT.OBJECTS >> 2;
const HEAP_TOP = LAYOUT.DATA >> 2;
const [ON_HEAP, FREED] = [1, 2];
/** The same on both sides, so that a pointer that is kept in an integer has the same value. */
export const FIRST_HEAP_OBJECT = 1024;

export type Entries = Map<string, { text: string; changed: boolean }>;

export interface Root {
  name: string;
  object: number;
  type: Type;
  /** It is a variable, and not what a pointer of this name points at. */
  isVariable?: boolean;
  /** Only this side has it. */
  isLone?: boolean;
}

interface Visit {
  object: number;
  /** Where the first element starts. */
  start: number;
  shape: Shape;
  id: number;
  name: string;
  isVariable?: boolean;
  isLone?: boolean;
}

const hashes = new Map<string, number>();

export function idOf(text: string): number {
  let hash = hashes.get(text);
  if (hash === undefined) hashes.set(text, (hash = hashOf(text)));
  return hash;
}

export class Memory {
  hash = 0;
  entries: Entries | undefined;
  /** The hash takes in every changed root, whether or not the pointers given lead to it. */
  isQuick = false;
  /** The first changed value that only this side has. It has a name only if there are `entries`. */
  lone: string | undefined;
  /** Such a value is a pointer, so the walk cannot tell what is still in reach. */
  private hidesObjects = false;
  /** Values read so far, as a measure of work. */
  work = 0;
  private readonly view: DataView;
  private readonly before = new Uint8Array(LAYOUT.THREADS - LAYOUT.DATA);
  private readonly wordsBefore = new Uint32Array(this.before.buffer);
  private readonly viewBefore = new DataView(this.before.buffer);
  private top = 0;
  private roots = new Map<number, Root>();
  private readonly visits = new Map<number, Visit>();
  private readonly strings = new Map<number, string>();
  private readonly queue: Visit[] = [];
  /** The objects that the call has written, made or freed. */
  private readonly dirty: number[] = [];
  /** The text of the last value, when there are `entries`. */
  private text = '';

  constructor(
    private readonly machine: Machine,
    private readonly bits: 32 | 64,
    private readonly shapes: Shapes,
    /** The objects of the global variables that count. */
    private readonly variables: number[],
    /** Gives a function or a variable the name that the new side has for it. */
    private readonly renamed: (name: string) => string,
  ) {
    this.view = new DataView(machine.bytes.buffer);
  }

  /** The call begins: what it writes is measured from here. */
  begin(roots: Map<number, Root>): void {
    this.roots = roots;
    this.top = this.machine.words[HEAP_TOP] ?? 0;
    this.before.set(this.machine.bytes.subarray(LAYOUT.DATA, this.top));
    this.work += (this.top - LAYOUT.DATA) >> 6;
  }

  /** How many bytes the call has allocated. */
  get grown(): number {
    return (this.machine.words[HEAP_TOP] ?? 0) - this.top;
  }

  /** Whether the last run has freed any object. */
  get hasFreed(): boolean {
    const { words } = this.machine;
    for (let object = FIRST_HEAP_OBJECT; object < (words[HEAP_TOP + 1] ?? 0); object++)
      if ((words[OBJECTS + object * 4 + 3] ?? 0) & FREED) return true;
    return false;
  }

  start(entries?: Entries): void {
    [this.hash, this.lone, this.hidesObjects] = [0, undefined, false];
    this.entries = entries;
    this.visits.clear();
    this.dirty.length = 0;
    const { words } = this.machine;
    for (const object of this.variables) this.sift(object);
    for (let object = FIRST_HEAP_OBJECT; object < (words[HEAP_TOP + 1] ?? 0); object++)
      this.sift(object);
    this.work += (this.top - LAYOUT.DATA) >> 6;
  }

  private sift(object: number): void {
    const { words } = this.machine;
    const at = OBJECTS + object * 4;
    const isFreed = ((words[at + 3] ?? 0) & FREED) !== 0;
    if (isFreed || this.isNew(object) || !this.isUntouched(words[at] ?? 0, words[at + 2] ?? 0))
      this.dirty.push(object);
  }

  private visit(visit: Visit): Visit {
    if (visit.object >= LAYOUT.FIRST_THREAD_OBJECT) this.dirty.push(visit.object);
    this.visits.set(visit.object, visit);
    this.queue.push(visit);
    return visit;
  }

  root({ name, object, type, isVariable, isLone }: Root): Visit {
    const shape = this.shapes.of(type);
    return (
      this.visits.get(object) ??
      this.visit({ object, start: 0, shape, id: idOf(name), name, isVariable, isLone })
    );
  }

  /** Takes in a value that is not in memory, such as an argument. */
  value(name: string, low: number, high: number, type: Type): void {
    const id = idOf(name);
    this.hash += mix(id, this.digest(low, high, type, id, name)) | 0;
    this.entries?.set(name, { text: this.text, changed: true });
  }

  /** Objects that the call left alone add nothing to the hash, so the walk ends with the others. */
  finish(): void {
    const { dirty, entries, queue } = this;
    let met = this.isQuick && !entries ? this.walkDirty() : 0;
    for (const visit of queue) {
      if (!entries && met === dirty.length) break;
      const isDirty = dirty.includes(visit.object);
      if (isDirty) met++;
      if (entries || isDirty || visit.shape.pointers.length > 0) this.object(visit, isDirty);
    }
    queue.length = 0;
  }

  /** Goes straight to the changed objects that have a name. Gives how many it met. */
  private walkDirty(): number {
    const { dirty, queue, roots } = this;
    for (const root of roots.values()) if (dirty.includes(root.object)) this.root(root);
    const clean: Visit[] = [];
    for (const visit of queue)
      if (dirty.includes(visit.object)) this.object(visit, true);
      else clean.push(visit);
    const met = queue.length - clean.length;
    // Only a changed object can point at a new one, so the others are searched for old ones alone.
    const isHidden = (object: number): boolean => !this.visits.has(object) && !this.isNew(object);
    queue.splice(0, Infinity, ...(dirty.some(isHidden) ? clean : []));
    return met;
  }

  /** How many of the objects that the call allocated are live, and were not met on this walk. */
  lost(): number | undefined {
    const { words } = this.machine;
    if (this.hidesObjects) return undefined;
    let lost = 0;
    for (let object = (words[HEAP_TOP + 1] ?? 0) - 1; this.isNew(object); object--)
      if (words[OBJECTS + object * 4 + 3] === ON_HEAP && !this.visits.has(object)) lost++;
    return lost;
  }

  private isNew(object: number): boolean {
    return object >= (this.wordsBefore[1] ?? 0);
  }

  private note(id: number, name: string, text: string): void {
    this.hash += mix(id, idOf(text)) | 0;
    this.entries?.set(name, { text, changed: true });
  }

  private object(visit: Visit, isDirty: boolean): void {
    const { words } = this.machine;
    const { object, start, shape, id, name } = visit;
    const at = OBJECTS + object * 4;
    const [base, size, flags] = [words[at] ?? 0, words[at + 2] ?? 0, words[at + 3] ?? 0];
    if (flags & FREED) return this.note(id, `*${name}`, 'freed');
    const isNew = this.isNew(object);
    const fits = Math.floor((size - start) / shape.size);
    const length = start > 0 || shape.tail ? Math.min(fits, 1) : fits;
    if (isNew && flags & ON_HEAP) this.note(id, `the length of ${name}`, String(length));
    const mayBeUnset = words[at + 1] === 0;
    const elements = (from: number, each: Shape, total: number, path: string): void => {
      const leaves = isDirty || this.entries ? each.leaves : each.pointers;
      const isSingle = total === 1 && each.type.kind === 'record' && path === '';
      for (let index = 0; index < total; index++) {
        const where = this.entries && (isSingle || visit.isVariable ? '' : `${path}[${index}]`);
        const place = mix(id + path.length, index);
        for (const leaf of leaves) {
          const text = where === undefined ? '' : pathOf(visit, where + leaf.path);
          const address = from + index * each.size + leaf.offset;
          if (leaf.isLone || visit.isLone) this.loneLeaf(address, leaf, text, isNew);
          else this.leaf(address, leaf, place, text, isNew, mayBeUnset);
        }
      }
      this.work += total * leaves.length * (this.entries ? 20 : 2);
    };
    elements(base + start, shape, length, '');
    if (!shape.tail || start > 0) return;
    const { offset, path, type } = shape.tail;
    const element = this.shapes.of(type);
    elements(base + offset, element, Math.floor((size - offset) / element.size), path);
  }

  private isUntouched(base: number, size: number): boolean {
    const { words } = this.machine;
    if (base < LAYOUT.DATA) return true;
    for (let at = base >> 2; at < (base + size + 3) >> 2; at++)
      if (words[at] !== this.wordsBefore[at - HEAP_TOP]) return false;
    return true;
  }

  private loneLeaf(address: number, { size, type }: Leaf, name: string, isNew: boolean): void {
    const { bytes } = this.machine;
    for (let at = address; at < address + size; at++) {
      if (bytes[at] === (isNew ? 0 : this.before[at - LAYOUT.DATA])) continue;
      this.lone ??= name;
      this.hidesObjects ||= type.kind === 'pointer';
    }
  }

  private leaf(
    address: number,
    leaf: Leaf,
    place: number,
    name: string,
    isNew: boolean,
    mayBeUnset: boolean,
  ): void {
    const { view, viewBefore } = this;
    const { size, type } = leaf;
    const id = mix(place, leaf.id) | 0;
    if (mayBeUnset && this.machine.bytes[address + LAYOUT.SHADOW - LAYOUT.STATE])
      return void this.entries?.set(name, { text: 'unset', changed: isNew });
    const low = read(view, address, leaf);
    const isWide = size === 8 && (leaf.bits?.width ?? 64) > 32;
    const high = isWide ? view.getInt32(address + 4, true) : low < 0 ? -1 : 0;
    const old = address - LAYOUT.DATA;
    const changed =
      isNew ||
      low !== read(viewBefore, old, leaf) ||
      (isWide && high !== viewBefore.getInt32(old + 4, true));
    if (!changed && !this.entries && (type.kind !== 'pointer' || (low | high) === 0)) return;
    const digest = this.digest(low, high, type, id, name);
    if (changed) this.hash += mix(id, digest) | 0;
    this.entries?.set(name, { text: this.text, changed });
  }

  private digest(low: number, high: number, type: Type, id: number, name: string): number {
    if (type.kind === 'pointer') return this.pointer(low, high, type.target, id, name);
    if (this.entries) {
      const bits = (BigInt(high) << 32n) | BigInt(low >>> 0);
      this.text = formatInteger(bits, type.kind === 'int' ? { ...type, rank: 1 } : type);
    }
    return mix(mix(0, low), high);
  }

  private say(text: string): number {
    this.text = text;
    return idOf(text);
  }

  private pointer(low: number, high: number, target: Type, id: number, name: string): number {
    const { image, words } = this.machine;
    const object = (this.bits === 64 ? high : low) >>> (32 - LAYOUT.OBJECT_BITS);
    const offset = this.bits === 64 ? low | 0 : (low << LAYOUT.OBJECT_BITS) >> LAYOUT.OBJECT_BITS;
    if (object === 0 || object > LAYOUT.FUNCTION_OBJECT) {
      if (this.entries) this.text = offset < 0 ? `ERR_PTR(${offset})` : String(offset || 'NULL');
      return offset;
    }
    if (object === LAYOUT.FUNCTION_OBJECT)
      return this.say(this.renamed(image.functions[offset]?.name ?? 'a function'));
    // A small negative offset has borrowed from the object's number.
    const owner = offset < 0 ? object + 1 : object;
    const global = image.objects[owner];
    if (global?.bytes) {
      const text =
        (offset === 0 && this.strings.get(owner)) ||
        JSON.stringify(String.fromCharCode(...global.bytes.slice(offset, offset + 400)));
      if (offset === 0) this.strings.set(owner, text);
      return this.say(text);
    }
    const root = this.roots.get(owner);
    if (global && !root)
      return this.say(`&${this.renamed(global.name)}${offset ? `+${offset}` : ''}`);
    let visit = this.visits.get(owner) ?? (root && this.root(root));
    if (!visit) {
      if (!words[OBJECTS + owner * 4]) return this.say('a pointer to no live object');
      const whole =
        offset > 0 && this.shapes.around(target, offset, words[OBJECTS + owner * 4 + 2] ?? 0);
      const shape = whole || this.shapes.of(target);
      const start = !whole && offset > 0 && offset % shape.size !== 0 ? offset : 0;
      visit = this.visit({ object: owner, start, shape, id, name });
    }
    const { shape, start } = visit;
    const index = Math.floor((offset - start) / shape.size);
    const rest = offset - start - index * shape.size;
    const isWhole = rest === 0 && (target === shape.type || target.kind === 'void');
    const place = isWhole ? '' : this.shapes.place(shape, rest, target);
    if (this.entries) {
      const part = (index ? `[${index}]` : '') + place;
      const first = root || visit.id !== id ? visit.name : 'an object';
      this.text = part || visit.isVariable ? `&${pathOf({ ...visit, name: first }, part)}` : first;
    }
    return mix(mix(visit.id, index), place ? idOf(place) : 0);
  }
}

function pathOf({ name, isVariable }: Visit, part: string): string {
  return name + (isVariable ? part : part.replace(/^\./, '->'));
}

/** The low word of a value. It is negative only for a signed type of at most that width. */
function read(view: DataView, address: number, { size, type, bits }: Leaf): number {
  const signed = type.kind === 'int' && type.signed;
  if (bits && bits.width <= 32) {
    const start = address + (bits.shift >> 3);
    const whole = view.getUint32(start, true) + view.getUint8(start + 4) * 2 ** 32;
    const top = Math.floor(whole / 2 ** (bits.shift & 7)) << (32 - bits.width);
    return signed ? top >> (32 - bits.width) : top >>> (32 - bits.width);
  }
  if (size === 1) return signed ? view.getInt8(address) : view.getUint8(address);
  if (size === 2) return signed ? view.getInt16(address, true) : view.getUint16(address, true);
  return signed && size === 4 ? view.getInt32(address, true) : view.getUint32(address, true);
}
