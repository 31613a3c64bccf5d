// Links a program with the runtime, rewriting both into raw IR: every access becomes a check and
// a peek or poke, every fault a status and a stop.

import { Builder } from '../../c/emit/builder';
import { constant, isConstant, reachable } from '../../c/ir';
import type {
  Access,
  Block,
  Exit,
  Func,
  Instruction,
  Operand,
  Program,
  Register,
  Site,
} from '../../c/ir';
import { orderFlags } from './dependencies';
import { StackFrame } from './stack-frame';
import type { Image } from './image';
import { LAYOUT, MARK, REASON } from '../layout';
import type { Build } from './runtime';

const USE = { reading: 0, writing: 1, copying: 2 };

/** Site 0 means "none" to the runtime. */
export const siteNumber = (site: Site | undefined): number => (site ? site.id + 1 : 0);

export class Linker {
  private readonly linked = new Map<Func, Func>();
  /** Which of the linked functions are the runtime's. */
  readonly fromRuntime = new Set<Func>();
  readonly namesCallers: boolean;
  /** What the weak model is told of each access, beside its order. */
  readonly orderFlags: Map<Instruction, number> | undefined;

  constructor(
    readonly program: Program,
    readonly runtime: Program,
    readonly image: Image,
    readonly build: Build,
  ) {
    this.namesCallers = build.threaded && callsRuntime(program, 'rt_transition');
    this.orderFlags = build.weak ? orderFlags(program) : undefined;
  }

  /** The linked form of a function. Its code is filled in by `finish`. */
  get(func: Func): Func {
    let result = this.linked.get(func);
    if (!result) this.linked.set(func, (result = { ...func, blocks: [] }));
    return result;
  }

  finish(): Func[] {
    const ofRuntime = new Set(this.runtime.functions);
    for (const [source, result] of this.linked) {
      if (ofRuntime.has(source)) this.fromRuntime.add(result);
      new Rewriter(this, source, ofRuntime.has(source)).into(result);
    }
    return [...this.linked.values()];
  }
}

export function callsRuntime(program: Program, name: string): boolean {
  return program.functions.some(({ blocks }) =>
    blocks.some(({ code }) => code.some((i) => i.op === 'runtime' && i.name === name)),
  );
}

export class Rewriter {
  readonly builder: Builder;
  private readonly blocks = new Map<Block, Block>();
  private readonly frame: StackFrame;
  private readonly wide: boolean;

  constructor(
    readonly linker: Linker,
    private readonly source: Func,
    /** The runtime's own code, whose pointers are addresses and which is not checked. */
    private readonly raw: boolean,
  ) {
    this.builder = new Builder(source.registers);
    this.wide = !raw && linker.build.bits === 64;
    this.frame = new StackFrame(this, source, raw);
  }

  into(result: Func): void {
    const { builder, source } = this;
    for (const block of source.blocks) this.blocks.set(block, builder.block());
    this.frame.enter();
    for (const [index, block] of source.blocks.entries()) {
      const start = this.blocks.get(block) ?? builder.block();
      if (index === 0) builder.enter(start);
      builder.current = start;
      for (const instruction of block.code) this.instruction(instruction);
      this.exit(block.exit, index);
    }
    result.blocks = reachable(builder.entry);
    result.registers = builder.registers;
  }

  /** Calls the runtime. A last parameter that is not given gets the site. */
  call(name: string, given: (Operand | number)[], site?: Site): Operand {
    const callee = this.linker.runtime.entries.get(name);
    if (!callee) throw new Error(`the runtime has no ${name}`);
    return this.enter(callee, [...given, siteNumber(site)], false) ?? constant(0);
  }

  private enter(
    callee: Func,
    given: (Operand | number)[],
    catches: boolean,
    caller?: number,
  ): Register | undefined {
    const { builder } = this;
    const args = callee.params.map(({ wide }, index) => {
      const arg = given[index] ?? 0;
      return typeof arg === 'number' ? constant(arg, wide) : builder.resize(arg, wide);
    });
    const dst = callee.result === 'none' ? undefined : builder.register(callee.result === 'wide');
    builder.emit({ op: 'enter', callee: this.linker.get(callee), dst, args, catches, caller });
    return dst;
  }

  private assign(dst: Register | undefined, value: Operand | undefined): void {
    if (dst) this.builder.move(dst, this.builder.resize(value ?? constant(0), dst.wide));
  }

  private instruction(instruction: Instruction): void {
    const { builder, linker } = this;
    const { dst, args } = instruction;
    switch (instruction.op) {
      case 'load':
      case 'store':
        return this.access(instruction);
      case 'address': {
        const { of } = instruction;
        if (of.kind === 'slot') return this.assign(dst, this.frame.pointer(of));
        const address =
          of.kind === 'global' && this.raw ? linker.image.addresses.get(of) : undefined;
        return this.assign(dst, constant(address ?? linker.image.pointerTo(of), this.wide));
      }
      case 'reset':
        return this.frame.reset(instruction.slot, instruction.zero);
      case 'call':
        return this.assign(
          dst,
          this.enter(instruction.callee, args, false, this.caller(instruction.site)),
        );
      case 'indirect':
        return this.indirect(instruction.site, args, dst);
      case 'runtime':
        if (this.raw) return this.primitive(instruction.name.slice('rt_'.length), args, dst);
        return this.assign(
          dst,
          this.call(instruction.name, this.flagged(instruction), instruction.site),
        );
      case 'mark': {
        const offset = LAYOUT.MARKS + siteNumber(instruction.site);
        builder.emit({
          op: 'poke',
          size: 1,
          signed: false,
          offset,
          args: [constant(0), constant(MARK.REACHED)],
        });
        if (instruction.site.kind === 'assumption') this.trace(instruction.site, []);
        return;
      }
      case 'trace':
        return this.trace(instruction.site, args);
      default:
        return builder.emit(instruction);
    }
  }

  /** The arguments of a call to the runtime. The fourth of an update is its order. */
  private flagged(instruction: Instruction): Operand[] {
    const flags = this.linker.orderFlags?.get(instruction);
    return instruction.args.map((arg, at) =>
      flags && at === 3 ? this.builder.compute('or', arg, flags) : arg,
    );
  }

  private caller(site: Site): number | undefined {
    return this.linker.namesCallers && !this.raw ? siteNumber(site) : undefined;
  }

  private trace(site: Site | undefined, values: Operand[]): void {
    const { builder } = this;
    if (this.raw || !this.linker.build.tracing) return;
    for (const value of values)
      builder.emit({ op: 'host', name: 'value', args: [builder.resize(value, true)] });
    if (site) builder.emit({ op: 'host', name: 'event', args: [constant(siteNumber(site))] });
  }

  /** What the runtime's C cannot say itself. */
  private primitive(name: string, args: Operand[], dst: Register | undefined): void {
    const { builder } = this;
    const { program } = this.linker;
    if (name === 'stop') builder.close({ op: 'stop', args: [], targets: [] });
    else if (name === 'copy' || name === 'fill' || name === 'suspend')
      builder.emit({ op: name, args });
    else if (name.startsWith('host_'))
      builder.emit({ op: 'host', name: name.slice('host_'.length), dst, args });
    else if (name === 'entry_initialise')
      for (const func of program.initialisers) this.enter(func, [], false);
    else {
      const entry = program.entries.get(name.slice('entry_'.length));
      if (entry) this.enter(entry, args, true);
    }
  }

  /** Compares the pointer with each function that could be meant, so that every call is direct. */
  private indirect(site: Site, operands: Operand[], dst: Register | undefined): void {
    const { builder } = this;
    const { image } = this.linker;
    const [args, pointer = constant(0)] = [operands.slice(0, -1), operands.at(-1)];
    const done = builder.block();
    for (const callee of image.functions) {
      const fits = callee.params.every(({ wide }, index) => args[index]?.wide === wide);
      if (!fits || (dst && callee.result === 'none')) continue;
      builder.when(builder.compute('eq', pointer, image.pointerTo(callee)), () => {
        this.assign(dst, this.enter(callee, args, false, this.caller(site)));
        builder.jump(done);
      });
    }
    builder.when(builder.compute('eqz', pointer), () => this.fail(site, REASON.NULL_POINTER));
    this.fail(site, REASON.BAD_CALL);
    builder.current = done;
  }

  private fail(site: Site | undefined, reason: number): void {
    this.call('rt_fail', [siteNumber(site), reason]);
    this.builder.close({ op: 'stop', args: [], targets: [] });
  }

  private access(access: Access): void {
    const { builder, frame } = this;
    const { image, build } = this.linker;
    const { base, size, signed, offset, site, dst } = access;
    const order = access.order | (this.linker.orderFlags?.get(access) ?? 0);
    const value = access.op === 'store' ? access.args[0] : undefined;
    const direct = (address: Operand, at: number): void => {
      const shape = { size, signed, offset: at };
      if (value) builder.emit({ op: 'poke', ...shape, args: [address, value] });
      else builder.emit({ op: 'peek', ...shape, dst, args: [address] });
    };
    const observed = !this.raw && (build.threaded || build.tracing);
    if (
      base?.kind === 'slot' &&
      frame.isDirect(base, observed, value !== undefined && size === base.size)
    )
      return direct(frame.address(base, value !== undefined), offset);
    if (base?.kind === 'global' && !observed)
      return direct(constant(0), (image.addresses.get(base) ?? 0) + offset);

    const start = !base
      ? access.args.at(-1)
      : base.kind === 'slot'
        ? frame.pointer(base)
        : constant(image.pointerTo(base), this.wide);
    const pointer = builder.compute('add', start ?? constant(0), offset);
    const use = value ? USE.writing : access.copying ? USE.copying : USE.reading;
    if (this.raw) direct(pointer, 0);
    else if (!observed) direct(this.call('rt_address', [pointer, size, use], site), 0);
    else if (value) this.call('rt_store', [pointer, size, order, value], site);
    else {
      const loaded = builder.resize(
        this.call('rt_load', [pointer, size, order, use], site),
        size === 8,
      );
      this.assign(
        dst,
        signed && size < 4 ? builder.compute(`extend${size * 8}_s`, loaded) : loaded,
      );
    }
  }

  private exit(exit: Exit, index: number): void {
    const { builder, source } = this;
    if (exit.op === 'fault') {
      this.trace(undefined, exit.args);
      return this.raw
        ? builder.close({ op: 'stop', args: [], targets: [] })
        : this.fail(exit.site, REASON.AT_SITE);
    }
    if (exit.op === 'return') this.frame.leave();
    // The checks that lowering adds are not wanted in the runtime.
    const sound = exit.targets.filter((target) => !this.raw || target.exit.op !== 'fault');
    const targets = sound.map((target) => {
      const linked = this.blocks.get(target) ?? builder.block();
      if (this.raw || source.blocks.lastIndexOf(target, index) < 0) return linked;
      const [from, edge] = [builder.current, builder.block()];
      builder.current = edge;
      this.call('rt_loop', [], target.loop);
      builder.jump(linked, from);
      return edge;
    });
    const [test] = exit.args;
    const [yes, no] = targets;
    if (exit.op === 'branch' && yes && (!no || (test && isConstant(test)))) builder.jump(yes);
    else builder.close({ ...exit, targets });
  }
}
