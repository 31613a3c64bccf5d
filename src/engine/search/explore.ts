// One pass over the schedules of one variant.
//
// The pass goes level by level: first every state that needs no preemption, then those that need
// one, and so on. Each thread is run once from each state, at the lowest level that allows it.
// So the first violation of a property has the fewest preemptions, and a bound on them is exact.
//
// States are expanded a slice at a time, by runtime/slices.c and runtime/graph.c.

import { fairCycle } from './cycles';
import type { Dispatch } from './dispatcher';
import { Graph, type Edge } from './graph';
import { LAYOUT, STATUS } from '../layout';
import type { Machine } from '../machine';
import { openStore } from './store';
import type { Turn } from '../trace/steps';

/** Nodes between two looks at the clock. */
const CHECK_EVERY = 1024;

export interface Limits {
  deadline: number;
  bytes: number;
  preemptions: number;
  weakFairness: boolean;
  /** Nodes to a slice. */
  slice: number;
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
  readonly graph: Graph;
  /** Preemptions of the level being searched. */
  level = 0;
  /** Schedules that were followed to a state of rest. */
  ends = 0;
  private readonly opening: Turn[] = [];
  private restartAt = Infinity;
  private unchecked = 0;

  constructor(
    private readonly machine: Machine,
    known: number[],
    private readonly limits: Limits,
    private readonly listener: Listener,
  ) {
    openStore(machine, known);
    this.graph = new Graph(machine);
  }

  run(dispatch?: Dispatch): Ending {
    const { machine, graph, limits } = this;
    this.prime();
    // The nodes of the level before start at `deferred`, and those of this one at `first`.
    for (let [deferred, first] = [0, 0]; ; this.level++) {
      machine.set('deferred_count', 0);
      const ending =
        this.sweep(deferred, () => first, true, dispatch) ??
        this.sweep(first, () => graph.nodeCount, false, dispatch);
      if (ending) return ending;
      [deferred, first] = [first, graph.nodeCount];
      if (machine.get('deferred_count') > 0 && this.level < limits.preemptions) continue;
      if (this.restartAt < Infinity) return 'again';
      this.findLivelock();
      return machine.exports.rt_is_cut(deferred) ? 'bounded' : 'complete';
    }
  }

  /** Expands the nodes from `first` on. With `preempting`, it runs the threads that they deferred. */
  private sweep(
    first: number,
    end: () => number,
    preempting: boolean,
    dispatch: Dispatch | undefined,
  ): Ending | undefined {
    const { machine, graph, limits } = this;
    const { rt_plan_slice, rt_run_slice, rt_file_slice } = machine.exports;
    dispatch?.begin(preempting, limits.slice);
    while (first < end()) {
      const next = Math.min(first + limits.slice, end());
      const lessons = dispatch?.exchange(first, end());
      if (lessons === undefined) rt_plan_slice(first, next, Number(preempting));
      rt_run_slice(lessons ?? 0);
      if (machine.get('overflowed')) return 'again';
      rt_file_slice();
      // Going on for a while learns more in each pass, so that fewer are needed.
      if (machine.get('outgrown'))
        this.restartAt = Math.min(this.restartAt, graph.count * 1.25 + 500);
      if (graph.count > this.restartAt) return 'again';
      this.unchecked += next - first;
      first = next;
      if (this.unchecked < CHECK_EVERY) continue;
      this.unchecked = 0;
      limits.tick?.();
      if (performance.now() > limits.deadline) return 'time';
      if (graph.exceeds(limits.bytes)) return 'memory';
    }
    return undefined;
  }

  /** Runs each thread up to its first visible step, since when it does so cannot matter. */
  private prime(): void {
    const { machine } = this;
    const { exports } = machine;
    for (let thread = 0, ready = exports.rt_threads(); ready >> thread; thread++) {
      machine.choose([]);
      machine.set('priming', 1);
      const status = exports.rt_turn(thread);
      machine.set('priming', 0);
      if (status === STATUS.SUSPENDED && machine.get('position') === 0) {
        this.opening.push(this.turn(thread));
        exports.rt_commit();
      } else exports.rt_undo();
    }
    exports.rt_add_root();
  }

  /** The runtime has found that no thread can run at this node. */
  rest(node: number): void {
    const { machine } = this;
    const { state } = this.graph.node(node);
    machine.choose([]);
    do {
      machine.exports.rt_restore(state);
      const status = machine.exports.rt_rest();
      if (status === STATUS.FAILED) this.report(node, LAYOUT.MAIN);
      else if (status === STATUS.RUNNING && this.ends++ === 0) {
        const schedule = this.schedule(node, []);
        if (this.isSettled()) this.listener.ended({ schedule, preemptions: this.level });
      }
    } while (machine.exports.rt_next_choices());
  }

  private turn(thread: number): Turn {
    return { thread, points: this.machine.get('points'), picks: this.machine.choices() };
  }

  /** The thread has just failed, in a turn from this node. */
  report(node: number, thread: number): void {
    if (this.machine.get('overflowed') || !this.isSettled()) return;
    const take = this.listener.failed(this.level);
    if (!take) return;
    const last = this.turn(thread);
    const schedule = [...this.schedule(node, []), last];
    if (this.isSettled()) take({ schedule, preemptions: this.level });
  }

  /** False once the weak model has met a location that it had no history for. */
  private isSettled(): boolean {
    return !this.machine.get('unsettled');
  }

  /** Runs the path to a node again, and then `more`, to learn each turn's points and choices. */
  private schedule(node: number, more: Edge[]): Turn[] {
    const { machine, graph } = this;
    const { exports } = machine;
    const path: Edge[] = [];
    for (; node > 0; node = graph.node(node).parent)
      path.push({ thread: graph.node(node).mover, to: graph.node(node).state });
    const depth = machine.get('position');
    const kept = ['choice', 'choice_count'].map((name) => ({
      name,
      values: machine.list(name, depth),
    }));
    let state = 0;
    const turns = [...path.reverse(), ...more].map(({ thread, to }) => {
      machine.choose([]);
      const arrives = (): boolean => {
        exports.rt_restore(state);
        return exports.rt_turn(thread) !== STATUS.BLOCKED && exports.rt_is_at(to) !== 0;
      };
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
    const { graph } = this;
    const cycle = fairCycle(graph, this.limits.weakFairness);
    if (!cycle) return;
    let node = 0;
    while (graph.node(node).state !== cycle.start) node++;
    const schedule = this.schedule(node, cycle.edges);
    let preemptions = 0;
    for (let at = node; at > 0; at = graph.node(at).parent) {
      const { mover, parent } = graph.node(at);
      const { free, state } = graph.node(parent);
      if (free !== mover && free !== LAYOUT.ANY_THREAD)
        preemptions += (graph.runnable(state) >> free) & 1;
    }
    this.listener.livelock({
      schedule,
      preemptions,
      cycleTurn: schedule.length - cycle.edges.length,
    });
  }
}
