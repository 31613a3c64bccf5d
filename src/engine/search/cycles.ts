// Finds a fair cycle in the graph of states: a way to run for ever that no scheduler is to blame for.
//
// Under strong fairness, a thread that can run again and again does run. So in a strongly
// connected component, states where an idle thread could run are removed, and the rest is split
// again. Under weak fairness, it is enough that each idle thread is blocked somewhere in it.

import type { Edge, Graph } from './graph';

/** Tarjan's algorithm, on `states` alone. Leaves out components with no edge inside. */
function components(
  graph: Graph,
  states: number[],
  order: Int32Array,
  low: Int32Array,
): number[][] {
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
      path.push({ state, edge: graph.firstEdge(state), loops: false });
    };
    if (order[root] === -1) visit(root);
    for (let top; (top = path.at(-1));) {
      const { state, edge } = top;
      if (edge) {
        const to = graph.target(edge);
        if (order[to] === -1) {
          visit(to);
          continue;
        }
        top.edge = graph.nextEdge(edge);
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

export interface Cycle {
  start: number;
  edges: Edge[];
}

export function fairCycle(graph: Graph, weak: boolean): Cycle | undefined {
  const { count } = graph;
  const cyclic = graph.cyclicPart();
  if (cyclic.length === 0) return undefined;
  const [order, low] = [new Int32Array(count), new Int32Array(count)];
  const work = components(graph, cyclic, order, low);
  let best: { members: Set<number>; moving: number; start: number } | undefined;
  for (const component of work) {
    const members = new Set(component);
    let moving = 0;
    let always = -1;
    for (const state of component) {
      always &= graph.runnable(state);
      for (const { thread, to } of graph.edges(state)) if (members.has(to)) moving |= 1 << thread;
    }
    const fair = weak
      ? component
      : component.filter((state) => (graph.runnable(state) & ~moving) === 0);
    const start = component.reduce((a, b) => Math.min(a, b));
    if (fair.length < component.length) work.push(...components(graph, fair, order, low));
    else if ((always & ~moving) === 0 && start < (best?.start ?? Infinity))
      best = { members, moving, start };
  }
  return best && { start: best.start, edges: tour(graph, best.members, best.start, weak) };
}

/** A closed walk on which every thread that was able to run does so, or is seen blocked. */
function tour(graph: Graph, members: Set<number>, start: number, weak: boolean): Edge[] {
  const walk: Edge[] = [];
  let [here, owed, served] = [start, graph.runnable(start), 0];
  const goTo = (goal: (edge: Edge) => boolean): void => {
    const paths = new Map<number, Edge[]>([[here, []]]);
    for (const [state, path] of paths)
      for (const edge of graph.edges(state)) {
        if (!members.has(edge.to)) continue;
        if (goal(edge)) {
          for (const step of [...path, edge]) {
            walk.push(step);
            served |= (1 << step.thread) | (weak ? ~graph.runnable(step.to) : 0);
            owed |= graph.runnable((here = step.to));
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
      goTo(
        ({ thread, to }) => (waiting & ((1 << thread) | (weak ? ~graph.runnable(to) : 0))) !== 0,
      );
    else goTo(({ to }) => to === start);
  }
  return walk;
}
