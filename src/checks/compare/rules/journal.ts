// What one run did that a rule may care about, in order: locks, masks, references, allocations,
// calls and accesses. It comes from the traced build, so a search pays nothing for it.

import type { Func, Site } from '../../../c/ir';
import type { Type } from '../../../c/types';
import { ACCESS, LAYOUT, STATUS } from '../../../engine/layout';
import { Machine, type Executable } from '../../../engine/machine';
import { placeOf, textOf, zoneOf } from '../../../engine/places';
import { integerValue } from '../../../engine/trace/values';
import type { Point } from '../../../model/breach';
import type { Harness } from '../harness/harness';
import { ordersOf } from '../observe/footprint';
import { unreachable } from './heap';
import { classAt } from './names';

/** As locks.h numbers them. */
const [SLEEPS, SHARED] = [2n, 4n];
const MASKS = ['preemption', 'softirqs', 'interrupts'] as const;
const MAX_EVENTS = 20_000;
const TELL = 'tell ';
/** The call that stands for every form of freeing. */
export const FREE = 'kfree';

export type Mask = (typeof MASKS)[number];
export type Ending = 'failure' | 'success' | 'false' | 'nothing';

export interface Call {
  kind: 'call';
  name: string;
  /** How many calls of the tree's functions it is inside. */
  depth: number;
  isRun: boolean;
  /** The objects that its arguments and its result point into. */
  objects: number[];
  /** The class of what its first argument points at. */
  subject?: string;
  /** The allocation flags that it is given, if it is not run. */
  flags?: Reclaim;
  ending: Ending;
}

export interface Reclaim {
  mayBlock: boolean;
  mayDoIo: boolean;
}

type Happening =
  | Call
  | {
      kind: 'wanted' | 'taken' | 'released';
      name: string;
      sleeps: boolean;
      isShared: boolean;
      isNested: boolean;
    }
  | { kind: 'mask'; name: Mask; isOn: boolean }
  | { kind: 'section' | 'reference'; name: string; change: number; isRcu: boolean }
  | { kind: 'asserted'; name: string; spins: boolean }
  | { kind: 'completed'; name: string }
  | { kind: 'sleep' }
  /** `object` is 0 if it failed. */
  | { kind: 'allocated'; object: number; flags: Reclaim }
  | { kind: 'freed'; object: number }
  | { kind: 'access'; field: string; object: number; writes: boolean; isPlain: boolean };

/** `at` is the innermost line of the tree's own code, and `from` that of a changed function. */
export type Event = Happening & {
  at: Point;
  from: Point;
  /** The helper of a header that the line `at` calls, if it happens in one. */
  helper?: string;
};

export interface Journal {
  events: Event[];
  /** Unset if the function did not return. */
  ending?: Ending;
  /** Where it returned. */
  exit?: Point;
  /** The objects that it allocated, and that nothing points at any more. */
  lost: Set<number>;
}

interface Activation {
  func: Func;
  line: Site;
  call?: Call;
}

export class Journalist {
  private readonly machine: Machine;
  private readonly orders: Map<number, number>;
  private journal: Journal = { events: [], lost: new Set() };
  private values: bigint[] = [];
  private stack: Activation[] = [];
  private args: { value: bigint; site: Site | undefined }[] = [];
  /** By object. Empty until the set-up is over. */
  private readonly types = new Map<number, { type: Type; name: string }>();
  private hasBegun = false;
  private reclaimBits = { mayBlock: 0n, mayDoIo: 0n };
  /** The last call that was not run, which the harness is about to answer. */
  private unanswered: { call: Call; type: Type | undefined } | undefined;

  constructor(
    private readonly executable: Executable,
    private readonly harness: Harness,
    private readonly side: number,
    private readonly changed: readonly string[],
    fuel: number,
  ) {
    this.orders = ordersOf(executable.program);
    this.machine = new Machine(executable.compiled(true), {
      outcome: () => this.begin(),
      value: (value) => void this.values.push(value),
      event: (site) => this.event(executable.site(site)),
      observe: (value, site) => this.observe(value, executable.site(site)),
      access: (site, kind, pointer) => this.access(site, kind, pointer),
    });
    this.machine.set('full_fuel', fuel);
    this.machine.exports.rt_start();
  }

  record(picks: number[]): Journal {
    const { machine } = this;
    const journal = (this.journal = { events: [], lost: new Set() } as Journal);
    [this.values, this.stack, this.args, this.hasBegun] = [[], [], [], false];
    this.types.clear();
    machine.choose(picks);
    try {
      machine.exports.rt_once();
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
    }
    if (machine.get('status') === STATUS.FAILED || journal.events.length >= MAX_EVENTS)
      journal.ending = undefined;
    const made = journal.events.flatMap((it) => (it.kind === 'allocated' && it.object) || []);
    if (journal.ending) journal.lost = unreachable(machine, this.executable.program.bits, made);
    return journal;
  }

  private begin(): void {
    this.hasBegun = true;
    for (const [object, { name, types }] of this.harness.rootsIn(this.machine)) {
      const type = types[this.side];
      if (type && !this.types.has(object)) this.types.set(object, { type, name });
    }
  }

  private split(pointer: bigint): { object: number; offset: number } {
    const { object, offset } = this.machine.image.split(BigInt.asUintN(this.harness.bits, pointer));
    return { object: object < LAYOUT.FUNCTION_OBJECT ? object : 0, offset };
  }

  private classOf(pointer: bigint): string {
    const { object, offset } = this.split(pointer);
    const global = this.machine.image.objects[object];
    const whole = global
      ? { ...global, name: this.harness.nameOf(global.name, this.side) }
      : this.types.get(object);
    return (whole && (classAt(whole.type, offset) ?? whole.name)) ?? 'a local object';
  }

  private add(happening: Happening): void {
    const { events } = this.journal;
    const own = this.stack.filter(({ func }) => zoneOf(func) !== 'scenario');
    const inner = own.at(-1);
    if (!inner || !this.hasBegun || events.length >= MAX_EVENTS) return;
    const point = ({ func, line }: Activation): Point => ({
      place: placeOf(line),
      within: func.name,
    });
    const outer = own.findLast(({ func }) => this.changed.includes(func.name)) ?? own[0] ?? inner;
    // An inline helper of a header, such as inode_lock(), says less than the line that calls it.
    const shown = own.findLast((it) => it === outer || it.func.definition.file.path.endsWith('.c'));
    events.push(
      Object.assign(happening, {
        at: point(shown ?? inner),
        from: point(outer),
        helper: shown && own[own.indexOf(shown) + 1]?.func.name,
      }),
    );
  }

  private endingOf(value: bigint | undefined, type: Type | undefined): Ending {
    if (value === undefined || !type || type.kind === 'void') return 'nothing';
    if (type.kind === 'pointer') return this.split(value).object === 0 ? 'failure' : 'success';
    if (type.kind === 'int' && type.rank === 0) return value === 0n ? 'false' : 'success';
    return integerValue(value, type) < 0n ? 'failure' : 'success';
  }

  private reclaim(flags: bigint): Reclaim {
    const mayBlock = (flags & this.reclaimBits.mayBlock) !== 0n;
    return { mayBlock, mayDoIo: mayBlock && (flags & this.reclaimBits.mayDoIo) !== 0n };
  }

  private callTo(name: string, isRun: boolean): Call {
    const depth = this.stack.filter(({ call }) => call).length;
    const call: Call = { kind: 'call', name, depth, isRun, objects: [], ending: 'nothing' };
    this.add(call);
    return call;
  }

  private pass(call: Call, value: bigint, type: Type | undefined): void {
    if (type?.kind !== 'pointer') return;
    call.subject ??= this.classOf(value);
    const { object } = this.split(value);
    if (object) call.objects.push(object);
  }

  private answer(call: Call, value: bigint | undefined, type: Type | undefined): void {
    call.ending = this.endingOf(value, type);
    if (value !== undefined) this.pass(call, value, type);
  }

  private observe(value: bigint, site: Site | undefined): void {
    if (site?.name === undefined) return void this.args.push({ value, site });
    const call = this.callTo(this.harness.calleeOf(site.name, value, this.side), false);
    for (const { value: given, site: from } of this.args.splice(0)) {
      const [type] = from?.types ?? [];
      const isFlags =
        /gfp/.test(from?.text ?? '') || (from?.text === 'flags' && /alloc/.test(call.name));
      if (isFlags && type?.kind === 'int' && !/^(blk|bio)_mq/.test(call.name))
        call.flags = this.reclaim(given);
      this.pass(call, given, type);
    }
    this.unanswered = { call, type: site.types?.[0] };
  }

  private access(number: number, kind: number, pointer: bigint): void {
    const site = this.hasBegun ? this.executable.site(number) : undefined;
    if (!site || zoneOf(site.func) === 'scenario') return;
    const { object } = this.split(pointer);
    const global = this.machine.image.objects[object];
    const field =
      site.field ??
      (global && !global.bytes ? this.harness.nameOf(global.name, this.side) : undefined);
    if (!field || object >= LAYOUT.FIRST_THREAD_OBJECT || global?.name.startsWith('__')) return;
    const isPlain = !this.orders.has(number) && !textOf(site).includes('data_race(');
    this.add({ kind: 'access', field, object, writes: kind !== ACCESS.READ, isPlain });
  }

  private event(site: Site | undefined): void {
    const values = this.values.splice(0);
    const [top, [value], [type]] = [this.stack.at(-1), values, site?.types ?? []];
    if (!site || !this.hasBegun) return;
    if (site.kind === 'enter') {
      const name = this.harness.nameOf(site.func.name, this.side);
      const call = zoneOf(site.func) === 'scenario' ? undefined : this.callTo(name, true);
      this.stack.push({ func: site.func, line: site, call });
    } else if (site.kind === 'leave') this.leave(site, value, type);
    else if (site.kind === 'line' && top) top.line = site;
    // What is set before the first line is a parameter.
    else if (site.kind === 'set' && top?.call && top.line.kind === 'enter')
      this.pass(top.call, value ?? 0n, type);
    else if (site.kind === 'typed' && type?.kind === 'pointer') {
      const { object, offset } = this.split(value ?? 0n);
      if (offset === 0 && !this.types.has(object) && type.target.kind === 'record')
        this.types.set(object, { type: type.target, name: type.target.name });
    } else if (site.kind === 'show' && site.name?.startsWith(TELL))
      this.told(site.name.slice(TELL.length), values, type);
  }

  private leave(site: Site, value: bigint | undefined, type: Type | undefined): void {
    const { call, func } = this.stack.pop() ?? {};
    if (call) this.answer(call, value, type);
    else if (this.unanswered && /^__sim_(result_|callback)/.test(func?.name ?? ''))
      this.answer(this.unanswered.call, value, this.unanswered.type);
    if (call?.depth !== 0) return;
    this.journal.ending = call.ending;
    this.journal.exit = { place: placeOf(site), within: call.name };
  }

  private told(
    what: string,
    [first = 0n, second = 0n, third = 0n]: bigint[],
    type: Type | undefined,
  ): void {
    switch (what) {
      case 'wanted':
      case 'taken':
      case 'released': {
        const [sleeps, isShared] = [(second & SLEEPS) !== 0n, (second & SHARED) !== 0n];
        return this.add({
          kind: what,
          name: this.classOf(first),
          sleeps,
          isShared,
          isNested: third !== 0n,
        });
      }
      case 'mask':
        return this.add({
          kind: what,
          name: MASKS[Number(first)] ?? 'preemption',
          isOn: second !== 0n,
        });
      case 'section':
      case 'reference': {
        const isRcu = first === 0n;
        const name = isRcu ? 'the RCU read lock' : this.classOf(first);
        return this.add({ kind: what, name, change: Number(BigInt.asIntN(32, second)), isRcu });
      }
      case 'asserted': {
        const spins =
          type?.kind === 'pointer' &&
          type.target.kind === 'record' &&
          /spinlock|rwlock/.test(type.target.name);
        return this.add({ kind: what, name: this.classOf(first), spins });
      }
      case 'asserted-mask':
        return this.add({
          kind: 'asserted',
          name: MASKS[Number(first)] ?? 'preemption',
          spins: true,
        });
      case 'completed':
        return this.add({ kind: what, name: this.classOf(first) });
      case 'sleep':
        return this.add({ kind: what });
      case 'allocated':
        return this.add({
          kind: what,
          object: this.split(first).object,
          flags: this.reclaim(second),
        });
      case 'freed':
        // What a function that is not run has allocated is known only by the calls that it goes to.
        if (first !== 0n) this.pass(this.callTo(FREE, true), first, type);
        return this.add({ kind: what, object: this.split(first).object });
      case 'reclaim':
        this.reclaimBits = { mayBlock: first, mayDoIo: second };
    }
  }
}
