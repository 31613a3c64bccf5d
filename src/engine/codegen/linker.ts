// The functions that a module is made of: the program's, the runtime's, and a few that are made up.

import { Builder } from '../../c/emit/builder';
import { constant } from '../../c/ir';
import type { Block, Func, Instruction, Operand, Program, Register, Site } from '../../c/ir';
import { orderFlags } from './dependencies';
import type { Image } from './image';
import type { Build } from './runtime';
import type { Local } from './stack-frame';

export const USE = { reading: 0, writing: 1, copying: 2 };

/** What a form of `rt_address` checks. */
export interface Check {
  size: number;
  use: number;
}

/** The site of the call in a dispatcher, which is told the real one. */
export const NO_SITE = { id: -1 } as Site;

export class Linker {
  /** Each function that is needed, and its linked form. It grows while they are rewritten. */
  readonly linked = new Map<Func, Func>();
  readonly ofRuntime: Set<Func>;
  /** Functions that the linker makes up, by a key that says which. */
  private readonly derived = new Map<string, Func>();
  /** Which of the linked functions are the runtime's. */
  readonly fromRuntime = new Set<Func>();
  /** The linked forms of `rt_address`. Their arguments are a start, an index, an offset and a site. */
  readonly checks = new Map<Func, Check>();
  readonly locals = new Map<Func, Local[]>();
  /** The linked `rt_fail`. */
  readonly failure: Func;
  readonly namesCallers: boolean;
  /** What the weak model is told of each access, beside its order. */
  readonly orderFlags: Map<Instruction, number> | undefined;

  constructor(
    readonly program: Program,
    readonly runtime: Program,
    readonly image: Image,
    readonly build: Build,
  ) {
    this.ofRuntime = new Set(runtime.functions);
    this.failure = this.get(this.entry('rt_fail'));
    this.namesCallers = build.threaded && callsRuntime(program, 'rt_transition');
    this.orderFlags = build.weak ? orderFlags(program) : undefined;
  }

  /** The linked form of a function. Its code is filled in by `link`. */
  get(func: Func): Func {
    let result = this.linked.get(func);
    if (!result) this.linked.set(func, (result = { ...func, blocks: [] }));
    return result;
  }

  entry(name: string): Func {
    const func = this.runtime.entries.get(name);
    if (!func) throw new Error(`the runtime has no ${name}`);
    return func;
  }

  /** `rt_address` with its last two parameters fixed, so that they fold once and not at each access. */
  check(size: number, use: number): Func {
    return this.derive(`check ${size} ${use}`, () => {
      const general = this.entry('rt_address');
      const builder = new Builder(general.registers);
      builder.move(general.params.at(-2) as Register, constant(size));
      builder.move(general.params.at(-1) as Register, constant(use));
      builder.jump(general.blocks[0] as Block);
      const blocks = [builder.entry, ...general.blocks];
      const func = { ...general, params: general.params.slice(0, -2), blocks };
      this.ofRuntime.add(func);
      this.checks.set(this.get(func), { size, use });
      return func;
    });
  }

  /** A function that takes a site's number and the operands of an indirect call, and makes the call. */
  dispatcher(like: Func, operands: Operand[], dst?: Register): Func {
    const result = !dst ? 'none' : dst.wide ? 'wide' : 'narrow';
    return this.derive(`dispatch ${operands.map(({ wide }) => wide).join()} ${result}`, () => {
      const builder = new Builder();
      const params = [constant(0), ...operands].map(({ wide }) => builder.register(wide));
      const value = dst && builder.register(dst.wide);
      builder.emit({ op: 'indirect', site: NO_SITE, dst: value, args: params.slice(1) });
      builder.close({ op: 'return', args: value ? [value] : [], targets: [] });
      const { entry, registers } = builder;
      return { ...like, name: 'an indirect call', params, result, blocks: [entry], registers };
    });
  }

  private derive(key: string, make: () => Func): Func {
    const func = this.derived.get(key) ?? make();
    this.derived.set(key, func);
    return func;
  }
}

export function callsRuntime(program: Program, name: string): boolean {
  return program.functions.some(({ blocks }) =>
    blocks.some(({ code }) => code.some((i) => i.op === 'runtime' && i.name === name)),
  );
}
