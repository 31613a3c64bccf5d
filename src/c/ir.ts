// The IR: basic blocks of three-address instructions on 32- and 64-bit registers.
// Operations are named as in WebAssembly. Memory is reached through checked pointers.

import type { Definition } from '../source/index/library';
import type { CodeAssumption } from './assumptions';
import type { Position } from './tokens';
import type { FunctionType, Type } from './types';

export interface Register {
  id: number;
  wide: boolean;
}

export interface Constant {
  /** Unsigned, within the width. */
  value: bigint;
  wide: boolean;
}

export type Operand = Register | Constant;

export function isConstant(operand: Operand): operand is Constant {
  return 'value' in operand;
}

export function constant(value: bigint | number, wide = false): Constant {
  return { value: BigInt.asUintN(wide ? 64 : 32, BigInt(value)), wide };
}

export const COMPARISONS = 'eq ne lt_s lt_u gt_s gt_u le_s le_u ge_s ge_u'.split(' ');

/** A local variable that lives in memory. */
export interface Slot {
  kind: 'slot';
  size: number;
  /** It starts without a value, so reads of it are checked. */
  tracked: boolean;
}

export interface Global {
  kind: 'global';
  name: string;
  type: Type;
  /** Where a variable is declared. */
  at?: Position;
  /** The bytes of a string literal. */
  bytes?: number[];
  /** Stores its first value. */
  initialiser?: () => Func;
}

/** `plain`, `once`, `acquire`, `release` and `full`, as the primitives number them. */
export type Order = number;

/** What a site is for. The first group is always compiled, the rest only when tracing. */
export type SiteKind =
  | 'fault' // `name` is the property, `text` the message
  | 'trap' // `text` says why. `name` is 'stated' if the code gives up, and 'unmet' at sim_needs()
  | 'access' // `name` is the expression, `field` its struct member
  | 'invoke' // a call; `name` is the callee
  | 'cover' // `lines` are changed lines
  | 'entry' // a function under review begins
  | 'iteration' // the body of one of its loops begins
  | 'assumption' // `assumption`
  | 'bound' // `name` and `text` state a bound of the search
  | 'line'
  | 'enter'
  | 'leave'
  | 'set' // register variable `name` gets a value
  | 'declare' // memory variable `name` is at this address
  | 'typed' // this pointer has `types[0]`
  | 'show'; // an intrinsic of the scenario, called `name`

export interface Site extends Position {
  id: number;
  kind: SiteKind;
  func: Func;
  name?: string;
  text?: string;
  field?: string;
  /** Of an access: how far it lies from the pointer or variable that it goes through. */
  offset?: number;
  assumption?: CodeAssumption;
  /** Of a trap: a compiler would take this code, and only Patchsim cannot. */
  isLimit?: boolean;
  /** Of the values that are passed along. */
  types?: Type[];
  lines?: Position[];
  /** Its first token came out of a macro's body. */
  inMacro?: boolean;
}

interface Operation {
  dst?: Register;
  args: Operand[];
}

export interface Access extends Operation {
  op: 'load' | 'store';
  /** Without a base, the last argument is the pointer. A store's first is the value. */
  base?: Slot | Global;
  offset: number;
  size: number;
  signed: boolean;
  order: Order;
  /** Part of a copy, which may move bytes that have no value. */
  copying?: boolean;
  site: Site;
}

export type Instruction =
  | Access
  | (Operation & { op: 'move' | 'compute'; name: string })
  | (Operation & { op: 'address'; of: Slot | Global | Func })
  | (Operation & { op: 'reset'; slot: Slot; zero: boolean })
  | (Operation & { op: 'call'; callee: Func; site: Site })
  /** The last argument is the function pointer. */
  | (Operation & { op: 'indirect'; site: Site })
  /** A call to the engine, by name. */
  | (Operation & { op: 'runtime'; name: string; site: Site })
  | (Operation & { op: 'mark' | 'trace'; site: Site })
  | Raw;

/** What the engine rewrites the above into. A `peek` or `poke` has its address first. */
export type Raw =
  | (Operation & { op: 'peek' | 'poke'; size: number; signed: boolean; offset: number })
  /** With `catches`, the caller goes on although the callee has stopped. */
  | (Operation & { op: 'enter'; callee: Func; catches: boolean; caller?: number })
  | (Operation & { op: 'host'; name: string })
  | (Operation & { op: 'copy' | 'fill' | 'suspend' });

export interface Exit {
  op: 'jump' | 'branch' | 'return' | 'fault' | 'stop';
  /** The condition, the result, or the values for a fault's message. */
  args: Operand[];
  /** A branch goes to the first when its condition is not zero. */
  targets: Block[];
  site?: Site;
  /** Of a branch whose condition is written on a changed line: that line. */
  changed?: Position;
}

export interface Block {
  code: Instruction[];
  exit: Exit;
  /** Set on the head of a loop. */
  loop?: Site;
}

export interface Func {
  kind: 'function';
  name: string;
  type: FunctionType;
  definition: Definition;
  inline: boolean;
  /** False for a prototype. */
  hasBody: boolean;
  /** A struct is passed as a pointer to a copy, and returned through a first parameter. */
  params: Register[];
  /** The width of its result. */
  result: 'none' | 'narrow' | 'wide';
  /** Reachable blocks in reverse postorder. Empty until it is compiled. */
  blocks: Block[];
  registers: number;
  /** Where code that could not be compiled starts, in reachable blocks or not. */
  broken?: Position[];
}

export interface Program {
  bits: 32 | 64;
  functions: Func[];
  globals: Global[];
  /** Run in order, before anything else. */
  initialisers: Func[];
  entries: Map<string, Func>;
  sites: Site[];
  /** Every definition that was used, each after those it needs. */
  definitions: Definition[];
}

/** The blocks that `entry` reaches, in reverse postorder. */
export function reachable(entry: Block): Block[] {
  const order: Block[] = [];
  const seen = new Set([entry]);
  const stack = [{ block: entry, next: entry.exit.targets.length }];
  for (let top = stack.at(-1); top; top = stack.at(-1)) {
    const target = top.next > 0 ? top.block.exit.targets[--top.next] : undefined;
    if (!target) {
      order.push(top.block);
      stack.pop();
    } else if (!seen.has(target)) {
      seen.add(target);
      stack.push({ block: target, next: target.exit.targets.length });
    }
  }
  return order.reverse();
}
