// Finds a fair cycle in the graph of states: a way to run for ever that no scheduler is to blame for.
//
// Under strong fairness, a thread that can run again and again does run. So in a strongly
// connected component, states where an idle thread could run are removed, and the rest is split
// again. Under weak fairness, it is enough that each idle thread is blocked somewhere in it.

import { IntList } from './lists';

export interface Edge {
  thread: number;
  to: number;
}

export class Graph {
  /** Edges form a list for each state. An entry packs the target above the thread. */
  private readonly head = new IntList();
  private readonly next = new IntList();
  private readonly entries = new IntList();

  constructor() {
    this.next.push(0);
    this.entries.push(0);
  }

  add(from: number, thread: number, to: number): void {
    this.next.push(this.head.get(from));
    this.head.set(from, this.entries.push((to << 4) | thread));
  }

  get bytes(): number {
    return this.head.bytes + this.next.bytes + this.entries.bytes;
  }

  edges(state: number): Edge[] {
    const edges = [];
    for (let at = this.head.get(state); at; at = this.next.get(at))
      edges.push({ thread: this.entries.get(at) & 15, to: this.entries.get(at) >>> 4 });
    return edges;
  }

  /** The states left after peeling off, again and again, those that nothing leads to. */
  cyclicPart(count: number): number[] {
    const { head, next, entries } = this;
    const incoming = new Int32Array(count);
    for (let at = 1; at < entries.length; at++) {
      const to = entries.get(at) >>> 4;
      incoming[to] = (incoming[to] ?? 0) + 1;
    }
    const stack: number[] = [];
    for (let root = 0; root < count; root++) {
      if (incoming[root] === 0) stack.push(root);
      for (let state; (state = stack.pop()) !== undefined;) {
        incoming[state] = -1;
        for (let at = head.get(state); at; at = next.get(at)) {
          const to = entries.get(at) >>> 4;
          if ((incoming[to] = (incoming[to] ?? 0) - 1) === 0) stack.push(to);
        }
      }
    }
    const left: number[] = [];
    incoming.forEach((edges, state) => edges > 0 && left.push(state));
    return left;
  }

  /** Tarjan's algorithm, on `states` alone. Leaves out components with no edge inside. */
  components(states: number[], order: Int32Array, low: Int32Array): number[][] {
    const found: number[][] = [];
    const stack: number[] = [];
    // 0 is outside or finished, -1 not yet visited.
    for (const state of states) order[state] = -1;
    let counter = 0;
    for (const root of states) {
      const path: { state: number; edge: number; loops: boolean }[] = [];
      const visit = (state: number): void => {
        order[state] = low[state] = ++counter;
        stack.push(state);
        path.push({ state, edge: this.head.get(state), loops: false });
      };
      if (order[root] === -1) visit(root);
      for (let top; (top = path.at(-1));) {
        const { state, edge } = top;
        if (edge) {
          const to = this.entries.get(edge) >>> 4;
          if (order[to] === -1) {
            visit(to);
            continue;
          }
          top.edge = this.next.get(edge);
          top.loops ||= to === state;
          if (order[to]) low[state] = Math.min(low[state] ?? 0, low[to] ?? 0);
          continue;
        }
        path.pop();
        if (low[state] !== order[state]) continue;
        const component = stack.splice(stack.lastIndexOf(state));
        for (const member of component) order[member] = 0;
        if (component.length > 1 || top.loops) found.push(component);
      }
    }
    return found;
  }
}

export interface Cycle {
  start: number;
  edges: Edge[];
}

/** `runnable` gives the threads of a state that are not known to be blocked or finished. */
export function fairCycle(
  graph: Graph,
  count: number,
  runnable: (state: number) => number,
  weak: boolean,
): Cycle | undefined {
  const cyclic = graph.cyclicPart(count);
  if (cyclic.length === 0) return undefined;
  const [order, low] = [new Int32Array(count), new Int32Array(count)];
  const work = graph.components(cyclic, order, low);
  let best: { members: Set<number>; moving: number; start: number } | undefined;
  for (const component of work) {
    const members = new Set(component);
    let moving = 0;
    let always = -1;
    for (const state of component) {
      always &= runnable(state);
      for (const { thread, to } of graph.edges(state)) if (members.has(to)) moving |= 1 << thread;
    }
    const fair = weak ? component : component.filter((state) => (runnable(state) & ~moving) === 0);
    const start = component.reduce((a, b) => Math.min(a, b));
    if (fair.length < component.length) work.push(...graph.components(fair, order, low));
    else if ((always & ~moving) === 0 && start < (best?.start ?? Infinity))
      best = { members, moving, start };
  }
  return (
    best && { start: best.start, edges: tour(graph, best.members, best.start, runnable, weak) }
  );
}

/** A closed walk on which every thread that was able to run does so, or is seen blocked. */
function tour(
  graph: Graph,
  members: Set<number>,
  start: number,
  runnable: (state: number) => number,
  weak: boolean,
): Edge[] {
  const walk: Edge[] = [];
  let [here, owed, served] = [start, runnable(start), 0];
  const goTo = (goal: (edge: Edge) => boolean): void => {
    const paths = new Map<number, Edge[]>([[here, []]]);
    for (const [state, path] of paths)
      for (const edge of graph.edges(state)) {
        if (!members.has(edge.to)) continue;
        if (goal(edge)) {
          for (const step of [...path, edge]) {
            walk.push(step);
            served |= (1 << step.thread) | (weak ? ~runnable(step.to) : 0);
            owed |= runnable((here = step.to));
          }
          return;
        }
        if (!paths.has(edge.to)) paths.set(edge.to, [...path, edge]);
      }
    served = -1;
  };
  while (walk.length === 0 || here !== start || owed & ~served) {
    const waiting = owed & ~served;
    if (waiting)
      goTo(({ thread, to }) => (waiting & ((1 << thread) | (weak ? ~runnable(to) : 0))) !== 0);
    else goTo(({ to }) => to === start);
  }
  return walk;
}
