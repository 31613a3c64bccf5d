// Turns a control-flow graph into WebAssembly's nested blocks.
//
// A reducible graph is laid out along its dominator tree (Ramsey, "Beyond Relooper"), which gives
// V8 real loops. Any other is a chain of blocks inside one loop that dispatches backward jumps.

import type { Block } from '../../c/ir';

const OP = {
  unreachable: 0x00,
  block: 0x02,
  loop: 0x03,
  if: 0x04,
  end: 0x0b,
  br: 0x0c,
  brIf: 0x0d,
  brTable: 0x0e,
};
const EMPTY = 0x40;
/** The dominator layout recurses, once for each block at worst. */
const MAX_STRUCTURED = 1200;

export interface Writer {
  bytes(...values: number[]): void;
  unsigned(value: number): void;
  /** The block's instructions, then its exit's operand; for a return or a stop, all of the exit. */
  body(block: Block): void;
  setLabel(value: number): void;
  getLabel(): void;
}

function dominators(blocks: Block[], index: Map<Block, number>): Int32Array | undefined {
  const parent = new Int32Array(blocks.length).fill(-1);
  const up = (at: number): number => parent[at] ?? 0;
  for (const [from, { exit }] of blocks.entries())
    for (const target of exit.targets) {
      const to = index.get(target) ?? 0;
      if (exit.op === 'table') return undefined;
      let [a, b] = [from, to > from ? up(to) : to];
      if (to <= from) {
        while (a > b) a = up(a);
        if (a !== b) return undefined;
        continue;
      }
      while (b >= 0 && a !== b)
        if (a > b) a = up(a);
        else b = up(b);
      parent[to] = a;
    }
  return parent;
}

export function structure(blocks: Block[], out: Writer): void {
  const index = new Map(blocks.map((block, at) => [block, at]));
  const parent = blocks.length > MAX_STRUCTURED ? undefined : dominators(blocks, index);
  if (parent) nested(blocks, index, parent, out);
  else dispatched(blocks, index, out);
  out.bytes(OP.unreachable);
}

function nested(blocks: Block[], index: Map<Block, number>, parent: Int32Array, out: Writer): void {
  const loops = new Set<Block>();
  const entries = new Map<Block, number>();
  for (const [from, { exit }] of blocks.entries())
    for (const target of exit.targets)
      if ((index.get(target) ?? 0) <= from) loops.add(target);
      else entries.set(target, (entries.get(target) ?? 0) + 1);
  const joins = blocks.map((): Block[] => []);
  for (const [at, block] of blocks.entries())
    if ((entries.get(block) ?? 0) > 1) joins[parent[at] ?? 0]?.push(block);
  const open: (Block | undefined)[] = [];
  const begin = (op: number, label: Block | undefined): void => {
    out.bytes(op, EMPTY);
    open.push(label);
  };
  const end = (): void => {
    out.bytes(OP.end);
    open.pop();
  };
  const branch = (op: number, target: Block): void => {
    out.bytes(op);
    out.unsigned(open.length - 1 - open.lastIndexOf(target));
  };
  const go = (target: Block): void =>
    open.includes(target) ? branch(OP.br, target) : tree(target);

  function tree(block: Block): void {
    const after = joins[index.get(block) ?? 0] ?? [];
    if (loops.has(block)) begin(OP.loop, block);
    for (const join of after.toReversed()) begin(OP.block, join);
    out.body(block);
    const [first, second] = block.exit.targets;
    if (first && second && open.includes(first)) branch(OP.brIf, first);
    else if (first && second) {
      begin(OP.if, undefined);
      tree(first);
      end();
    }
    const last = second ?? first;
    if (last) go(last);
    for (const join of after) {
      end();
      tree(join);
    }
    if (loops.has(block)) end();
  }

  if (blocks[0]) tree(blocks[0]);
}

function dispatched(blocks: Block[], index: Map<Block, number>, out: Writer): void {
  const number = (block: Block): number => index.get(block) ?? 0;
  const heads = [
    ...new Set([
      0,
      ...blocks.flatMap(({ exit }, at) => exit.targets.map(number).filter((to) => to <= at)),
    ]),
  ];
  const table = (depths: number[]): void => {
    out.bytes(OP.brTable);
    out.unsigned(depths.length - 1);
    depths.forEach((depth) => out.unsigned(depth));
  };
  out.bytes(OP.loop, EMPTY);
  blocks.forEach(() => out.bytes(OP.block, EMPTY));
  out.getLabel();
  table(heads);
  blocks.forEach((block, at) => {
    out.bytes(OP.end);
    out.body(block);
    const targets = block.exit.targets.map(number);
    if (block.exit.op === 'table') return table(targets.map((to) => to - at - 1));
    targets.forEach((to, which) => {
      const conditional = which < targets.length - 1;
      if (to === at + 1 && !conditional) return;
      if (to <= at) out.setLabel(heads.indexOf(to));
      out.bytes(conditional ? OP.brIf : OP.br);
      out.unsigned(to > at ? to - at - 1 : blocks.length - at - 1);
    });
  });
  out.bytes(OP.end);
}
