// Writes the body of a function so that its calls can stop and its thread can resume.
//
// A function stops by setting `status` and returning, so each call to one that may stop is
// followed by a test. When a thread suspends, each frame on the way out saves the registers that
// are live, and only those: dead values never tell two states apart. To resume, the thread's
// function is called again, and each frame restores itself and repeats its call.
//
// This is most of a module's code, so it goes straight into bytes and is never made as IR.

import { constant, reachable } from '../../c/ir';
import type { Block, Func, Instruction, Register } from '../../c/ir';
import { STATUS } from '../layout';
import { EMPTY, OP, valueType } from './bytes';
import type { Image } from './image';
import type { Assembler } from './instructions';
import { assignLocals, liveAfter } from './registers';
import { structure, type Vertex } from './structure';

const VARIABLES = ['status', 'rewinding', 'save_cursor', 'caller_count', 'callers'] as const;

/** What is known of the whole module. */
export interface Unwinding {
  suspending: Set<Func>;
  stopping: Set<Func>;
  addresses: Record<(typeof VARIABLES)[number], number>;
}

export function planUnwinding(functions: Func[], image: Image): Unwinding {
  const [suspending, stopping] = [new Set<Func>(), new Set<Func>()];
  const callers = new Map<Func, Func[]>(functions.map((func) => [func, []]));
  for (const func of functions)
    for (const { code, exit } of func.blocks) {
      if (exit.op === 'stop') stopping.add(func);
      for (const instruction of code)
        if (instruction.op === 'suspend') suspending.add(func);
        else if (instruction.op === 'enter' && !instruction.catches)
          callers.get(instruction.callee)?.push(func);
    }
  for (const found of [suspending, stopping])
    for (const func of found) for (const caller of callers.get(func) ?? []) found.add(caller);
  const addresses = Object.fromEntries(VARIABLES.map((name) => [name, image.variable(name)]));
  return { suspending, stopping, addresses: addresses as Unwinding['addresses'] };
}

/** A place at which a frame can be left and entered again. */
interface Point {
  index: number;
  live: Register[];
}

const [ZERO, WIDE_ZERO] = [constant(0), constant(0, true)];
const sizeOf = ({ wide }: Register): number => (wide ? 8 : 4);

export class Body {
  private readonly points = new Map<Instruction, Point>();
  /** Locals of its own: the next block of a dispatch, a saved frame, and the depth of callers. */
  private label = 0;
  private cursor = 0;
  private depth = 0;

  constructor(
    private readonly func: Func,
    private readonly out: Assembler,
    private readonly unwinding: Unwinding,
  ) {}

  write(): void {
    const { func, out } = this;
    const { suspending } = this.unwinding;
    const blocks = func.blocks[0] ? reachable(func.blocks[0]) : [];
    const index = new Map<Block, number>();
    for (const block of blocks) index.set(block, index.size);
    const successors = blocks.map(({ exit }) => exit.targets.map((to) => index.get(to) ?? 0));
    const suspends = (i: Instruction): boolean =>
      i.op === 'suspend' || (i.op === 'enter' && !i.catches && suspending.has(i.callee));
    if (suspending.has(func))
      for (const [instruction, live] of liveAfter(func, blocks, successors, suspends))
        this.points.set(instruction, { index: this.points.size, live });

    const { numbers, widths } = assignLocals(func, blocks);
    out.locals = numbers;
    this.label = func.params.length + widths.length;
    [this.cursor, this.depth] = [this.label + 1, this.label + 2];
    out.unsigned(widths.length + 1);
    for (const wide of widths) out.op(1, valueType(wide));
    out.op(3, valueType(false));
    structure(this.graph(blocks, successors), out, this.label);
    out.byte(OP.end);
  }

  /** The blocks, cut at each point, after the ways back in to those points. */
  private graph(blocks: Block[], successors: number[][]): Vertex[] {
    const { points } = this;
    const first = points.size > 0 ? points.size + 2 : 0;
    const graph = new Array<Vertex>(first);
    const starts: number[] = [];
    const exits = blocks.map((block) => {
      const { code } = block;
      starts.push(graph.length);
      let from = 0;
      for (let at = 0; first > 0 && at < code.length; at++) {
        const instruction = code[at] as Instruction;
        const point = points.get(instruction);
        if (!point) continue;
        const [start, end] = [from, instruction.op === 'suspend' ? at + 1 : at];
        const targets = [graph.length + 1];
        graph.push({ targets, write: () => this.code(code, start, end) });
        graph[point.index + 2] = { targets, write: () => this.restore(instruction, point) };
        from = end;
      }
      const last: Vertex = { targets: [], write: () => this.tail(block, from) };
      graph.push(last);
      return last;
    });
    exits.forEach(
      (last, at) => (last.targets = successors[at]?.map((to) => starts[to] ?? 0) ?? []),
    );
    if (first === 0) return graph;
    const targets = Array.from(points.values(), ({ index }) => index + 2);
    graph[0] = { targets: [1, first], write: () => this.get('rewinding') };
    graph[1] = { targets, isTable: true, write: () => this.savedPoint() };
    return graph;
  }

  private tail({ code, exit }: Block, from: number): void {
    this.code(code, from, code.length);
    for (const arg of exit.args) this.out.push(arg);
    if (exit.op !== 'return' && exit.op !== 'stop') return;
    if (exit.args.length > 0) this.out.byte(OP.return);
    else this.stop();
  }

  private code(code: Instruction[], from: number, to: number): void {
    for (let at = from; at < to; at++) {
      const instruction = code[at] as Instruction;
      if (instruction.op === 'enter') this.call(instruction);
      else if (instruction.op !== 'suspend') this.out.instruction(instruction);
      else {
        this.save(this.points.get(instruction) as Point);
        this.stop();
      }
    }
  }

  private call(instruction: Instruction & { op: 'enter' }): void {
    const { out } = this;
    if (instruction.caller === undefined) out.instruction(instruction);
    else this.namedCall(instruction, instruction.caller);
    const point = this.points.get(instruction);
    if (instruction.catches || !(point || this.unwinding.stopping.has(instruction.callee))) return;
    this.get('status');
    out.op(OP.if, EMPTY);
    if (point) {
      this.get('status');
      out.number(STATUS.YIELDED);
      out.compute('le_u');
      out.op(OP.if, EMPTY);
      this.save(point);
      out.byte(OP.end);
    }
    this.stop();
    out.byte(OP.end);
  }

  /** Keeps the site of the call on the runtime's stack of callers while it runs. */
  private namedCall(instruction: Instruction, site: number): void {
    const { out, depth } = this;
    this.get('caller_count');
    out.op(OP.tee, depth);
    this.apply('and', 0xff);
    this.apply('shl', 2);
    out.number(site);
    out.poke(4, this.unwinding.addresses.callers);
    this.set('caller_count', depth, 1);
    out.instruction(instruction);
    this.set('caller_count', depth, 0);
  }

  /** A saved frame is its live registers, then the number of its point. */
  private save({ index, live }: Point): void {
    const { out, cursor } = this;
    this.get('save_cursor');
    out.op(OP.tee, cursor);
    let offset = 0;
    for (const register of live) {
      out.push(register);
      out.poke(sizeOf(register), offset);
      offset += sizeOf(register);
      out.op(OP.get, cursor);
    }
    out.number(index);
    out.poke(4, offset);
    this.set('save_cursor', cursor, offset + 4);
  }

  private savedPoint(): void {
    this.get('save_cursor');
    this.apply('sub', 4);
    this.out.op(OP.tee, this.cursor);
    this.out.peek(4, 0);
  }

  private restore({ op }: Instruction, { live }: Point): void {
    const { out, cursor } = this;
    let offset = 0;
    for (const register of live) offset += sizeOf(register);
    out.number(0);
    out.op(OP.get, cursor);
    this.apply('sub', offset);
    out.op(OP.tee, cursor);
    out.poke(4, this.unwinding.addresses.save_cursor);
    offset = 0;
    for (const register of live) {
      out.op(OP.get, cursor);
      out.peek(sizeOf(register), offset);
      out.op(OP.set, out.locals[register.id] ?? 0);
      offset += sizeOf(register);
    }
    if (op !== 'suspend') return;
    out.number(0);
    out.number(0);
    out.poke(4, this.unwinding.addresses.rewinding);
  }

  private stop(): void {
    const { result } = this.func;
    if (result !== 'none') this.out.push(result === 'wide' ? WIDE_ZERO : ZERO);
    this.out.byte(OP.return);
  }

  private apply(name: string, operand: number): void {
    this.out.number(operand);
    this.out.compute(name);
  }

  private get(name: keyof Unwinding['addresses']): void {
    this.out.number(0);
    this.out.peek(4, this.unwinding.addresses[name]);
  }

  private set(name: keyof Unwinding['addresses'], local: number, plus: number): void {
    this.out.number(0);
    this.out.op(OP.get, local);
    if (plus !== 0) this.apply('add', plus);
    this.out.poke(4, this.unwinding.addresses[name]);
  }
}
