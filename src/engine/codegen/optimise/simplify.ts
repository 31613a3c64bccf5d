// Folds constants and branches in one walk, then drops unused code and joins blocks.

import { isConstant, reachable } from '../../../c/ir';
import type { Block, Exit, Func, Instruction, Operand } from '../../../c/ir';
import type { Linker } from '../linker';
import { isZero, rewrite, sourcesOf } from './rewrite';
import { Values } from './values';

const MAX_ROUNDS = 3;

/** A block, and what the walk knows of its place in the graph. */
interface Vertex {
  block: Block;
  index: number;
  /** The last block that jumps back to it, or -1. */
  loopEnd: number;
  /** How many edges lead here from blocks that are live, and where the last of them is from. */
  entries: number;
  from: Vertex | undefined;
  /** Its trace, until a successor takes that over. */
  trace: number;
}

export function simplify(func: Func, linker: Linker): void {
  // A dead loop passes for live while its own back edge is not known to be dead.
  for (let round = 1; func.blocks[0]; round++) {
    func.blocks = reachable(func.blocks[0]);
    const vertices = verticesOf(func);
    if (walk(func, vertices, linker) || round === MAX_ROUNDS) {
      removeUnused(func);
      return join(func, vertices);
    }
  }
}

function verticesOf({ blocks }: Func): Map<Block, Vertex> {
  const vertices = new Map<Block, Vertex>();
  blocks.forEach((block, index) => {
    vertices.set(block, { block, index, loopEnd: -1, entries: 0, from: undefined, trace: 0 });
    for (const target of block.exit.targets) {
      const head = vertices.get(target);
      if (head) head.loopEnd = index;
    }
  });
  return vertices;
}

/** Returns false if it kept a loop that may be dead. */
function walk(func: Func, vertices: Map<Block, Vertex>, linker: Linker): boolean {
  const values = new Values(func);
  let [loopEnd, isExact] = [-1, true];
  func.blocks = [];
  for (const vertex of vertices.values()) {
    const { block, index, from } = vertex;
    if (index === 0) vertex.entries++;
    if (vertex.entries === 0 && vertex.loopEnd < 0) {
      values.count(block.code, -1);
      continue;
    }
    isExact &&= vertex.entries > 0;
    func.blocks.push(block);
    // Every block of a cycle lies between the two ends of some back edge.
    loopEnd = Math.max(loopEnd, vertex.loopEnd);
    values.isInLoop = index <= loopEnd;
    // A check's way to its failure leaves the trace to the other way.
    const isExit = block.exit.targets.length === 0 && from?.block.exit.op === 'branch';
    const inherits = from?.trace && vertex.entries === 1 && vertex.loopEnd < 0 && !isExit;
    values.trace = vertex.trace = inherits ? from.trace : index + 1;
    if (inherits) from.trace = 0;
    const { code } = block;
    for (let at = 0; at < code.length; at++)
      values.define((code[at] = rewrite(code[at] as Instruction, values, linker)));
    block.exit = exitOf(block, values);
    for (const target of block.exit.targets) {
      const next = vertices.get(target) as Vertex;
      next.entries++;
      next.from = vertex;
    }
  }
  return isExact;
}

function exitOf({ code, exit }: Block, values: Values): Exit {
  if (exit.args.length === 0) return exit;
  let args = sourcesOf(exit.args, values);
  const [test] = args;
  if (exit.op === 'branch' && test) {
    const target = isConstant(test) && exit.targets[isZero(test) ? 1 : 0];
    if (target) return { op: 'jump', args: [], targets: [target] };
    // Only when it comes last: a thread that suspended in between would save more than one bit.
    const [value, other] = (code.at(-1)?.dst === test && values.operandsOf(test, 'ne')) || [];
    if (value && !value.wide && isZero(other)) args = [value];
  }
  return args === exit.args ? exit : { op: exit.op, args, targets: exit.targets };
}

function removeUnused({ blocks, registers }: Func): void {
  const uses = new Int32Array(registers);
  const count = (args: Operand[], change: number): void => {
    for (const arg of args) if ('id' in arg) uses[arg.id] = (uses[arg.id] ?? 0) + change;
  };
  for (const { code, exit } of blocks) {
    for (const { args } of code) count(args, 1);
    count(exit.args, 1);
  }
  for (let index = blocks.length - 1; index >= 0; index--) {
    const { code } = blocks[index] as Block;
    let kept = code.length;
    for (let at = code.length - 1; at >= 0; at--) {
      const instruction = code[at] as Instruction;
      const { op, dst, args } = instruction;
      const isPure = op === 'move' || op === 'compute' || op === 'peek';
      if (isPure && dst && uses[dst.id] === 0) count(args, -1);
      else code[--kept] = instruction;
    }
    if (kept > 0) code.splice(0, kept);
  }
}

/** Joins a block to its only predecessor, and skips those that are empty. */
function join(func: Func, vertices: Map<Block, Vertex>): void {
  const vertexOf = (block: Block): Vertex => vertices.get(block) as Vertex;
  const onlyTarget = ({ exit }: Block): Block | undefined =>
    exit.op === 'jump' ? exit.targets[0] : undefined;
  for (const block of func.blocks) {
    if (vertexOf(block).entries === 0) continue;
    for (let next; (next = onlyTarget(block)) && next !== block && vertexOf(next).entries === 1;) {
      for (const instruction of next.code) block.code.push(instruction);
      block.exit = next.exit;
      vertexOf(next).entries = 0;
    }
  }
  const isPassage = (block: Block): boolean => block.code.length === 0 && block.exit.op === 'jump';
  const skip = (block: Block): Block => (isPassage(block) && onlyTarget(block)) || block;
  for (const block of func.blocks)
    if (block.exit.targets.some(isPassage))
      block.exit = { ...block.exit, targets: block.exit.targets.map(skip) };
  if (func.blocks[0]) func.blocks = reachable(func.blocks[0]);
}
