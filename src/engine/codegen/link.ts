// Links a program with the runtime, rewriting both into raw IR: every access becomes a check and
// a peek or poke, every fault a status and a stop.

import { Builder } from '../../c/emit/builder';
import { constant, isConstant, reachable } from '../../c/ir';
import type {
  Access,
  Block,
  Constant,
  Exit,
  Func,
  Instruction,
  Operand,
  Register,
  Site,
} from '../../c/ir';
import { NO_SITE, USE, type Linker } from './linker';
import { StackFrame } from './stack-frame';
import { LAYOUT, MARK, REASON } from '../layout';

/** An indirect call with more candidates than this shares one dispatcher with its like. */
const MAX_INLINE_CANDIDATES = 3;

const numerals: Constant[][] = [[], []];

/** Making a bigint is slow, and the same few sizes and site numbers come again and again. */
function numeral(value: number, wide = false): Constant {
  const known = numerals[Number(wide)] as Constant[];
  return value >= 0 && value < 4096
    ? (known[value] ??= constant(value, wide))
    : constant(value, wide);
}

const ZERO = numeral(0);

/** Site 0 means "none" to the runtime. */
export const siteNumber = (site: Site | undefined): number => (site ? site.id + 1 : 0);

/** Rewrites every function that those already asked of the linker can reach. */
export function link(linker: Linker): Func[] {
  for (const [source, result] of linker.linked) {
    const raw = linker.ofRuntime.has(source);
    if (raw) linker.fromRuntime.add(result);
    new Rewriter(linker, source, raw).into(result);
  }
  return [...linker.linked.values()];
}

class Rewriter {
  readonly builder: Builder;
  private readonly blocks = new Map<Block, Block>();
  /** The blocks that were begun so far. A jump to one of them is a turn of a loop. */
  private readonly begun = new Set<Block>();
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
    for (const block of source.blocks) {
      const start = this.blocks.get(block) ?? builder.block();
      if (this.begun.size === 0) builder.enter(start);
      this.begun.add(block);
      builder.current = start;
      for (const instruction of block.code) this.instruction(instruction);
      this.exit(block.exit);
    }
    result.blocks = reachable(builder.entry);
    result.registers = builder.registers;
    if (this.frame.locals.size > 0) this.linker.locals.set(result, [...this.frame.locals.values()]);
  }

  /** Calls the runtime. A last parameter that is not given gets the site. */
  call(name: string, given: (Operand | number)[], site?: Site): Operand {
    given.push(siteNumber(site));
    return this.enter(this.linker.entry(name), given, false) ?? ZERO;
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
      return typeof arg === 'number' ? numeral(arg, wide) : builder.resize(arg, wide);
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
    const { builder, linker } = this;
    const { image, build } = linker;
    const [args, pointer = ZERO] = [operands.slice(0, -1), operands.at(-1)];
    const candidates = image.functions.filter(
      ({ params, result }) =>
        params.every(({ wide }, index) => args[index]?.wide === wide) &&
        !(dst && result === 'none'),
    );
    // Only a search of inputs gains from a comparison that can fold away, and a call that is inlined.
    const shares = (build.threaded || build.tracing) && candidates.length > MAX_INLINE_CANDIDATES;
    const isDispatcher = site === NO_SITE;
    if (shares && !isDispatcher) {
      const given = [siteNumber(site), ...operands];
      const dispatcher = linker.dispatcher(this.source, operands, dst);
      return this.assign(dst, this.enter(dispatcher, given, false, this.caller(site)));
    }
    const done = builder.block();
    for (const callee of candidates)
      builder.when(builder.compute('eq', pointer, image.pointerTo(callee)), () => {
        const caller = isDispatcher ? undefined : this.caller(site);
        this.assign(dst, this.enter(callee, args, false, caller));
        builder.jump(done);
      });
    const blamed = (isDispatcher && this.source.params[0]) || siteNumber(site);
    builder.when(builder.compute('eqz', pointer), () => this.fail(blamed, REASON.NULL_POINTER));
    this.fail(blamed, REASON.BAD_CALL);
    builder.current = done;
  }

  private fail(site: Operand | number, reason: number): void {
    this.call('rt_fail', [site, reason]);
    this.builder.close({ op: 'stop', args: [], targets: [] });
  }

  private access(access: Access): void {
    const { builder, frame } = this;
    const { image, build } = this.linker;
    const { base, size, signed, offset, site, dst } = access;
    const order = access.order | (this.linker.orderFlags?.get(access) ?? 0);
    const value = access.op === 'store' ? access.args[0] : undefined;
    const observed = !this.raw && (build.threaded || build.tracing);
    if (
      base?.kind === 'slot' &&
      frame.isDirect(base, observed, value !== undefined && size === base.size)
    ) {
      this.direct(access, frame.address(base, value !== undefined), offset);
      return frame.tag(base);
    }
    if (base?.kind === 'global' && !observed)
      return this.direct(access, ZERO, (image.addresses.get(base) ?? 0) + offset);

    const start = !base
      ? (access.args.at(-1) ?? ZERO)
      : base.kind === 'slot'
        ? frame.pointer(base)
        : constant(image.pointerTo(base), this.wide);
    // The runtime's pointers are never negative, so adding a member's offset cannot wrap.
    if (this.raw && offset >= 0) return this.direct(access, start, offset);
    const use = value ? USE.writing : access.copying ? USE.copying : USE.reading;
    if (!this.raw && !observed) {
      const args = [start, 0, offset, siteNumber(site)];
      return this.direct(access, this.enter(this.linker.check(size, use), args, false) ?? ZERO, 0);
    }
    const pointer = offset === 0 ? start : builder.compute('add', start, offset);
    if (this.raw) this.direct(access, pointer, 0);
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

  private direct({ op, size, signed, dst, args }: Access, address: Operand, offset: number): void {
    const { builder } = this;
    if (op === 'load') builder.emit({ op: 'peek', size, signed, offset, dst, args: [address] });
    else builder.emit({ op: 'poke', size, signed, offset, dst, args: [address, args[0] ?? ZERO] });
  }

  private exit(exit: Exit): void {
    const { builder } = this;
    if (exit.op === 'fault') {
      this.trace(undefined, exit.args);
      return this.raw
        ? builder.close({ op: 'stop', args: [], targets: [] })
        : this.fail(siteNumber(exit.site), REASON.AT_SITE);
    }
    if (exit.op === 'return') this.frame.leave();
    // The checks that lowering adds are not wanted in the runtime.
    const sound = exit.targets.filter((target) => !this.raw || target.exit.op !== 'fault');
    const targets = sound.map((target) => {
      const linked = this.blocks.get(target) ?? builder.block();
      if (this.raw || !this.begun.has(target)) return linked;
      const [from, edge] = [builder.current, builder.block()];
      builder.current = edge;
      this.call('rt_loop', [], target.loop);
      builder.jump(linked, from);
      return edge;
    });
    const [test] = exit.args;
    const [yes, no] = targets;
    if (exit.op === 'branch' && yes && (!no || (test && isConstant(test)))) builder.jump(yes);
    else builder.close({ op: exit.op, args: exit.args, targets });
  }
}
