// Finds the reads whose value may end up in the address of a later read. The kernel's memory model
// orders such a pair, so the weak model treats the first as an acquire.
//
// It works backwards from every address that is read, through registers, calls and memory, and
// ignores the order of statements. So it may find too many, which only hides reorderings.

import { isConstant } from '../../c/ir';
import type { Func, Instruction, Operand, Program, Site } from '../../c/ir';
import { LAYOUT } from '../layout';

const ORDER = { PLAIN: 0, ACQUIRE: 2 };
/** Calls to the runtime that read at their first argument. */
const READS = ['rt_update', 'rt_lock', 'rt_trylock'];
const SIZES = [1, 2, 4, 8];
const SCENARIO_LAYERS = ['scenario', 'override'];

/** A register, a function's result, or a class of locations. */
type Node = string;

/** The classes that a read may get its value from, and those that a write goes to. */
interface Classes {
  read: Node[];
  written: Node[];
}

class Flow {
  readonly needed = new Set<Node>();
  private readonly sources = new Map<Node, Node[]>();
  private readonly numbers = new Map<object, number>();
  private readonly exposed = new Set<object>();
  private readonly copied = new Set<Node>();
  private readonly pointedAt: Func[];

  constructor({ functions }: Program) {
    for (const { blocks } of functions)
      for (const instruction of blocks.flatMap(({ code }) => code))
        if (instruction.op === 'address') this.exposed.add(instruction.of);
    this.pointedAt = functions.filter((func) => this.exposed.has(func));
    for (const func of functions)
      for (const { code, exit } of func.blocks) {
        for (const instruction of code) this.add(func, instruction);
        if (exit.op === 'return') this.link(this.name(func), this.registers(func, exit.args));
      }
    for (const node of this.needed)
      for (const source of this.sources.get(node) ?? []) this.needed.add(source);
  }

  registers(func: Func, operands: (Operand | undefined)[]): Node[] {
    return operands.flatMap((operand) =>
      !operand || isConstant(operand) ? [] : `${this.name(func)}.${operand.id}`,
    );
  }

  private name(thing: object): Node {
    if (!this.numbers.has(thing)) this.numbers.set(thing, this.numbers.size);
    return `#${this.numbers.get(thing)}`;
  }

  private link(to: Node | undefined, from: Node[]): void {
    if (to === undefined) return;
    const sources = this.sources.get(to) ?? [];
    this.sources.set(to, sources);
    sources.push(...from);
  }

  /** Without a size, it is part of a struct's copy, which may move any member. */
  private classes(site: Site, size: number | undefined, base?: object): Classes {
    if (base && !this.exposed.has(base))
      return { read: [this.name(base)], written: [this.name(base)] };
    if (size === undefined) {
      const read = SIZES.map((each) => `any ${each}`);
      return { read, written: [...read, ...SIZES.map((each) => `unnamed ${each}`)] };
    }
    const [any, unnamed] = [`any ${size}`, `unnamed ${size}`];
    const name = site.field ?? (base && this.name(base));
    return name === undefined
      ? { read: [any], written: [any, unnamed] }
      : { read: [name, unnamed], written: [name, any] };
  }

  private add(func: Func, instruction: Instruction): void {
    const { op, args } = instruction;
    const [result] = this.registers(func, [instruction.dst]);
    const all = this.registers(func, args);
    if (op === 'move' || op === 'compute') this.link(result, all);
    else if (op === 'call' || op === 'indirect')
      for (const callee of op === 'call' ? [instruction.callee] : this.pointedAt) {
        this.link(result, [this.name(callee)]);
        callee.params.forEach((param, at) =>
          this.link(this.registers(callee, [param])[0], this.registers(func, [args[at]])),
        );
      }
    else if (op === 'load' || op === 'store') {
      const { site, size, base, order, copying } = instruction;
      if (copying && result) this.copied.add(result);
      const copies =
        copying ?? this.registers(func, [args[0]]).some((node) => this.copied.has(node));
      const { read, written } = this.classes(site, copies ? undefined : size, base);
      if (op === 'load') this.read(result, read, all, order);
      else for (const to of written) this.link(to, all);
    } else if (op === 'runtime' && READS.includes(instruction.name)) {
      const { read, written } = this.classes(instruction.site, numberOf(args[1]));
      for (const to of written) this.link(to, all);
      this.read(result, read, this.registers(func, [args[0]]), numberOf(args[3]));
    }
  }

  private read(result: Node | undefined, classes: Node[], address: Node[], order: number): void {
    this.link(result, classes);
    // An acquire that reads its own thread's store waits for what that store depends on.
    for (const node of order === ORDER.ACQUIRE ? [...address, ...classes] : address)
      this.needed.add(node);
  }
}

const numberOf = (operand: Operand | undefined): number =>
  operand && isConstant(operand) ? Number(operand.value) : 0;

/** The flags that the weak model wants in the order of each access. */
export function orderFlags(program: Program): Map<Instruction, number> {
  const flow = new Flow(program);
  const flags = new Map<Instruction, number>();
  for (const func of program.functions)
    for (const instruction of func.blocks.flatMap(({ code }) => code)) {
      const { op, dst } = instruction;
      if (op !== 'load' && op !== 'store' && (op !== 'runtime' || instruction.name !== 'rt_update'))
        continue;
      const plain = 'order' in instruction && instruction.order === ORDER.PLAIN;
      // The kernel's model promises nothing of plain reads, but code does rely on pointers.
      const counts = !plain || instruction.site.types?.[0]?.kind === 'pointer';
      const feeds = counts && flow.registers(func, [dst]).some((node) => flow.needed.has(node));
      const own = plain && SCENARIO_LAYERS.includes(func.definition.layer);
      flags.set(instruction, (feeds ? LAYOUT.FEEDS_ADDRESS : 0) | (own ? LAYOUT.BY_SCENARIO : 0));
    }
  return flags;
}
