// A view of the states, nodes and edges of a pass, which live in runtime/graph.c.

import { LAYOUT } from '../layout';
import type { Machine } from '../machine';
import { List } from './list';

/** The runtime is called for this many items at a time: V8 optimises it only between calls. */
const BATCH = 512;
/** Room for what is added between two looks at the size. */
const MAX_ITEMS = 2 ** LAYOUT.ID_BITS - 2 ** 22;
/** Bytes of hash table for an interned item, about. */
const SLOT_BYTES = 12;

export interface Edge {
  thread: number;
  to: number;
}

/** A way to reach a state. */
export interface Node {
  parent: number;
  state: number;
  /** The thread that ran to make it. */
  mover: number;
  /** The thread that may go on without a preemption. */
  free: number;
}

export class Graph {
  private readonly links: List;
  private readonly nodes: List;
  private readonly entries: List;
  private readonly interned: List[];

  constructor(private readonly machine: Machine) {
    this.links = new List(machine, 'links');
    this.nodes = new List(machine, 'nodes');
    this.entries = new List(machine, 'edges');
    this.interned = ['states', 'groups', 'leaves'].map((name) => new List(machine, name));
  }

  /** Of states. */
  get count(): number {
    return this.links.count;
  }

  get nodeCount(): number {
    return this.nodes.count;
  }

  /** It goes by counts alone, which are the same however many threads there are. */
  exceeds(bytes: number): boolean {
    const lists = [this.links, this.nodes, this.entries, ...this.interned];
    const slots = this.interned.reduce((sum, { count }) => sum + count * SLOT_BYTES, 0);
    const total = lists.reduce((sum, { count, size }) => sum + count * size, slots);
    return total > bytes || lists.some(({ count }) => count > MAX_ITEMS);
  }

  node(id: number): Node {
    const [low, high] = [this.nodes.word(id), this.nodes.word(id, 1)];
    return {
      parent: low & 0xfffffff,
      mover: low >>> 28,
      state: high & 0x7ffffff,
      free: high >>> 28,
    };
  }

  /** The threads that are not known to be blocked or finished. ANY_THREAD's bit says that one has stopped. */
  runnable(state: number): number {
    return this.links.word(state, 1) & 0xffff;
  }

  /** An edge's number, or 0 for none. */
  firstEdge(state: number): number {
    return this.links.word(state);
  }

  nextEdge(edge: number): number {
    return this.machine.exports.rt_next_edge(edge);
  }

  target(edge: number): number {
    return this.entries.word(edge) >>> 5;
  }

  edges(state: number): Edge[] {
    const edges = [];
    for (let at = this.firstEdge(state); at; at = this.nextEdge(at))
      edges.push({ thread: this.entries.word(at) & 15, to: this.target(at) });
    return edges;
  }

  /** The states that are on a cycle or after one. No state can be added after this. */
  cyclicPart(): number[] {
    const { machine, count } = this;
    const { exports } = machine;
    const inBatches = (
      step: (first: number, end: number) => number,
      first: number,
      end: () => number,
    ): void => {
      while (first < end()) step(first, (first = Math.min(first + BATCH, end())));
    };
    machine.set('peeled_count', 0);
    inBatches(exports.rt_count_incoming, 1, () => this.entries.count);
    inBatches(exports.rt_find_sources, 0, () => count);
    inBatches(exports.rt_peel, 0, () => machine.get('peeled_count'));
    const left: number[] = [];
    if (machine.get('peeled_count') < count)
      for (let state = 0; state < count; state++)
        if (this.links.word(state, 1) >>> 16) left.push(state);
    return left;
  }
}
