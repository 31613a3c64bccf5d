// Runs the IR of one process, and follows which reads each value and each branch depends on.
//
// At a branch that depends on a read it goes both ways, whatever was read. A run that has gone
// astray like that is no path. But it shows what the process might write, which is how a value
// comes to be tried that only a cycle of processes can make.

import { fold } from '../../../c/emit/builder';
import { constant, isConstant } from '../../../c/ir';
import type { Access, Block, Func, Global, Instruction, Operand, Site, Slot } from '../../../c/ir';
import type { Sources } from './events';
import { Obstacle } from './obstacle';
import { Process, ZERO, type Word, type World } from './process';

const MAX_BLOCKS = 2000;
const MAX_EVENTS = 100;
/** Locals in memory are from here on, and the test's locations below. */
const LOCALS = 1n << 30n;

export interface Machine extends World {
  /** The test's own file. */
  path: string;
  addressOf(global: Global): bigint | undefined;
  /** The register whose last value this variable receives. */
  registerOf(global: Global): string | undefined;
}

/** Whether every way from a branch to a return passes through a block. */
function isRejoined(branch: Block, at: Block): boolean {
  const seen = new Set(branch.exit.targets);
  for (const block of seen) {
    if (block === at) continue;
    if (block.exit.op === 'return') return false;
    for (const target of block.exit.targets) seen.add(target);
  }
  return true;
}

class Interpreter {
  readonly process: Process;
  /** Set when the run is given up: at a fault, or on coming round a loop with nothing changed. */
  isCut = false;
  private blocks = 0;
  private readonly slots: Slot[] = [];
  private readonly locals = new Map<bigint, Word>();

  constructor(private readonly machine: Machine) {
    this.process = new Process(machine);
  }

  run(func: Func, args: Word[]): Word {
    const { process } = this;
    const registers = new Map(func.params.map(({ id }, at) => [id, args[at] ?? ZERO]));
    const word = (operand: Operand): Word =>
      isConstant(operand) ? { ...ZERO, value: operand.value } : (registers.get(operand.id) ?? ZERO);
    const outer = process.control;
    const turns = new Set<string>();
    let branches: { block: Block; sources: Sources }[] = [];
    for (let block = func.blocks[0]; block;) {
      const here = block;
      if (++this.blocks > MAX_BLOCKS || process.events.length > MAX_EVENTS)
        throw new Obstacle({ kind: 'unbounded-loop', line: process.line });
      if (block.loop) {
        const turn = `${func.blocks.indexOf(block)} ${this.state(registers)}`;
        // An execution stays allowed without a turn that only read, so such turns add nothing.
        if (turns.has(turn)) break;
        turns.add(turn);
      }
      branches = branches.filter((branch) => !isRejoined(branch.block, here));
      const control = branches.reduce((all, { sources }) => all | sources, outer);
      for (const instruction of block.code) {
        process.control = control;
        const { dst } = instruction;
        const { value, sources } = this.step(instruction, instruction.args.map(word));
        if (this.isCut) return ZERO;
        if (dst) registers.set(dst.id, { value: constant(value, dst.wide).value, sources });
      }
      const [test = ZERO] = block.exit.args.map(word);
      if (block.exit.op === 'return') return test;
      if (test.sources) branches.push({ block, sources: test.sources });
      block = this.next(block, test);
    }
    this.isCut = true;
    return ZERO;
  }

  private state(registers: Map<number, Word>): string {
    const { events, isAstray } = this.process;
    const effects = events.filter(({ kind }) => /write|rcu-/.test(kind));
    // Of a run that is astray only the values matter, and not how often they are written.
    const last = new Map(effects.map(({ location, value }) => [location, value]));
    const words = [...registers, ...this.locals].map(
      ([name, { value, sources }]) => `${name}=${value}${sources ? '?' : ''}`,
    );
    return `${isAstray ? [...last].join() : effects.length} ${words.join()}`;
  }

  private next({ exit }: Block, test: Word): Block | undefined {
    const { op, targets, site } = exit;
    if (op === 'jump') return targets[0];
    if (op === 'branch') {
      const strays = test.sources !== 0n && this.machine.choose(2) === 1;
      this.process.isAstray ||= strays;
      return targets[(test.value !== 0n) === strays ? 1 : 0];
    }
    this.reach(site);
    const { line } = this.process;
    if (op !== 'fault') throw this.outside();
    if (site?.kind === 'trap')
      throw new Obstacle({ kind: 'not-compiled', message: site.text ?? '', line });
    return void this.process.fault();
  }

  private reach(site: Site | undefined): void {
    if (site?.file.path === this.machine.path) this.process.line = site.line;
  }

  private outside(): Obstacle {
    return new Obstacle({ kind: 'outside-model', line: this.process.line });
  }

  private step(instruction: Instruction, args: Word[]): Word {
    const { process } = this;
    if ('site' in instruction) this.reach(instruction.site);
    switch (instruction.op) {
      case 'move':
        return args[0] ?? ZERO;
      case 'compute': {
        const known = instruction.args.map(({ wide }, at) => constant(args[at]?.value ?? 0, wide));
        const result = fold(instruction.name, known);
        return {
          value: result && isConstant(result) ? result.value : 0n,
          sources: args.reduce((all, { sources }) => all | sources, 0n),
        };
      }
      case 'address':
        return { ...ZERO, value: this.addressOf(instruction.of) };
      case 'load':
      case 'store':
        return this.access(instruction, args);
      case 'call':
        return this.run(instruction.callee, args);
      case 'runtime':
        return process.call(instruction.name, args);
      case 'mark': {
        const { assumption } = instruction.site;
        if (assumption?.kind !== 'no-body') return ZERO;
        throw new Obstacle({ kind: 'unknown-primitive', name: assumption.name });
      }
      case 'trace':
      case 'reset':
        return ZERO;
      default:
        throw this.outside();
    }
  }

  private addressOf(thing: Slot | Global | Func): bigint {
    if (thing.kind === 'slot') {
      if (!this.slots.includes(thing)) this.slots.push(thing);
      return LOCALS + BigInt(this.slots.indexOf(thing) << 16);
    }
    const address = thing.kind === 'global' ? this.machine.addressOf(thing) : undefined;
    if (address === undefined) throw this.outside();
    return address;
  }

  private isLocal({ value }: Word): boolean {
    return value >= LOCALS && value < LOCALS + BigInt(this.slots.length << 16);
  }

  private access({ op, base, offset, order }: Access, args: Word[]): Word {
    const { process, locals } = this;
    const [stored = ZERO] = args;
    const register = base?.kind === 'global' ? this.machine.registerOf(base) : undefined;
    if (register !== undefined) {
      process.registers.set(register, stored.value);
      return ZERO;
    }
    const start = base ? { ...ZERO, value: this.addressOf(base) } : (args.at(-1) ?? ZERO);
    const address = { ...start, value: start.value + BigInt(offset) };
    if (op === 'load')
      return this.isLocal(address)
        ? (locals.get(address.value) ?? ZERO)
        : process.load(address, order);
    if (this.isLocal(address)) locals.set(address.value, stored);
    else if (this.isLocal(stored)) throw this.outside();
    else process.store(address, stored, order);
    return ZERO;
  }
}

/** One run, as `machine.choose` steers it. */
export function interpret(func: Func, machine: Machine): { process: Process; isCut: boolean } {
  const interpreter = new Interpreter(machine);
  interpreter.run(func, []);
  return interpreter;
}
