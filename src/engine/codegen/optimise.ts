// Inlines small calls and clears away dead code. V8 does the rest, but inlines nothing itself.

import { fold } from '../../c/emit/builder';
import { constant, isConstant, reachable } from '../../c/ir';
import type { Block, Func, Instruction, Operand, Register } from '../../c/ir';

const MAX_CALLER = 6000;

const isPointer = (arg: Operand): boolean => isConstant(arg) && arg.value >= 1n << 20n;

export function sizeOf(func: Func): number {
  return func.blocks.reduce((sum, { code }) => sum + code.length + 1, 0);
}

export function callees(func: Func): Func[] {
  return func.blocks.flatMap(({ code }) =>
    code.flatMap((i) => (i.op === 'enter' ? [i.callee] : [])),
  );
}

export interface Policy {
  /** With `known`, some argument is a constant that is likely to fold much of the callee away. */
  inlines(callee: Func, size: number, known: boolean): boolean;
  /** The value of a word of memory that never changes. */
  fixed(address: number): number | undefined;
}

/** Optimises callees first. Returns the functions that are still called. */
export function optimise(roots: Func[], policy: Policy): Func[] {
  const sizes = new Map<Func, number>();
  const visit = (func: Func): void => {
    if (sizes.has(func)) return;
    // A function that is still being worked on is recursive, and is not inlined.
    sizes.set(func, Infinity);
    callees(func).forEach(visit);
    propagate(func, policy);
    inlineInto(func, (callee, args) => {
      const size = sizes.get(callee) ?? Infinity;
      return size < Infinity && policy.inlines(callee, size, args.some(isPointer))
        ? size
        : undefined;
    });
    clean(func, policy);
    sizes.set(func, sizeOf(func));
  };
  roots.forEach(visit);
  const called = new Set(roots);
  for (const func of called) for (const callee of callees(func)) called.add(callee);
  return [...called];
}

function inlineInto(
  func: Func,
  costOf: (callee: Func, args: Operand[]) => number | undefined,
): void {
  let size = sizeOf(func);
  for (const start of func.blocks) {
    const { code, exit } = start;
    let block = start;
    block.code = [];
    for (const instruction of code) {
      const inlinable =
        instruction.op === 'enter' && !instruction.catches && instruction.caller === undefined;
      const cost = inlinable ? costOf(instruction.callee, instruction.args) : undefined;
      if (!inlinable || cost === undefined || (size += cost) > MAX_CALLER) {
        block.code.push(instruction);
        continue;
      }
      const after: Block = { code: [], exit };
      block.exit = { op: 'jump', args: [], targets: [copyOf(instruction, func, after)] };
      block = after;
    }
  }
}

function copyOf(
  { callee, args, dst }: Instruction & { op: 'enter' },
  caller: Func,
  after: Block,
): Block {
  const first = caller.registers;
  caller.registers += callee.registers;
  const rename = ({ id, wide }: Register): Register => ({ id: id + first, wide });
  const renamed = (operand: Operand): Operand => (isConstant(operand) ? operand : rename(operand));
  const move = (to: Register, from: Operand): Instruction => ({
    op: 'move',
    name: 'move',
    dst: to,
    args: [from],
  });
  const copies = new Map(
    callee.blocks.map((block): [Block, Block] => [block, { code: [], exit: block.exit }]),
  );
  for (const [{ code, exit }, copy] of copies) {
    copy.code = code.map((i) => ({ ...i, dst: i.dst && rename(i.dst), args: i.args.map(renamed) }));
    const [result] = exit.args;
    if (exit.op === 'return' && dst && result) copy.code.push(move(dst, renamed(result)));
    copy.exit =
      exit.op === 'return'
        ? { op: 'jump', args: [], targets: [after] }
        : {
            ...exit,
            args: exit.args.map(renamed),
            targets: exit.targets.map((t) => copies.get(t) ?? t),
          };
  }
  const code = callee.params.flatMap((param, index) =>
    args[index] ? [move(rename(param), args[index])] : [],
  );
  return { code, exit: { op: 'jump', args: [], targets: [...copies.values()].slice(0, 1) } };
}

function clean(func: Func, policy: Policy): void {
  // A branch that folds away can leave a register with a single write, which then folds too.
  for (let round = 0, blocks = Infinity; round < 4 && func.blocks.length < blocks; round++) {
    merge(func);
    blocks = func.blocks.length;
    propagate(func, policy);
    merge(func);
  }
  removeUnused(func);
}

/** Skips empty blocks, and joins a block to its only predecessor. */
function merge(func: Func): void {
  const [entry] = func.blocks;
  if (!entry) return;
  const blocks = reachable(entry);
  const skip = (target: Block): Block => {
    for (let hops = 0; hops < 50 && target.code.length === 0 && target.exit.op === 'jump'; hops++)
      target = target.exit.targets[0] ?? target;
    return target;
  };
  for (const block of blocks) block.exit = { ...block.exit, targets: block.exit.targets.map(skip) };
  const entries = new Map<Block, number>([[entry, 1]]);
  const live = reachable(entry);
  for (const { exit } of live)
    for (const target of exit.targets) entries.set(target, (entries.get(target) ?? 0) + 1);
  func.blocks = live.filter((block) => {
    if (!entries.has(block)) return false;
    for (
      let next;
      block.exit.op === 'jump' && (next = block.exit.targets[0]) && entries.get(next) === 1;
    ) {
      for (const instruction of next.code) block.code.push(instruction);
      block.exit = next.exit;
      entries.delete(next);
    }
    return true;
  });
}

/**
 * Replaces a register that is set once, to a constant or to a register that is set once too.
 * Within a block, it also replaces a copy for as long as its source is unchanged.
 */
function propagate(func: Func, policy: Policy): void {
  const writes = new Uint16Array(func.registers);
  for (const { id } of func.params) writes[id] = 1;
  for (const { code } of func.blocks)
    for (const { dst } of code) if (dst) writes[dst.id] = (writes[dst.id] ?? 0) + 1;
  const inLoop = loopBlocks(func);
  const stable = new Uint8Array(func.registers);
  for (const { id } of func.params) stable[id] = Number(writes[id] === 1);
  const known: (Operand | undefined)[] = [];
  const copies = new Map<number, Operand>();
  const replace = (operand: Operand): Operand =>
    isConstant(operand) ? operand : (known[operand.id] ?? copies.get(operand.id) ?? operand);
  for (const block of func.blocks) {
    copies.clear();
    block.code = block.code.map((original) => {
      const instruction = { ...original, args: original.args.map(replace) };
      const { dst } = instruction;
      if (!dst) return instruction;
      const once = writes[dst.id] === 1;
      stable[dst.id] = Number(once && !inLoop.has(block));
      if (!once)
        for (const [id, source] of copies)
          if (id === dst.id || ('id' in source && source.id === dst.id)) copies.delete(id);
      const value = valueOf(instruction, policy);
      if (!value) return instruction;
      if (once && (isConstant(value) || stable[value.id])) known[dst.id] = value;
      else if (copies.size < 64) copies.set(dst.id, value);
      return { op: 'move', name: 'move', dst, args: [value] };
    });
    const args = block.exit.args.map(replace);
    const [test] = args;
    const decided = block.exit.op === 'branch' && test && isConstant(test);
    const target = decided ? block.exit.targets[test.value === 0n ? 1 : 0] : undefined;
    block.exit = target ? { op: 'jump', args: [], targets: [target] } : { ...block.exit, args };
  }
}

function valueOf(instruction: Instruction, policy: Policy): Operand | undefined {
  const [first] = instruction.args;
  if (instruction.op === 'move') return first;
  if (instruction.op === 'compute') return fold(instruction.name, instruction.args);
  if (instruction.op !== 'peek' || instruction.size !== 4 || !first || !isConstant(first))
    return undefined;
  const value = policy.fixed(Number(first.value) + instruction.offset);
  return value === undefined ? undefined : constant(value);
}

/** Every block from the first target of a back edge on: more than the loops, never less. */
function loopBlocks({ blocks }: Func): Set<Block> {
  const index = new Map(blocks.map((block, at) => [block, at]));
  let first = blocks.length;
  blocks.forEach(({ exit }, at) => {
    for (const target of exit.targets)
      if ((index.get(target) ?? 0) <= at) first = Math.min(first, index.get(target) ?? 0);
  });
  return new Set(blocks.slice(first));
}

function removeUnused(func: Func): void {
  const uses = new Int32Array(func.registers);
  const count = (args: Operand[], change: number): void => {
    for (const arg of args) if (!isConstant(arg)) uses[arg.id] = (uses[arg.id] ?? 0) + change;
  };
  for (const { code, exit } of func.blocks) for (const { args } of [...code, exit]) count(args, 1);
  for (const block of func.blocks.toReversed()) {
    const kept: Instruction[] = [];
    for (const instruction of block.code.toReversed()) {
      const { op, dst, args } = instruction;
      const pure = op === 'move' || op === 'compute' || op === 'peek';
      if (pure && dst && uses[dst.id] === 0) count(args, -1);
      else kept.push(instruction);
    }
    block.code = kept.reverse();
  }
  renumber(func);
}

/** Keeps register numbers dense, so that inlining does not multiply them. */
function renumber(func: Func): void {
  const registers: (Register | undefined)[] = [...func.params];
  func.registers = func.params.length;
  const renamed = (register: Register): Register =>
    (registers[register.id] ??= { id: func.registers++, wide: register.wide });
  const operand = (arg: Operand): Operand => (isConstant(arg) ? arg : renamed(arg));
  for (const block of func.blocks) {
    for (const instruction of block.code) {
      instruction.args = instruction.args.map(operand);
      if (instruction.dst) instruction.dst = renamed(instruction.dst);
    }
    block.exit.args = block.exit.args.map(operand);
  }
}
