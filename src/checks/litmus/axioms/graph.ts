// The relations that follow from the paths alone, whichever write each read sees.

import { isAccess, type Event, type Fence, type Path } from './events';
import { Relation } from './relation';

export class Graph {
  readonly events: Event[];
  private readonly processes: number[];
  /** For each event, where its path starts. */
  private readonly starts: number[];

  // A set of events is the relation of each to itself.
  readonly reads: Relation;
  readonly writes: Relation;
  readonly marked: Relation;
  readonly plain: Relation;

  readonly programOrder: Relation;
  readonly internal: Relation;
  /** From the read of an update to its write. */
  readonly update: Relation;
  readonly address: Relation;
  readonly data: Relation;
  readonly control: Relation;

  constructor(paths: Path[]) {
    this.events = paths.flatMap(({ events }) => events);
    this.processes = paths.flatMap(({ events }, process) => events.map(() => process));
    this.starts = this.processes.map((process) => this.processes.indexOf(process));
    const { length } = this.events;
    this.reads = this.where(({ kind }) => kind === 'read');
    this.writes = this.where(({ kind }) => kind === 'write');
    this.plain = this.where(({ order }) => order === 'plain');
    this.marked = this.where(({ order }) => order !== 'plain');
    this.internal = Relation.of(length, (a, b) => this.processes[a] === this.processes[b]);
    this.programOrder = Relation.of(length, (a, b) => a < b).and(this.internal);
    this.update = this.empty();
    this.events.forEach(({ updates }, at) => updates && this.update.add(at, at + 1));
    this.address = this.dependency('address');
    this.data = this.dependency('data');
    this.control = this.dependency('control');
  }

  empty(): Relation {
    return new Relation(this.events.length);
  }

  where(test: (event: Event) => boolean): Relation {
    const set = this.empty();
    this.events.forEach((event, at) => test(event) && set.add(at, at));
    return set;
  }

  fences(...kinds: Fence[]): Relation {
    return this.where(({ kind }) => kinds.some((each) => each === kind));
  }

  /** From all that is before such a fence to all that is after it. */
  across(kind: Fence): Relation {
    return this.programOrder.seq(this.fences(kind), this.programOrder);
  }

  sameLocation(): Relation {
    const { events } = this;
    return Relation.of(events.length, (a, b) => events[a]?.location === events[b]?.location);
  }

  /** From each rcu_read_lock() to the rcu_read_unlock() that matches it. */
  rcuSections(): Relation {
    const sections = this.empty();
    let open: number[] = [];
    this.events.forEach(({ kind }, at) => {
      if (this.starts[at] === at) open = [];
      if (kind === 'rcu-lock') open.push(at);
      const start = kind === 'rcu-unlock' ? open.pop() : undefined;
      if (start !== undefined) sections.add(start, at);
    });
    return sections;
  }

  /** Pairs of accesses by different processes, of which one at least is plain. */
  exposed(): Relation {
    const all = Relation.of(this.events.length, (a, b) => !this.internal.has(a, b));
    const accesses = this.where(isAccess);
    return this.plain.seq(all, accesses).or(accesses.seq(all, this.plain));
  }

  private dependency(kind: 'address' | 'data' | 'control'): Relation {
    const relation = this.empty();
    this.events.forEach((event, at) => {
      let source = this.starts[at] ?? 0;
      for (let bits = event[kind] ?? 0n; bits > 0n; bits >>= 1n, source++)
        if (bits & 1n) relation.add(source, at);
    });
    return relation;
  }
}
