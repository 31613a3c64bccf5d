// The stack frame of one function: where its slots lie, and which of them are objects.
// A slot whose address is never used is private: it needs no object and no checks.

import type { Builder } from '../../c/emit/builder';
import { constant, type Func, type Operand, type Site, type Slot } from '../../c/ir';
import type { Build } from './runtime';

/** Where the frame's code goes. */
interface Rewriter {
  readonly builder: Builder;
  readonly linker: { build: Build };
  call(name: string, args: (Operand | number)[], site?: Site): Operand;
}

export class StackFrame {
  private readonly offsets = new Map<Slot, number>();
  private readonly escaping = new Set<Slot>();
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
    const used = new Set<Operand>();
    for (const { code, exit } of func.blocks)
      for (const user of [...code, exit])
        if (user.op !== 'trace') user.args.forEach((arg) => used.add(arg));
    for (const instruction of func.blocks.flatMap(({ code }) => code)) {
      const { op, dst } = instruction;
      if ('site' in instruction) this.site ??= instruction.site;
      const slot =
        op === 'address'
          ? instruction.of
          : op === 'reset'
            ? instruction.slot
            : 'base' in instruction
              ? instruction.base
              : undefined;
      if (slot?.kind !== 'slot') continue;
      if (raw) throw new Error(`${func.name} of the runtime may not keep a variable in memory`);
      if (slot.tracked || (op === 'address' && dst && used.has(dst))) this.escaping.add(slot);
      if (this.offsets.has(slot)) continue;
      this.offsets.set(slot, this.size);
      this.size += (slot.size + 7) & ~7;
    }
  }

  /** A trace shows private slots too, so there every slot is an object. */
  private get objects(): Slot[] {
    return [...(this.rewriter.linker.build.tracing ? this.offsets.keys() : this.escaping)];
  }

  enter(): void {
    if (this.offsets.size === 0) return;
    this.base = this.rewriter.call('rt_push', [this.size, this.objects.length], this.site);
    for (const slot of this.objects)
      this.pointers.set(
        slot,
        this.rewriter.call('rt_local', [this.address(slot, false), slot.size]),
      );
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
    if (writing && slot.tracked) rewriter.call('rt_set', [this.pointer(slot), slot.size]);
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
    if (zero) this.rewriter.call('rt_zero', [address, slot.size]);
    else if (slot.tracked) this.rewriter.call('rt_unset', [this.pointer(slot), address, slot.size]);
  }
}
