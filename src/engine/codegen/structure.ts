// Turns a control-flow graph into WebAssembly's nested blocks.
//
// A reducible graph is laid out along its dominator tree (Ramsey, "Beyond Relooper"), which gives
// V8 real loops. Any other is a chain of blocks inside one loop that dispatches backward jumps.

import { EMPTY, OP, type Bytes } from './bytes';

/** The dominator layout recurses, once for each block at worst. */
const MAX_STRUCTURED = 1200;

/** A block of a graph that is listed in reverse postorder. */
export interface Vertex {
  /** With two, the first is taken on a value that is not zero. */
  targets: number[];
  /** The value picks the target. */
  isTable?: boolean;
  /** Writes its instructions, leaving that value. One without targets must return. */
  write(): void;
}

function dominators(graph: Vertex[]): Int32Array | undefined {
  const parent = new Int32Array(graph.length).fill(-1);
  for (let from = 0; from < graph.length; from++) {
    const { targets, isTable } = graph[from] as Vertex;
    if (isTable) return undefined;
    for (const to of targets) {
      let a = from;
      if (to <= from) {
        while (a > to) a = parent[a] ?? 0;
        if (a !== to) return undefined;
        continue;
      }
      for (let b = parent[to] ?? 0; b >= 0 && a !== b;)
        if (a > b) a = parent[a] ?? 0;
        else b = parent[b] ?? 0;
      parent[to] = a;
    }
  }
  return parent;
}

/** `label` is a local that a dispatch may use. */
export function structure(graph: Vertex[], out: Bytes, label: number): void {
  const parent = graph.length > MAX_STRUCTURED ? undefined : dominators(graph);
  if (parent) nested(graph, parent, out);
  else dispatched(graph, out, label);
  out.byte(OP.unreachable);
}

function nested(graph: Vertex[], parent: Int32Array, out: Bytes): void {
  const isLoop = new Uint8Array(graph.length);
  const entries = new Int32Array(graph.length);
  const joins = new Array<number[] | undefined>(graph.length);
  graph.forEach(({ targets }, from) => {
    if ((entries[from] ?? 0) > 1) (joins[parent[from] ?? 0] ??= []).push(from);
    for (const to of targets)
      if (to <= from) isLoop[to] = 1;
      else entries[to] = (entries[to] ?? 0) + 1;
  });
  const open: number[] = [];
  const begin = (op: number, label: number): void => {
    out.op(op, EMPTY);
    open.push(label);
  };
  const end = (): void => {
    out.byte(OP.end);
    open.pop();
  };
  const branch = (op: number, target: number): boolean => {
    const at = open.lastIndexOf(target);
    if (at >= 0) out.op(op, open.length - 1 - at);
    return at >= 0;
  };

  function tree(at: number): void {
    const vertex = graph[at];
    if (!vertex) return;
    const after = joins[at] ?? [];
    if (isLoop[at]) begin(OP.loop, at);
    for (let join = after.length - 1; join >= 0; join--) begin(OP.block, after[join] ?? 0);
    vertex.write();
    const first = vertex.targets[0];
    const second = vertex.targets[1];
    if (first !== undefined && second !== undefined && !branch(OP.brIf, first)) {
      begin(OP.if, -1);
      tree(first);
      end();
    }
    const last = second ?? first;
    if (last !== undefined && !branch(OP.br, last)) tree(last);
    for (const join of after) {
      end();
      tree(join);
    }
    if (isLoop[at]) end();
  }

  tree(0);
}

function dispatched(graph: Vertex[], out: Bytes, label: number): void {
  const heads = [0];
  graph.forEach(({ targets }, from) => {
    for (const to of targets) if (to <= from && !heads.includes(to)) heads.push(to);
  });
  const table = (targets: number[], from: number): void => {
    out.op(OP.brTable, targets.length - 1);
    for (const to of targets) out.unsigned(to - from - 1);
  };
  out.op(OP.loop, EMPTY);
  for (let count = graph.length; count > 0; count--) out.op(OP.block, EMPTY);
  out.op(OP.get, label);
  table(heads, -1);
  graph.forEach((vertex, at) => {
    const { targets } = vertex;
    out.byte(OP.end);
    vertex.write();
    if (vertex.isTable) return table(targets, at);
    for (let which = 0; which < targets.length; which++) {
      const to = targets[which] ?? 0;
      const conditional = which < targets.length - 1;
      if (to === at + 1 && !conditional) return;
      if (to <= at) {
        out.byte(OP.const32);
        out.signed32(heads.indexOf(to));
        out.op(OP.set, label);
      }
      out.op(conditional ? OP.brIf : OP.br, to > at ? to - at - 1 : graph.length - at - 1);
    }
  });
  out.byte(OP.end);
}
