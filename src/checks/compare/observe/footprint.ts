// What a run touches, and in what order, by names that are the same on both sides.

import { isConstant, type Program } from '../../../c/ir';
import { ACCESS, LAYOUT } from '../../../engine/layout';
import { Machine, type Executable } from '../../../engine/machine';
import type { Harness } from '../harness/harness';
import type { Shape, Shapes } from './shapes';

const [PLAIN, ONCE, NO_RETURN] = [0, 1, 5];
/** Variables of the primitives and of compare-world.h that stand for an event. */
const [SECTIONS, FREES, FLAGS] = ['__sim_rcu', '__harness_frees', '__harness_flags'];

/** In place of an object's number: every callee is handed the global variables. */
const VARIABLES = -1;

export interface Footprint {
  /** Barriers, locks, read-side sections and marked writes, in order. */
  events: string[];
  /** For each location, where among those it is accessed in other ways. */
  marked: Set<string>;
  plain: Map<string, Set<string>>;
  isOrdered: boolean;
  /** The flags of its allocations. */
  flags: Set<bigint>;
  /** For each member that is read, the calls that were last handed its struct before a read. */
  after: Map<string, { isPointer: boolean; calls: Set<string> }>;
  /** How it first uses each place, such as `q->name[9]`, that no input sets. */
  blanks: Map<string, 'reads' | 'writes'>;
  /** It uses a buffer whose size is made up. */
  usesRaw: boolean;
  /** If it fails, which of the engine's `REASON`s. A search's own build does not tell them apart. */
  reason?: number;
}

/** By site number: how an access is ordered. An atomic update has 10 added. */
export function ordersOf({ functions }: Program): Map<number, number> {
  const orders = new Map<number, number>();
  for (const instruction of functions.flatMap(({ blocks }) => blocks.flatMap(({ code }) => code))) {
    const { op, args } = instruction;
    if ((op === 'load' || op === 'store') && instruction.order !== PLAIN)
      orders.set(instruction.site.id + 1, instruction.order);
    if (op !== 'runtime' || !/^rt_(update|fence|lock|trylock)$/.test(instruction.name)) continue;
    const order = args[3] && isConstant(args[3]) ? Number(args[3].value) : 0;
    orders.set(instruction.site.id + 1, 10 + (order === NO_RETURN ? ONCE : order));
  }
  return orders;
}

const empty = (): Footprint => ({
  events: [],
  marked: new Set(),
  plain: new Map(),
  isOrdered: false,
  flags: new Set(),
  after: new Map(),
  blanks: new Map(),
  usesRaw: false,
});

export class Tracker {
  private readonly machine: Machine;
  private readonly orders: Map<number, number>;
  private readonly paths = new Map<Shape, Map<number, string[]>>();
  private print = empty();
  /** By object. Undefined until the set-up is over. */
  private roots: Map<number, Harness['roots'][number]> | undefined;
  /** What the set-up wrote, and the places that are no longer blank. */
  private readonly written: [pointer: bigint, size: number][] = [];
  private readonly known = new Set<string>();
  private readonly handed = new Set<number>();
  private readonly lent = new Map<number, string>();
  private counts = { fences: 0, locks: 0, calls: 0 };

  constructor(
    private readonly executable: Executable,
    private readonly harness: Harness,
    private readonly shapes: Shapes,
    private readonly side: number,
  ) {
    this.orders = ordersOf(executable.program);
    this.machine = new Machine(executable.compiled(true), {
      outcome: () => this.begin(),
      observe: (value, site) => this.observe(value, site),
      fence: (_, kind) => this.barrier(`barrier ${kind}`),
      lock: (_, pointer, taken) => this.lock(pointer, taken),
      access: (site, kind, pointer, size, value) => this.access(site, kind, pointer, size, value),
    });
    this.machine.exports.rt_start();
  }

  track(picks: number[]): Footprint {
    [this.print, this.roots, this.written.length] = [empty(), undefined, 0];
    this.counts = { fences: 0, locks: 0, calls: 0 };
    for (const each of [this.known, this.handed, this.lent]) each.clear();
    this.machine.choose(picks);
    try {
      this.machine.exports.rt_once();
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
    }
    return { ...this.print, reason: this.machine.get('reason') };
  }

  private begin(): void {
    this.roots = new Map(this.harness.rootsIn(this.machine));
    for (const [pointer, size] of this.written)
      for (const name of this.namesAt(pointer, size)) this.known.add(name);
  }

  /** The scalars of a root that these bytes overlap. */
  private namesAt(pointer: bigint, size: number): string[] {
    const { object, offset } = this.machine.image.split(pointer);
    const root = this.roots?.get(object);
    const type = root?.types[this.side];
    if (!root || !type) return [];
    const shape = this.shapes.of(type);
    const [index, start] = [Math.floor(offset / shape.size), offset % shape.size];
    const known = this.paths.get(shape) ?? new Map<number, string[]>();
    const key = start * 16 + size;
    const paths =
      known.get(key) ??
      shape.leaves
        .filter(
          (leaf) => !leaf.isLone && leaf.offset < start + size && start < leaf.offset + leaf.size,
        )
        .map(({ path }) => path);
    this.paths.set(shape, known.set(key, paths));
    const isFirst = index === 0 && shape.type.kind === 'record';
    const names = paths.map(
      (path) => root.name + (isFirst ? path.replace('.', '->') : `[${index}]${path}`),
    );
    const rest = size - (shape.size - start);
    return rest > 0 ? [...names, ...this.namesAt(pointer + BigInt(size - rest), rest)] : names;
  }

  private barrier(event: string): void {
    if (!this.roots) return;
    this.print.events.push(event);
    this.print.isOrdered = ++this.counts.fences > 0;
  }

  private lock(pointer: bigint, taken: number): void {
    if (!this.roots || taken > 1) return;
    const { image } = this.machine;
    const [name = image.objects[image.split(pointer).object]?.name] = this.namesAt(pointer, 4);
    this.print.events.push(`lock ${name && this.harness.nameOf(name, this.side)} ${taken}`);
    this.counts.locks += taken ? 1 : -1;
    this.print.isOrdered = true;
  }

  private observe(value: bigint, site: number): void {
    const { name, types: [type] = [] } = this.executable.site(site) ?? {};
    const { object, offset } = this.machine.image.split(value);
    if (name === undefined && type?.kind === 'pointer' && offset === 0) this.handed.add(object);
    if (name === undefined) return;
    const call = `${this.harness.calleeOf(name, value, this.side)}()#${++this.counts.calls}`;
    for (const each of [...this.handed, VARIABLES]) this.lent.set(each, call);
    this.handed.clear();
  }

  private noteBlanks(object: number, names: string[], kind: number): void {
    const { known, print } = this;
    const root = this.roots?.get(object);
    if (!root?.isMade) return;
    print.usesRaw ||= root.types[this.side]?.kind === 'void';
    for (const name of names.filter((each) => !known.has(each))) {
      print.blanks.set(name, kind === ACCESS.WRITE ? 'writes' : 'reads');
      known.add(name);
    }
  }

  private access(site: number, kind: number, pointer: bigint, size: number, value: bigint): void {
    if (!this.roots) return void (kind !== ACCESS.READ && this.written.push([pointer, size]));
    const { print, counts } = this;
    const { image } = this.machine;
    const { object } = image.split(pointer);
    const global = image.objects[object]?.name;
    const order = this.orders.get(site) ?? PLAIN;
    if (global === SECTIONS && kind === ACCESS.UPDATE) this.barrier(`section ${order}`);
    if (global === FLAGS) print.flags.add(value);
    if (object >= LAYOUT.FIRST_THREAD_OBJECT || (global?.startsWith('__') && global !== FREES))
      return;
    const names = this.namesAt(pointer, size);
    this.noteBlanks(object, names, kind);

    const { field, types: [type] = [] } = this.executable.site(site) ?? {};
    const member = global ? this.harness.nameOf(global, this.side) : field;
    if (member && kind === ACCESS.READ && !image.objects[object]?.bytes) {
      const seen = print.after.get(member) ?? { isPointer: type?.kind !== 'int', calls: new Set() };
      print.after.set(member, seen);
      seen.calls.add(this.lent.get(global ? VARIABLES : object) ?? '');
    }
    const location =
      names[0] ??
      field ??
      (global ? this.harness.nameOf(global, this.side) : String(object - image.objects.length));
    if (order > ONCE || (order === ONCE && kind !== ACCESS.READ)) {
      print.events.push(`${location} ${order} ${order < 10 && kind}`);
      print.isOrdered ||= order % 10 > ONCE;
      if (order < 10 && order > ONCE) counts.fences++;
    } else if (order === ONCE && field) print.marked.add(`${location} ${print.events.length}`);
    else {
      const key = `${location} ${kind}`;
      const where =
        kind === ACCESS.READ ? `${counts.fences} ${counts.locks}` : String(print.events.length);
      print.plain.set(key, (print.plain.get(key) ?? new Set<string>()).add(where));
    }
  }
}
