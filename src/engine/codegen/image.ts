// Gives every global an address and an object, and writes the first contents of memory.

import type { Func, Global, Program } from '../../c/ir';
import { attempt, CompileError } from '../../c/tokens';
import { sizeOf } from '../../c/types';
import { LAYOUT } from '../layout';

const align = (size: number): number => (size + 7) & ~7;

export class Image {
  readonly addresses = new Map<Global, number>();
  /** By object number. Object 0 is the null pointer's. */
  readonly objects: (Global | undefined)[] = [undefined];
  /** By the offset in their pointers. */
  readonly functions: Func[] = [];
  private readonly numbers = new Map<Global, number>();
  /** The addresses of the runtime's variables. */
  readonly variables = new Map<string, number>();
  private heapStart: number = LAYOUT.DATA + LAYOUT.HEADER_SIZE;
  private readonly offsetBits: bigint;

  constructor(program: Program, runtime: Program) {
    this.offsetBits = BigInt(program.bits - LAYOUT.OBJECT_BITS);
    let next: number = LAYOUT.VARIABLES;
    for (const global of runtime.globals) {
      this.addresses.set(global, next);
      this.variables.set(global.name, next);
      next += align(sizeOfGlobal(global));
    }
    let strings: number = LAYOUT.STRINGS;
    for (const global of program.globals) {
      const size = align(sizeOfGlobal(global));
      this.numbers.set(global, this.objects.push(global) - 1);
      if (global.bytes) this.addresses.set(global, (strings += size) - size);
      else this.addresses.set(global, (this.heapStart += size) - size);
    }
    if (
      strings > LAYOUT.DATA ||
      this.heapStart > LAYOUT.THREADS ||
      this.objects.length > LAYOUT.FIRST_THREAD_OBJECT ||
      program.sites.length >= LAYOUT.MAX_SITES
    )
      throw new CompileError('the code in reach has more data than the engine has room for');
    for (const { blocks } of program.functions)
      for (const { code } of blocks)
        for (const instruction of code)
          if (instruction.op === 'address' && instruction.of.kind === 'function')
            if (!this.functions.includes(instruction.of)) this.functions.push(instruction.of);
  }

  /** The address of one of the runtime's variables. 0 if this build has no use for it. */
  variable(name: string): number {
    return this.variables.get(name) ?? 0;
  }

  pointerTo(target: Global | Func): bigint {
    if (target.kind === 'global') return BigInt(this.numbers.get(target) ?? 0) << this.offsetBits;
    return (
      (BigInt(LAYOUT.FUNCTION_OBJECT) << this.offsetBits) + BigInt(this.functions.indexOf(target))
    );
  }

  split(pointer: bigint): { object: number; offset: number } {
    const offset = pointer & ((1n << this.offsetBits) - 1n);
    return { object: Number(pointer >> this.offsetBits), offset: Number(offset) };
  }

  /** A global's entry in the table of objects never changes, so checks against it can fold. */
  fixedWord(address: number): number | undefined {
    const global = this.objects[(address - LAYOUT.OBJECTS) >> 4];
    const field = (address >> 2) & 3;
    return (
      global && [this.addresses.get(global), sizeOfGlobal(global), sizeOfGlobal(global), 0][field]
    );
  }

  write(memory: ArrayBufferLike): void {
    const words = new Uint32Array(memory);
    for (const [global, id] of this.numbers) {
      const [address, size] = [this.addresses.get(global) ?? 0, sizeOfGlobal(global)];
      words.set([address, size, size], (LAYOUT.OBJECTS >> 2) + id * 4);
      if (global.bytes) new Uint8Array(memory).set(global.bytes, address);
    }
    words.set([this.heapStart, this.objects.length], LAYOUT.DATA >> 2);
  }
}

/** A variable of unknown type can still be pointed at. */
function sizeOfGlobal(global: Global): number {
  return attempt(() => sizeOf(global.type)) ?? 0;
}
