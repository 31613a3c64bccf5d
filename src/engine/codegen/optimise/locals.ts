// Keeps a word-sized local in a register although its address is taken, as in
// find_next_bit(&word, …), once inlining has shown that the address is used only to access it.
//
// No check is lost. A second register says whether the local has a value, and an access at any
// offset but 0 takes the ordinary way, on which it fails as it would have.

import { Builder } from '../../../c/emit/builder';
import { constant, isConstant } from '../../../c/ir';
import type { Func, Instruction, Operand, Register } from '../../../c/ir';
import { REASON } from '../../layout';
import { USE, type Check, type Linker } from '../linker';
import type { Local, Tagged } from '../stack-frame';

interface Home {
  value: Register;
  isSet: Register;
}

/** The locals that are only ever accessed whole, by the number of the register that points at each. */
function confined(func: Func, linker: Linker): Map<number, Local> {
  const locals = new Map(linker.locals.get(func)?.map((local) => [local.pointer.id, local]));
  const escape = (arg: Operand): unknown => isConstant(arg) || locals.delete(arg.id);
  for (const { code, exit } of locals.size > 0 ? func.blocks : []) {
    for (const instruction of code as Tagged[]) {
      const { args, local } = instruction;
      const [first] = args;
      const pointed = first && !isConstant(first) ? locals.get(first.id) : undefined;
      const size = instruction.op === 'enter' && linker.checks.get(instruction.callee)?.size;
      const isOwn = pointed !== undefined && (pointed === local || pointed.size === size);
      args.slice(Number(isOwn)).forEach(escape);
    }
    exit.args.forEach(escape);
  }
  return locals;
}

class Promoter {
  private readonly builder: Builder;
  private readonly homes = new Map<Local | undefined, Home>();

  constructor(
    private readonly func: Func,
    private readonly linker: Linker,
    private readonly locals: Map<number, Local>,
  ) {
    this.builder = new Builder(func.registers);
  }

  run(): void {
    const { builder, func, homes } = this;
    for (const local of this.locals.values()) {
      const home = { value: builder.register(local.size === 8), isSet: builder.register(false) };
      builder.move(home.value, constant(0, home.value.wide));
      builder.move(home.isSet, constant(1));
      homes.set(local, home);
    }
    builder.jump(func.blocks[0] ?? builder.block());
    for (const block of func.blocks) {
      const { code, exit } = block;
      block.code = [];
      builder.current = block;
      for (let at = 0; at < code.length;) at += this.take(code[at] as Tagged, code[at + 1]);
      builder.close(exit);
    }
    func.blocks = [builder.entry];
    func.registers = builder.registers;
  }

  /** Returns how many of the two instructions it has dealt with. */
  private take(instruction: Tagged, next: Instruction | undefined): number {
    const { builder } = this;
    const [first] = instruction.args;
    const check = instruction.op === 'enter' && this.linker.checks.get(instruction.callee);
    const pointed = check && first && !isConstant(first) ? this.locals.get(first.id) : undefined;
    const home = this.homes.get(pointed ?? instruction.local);
    if (!home) builder.emit(instruction);
    else if (!check) this.direct(instruction, home);
    else {
      // The peek or poke follows its check, unless it was dropped as unused.
      const isAccess = next?.op === 'peek' || next?.op === 'poke';
      const access = isAccess && next.args[0] === instruction.dst ? next : undefined;
      this.checked(instruction, check, access, home);
      return access ? 2 : 1;
    }
    return 1;
  }

  private direct(instruction: Instruction, { value, isSet }: Home): void {
    const { builder } = this;
    const { dst, args } = instruction;
    const name = instruction.op === 'enter' ? instruction.callee.name : instruction.op;
    if (name === 'peek' && dst) builder.move(dst, value);
    else if (name === 'poke' && args[1]) builder.move(value, args[1]);
    else if (name === 'rt_zero') builder.move(value, constant(0, value.wide));
    else builder.move(isSet, constant(Number(name === 'rt_set')));
  }

  private checked(
    call: Instruction,
    { use }: Check,
    access: Instruction | undefined,
    home: Home,
  ): void {
    const { builder } = this;
    const [, index, offset, site] = call.args as [Operand, Operand, Operand, Operand];
    const done = builder.block();
    builder.when(builder.compute('add', index, offset), () => {
      builder.emit(call);
      if (access) builder.emit(access);
      builder.jump(done);
    });
    if (use === USE.writing) builder.move(home.isSet, constant(1));
    else if (use === USE.reading)
      builder.when(builder.compute('eqz', home.isSet), () => {
        const args = [site, constant(REASON.UNINITIALISED)];
        builder.emit({ op: 'enter', callee: this.linker.failure, args, catches: false });
        builder.close({ op: 'stop', args: [], targets: [] });
      });
    if (access) this.direct(access, home);
    builder.enter(done);
  }
}

/** Says whether there were any. If so, the function must be simplified next. */
export function promoteLocals(func: Func, linker: Linker): boolean {
  const locals = linker.locals.has(func) ? confined(func, linker) : undefined;
  if (!locals?.size) return false;
  new Promoter(func, linker, locals).run();
  return true;
}
