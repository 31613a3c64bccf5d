// Encodes raw instructions, one at a time.

import { COMPARISONS, type Func, type Instruction, type Operand } from '../../c/ir';
import { Bytes, OP } from './bytes';

const NUMERIC = 'clz ctz popcnt add sub mul div_s div_u rem_s rem_u and or xor shl shr_s shr_u';
const numbered = (names: string[], narrow: number, wide: number): [string, number[]][] =>
  names.map((name, index) => [name, [narrow + index, wide + index]]);
/** For narrow and for wide operands. */
const COMPUTES = new Map([
  ...numbered(['eqz', ...COMPARISONS], 0x45, 0x50),
  ...numbered(NUMERIC.split(' '), 0x67, 0x79),
  ...numbered(['wrap'], 0xa7, 0xa7),
  ...numbered(['extend_s', 'extend_u'], 0xac, 0xac),
  ...numbered(['extend8_s', 'extend16_s'], 0xc0, 0xc0),
]);
const LOADS: Record<number, number> = { 1: 0x2d, 2: 0x2f, 4: 0x28, 8: 0x29 };
const STORES: Record<number, number> = { 1: 0x3a, 2: 0x3b, 4: 0x36, 8: 0x37 };

export class Assembler extends Bytes {
  /** The local of each register, in the function being written. */
  locals: Int32Array = new Int32Array();

  /** `numbers` has each function, and each import by its name. */
  constructor(private readonly numbers: Map<Func | string, number>) {
    super();
  }

  number(value: number): void {
    this.byte(OP.const32);
    this.signed32(value);
  }

  push(operand: Operand): void {
    if ('id' in operand) return this.op(OP.get, this.locals[operand.id] ?? 0);
    if (!operand.wide) return this.number(Number(operand.value) | 0);
    this.byte(OP.const64);
    this.signed64(BigInt.asIntN(64, operand.value));
  }

  compute(name: string, wide = false): void {
    const code = COMPUTES.get(name)?.[wide ? 1 : 0];
    if (code === undefined) throw new Error(`${name} is not an operation`);
    this.byte(code);
  }

  peek(size: number, offset: number, signed = false): void {
    this.byte((LOADS[size] ?? 0) - Number(signed && size < 4));
    this.op(0, offset);
  }

  poke(size: number, offset: number): void {
    this.byte(STORES[size] ?? 0);
    this.op(0, offset);
  }

  instruction(instruction: Instruction): void {
    for (const arg of instruction.args) this.push(arg);
    this.operation(instruction);
    if (instruction.dst) this.op(OP.set, this.locals[instruction.dst.id] ?? 0);
  }

  private operation(instruction: Instruction): void {
    switch (instruction.op) {
      case 'move':
        return;
      case 'compute':
        return this.compute(instruction.name, instruction.args[0]?.wide);
      case 'peek':
        return this.peek(instruction.size, instruction.offset, instruction.signed);
      case 'poke':
        return this.poke(instruction.size, instruction.offset);
      case 'enter':
        return this.op(OP.call, this.numbers.get(instruction.callee) ?? 0);
      case 'host':
        return this.op(OP.call, this.numbers.get(instruction.name) ?? 0);
      case 'copy':
        return this.bytes(0xfc, 10, 0, 0);
      case 'fill':
        return this.bytes(0xfc, 11, 0);
      default:
        throw new Error(`${instruction.op} was not linked`);
    }
  }
}
