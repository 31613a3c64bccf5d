// The shared side of one process: turns each access and primitive that it runs into events.

import { Obstacle } from './obstacle';
import type { Event, Fence, Order, Path, Sources } from './events';

/** A value, and the reads that it was computed from. */
export interface Word {
  value: bigint;
  sources: Sources;
}

export interface World {
  bits: number;
  /** The location of the test that is at an address. */
  locationAt(address: bigint): string | undefined;
  firstValue(location: string): bigint;
  /** All that the other processes may write there. */
  othersWrite(location: string): Iterable<bigint>;
  /** Gives each number below `count`, on one run or another. */
  choose(count: number): number;
}

export const ZERO: Word = { value: 0n, sources: 0n };

// These three are numbered as in primitives/sim.h and primitives/ordering.h.
const ORDERS: Order[] = ['plain', 'once', 'acquire', 'release', 'full', 'no-return'];
const FENCES: Fence[] = ['mb', 'rmb', 'wmb', 'before-atomic', 'after-atomic', 'after-spinlock'];
/** Each gives the value that it stores, or undefined if it fails. */
const UPDATES: ((old: bigint, a: bigint, b: bigint) => bigint | undefined)[] = [
  (_, a) => a,
  (old, a, b) => (old === b ? a : undefined),
  (old, a) => old + a,
  (old, a) => old & a,
  (old, a) => old | a,
  (old, a) => old ^ a,
  (old, a, b) => (old === b ? undefined : old + a),
  (old, a, b) => (old & b ? undefined : old | a),
];

const NAMED_FENCES: Record<string, Fence> = {
  rt_after_unlock_lock: 'after-unlock-lock',
  rt_after_srcu_unlock: 'after-srcu-unlock',
  rt_rcu_lock: 'rcu-lock',
  rt_rcu_unlock: 'rcu-unlock',
  rt_sync_rcu: 'sync-rcu',
};

export class Process {
  readonly events: Event[] = [];
  readonly registers = new Map<string, bigint>();
  /** The line of the test that is running, and the reads that decided that it would. */
  line = 0;
  control: Sources = 0n;
  /** Set once the run is no longer one that the values read can lead to. */
  isAstray = false;
  /** The path up to its first fault. */
  faulted: Path | undefined;
  private readonly held = new Set<string>();

  constructor(private readonly world: World) {}

  fault(): void {
    const { events, registers, line } = this;
    if (!this.isAstray) this.faulted = { events: [...events], registers, fault: line };
    this.isAstray = true;
  }

  load(address: Word, order: number): Word {
    const place = this.place(address);
    if (!place) return { ...ZERO, sources: address.sources };
    return this.read({ ...place, order: ORDERS[order], value: this.pick(place.location) });
  }

  store(address: Word, { value, sources }: Word, order: number): void {
    const place = this.place(address);
    if (place) this.add({ ...place, kind: 'write', order: ORDERS[order], value, data: sources });
  }

  /** A call to the engine, or to a name of harness/litmus-events.h. */
  call(name: string, args: Word[]): Word {
    const [first = ZERO, second = ZERO] = args;
    const fence = name === 'rt_fence' ? FENCES[Number(first.value)] : NAMED_FENCES[name];
    if (fence) return this.add({ kind: fence });
    if (name === 'rt_yield') return ZERO;
    if (!/^rt_(update$|spin_|srcu_|sync_srcu$)/.test(name))
      throw new Obstacle({ kind: 'outside-model', line: this.line });
    const place = this.place(first);
    if (!place) return ZERO;
    const section = { ...place, order: 'once', role: 'srcu' } as const;
    if (name === 'rt_update') return this.update(place, args);
    if (name === 'rt_srcu_lock') return this.read({ ...section, value: 0n });
    if (name === 'rt_srcu_unlock')
      return this.add({ ...section, kind: 'write', data: second.sources });
    if (name === 'rt_sync_srcu') return this.add({ ...place, kind: 'sync-srcu' });
    return this.lock(name, place);
  }

  private update(place: Place, [, , operation, given, a = ZERO, b = ZERO]: Word[]): Word {
    const { bits } = this.world;
    const value = this.pick(place.location);
    const stored = UPDATES[Number(operation?.value)]?.(
      value,
      a.value,
      BigInt.asUintN(bits, b.value),
    );
    const order = ORDERS[Number(given?.value)];
    const both = { ...place, role: 'atomic' } as const;
    // One that fails orders nothing.
    if (stored === undefined) return this.read({ ...both, order: 'once', value });
    const old = this.read({
      ...both,
      order: order === 'release' ? 'once' : order,
      value,
      updates: true,
    });
    this.add({
      ...both,
      kind: 'write',
      order: order === 'acquire' ? 'once' : order,
      value: BigInt.asUintN(bits, stored),
      data: a.sources,
      control: this.control | b.sources,
    });
    return old;
  }

  /** A lock holds 1 while it is taken. One that is never free leaves no execution. */
  private lock(name: string, place: Place): Word {
    const common = { ...place, role: 'lock', order: 'once' } as const;
    if (name === 'rt_spin_unlock') {
      if (!this.held.delete(place.location)) this.fault();
      return this.add({ ...common, kind: 'write', order: 'release', value: 0n });
    }
    const value = name === 'rt_spin_lock' ? 0n : BigInt(this.world.choose(2));
    if (name === 'rt_spin_is_locked') return this.read({ ...common, value });
    if (value) return { ...this.read({ ...common, value }), value: 0n };
    const { sources } = this.read({ ...common, order: 'acquire', value, updates: true });
    this.add({ ...common, kind: 'write', value: 1n });
    this.held.add(place.location);
    return { value: 1n, sources };
  }

  private place({ value, sources }: Word): Place | undefined {
    const location = this.world.locationAt(value);
    if (location === undefined) return void this.fault();
    return { location, address: sources };
  }

  /** Coherence hides all that this process wrote there but the last. */
  private pick(location: string): bigint {
    const { world } = this;
    const own = this.events.findLast(
      (event) => event.kind === 'write' && event.location === location,
    );
    const values = [
      ...new Set([own?.value ?? world.firstValue(location), ...world.othersWrite(location)]),
    ];
    return values[world.choose(values.length)] ?? 0n;
  }

  private read(event: Omit<Event, 'kind' | 'line'>): Word {
    const sources = 1n << BigInt(this.events.length);
    this.add({ ...event, kind: 'read' });
    return { value: event.value ?? 0n, sources };
  }

  private add(event: Omit<Event, 'line'>): Word {
    this.events.push({ line: this.line, control: this.control, ...event });
    return ZERO;
  }
}

interface Place {
  location: string;
  address: Sources;
}
