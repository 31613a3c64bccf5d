// Inlines small calls, drops the checks that are proved, and clears away dead code. V8 does the
// rest, but inlines nothing itself and knows nothing of objects. Every pass is linear.
//
// The runtime's checks stay calls while a program's functions are inlined into each other. That
// keeps the bodies that are copied small, and lets a pass see an access as one instruction.

import type { Func, Instruction, Operand } from '../../../c/ir';
import type { Linker } from '../linker';
import { inlineInto } from './inline';
import { promoteLocals } from './locals';
import { simplify } from './simplify';

/** The largest function that is inlined. A thread's turns are short, so calls cost it little. */
const MAX_CALLEE = { threaded: 16, alone: 400 };
/** A constant pointer among the arguments is likely to fold much of the callee away. */
const CONSTANT_BONUS = 6;
const MAX_CALLER = 5000;
/** What the runtime has that is this small is inlined at once, since it may fold to a constant. */
const TINY = 4;
/** What a call that is inlined last adds in the end, about. */
const LATE_SIZE = 16;

const isPointer = (arg: Operand): boolean => 'value' in arg && arg.value >= 1n << 20n;

function calleesOf({ blocks }: Func): Func[] {
  const callees: Func[] = [];
  for (const { code } of blocks) for (const i of code) if (i.op === 'enter') callees.push(i.callee);
  return callees;
}

class Optimiser {
  /** Of the functions that are done. One that is still being worked on is recursive, and has none. */
  private readonly sizes = new Map<Func, number>();
  private readonly seen = new Set<Func>();

  constructor(private readonly linker: Linker) {}

  /** Callees first. Chains of calls can be deeper than the host's stack. */
  visit(root: Func): void {
    const path = this.seen.has(root) ? [] : [{ func: root, callees: calleesOf(root) }];
    this.seen.add(root);
    for (let top; (top = path.at(-1));) {
      const func = top.callees.pop();
      if (!func) {
        this.improve(top.func);
        path.pop();
      } else if (!this.seen.has(func)) {
        this.seen.add(func);
        path.push({ func, callees: calleesOf(func) });
      }
    }
  }

  /** For a function that is still called once all the others are improved. */
  finish(func: Func): void {
    if (inlineInto(func, ({ callee }) => this.isLate(callee))) simplify(func, this.linker);
  }

  private isLate(callee: Func): boolean {
    const { fromRuntime, build } = this.linker;
    const size = this.sizes.get(callee) ?? 0;
    return !build.threaded && callee.inline && size > TINY && fromRuntime.has(callee);
  }

  private sizeOf({ blocks }: Func): number {
    let size = 0;
    for (const { code } of blocks) {
      size += code.length + 1;
      for (const i of code) if (i.op === 'enter' && this.isLate(i.callee)) size += LATE_SIZE;
    }
    return size;
  }

  private improve(func: Func): void {
    const { linker, sizes } = this;
    const isRuntime = linker.fromRuntime.has(func);
    const limit = linker.build.threaded ? MAX_CALLEE.threaded : MAX_CALLEE.alone;
    let room = MAX_CALLER - this.sizeOf(func);
    const inlines = ({ callee, args }: Instruction & { op: 'enter' }): boolean => {
      const size = sizes.get(callee);
      if (size === undefined) return false;
      if (linker.fromRuntime.has(callee))
        return callee.inline && (isRuntime || !this.isLate(callee));
      const isSmall = size <= limit || (size <= limit * CONSTANT_BONUS && args.some(isPointer));
      return isSmall && (room -= size) >= 0;
    };
    // With one thread it pays to know first which arguments are constant and which calls are dead.
    if (!linker.build.threaded && !isRuntime) simplify(func, linker);
    if (inlineInto(func, inlines) || linker.build.threaded || isRuntime) simplify(func, linker);
    if (promoteLocals(func, linker)) simplify(func, linker);
    sizes.set(func, this.sizeOf(func));
  }
}

/** Returns the functions that are still called. */
export function optimise(roots: Func[], linker: Linker): Func[] {
  const optimiser = new Optimiser(linker);
  for (const root of roots) optimiser.visit(root);
  const called = new Set(roots);
  for (const func of called) {
    optimiser.finish(func);
    for (const callee of calleesOf(func)) called.add(callee);
  }
  return [...called];
}
