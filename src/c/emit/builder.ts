// Appends instructions to the current block, folding constants on the way.

import {
  COMPARISONS,
  constant,
  isConstant,
  type Block,
  type Constant,
  type Exit,
  type Instruction,
  type Operand,
  type Register,
} from '../ir';

function foldBinary(name: string, left: Constant, right: Constant): bigint | boolean | undefined {
  const bits = left.wide ? 64 : 32;
  const signed = name.endsWith('_s');
  const a = signed ? BigInt.asIntN(bits, left.value) : left.value;
  const b = signed ? BigInt.asIntN(bits, right.value) : right.value;
  const distance = right.value % BigInt(bits);
  const results: Record<string, () => bigint | boolean | undefined> = {
    add: () => a + b,
    sub: () => a - b,
    mul: () => a * b,
    div: () => (b === 0n ? undefined : a / b),
    rem: () => (b === 0n ? undefined : a % b),
    and: () => a & b,
    or: () => a | b,
    xor: () => a ^ b,
    shl: () => a << distance,
    shr: () => a >> distance,
    eq: () => a === b,
    ne: () => a !== b,
    lt: () => a < b,
    gt: () => a > b,
    le: () => a <= b,
    ge: () => a >= b,
  };
  return results[name.replace(/_[su]$/, '')]?.();
}

function foldUnary(name: string, { value, wide }: Constant): bigint | number | boolean {
  const bits = wide ? 64 : 32;
  const digits = value === 0n ? '' : value.toString(2);
  if (name === 'eqz') return value === 0n;
  if (name === 'clz') return bits - digits.length;
  if (name === 'ctz') return value === 0n ? bits : digits.length - 1 - digits.lastIndexOf('1');
  if (name === 'popcnt') return digits.replaceAll('0', '').length;
  const from = { extend_s: 32, extend8_s: 8, extend16_s: 16 }[name];
  return from ? BigInt.asIntN(from, value) : value;
}

/** The result of an operation on constants, or on a constant that leaves the other side alone. */
export function fold(name: string, [a, b]: readonly Operand[]): Operand | undefined {
  if (!a) return undefined;
  const wide = resultIsWide(name, a);
  if (!b) return isConstant(a) ? constant(BigInt(foldUnary(name, a)), wide) : undefined;
  if (!isConstant(b)) return undefined;
  if (isConstant(a)) {
    const value = foldBinary(name, a, b);
    return value === undefined ? undefined : constant(BigInt(value), wide);
  }
  if (b.value === 0n && /^(add|sub|or|xor|sh)/.test(name)) return a;
  return b.value === 1n && /^(mul|div)/.test(name) ? a : undefined;
}

function resultIsWide(name: string, first: Operand): boolean {
  if (name === 'extend_s' || name === 'extend_u') return true;
  return first.wide && name !== 'wrap' && name !== 'eqz' && !COMPARISONS.includes(name);
}

/** The exit of a block that is still being written. */
export const OPEN: Exit = { op: 'fault', args: [], targets: [] };

export class Builder {
  readonly blocks: Block[] = [];
  readonly entry = this.block();
  current = this.entry;

  constructor(public registers = 0) {}

  register(wide: boolean): Register {
    return { id: this.registers++, wide };
  }

  block(): Block {
    const block = { code: [], exit: OPEN };
    this.blocks.push(block);
    return block;
  }

  emit(instruction: Instruction): void {
    this.current.code.push(instruction);
  }

  move(dst: Register, source: Operand): void {
    this.emit({ op: 'move', name: 'move', dst, args: [source] });
  }

  /** A value that later writes to `source` do not change. */
  copy(source: Operand): Operand {
    if (isConstant(source)) return source;
    const dst = this.register(source.wide);
    this.move(dst, source);
    return dst;
  }

  compute(name: string, a: Operand, b?: Operand | number | bigint): Operand {
    const args = b === undefined ? [a] : [a, typeof b === 'object' ? b : constant(b, a.wide)];
    const folded = fold(name, args);
    if (folded) return folded;
    const by = args[1];
    if (
      /^(div|rem)_u$/.test(name) &&
      by &&
      isConstant(by) &&
      by.value > 0n &&
      (by.value & (by.value - 1n)) === 0n
    )
      return name === 'rem_u'
        ? this.compute('and', a, by.value - 1n)
        : this.compute('shr_u', a, by.value.toString(2).length - 1);
    const dst = this.register(resultIsWide(name, a));
    this.emit({ op: 'compute', name, dst, args });
    return dst;
  }

  /** Widens or narrows a register's worth of bits. */
  resize(operand: Operand, wide: boolean, signed = false): Operand {
    if (operand.wide === wide) return operand;
    return this.compute(wide ? (signed ? 'extend_s' : 'extend_u') : 'wrap', operand);
  }

  /** Ends the current block and goes on in `next`, by default one that nothing reaches. */
  close(exit: Exit, next = this.block()): void {
    this.current.exit = exit;
    this.current = next;
  }

  jump(target: Block, next?: Block): void {
    this.close({ op: 'jump', args: [], targets: [target] }, next);
  }

  /** Falls through into `block`. */
  enter(block: Block): void {
    this.jump(block, block);
  }

  branch(test: Operand, yes: Block, no: Block, next?: Block): void {
    if (isConstant(test)) return this.jump(test.value === 0n ? no : yes, next);
    const narrow = test.wide ? this.compute('ne', test, 0) : test;
    this.close({ op: 'branch', args: [narrow], targets: [yes, no] }, next);
  }

  /** Emits `body` to run only when `test` is not zero. */
  when(test: Operand, body: () => void): void {
    if (isConstant(test) && test.value === 0n) return;
    const [yes, after] = [this.block(), this.block()];
    this.branch(test, yes, after, yes);
    body();
    this.enter(after);
  }
}
