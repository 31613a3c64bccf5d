// Where the registers of a function are live, and which WebAssembly local holds each.

import type { Block, Func, Instruction, Operand, Register } from '../../c/ir';

const SHARED = -1;

export interface Locals {
  /** By register. */
  numbers: Int32Array;
  /** For each local after the parameters, whether it is wide. */
  widths: boolean[];
}

/** A register that lives within one block hands its local on after its last use. */
export function assignLocals({ params, registers }: Func, blocks: Block[]): Locals {
  const home = new Int32Array(registers).fill(SHARED, 0, params.length);
  const lastUse = new Int32Array(registers);
  let [block, position] = [0, 0];
  const use = (args: Operand[]): void => {
    position++;
    for (const arg of args) {
      if (!('id' in arg)) continue;
      if (home[arg.id] !== block) home[arg.id] = SHARED;
      lastUse[arg.id] = position;
    }
  };
  for (const { code, exit } of blocks) {
    block++;
    for (const { args, dst } of code) {
      use(args);
      if (dst) home[dst.id] = home[dst.id] === 0 ? block : SHARED;
    }
    use(exit.args);
  }

  const numbers = new Int32Array(registers).fill(-1);
  const widths: boolean[] = [];
  const [narrowSpare, wideSpare]: [number[], number[]] = [[], []];
  for (const { id } of params) numbers[id] = id;
  const assign = ({ id, wide }: Register): void => {
    if (numbers[id] !== -1) return;
    const spare = home[id] === SHARED ? undefined : (wide ? wideSpare : narrowSpare).pop();
    numbers[id] = spare ?? params.length + widths.push(wide) - 1;
  };
  const release = (args: Operand[]): void => {
    position++;
    for (const arg of args) {
      if (!('id' in arg)) continue;
      assign(arg);
      if (home[arg.id] === SHARED || lastUse[arg.id] !== position) continue;
      (arg.wide ? wideSpare : narrowSpare).push(numbers[arg.id] ?? 0);
      lastUse[arg.id] = 0;
    }
  };
  position = 0;
  for (const { code, exit } of blocks) {
    for (const { args, dst } of code) {
      release(args);
      if (dst) assign(dst);
    }
    release(exit.args);
  }
  return { numbers, widths };
}

/** For each instruction that `wanted` picks, the registers live after it, other than its own. */
export function liveAfter(
  { registers }: Func,
  blocks: Block[],
  successors: number[][],
  wanted: (instruction: Instruction) => boolean,
): Map<Instruction, Register[]> {
  const size = (registers + 31) >> 5;
  const atStart = new Int32Array(size * blocks.length);
  const live = new Int32Array(size);
  const byId: Register[] = new Array(registers);
  const result = new Map<Instruction, Register[]>();
  const use = (args: Operand[]): void => {
    for (const arg of args) {
      if (!('id' in arg)) continue;
      live[arg.id >> 5] = (live[arg.id >> 5] ?? 0) | (1 << arg.id);
      byId[arg.id] = arg;
    }
  };
  const list = (): Register[] => {
    const found: Register[] = [];
    for (let word = 0; word < size; word++)
      for (let bits = live[word] ?? 0; bits !== 0; bits &= bits - 1)
        found.push(byId[word * 32 + 31 - Math.clz32(bits & -bits)] as Register);
    return found;
  };
  /** Whether anything grew. */
  const pass = (records: boolean): boolean => {
    let grew = false;
    for (let at = blocks.length - 1; at >= 0; at--) {
      const { code, exit } = blocks[at] as Block;
      live.fill(0);
      for (const next of successors[at] ?? [])
        for (let word = 0; word < size; word++)
          live[word] = (live[word] ?? 0) | (atStart[next * size + word] ?? 0);
      use(exit.args);
      for (let index = code.length - 1; index >= 0; index--) {
        const instruction = code[index] as Instruction;
        const { dst } = instruction;
        if (dst) live[dst.id >> 5] = (live[dst.id >> 5] ?? 0) & ~(1 << dst.id);
        if (records && wanted(instruction)) result.set(instruction, list());
        use(instruction.args);
      }
      for (let word = 0; word < size; word++) grew ||= atStart[at * size + word] !== live[word];
      atStart.set(live, at * size);
    }
    return grew;
  };
  const loops = successors.some((targets, from) => targets.some((to) => to <= from));
  while (loops && pass(false));
  pass(true);
  return result;
}
