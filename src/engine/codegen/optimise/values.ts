// What is known of each register, in one walk over a function's blocks in reverse postorder.
//
// The IR is not in single-assignment form, so a register's definition is trusted in two cases:
// it is the only one, or it is the latest in the present trace. A trace is a chain of blocks, each
// entered only from the one before.

import { COMPARISONS, type Func, type Instruction, type Operand } from '../../../c/ir';

const TESTS = new Set(['eqz', ...COMPARISONS]);
const EXACT = BigInt(Number.MAX_SAFE_INTEGER);

export class Values {
  /** The number of the present trace, from 1. */
  trace = 0;
  isInLoop = false;
  /** Not counting those in blocks that were found to be dead. */
  private readonly writes: Int32Array;
  /** Of each register's last write so far: what it was, when, in which trace, and its bound. */
  private readonly definitions: (Instruction | undefined)[];
  private readonly times: Int32Array;
  private readonly traces: Int32Array;
  private readonly maxima: Float64Array;
  /** That write is in no loop. */
  private readonly isOnce: Uint8Array;
  private time = 0;

  constructor({ registers, params, blocks }: Func) {
    this.writes = new Int32Array(registers);
    this.definitions = new Array<Instruction | undefined>(registers).fill(undefined);
    this.times = new Int32Array(registers);
    this.traces = new Int32Array(registers);
    this.maxima = new Float64Array(registers);
    this.isOnce = new Uint8Array(registers);
    for (const { id } of params) this.writes[id] = this.isOnce[id] = 1;
    for (const { code } of blocks) this.count(code, 1);
  }

  count(code: Instruction[], change: number): void {
    const { writes } = this;
    for (const { dst } of code) if (dst) writes[dst.id] = (writes[dst.id] ?? 0) + change;
  }

  define(instruction: Instruction): void {
    const { dst } = instruction;
    if (!dst) return;
    this.maxima[dst.id] = this.boundOf(instruction);
    this.definitions[dst.id] = instruction;
    this.times[dst.id] = ++this.time;
    this.traces[dst.id] = this.trace;
    this.isOnce[dst.id] = Number(!this.isInLoop);
  }

  /** The instruction that gave the operand its value, if its own operands still have theirs. */
  definitionOf(operand: Operand | undefined): Instruction | undefined {
    if (!operand || !('id' in operand)) return undefined;
    const { id } = operand;
    const { times, writes } = this;
    const definition = this.definitions[id];
    const isNear = this.traces[id] === this.trace;
    if (!definition || (!isNear && writes[id] !== 1)) return undefined;
    for (const arg of definition.args) {
      if (!('id' in arg)) continue;
      if ((times[arg.id] ?? 0) >= (times[id] ?? 0)) return undefined;
      if (!isNear && (writes[arg.id] !== 1 || !this.isOnce[arg.id])) return undefined;
    }
    return definition;
  }

  /** The operands of the operation that made this value, if it has this name. */
  operandsOf(operand: Operand | undefined, name: string): Operand[] | undefined {
    const definition = this.definitionOf(operand);
    return definition?.op === 'compute' && definition.name === name ? definition.args : undefined;
  }

  /** No less than the operand, taken as unsigned. Infinity if nothing is known. */
  maximum(operand: Operand | undefined): number {
    if (!operand) return Infinity;
    if (!('id' in operand)) return operand.value <= EXACT ? Number(operand.value) : Infinity;
    const { id } = operand;
    const isKnown = this.writes[id] === 1 || this.traces[id] === this.trace;
    return isKnown && this.definitions[id] ? (this.maxima[id] ?? Infinity) : Infinity;
  }

  private boundOf(instruction: Instruction): number {
    const [a, b] = [instruction.args[0], instruction.args[1]];
    if (instruction.op === 'peek')
      return instruction.size < 4 && !instruction.signed ? 256 ** instruction.size - 1 : Infinity;
    if (instruction.op === 'move') return this.maximum(a);
    if (instruction.op !== 'compute') return Infinity;
    switch (instruction.name) {
      case 'extend_u':
      case 'wrap':
        return this.maximum(a);
      case 'and':
        return Math.min(this.maximum(a), this.maximum(b));
      case 'mul': {
        const product = this.maximum(a) * this.maximum(b);
        return product < 2 ** 32 ? product : Infinity;
      }
      case 'shr_u': {
        const bits = a?.wide ? 64 : 32;
        const left = bits - (b && 'value' in b ? Number(b.value & BigInt(bits - 1)) : 0);
        return Math.min(this.maximum(a), left <= 32 ? 2 ** left - 1 : Infinity);
      }
      default:
        return TESTS.has(instruction.name) ? 1 : Infinity;
    }
  }
}
