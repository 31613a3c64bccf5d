// The stack frame of one function: where its slots lie, and which of them are objects.
// A slot whose address is never used is private: it needs no object and no checks.

import type { Builder } from '../../c/emit/builder';
import { constant, isConstant } from '../../c/ir';
import type { Func, Instruction, Operand, Register, Site, Slot } from '../../c/ir';
import type { Build } from './runtime';

/** Where the frame's code goes. */
interface Rewriter {
  readonly builder: Builder;
  readonly linker: { build: Build };
  call(name: string, args: (Operand | number)[], site?: Site): Operand;
}

/** A slot that is an object, and that would fit a register. */
export interface Local {
  pointer: Register;
  size: number;
}

/** With `local`, it reads, writes or resets the whole of that, and does not go through a check. */
export type Tagged = Instruction & { local?: Local };

function slotOf(instruction: Instruction): Slot | undefined {
  const { op } = instruction;
  if (op === 'reset') return instruction.slot;
  const target =
    op === 'address' ? instruction.of : op === 'load' || op === 'store' ? instruction.base : null;
  return target?.kind === 'slot' ? target : undefined;
}

export class StackFrame {
  readonly locals = new Map<Slot, Local>();
  private readonly offsets = new Map<Slot, number>();
  private readonly escaping = new Set<Slot>();
  /** Those that are somewhere accessed in part. */
  private readonly split = new Set<Slot>();
  private readonly pointers = new Map<Slot, Operand>();
  private base: Operand = constant(0);
  private size = 0;
  /** The function's first, to blame if the frame does not fit. */
  private readonly site: Site | undefined;

  constructor(
    private readonly rewriter: Rewriter,
    func: Func,
    raw: boolean,
  ) {
    const addresses: [Register, Slot][] = [];
    for (const { code } of func.blocks)
      for (const instruction of code) {
        if (!this.site && 'site' in instruction) this.site = instruction.site;
        const slot = slotOf(instruction);
        if (!slot) continue;
        if (raw) throw new Error(`${func.name} of the runtime may not keep a variable in memory`);
        if (slot.tracked) this.escaping.add(slot);
        if (instruction.op === 'address' && instruction.dst)
          addresses.push([instruction.dst, slot]);
        if ('size' in instruction && instruction.size !== slot.size) this.split.add(slot);
        if (this.offsets.has(slot)) continue;
        this.offsets.set(slot, this.size);
        this.size += (slot.size + 7) & ~7;
      }
    const used = addresses.length > 0 ? usedRegisters(func) : [];
    for (const [{ id }, slot] of addresses) if (used[id]) this.escaping.add(slot);
  }

  /** A trace shows private slots too, so there every slot is an object. */
  private get objects(): Slot[] {
    return [...(this.rewriter.linker.build.tracing ? this.offsets.keys() : this.escaping)];
  }

  enter(): void {
    if (this.offsets.size === 0) return;
    const { rewriter } = this;
    const { threaded, tracing } = rewriter.linker.build;
    this.base = rewriter.call('rt_push', [this.size, this.objects.length], this.site);
    for (const slot of this.objects) {
      const { size } = slot;
      const pointer = rewriter.call('rt_local', [this.address(slot, false), size]);
      this.pointers.set(slot, pointer);
      const fits = (size === 4 || size === 8) && !this.split.has(slot);
      if (fits && !threaded && !tracing && !isConstant(pointer))
        this.locals.set(slot, { pointer, size });
    }
  }

  leave(): void {
    if (this.offsets.size > 0) this.rewriter.call('rt_pop', [this.base, this.objects.length]);
  }

  pointer(slot: Slot): Operand {
    return this.pointers.get(slot) ?? constant(0);
  }

  address(slot: Slot, writing: boolean): Operand {
    const { rewriter } = this;
    const address = rewriter.builder.compute('add', this.base, this.offsets.get(slot) ?? 0);
    if (writing && slot.tracked) this.change(slot, 'rt_set', [this.pointer(slot), slot.size]);
    else if (writing && rewriter.linker.build.threaded)
      rewriter.call('rt_changed', [address, slot.size]);
    return address;
  }

  /** Whether an access may go straight to memory. */
  isDirect(slot: Slot, observed: boolean, writesWhole: boolean): boolean {
    return !this.escaping.has(slot) || (!observed && (!slot.tracked || writesWhole));
  }

  reset(slot: Slot, zero: boolean): void {
    const address = this.address(slot, false);
    if (zero) this.change(slot, 'rt_zero', [address, slot.size]);
    else if (slot.tracked) this.change(slot, 'rt_unset', [this.pointer(slot), address, slot.size]);
  }

  /** Says that the instruction just emitted is a direct use of the slot. */
  tag(slot: Slot): void {
    const local = this.locals.get(slot);
    const last: Tagged | undefined = local && this.rewriter.builder.current.code.at(-1);
    if (last) last.local = local;
  }

  private change(slot: Slot, name: string, args: (Operand | number)[]): void {
    this.rewriter.call(name, args);
    this.tag(slot);
  }
}

/** For each register, whether anything but a trace uses it. */
function usedRegisters({ blocks, registers }: Func): Uint8Array {
  const used = new Uint8Array(registers);
  const note = ({ args }: { args: Operand[] }): void => {
    for (const arg of args) if (!isConstant(arg)) used[arg.id] = 1;
  };
  for (const { code, exit } of blocks) {
    for (const instruction of code) if (instruction.op !== 'trace') note(instruction);
    note(exit);
  }
  return used;
}
