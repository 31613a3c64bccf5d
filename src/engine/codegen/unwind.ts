// Makes calls stoppable and threads resumable.
//
// A function stops by setting `status` and returning, so each call to one that may stop is
// followed by a test. When a thread suspends, each frame on the way out saves the registers that
// are live, and only those: dead values never tell two states apart. To resume, the thread's
// function is called again, and each frame restores itself and repeats its call.

import { Builder } from '../../c/emit/builder';
import { constant, isConstant, reachable } from '../../c/ir';
import type { Block, Exit, Func, Instruction, Operand, Register } from '../../c/ir';
import type { Image } from './image';
import { STATUS } from '../layout';

const STOP: Exit = { op: 'stop', args: [], targets: [] };

/** The functions that do `itself`, or call one that does without catching it. */
function spread(functions: Func[], itself: (block: Block) => boolean): Set<Func> {
  const found = new Set(functions.filter(({ blocks }) => blocks.some(itself)));
  const callers = new Map<Func, Func[]>(functions.map((func) => [func, []]));
  for (const func of functions)
    for (const { code } of func.blocks)
      for (const i of code) if (i.op === 'enter' && !i.catches) callers.get(i.callee)?.push(func);
  for (const func of found) for (const caller of callers.get(func) ?? []) found.add(caller);
  return found;
}

export function addUnwinding(functions: Func[], image: Image): void {
  const suspending = spread(functions, ({ code }) => code.some(({ op }) => op === 'suspend'));
  const stopping = spread(functions, ({ exit }) => exit.op === 'stop');
  for (const func of functions) new Unwinder(func, image, suspending, stopping).run();
}

function step(
  live: Map<number, Register>,
  { dst, args }: { dst?: Register; args: Operand[] },
): void {
  if (dst) live.delete(dst.id);
  for (const arg of args) if (!isConstant(arg)) live.set(arg.id, arg);
}

/** For each instruction that `wanted` picks, the registers that are live after it. */
function liveAfter(
  func: Func,
  wanted: (instruction: Instruction) => boolean,
): Map<Instruction, Register[]> {
  const atStart = new Map<Block, Map<number, Register>>();
  const result = new Map<Instruction, Register[]>();
  for (let growing = true; growing;) {
    growing = false;
    for (const block of func.blocks.toReversed()) {
      const live = new Map<number, Register>();
      for (const target of block.exit.targets)
        for (const [id, register] of atStart.get(target) ?? []) live.set(id, register);
      step(live, block.exit);
      for (const instruction of block.code.toReversed()) {
        if (wanted(instruction))
          result.set(
            instruction,
            [...live.values()].filter(({ id }) => id !== instruction.dst?.id),
          );
        step(live, instruction);
      }
      growing ||= live.size !== (atStart.get(block)?.size ?? 0);
      atStart.set(block, live);
    }
  }
  return result;
}

class Unwinder {
  private readonly builder: Builder;
  private readonly resumes: Block[] = [];
  private readonly stop: Block = { code: [], exit: STOP };
  private readonly cursor: Register;

  constructor(
    private readonly func: Func,
    private readonly image: Image,
    private readonly suspending: Set<Func>,
    private readonly stopping: Set<Func>,
  ) {
    this.builder = new Builder(func.registers);
    this.cursor = this.builder.register(false);
  }

  run(): void {
    const { func, builder } = this;
    const [entry] = func.blocks;
    if (!entry) return;
    const suspends = (i: Instruction): boolean =>
      i.op === 'suspend' || (i.op === 'enter' && !i.catches && this.suspending.has(i.callee));
    const live = this.suspending.has(func) ? liveAfter(func, suspends) : undefined;
    for (const block of func.blocks) {
      const { code, exit } = block;
      block.code = [];
      builder.current = block;
      for (const instruction of code) this.instruction(instruction, live?.get(instruction));
      builder.close(exit);
    }
    builder.current = builder.entry;
    if (this.resumes.length > 0)
      builder.when(this.get('rewinding'), () => {
        builder.move(this.cursor, builder.compute('sub', this.get('save_cursor'), 4));
        builder.close({ op: 'table', args: [this.peek(this.cursor, 0)], targets: this.resumes });
      });
    builder.jump(entry);
    func.blocks = reachable(builder.entry);
    func.registers = builder.registers;
  }

  private instruction(instruction: Instruction, live: Register[] | undefined): void {
    const { builder } = this;
    const again = builder.block();
    if (instruction.op === 'suspend') {
      this.save(live ?? [], again);
      builder.current = again;
      return this.set('rewinding', constant(0));
    }
    if (instruction.op !== 'enter') return builder.emit(instruction);
    if (live) builder.enter(again);
    if (instruction.caller === undefined) builder.emit(instruction);
    else {
      const count = this.get('caller_count');
      const slot = builder.compute('shl', builder.compute('and', count, 0xff), 2);
      this.poke(slot, this.image.variable('callers'), constant(instruction.caller));
      this.set('caller_count', builder.compute('add', count, 1));
      builder.emit(instruction);
      this.set('caller_count', count);
    }
    if (instruction.catches || !(live || this.stopping.has(instruction.callee))) return;
    const status = this.get('status');
    const next = builder.block();
    if (!live) return builder.branch(status, this.stop, next, next);
    const [stopped, suspended] = [builder.block(), builder.block()];
    builder.branch(status, stopped, next, stopped);
    builder.branch(
      builder.compute('le_u', status, STATUS.YIELDED),
      suspended,
      this.stop,
      suspended,
    );
    this.save(live, again);
    builder.current = next;
  }

  /** Saves and stops here, and adds the way back in to `again`. */
  private save(live: Register[], again: Block): void {
    const { builder, cursor } = this;
    let size = 0;
    const fields = live.map((register) => ({
      register,
      offset: (size += register.wide ? 8 : 4) - (register.wide ? 8 : 4),
    }));
    const start = this.get('save_cursor');
    for (const { register, offset } of fields) this.poke(start, offset, register);
    this.poke(start, size, constant(this.resumes.length));
    this.set('save_cursor', builder.compute('add', start, size + 4));
    builder.close(STOP);
    this.resumes.push(builder.current);
    const base = builder.compute('sub', cursor, size);
    this.set('save_cursor', base);
    for (const { register, offset } of fields) this.peek(base, offset, register);
    builder.jump(again);
  }

  private peek(address: Operand, offset: number, dst = this.builder.register(false)): Register {
    this.builder.emit({
      op: 'peek',
      size: dst.wide ? 8 : 4,
      signed: false,
      offset,
      dst,
      args: [address],
    });
    return dst;
  }

  private poke(address: Operand, offset: number, value: Operand): void {
    this.builder.emit({
      op: 'poke',
      size: value.wide ? 8 : 4,
      signed: false,
      offset,
      args: [address, value],
    });
  }

  private get(name: string): Register {
    return this.peek(constant(0), this.image.variable(name));
  }

  private set(name: string, value: Operand): void {
    this.poke(constant(0), this.image.variable(name), value);
  }
}
