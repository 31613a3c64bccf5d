// Gives every global an address and an object, and writes the first contents of memory.

import type { Func, Global, Program } from '../../c/ir';
import { attempt, limitError, type Position } from '../../c/tokens';
import { sizeOf } from '../../c/types';
import { LAYOUT } from '../layout';

const align = (size: number): number => Math.ceil(size / 8) * 8;

export class Image {
  readonly addresses = new Map<Global, number>();
  /** By object number. Object 0 is the null pointer's. */
  readonly objects: (Global | undefined)[] = [undefined];
  /** By the offset in their pointers. */
  readonly functions: Func[];
  private readonly numbers = new Map<Global, number>();
  /** The addresses of the runtime's variables. */
  readonly variables = new Map<string, number>();
  private heapStart: number = LAYOUT.DATA + LAYOUT.HEADER_SIZE;
  private readonly offsetBits: bigint;
  private stored: [number, number] | undefined;

  constructor(
    private readonly program: Program,
    runtime: Program,
  ) {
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
    this.limitBytes('string', strings - LAYOUT.STRINGS, LAYOUT.DATA - LAYOUT.STRINGS);
    this.limitBytes('variable', this.heapStart - LAYOUT.DATA, LAYOUT.THREADS - LAYOUT.DATA);
    this.limitObjects(LAYOUT.FIRST_THREAD_OBJECT);
    const excess = program.sites[LAYOUT.MAX_SITES - 1];
    if (excess)
      throw limitError('the code in reach is larger than the engine has room for', excess);
    const pointedAt = new Set<Func>();
    for (const { blocks } of program.functions)
      for (const { code } of blocks)
        for (const i of code)
          if (i.op === 'address' && i.of.kind === 'function') pointedAt.add(i.of);
    this.functions = [...pointedAt];
  }

  /** Blames the largest of the kind, which need not be the one that no longer fitted. */
  private limitBytes(kind: 'string' | 'variable', needed: number, room: number): void {
    if (needed <= room) return;
    const largest = this.program.globals
      .filter(({ bytes }) => (bytes !== undefined) === (kind === 'string'))
      .reduce((a, b) => (sizeOfGlobal(b) > sizeOfGlobal(a) ? b : a));
    throw limitError(
      `${largest.name} takes ${sizeOfGlobal(largest)} bytes, and the engine has room for ${room} bytes of ${kind}s in all`,
      this.positionOf(largest),
    );
  }

  /** Throws if some global's object does not have a number below `count`. */
  limitObjects(count: number): void {
    const excess = this.objects[count];
    if (!excess) return;
    const message = `the code in reach has more than the engine's ${count - 1} variables and strings`;
    throw limitError(message, this.positionOf(excess));
  }

  /** A string has no declaration, so it goes by the first site after its first use. */
  private positionOf(global: Global): Position | undefined {
    for (const { blocks } of global.at ? [] : this.program.functions) {
      const code = blocks.flatMap((block) => block.code);
      const use = code.findIndex((i) => ('of' in i ? i.of : 'base' in i && i.base) === global);
      const near = [...code.slice(use), ...code.toReversed()].find((i) => 'site' in i);
      if (use >= 0) return near?.site;
    }
    return global.at;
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
    if (!this.variables.has('stored_from')) return;
    const [from, to] = (this.stored ??= this.storedByMain());
    words[this.variable('stored_from') >> 2] = from;
    words[this.variable('stored_to') >> 2] = to;
  }

  /** The range of the globals that a run can store to by name. The rest need not be restored. */
  private storedByMain(): [number, number] {
    const main = this.program.entries.get('sim_main');
    const reached = new Set(main ? [main] : []);
    let [from, to] = [Infinity, 0];
    for (const { blocks } of reached)
      for (const { code } of blocks)
        for (const instruction of code)
          if (instruction.op === 'call') reached.add(instruction.callee);
          else if (instruction.op === 'indirect')
            for (const func of this.functions) reached.add(func);
          else if (instruction.op === 'store' && instruction.base?.kind === 'global') {
            const address = (this.addresses.get(instruction.base) ?? 0) + instruction.offset;
            if (address < LAYOUT.DATA) continue;
            [from, to] = [Math.min(from, address), Math.max(to, address + instruction.size)];
          }
    return [Math.min(from, to), to];
  }
}

/** A variable of unknown type can still be pointed at. */
function sizeOfGlobal(global: Global): number {
  return attempt(() => sizeOf(global.type)) ?? 0;
}
