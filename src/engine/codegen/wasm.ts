// Encodes raw IR as a WebAssembly module.

import { COMPARISONS, isConstant } from '../../c/ir';
import type { Block, Func, Instruction, Operand, Register } from '../../c/ir';
import { LAYOUT } from '../layout';
import { structure, type Writer } from './structure';

const [I32, I64] = [0x7f, 0x7e];
const NUMERIC =
  'clz ctz popcnt add sub mul div_s div_u rem_s rem_u and or xor shl shr_s shr_u'.split(' ');
const TESTS = ['eqz', ...COMPARISONS];
const CONVERSIONS: Record<string, number> = {
  wrap: 0xa7,
  extend_s: 0xac,
  extend_u: 0xad,
  extend8_s: 0xc0,
  extend16_s: 0xc1,
};
const LOADS: Record<number, number> = { 1: 0x2d, 2: 0x2f, 4: 0x28, 8: 0x29 };
const STORES: Record<number, number> = { 1: 0x3a, 2: 0x3b, 4: 0x36, 8: 0x37 };

class Bytes {
  private buffer = new Uint8Array(64);
  private length = 0;

  get data(): Uint8Array<ArrayBuffer> {
    return this.buffer.subarray(0, this.length);
  }

  private reserve(more: number): void {
    if (this.length + more <= this.buffer.length) return;
    const { data } = this;
    this.buffer = new Uint8Array(4 * this.length + more);
    this.buffer.set(data);
  }

  private byte(value: number): void {
    this.reserve(1);
    this.buffer[this.length++] = value;
  }

  bytes(...values: number[]): void {
    for (const value of values) this.byte(value);
  }

  append(data: Uint8Array): void {
    this.reserve(data.length);
    this.buffer.set(data, this.length);
    this.length += data.length;
  }

  unsigned(value: number): void {
    for (; value > 0x7f; value >>>= 7) this.byte((value & 0x7f) | 0x80);
    this.byte(value);
  }

  signed(value: bigint): void {
    for (; value > 63n || value < -64n; value >>= 7n) this.byte(Number(value & 0x7fn) | 0x80);
    this.byte(Number(value & 0x7fn));
  }

  sized(inner: Bytes | string): void {
    const data = typeof inner === 'string' ? new TextEncoder().encode(inner) : inner.data;
    this.unsigned(data.length);
    this.append(data);
  }

  section<T>(id: number, items: readonly T[], write: (out: Bytes, item: T) => void): void {
    const inner = new Bytes();
    inner.unsigned(items.length);
    for (const item of items) write(inner, item);
    this.bytes(id);
    this.sized(inner);
  }
}

class Code extends Bytes implements Writer {
  /** The types of the locals after the parameters. The first holds a dispatch label. */
  readonly locals = [I32];
  private readonly assigned: (number | undefined)[];
  /** For a register that lives within one block, the instruction that last uses it. */
  private readonly lastUse: (object | undefined)[] = [];
  private readonly spare: Record<number, number[]> = { [I32]: [], [I64]: [] };

  constructor(
    private readonly func: Func,
    private readonly numbers: Map<Func | string, number>,
  ) {
    super();
    this.assigned = func.params.map(({ id }) => id);
    const home: (Block | null | undefined)[] = func.params.map(() => null);
    for (const block of func.blocks)
      for (const user of [...block.code, block.exit]) {
        for (const arg of user.args) {
          if (isConstant(arg)) continue;
          if (home[arg.id] !== block) home[arg.id] = null;
          this.lastUse[arg.id] = user;
        }
        const dst = 'dst' in user ? user.dst : undefined;
        if (!dst) continue;
        home[dst.id] = home[dst.id] === undefined ? block : null;
      }
    home.forEach((block, id) => {
      if (!block) this.lastUse[id] = undefined;
    });
  }

  private local({ id, wide }: Register): number {
    const type = wide ? I64 : I32;
    const reused = this.assigned[id] ?? (this.lastUse[id] && this.spare[type]?.pop());
    return (this.assigned[id] = reused ?? this.func.params.length + this.locals.push(type) - 1);
  }

  private operands(user: { args: Operand[] }): void {
    for (const arg of user.args) this.push(arg);
    for (const arg of user.args) {
      if (isConstant(arg) || this.lastUse[arg.id] !== user) continue;
      this.spare[arg.wide ? I64 : I32]?.push(this.local(arg));
      this.lastUse[arg.id] = undefined;
    }
  }

  private push(operand: Operand): void {
    if (isConstant(operand)) {
      this.bytes(operand.wide ? 0x42 : 0x41);
      this.signed(BigInt.asIntN(operand.wide ? 64 : 32, operand.value));
    } else {
      this.bytes(0x20);
      this.unsigned(this.local(operand));
    }
  }

  private operation(instruction: Instruction): void {
    switch (instruction.op) {
      case 'move':
        return;
      case 'compute': {
        const { name, args } = instruction;
        const wide = args[0]?.wide;
        if (TESTS.includes(name)) return this.bytes((wide ? 0x50 : 0x45) + TESTS.indexOf(name));
        return this.bytes(CONVERSIONS[name] ?? (wide ? 0x79 : 0x67) + NUMERIC.indexOf(name));
      }
      case 'peek':
      case 'poke': {
        const { op, size, signed, offset } = instruction;
        this.bytes(
          op === 'poke' ? (STORES[size] ?? 0) : (LOADS[size] ?? 0) - Number(signed && size < 4),
          0,
        );
        return this.unsigned(offset);
      }
      case 'enter':
      case 'host':
        this.bytes(0x10);
        return this.unsigned(
          this.numbers.get(instruction.op === 'host' ? instruction.name : instruction.callee) ?? 0,
        );
      case 'copy':
        return this.bytes(0xfc, 10, 0, 0);
      case 'fill':
        return this.bytes(0xfc, 11, 0);
      default:
        throw new Error(`${instruction.op} was not linked`);
    }
  }

  body({ code, exit }: Block): void {
    for (const instruction of code) {
      this.operands(instruction);
      this.operation(instruction);
      if (!instruction.dst) continue;
      this.bytes(0x21);
      this.unsigned(this.local(instruction.dst));
    }
    this.operands(exit);
    if (exit.op !== 'return' && exit.op !== 'stop') return;
    const { result } = this.func;
    if (exit.args.length === 0 && result !== 'none')
      this.push({ value: 0n, wide: result === 'wide' });
    this.bytes(0x0f);
  }

  setLabel(value: number): void {
    this.push({ value: BigInt(value), wide: false });
    this.bytes(0x21);
    this.unsigned(this.func.params.length);
  }

  getLabel(): void {
    this.bytes(0x20);
    this.unsigned(this.func.params.length);
  }
}

function signature(params: readonly { wide: boolean }[], result: boolean | undefined): string {
  const types = params.map(({ wide }) => (wide ? I64 : I32));
  return [
    0x60,
    types.length,
    ...types,
    ...(result === undefined ? [0] : [1, result ? I64 : I32]),
  ].join();
}

/** Memory is exported as `memory`, and `host` calls are imported from `host`. */
export function encode(functions: Func[], exported: Func[]): Uint8Array<ArrayBuffer> {
  const imports = new Map<string, string>();
  for (const { blocks } of functions)
    for (const { code } of blocks)
      for (const i of code)
        if (i.op === 'host') imports.set(i.name, signature(i.args, i.dst?.wide));
  const own = functions.map(({ params, result }) =>
    signature(params, result === 'none' ? undefined : result === 'wide'),
  );
  const types = [...new Set([...imports.values(), ...own])];
  const numbers = new Map([...imports.keys(), ...functions].map((key, index) => [key, index]));

  const module = new Bytes();
  module.bytes(0, 0x61, 0x73, 0x6d, 1, 0, 0, 0);
  module.section(1, types, (out, type) => out.bytes(...type.split(',').map(Number)));
  module.section(2, [...imports], (out, [name, type]) => {
    out.sized('host');
    out.sized(name);
    out.bytes(0);
    out.unsigned(types.indexOf(type));
  });
  module.section(3, own, (out, type) => out.unsigned(types.indexOf(type)));
  module.section(5, [LAYOUT.END >> 16], (out, pages) => {
    out.bytes(0);
    out.unsigned(pages);
  });
  module.section(7, [undefined, ...exported], (out, func) => {
    out.sized(func?.name ?? 'memory');
    out.bytes(func ? 0 : 2);
    out.unsigned(func ? (numbers.get(func) ?? 0) : 0);
  });
  module.section(10, functions, (out, func) => {
    const code = new Code(func, numbers);
    structure(func.blocks, code);
    const body = new Bytes();
    body.unsigned(code.locals.length);
    for (const type of code.locals) body.bytes(1, type);
    body.append(code.data);
    body.bytes(0x0b);
    out.sized(body);
  });
  return module.data;
}
