// One pass over the schedules of one variant.
//
// The pass goes level by level: first every state that needs no preemption, then those that need
// one, and so on. Each thread is run once from each state, at the lowest level that allows it.
// So the first violation of a property has the fewest preemptions, and a bound on them is exact.

import { fairCycle, Graph, type Edge } from './cycles';
import { IntList } from './lists';
import { LAYOUT, STATUS } from '../layout';
import type { Machine } from '../machine';
import { States } from './states';
import type { Turn } from '../trace/steps';

/** In place of a thread: any may run without a preemption. */
const ANY = 15;
const CHECK_EVERY = 1024;
/** Edges pack a state's number into 27 bits. */
const MAX_STATES = (1 << 27) - (1 << 20);

export interface Limits {
  deadline: number;
  bytes: number;
  preemptions: number;
  weakFairness: boolean;
  tick?(): void;
}

export interface Found {
  schedule: Turn[];
  preemptions: number;
  cycleTurn?: number;
}

export interface Listener {
  /** The machine has just failed. Returns a function if it wants the schedule. */
  failed(preemptions: number): ((found: Found) => void) | undefined;
  livelock(found: Found): void;
  /** The first schedule that ends well. */
  ended(found: Found): void;
}

/** `again`: what was learned has outdated this pass. `bounded`: only the preemption bound cut it. */
export type Ending = 'complete' | 'bounded' | 'again' | 'time' | 'memory';

export class Pass {
  readonly states: States;
  /** Preemptions of the level being searched. */
  level = 0;
  /** Schedules that were followed to a state of rest. */
  ends = 0;
  /** A node is a way to reach a state: its parent node, the state, and who ran last. */
  private readonly parents = new IntList();
  private readonly targets = new IntList();
  /** The thread that ran to make the node, above the one that may go on for free. */
  private readonly movers = new IntList();
  /** For each state: threads that were run from it, above those for which a node is queued. */
  private readonly progress = new IntList();
  /** For each state: its threads that are not known to be blocked. Set when it is first expanded. */
  private readonly runnable = new IntList();
  private readonly graph = new Graph();
  private later = new IntList();
  private readonly opening: Turn[] = [];
  private readonly at: Record<'depth' | 'outgrown' | 'atomic' | 'reordered', number>;
  private restartAt = Infinity;

  constructor(
    private readonly machine: Machine,
    known: number[],
    private readonly limits: Limits,
    private readonly listener: Listener,
  ) {
    this.states = new States(machine, known);
    this.at = {
      depth: machine.indexOf('depth'),
      outgrown: machine.indexOf('outgrown'),
      atomic: machine.indexOf('atomic_depth'),
      reordered: machine.indexOf('reordered'),
    };
  }

  run(): Ending {
    const { states, limits } = this;
    this.addNode(-1, this.prime(), ANY, ANY);
    let [cursor, steps] = [0, 0];
    let deferred = new IntList();
    for (let next = 0; ;) {
      if (states.overflowed) return 'again';
      if (cursor < this.targets.length) this.expand(cursor, this.movers.get(cursor++) & 15);
      else if (next < deferred.length) this.expand(deferred.get(next++), ANY);
      else if (this.later.length === 0 || this.level >= limits.preemptions) break;
      else {
        [deferred, this.later, next] = [this.later, new IntList(), 0];
        this.level++;
      }
      // Going on for a while learns more in each pass, so that fewer are needed.
      if (this.machine.words[this.at.outgrown])
        this.restartAt = Math.min(this.restartAt, states.count * 1.25 + 500);
      if (states.count > this.restartAt) return 'again';
      if (++steps % CHECK_EVERY !== 0) continue;
      limits.tick?.();
      if (performance.now() > limits.deadline) return 'time';
      if (this.bytes() > limits.bytes || states.count > MAX_STATES) return 'memory';
    }
    if (this.restartAt < Infinity) return 'again';
    this.findLivelock();
    return this.cutShort() ? 'bounded' : 'complete';
  }

  private bytes(): number {
    const lists = [
      this.parents,
      this.targets,
      this.movers,
      this.progress,
      this.runnable,
      this.later,
      this.later,
    ];
    return lists.reduce((sum, list) => sum + list.bytes, this.states.bytes + this.graph.bytes);
  }

  private cutShort(): boolean {
    for (let index = 0; index < this.later.length; index++) {
      const state = this.targets.get(this.later.get(index));
      if (this.runnable.get(state) & 0x7fff & ~(this.progress.get(state) >>> 16)) return true;
    }
    return false;
  }

  /** Runs each thread up to its first visible step, since when it does so cannot matter. */
  private prime(): number {
    const { machine } = this;
    let state = 0;
    for (let thread = 0, ready = machine.exports.rt_threads_of(0); ready >> thread; thread++) {
      machine.choose([]);
      machine.set('priming', 1);
      const status = machine.exports.rt_turn_from(state, thread);
      machine.set('priming', 0);
      if (status === STATUS.SUSPENDED && machine.get('position') === 0) {
        this.opening.push(this.turn(thread));
        state = machine.exports.rt_commit();
      }
    }
    return state;
  }

  private addNode(parent: number, state: number, mover: number, free: number): void {
    const progress = this.progress.get(state);
    if (progress & ((1 << free) | (1 << ANY)) || (progress >>> 16) & (1 << free)) return;
    this.progress.set(state, progress | (1 << free));
    this.parents.push(parent);
    this.targets.push(state);
    this.movers.push((mover << 4) | free);
  }

  private expand(node: number, free: number): void {
    const state = this.targets.get(node);
    const done = this.progress.get(state) >>> 16;
    if (done & (1 << ANY)) return;
    const first = done === 0;
    const threads = first ? this.machine.exports.rt_threads_of(state) : 0;
    // A state with a stopped thread is marked, so that it is never taken for one at rest.
    if (first) this.runnable.set(state, threads >>> 16 ? threads | (1 << ANY) : threads);
    if (free !== ANY) {
      // A stopped thread has not blocked, so running another in its place is a preemption.
      const stopped = (this.runnable.get(state) >>> (16 + free)) & 1;
      if (!stopped) this.runThread(node, state, free);
      if (stopped || this.runnable.get(state) & (1 << free))
        return void (first && this.later.push(node));
    }
    for (let thread = 0, ready = this.runnable.get(state) & 0x7fff; ready >> thread; thread++)
      if ((ready >> thread) & 1) this.runThread(node, state, thread);
    this.progress.set(state, this.progress.get(state) | (1 << (ANY + 16)));
    if (this.runnable.get(state) === 0) this.rest(node, state);
  }

  private runThread(node: number, state: number, thread: number): void {
    const { machine, at } = this;
    const progress = this.progress.get(state);
    if ((progress >>> 16) & (1 << thread)) return;
    this.progress.set(state, progress | (1 << (thread + 16)));
    let moved = false;
    machine.words[at.depth] = 0;
    do {
      const status = machine.exports.rt_turn_from(state, thread);
      if (status === STATUS.BLOCKED) continue;
      moved = true;
      // A failure inside an atomic section that others can see takes the whole turn back.
      if (
        status < STATUS.DISCARDED ||
        !machine.words[at.atomic] ||
        machine.get('section_site') !== 0
      ) {
        const to = machine.exports.rt_commit();
        const yields = status === STATUS.YIELDED || status === STATUS.FINISHED;
        // No store stays unseen for ever, so a turn that missed one is part of no fair cycle.
        if (status < STATUS.DISCARDED && !machine.words[at.reordered])
          this.graph.add(state, thread, to);
        this.addNode(node, to, thread, yields ? ANY : thread);
      }
      if (status === STATUS.FAILED) this.report(node, this.turn(thread));
    } while (machine.words[at.depth] && machine.exports.rt_next_choices());
    if (!moved) this.runnable.set(state, this.runnable.get(state) & ~(1 << thread));
  }

  private rest(node: number, state: number): void {
    const { machine } = this;
    machine.choose([]);
    do {
      machine.exports.rt_restore(state);
      const status = machine.exports.rt_rest();
      if (status === STATUS.FAILED) this.report(node, this.turn(LAYOUT.MAIN));
      else if (status === STATUS.RUNNING && this.ends++ === 0) {
        const schedule = this.schedule(node, []);
        if (this.isSettled()) this.listener.ended({ schedule, preemptions: this.level });
      }
    } while (machine.exports.rt_next_choices());
  }

  private turn(thread: number): Turn {
    return { thread, points: this.machine.get('points'), picks: this.machine.choices() };
  }

  private report(node: number, last: Turn): void {
    if (this.states.overflowed || !this.isSettled()) return;
    const take = this.listener.failed(this.level);
    const schedule = take ? [...this.schedule(node, []), last] : [];
    if (this.isSettled()) take?.({ schedule, preemptions: this.level });
  }

  /** False once the weak model has met a location that it had no history for. */
  private isSettled(): boolean {
    return !this.machine.get('unsettled');
  }

  /** Runs the path to a node again, and then `more`, to learn each turn's points and choices. */
  private schedule(node: number, more: Edge[]): Turn[] {
    const { machine } = this;
    const { exports } = machine;
    const path: Edge[] = [];
    for (; node > 0; node = this.parents.get(node))
      path.push({ thread: this.movers.get(node) >> 4, to: this.targets.get(node) });
    const depth = machine.get('position');
    const kept = ['choice', 'choice_count'].map((name) => ({
      name,
      values: machine.list(name, depth),
    }));
    let state = this.targets.get(0);
    const turns = [...path.reverse(), ...more].map(({ thread, to }) => {
      machine.choose([]);
      const arrives = (): boolean =>
        exports.rt_turn_from(state, thread) !== STATUS.BLOCKED && exports.rt_commit() === to;
      while (!arrives() && exports.rt_next_choices());
      state = to;
      return this.turn(thread);
    });
    for (const { name, values } of kept) machine.fill(name, values);
    machine.set('position', depth);
    machine.set('depth', depth);
    return [...this.opening, ...turns];
  }

  private findLivelock(): void {
    const runnable = (state: number): number => this.runnable.get(state);
    const cycle = fairCycle(this.graph, this.states.count, runnable, this.limits.weakFairness);
    if (!cycle) return;
    let node = 0;
    while (this.targets.get(node) !== cycle.start) node++;
    const schedule = this.schedule(node, cycle.edges);
    let preemptions = 0;
    for (let at = node; at > 0; at = this.parents.get(at)) {
      const parent = this.parents.get(at);
      const free = this.movers.get(parent) & 15;
      if (free !== this.movers.get(at) >> 4 && free !== ANY)
        preemptions += (runnable(this.targets.get(parent)) >> free) & 1;
    }
    this.listener.livelock({
      schedule,
      preemptions,
      cycleTurn: schedule.length - cycle.edges.length,
    });
  }
}
