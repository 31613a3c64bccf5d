// What lowering one function needs: its scopes, its builder, and the values it passes around.

import type { Definition } from '../../source/index/library';
import type { CodeAssumption } from '../assumptions';
import type { Stretches } from '../hunks/parts';
import {
  constant,
  isConstant,
  type Block,
  type Func,
  type Global,
  type Operand,
  type Register,
  type Site,
  type SiteKind,
  type Slot,
} from '../ir';
import { simplify } from '../parse/simplify';
import type { Node } from '../parse/syntax';
import type { Preprocessor } from '../preprocess';
import { CompileError, type Position, type Token } from '../tokens';
import {
  INT,
  VOID,
  type FunctionType,
  type Member,
  type RecordType,
  type Target,
  type Type,
} from '../types';
import { Builder, OPEN } from './builder';

export interface InRegister {
  kind: 'register';
  type: Type;
  name: string;
  register: Register;
  /** Not zero once the variable has a value. */
  assigned?: Register;
}

export interface InMemory {
  kind: 'memory';
  type: Type;
  base: Slot | Global | Operand;
  offset: number;
  bits?: Member['bits'];
  /** `struct.member`, when it is one. */
  field?: string;
}

export type Place = InRegister | InMemory;

/** A scalar is in `operand`. A struct is in `place`. */
export interface Value {
  type: Type;
  operand: Operand;
  place?: InMemory;
  /** For `&x`, the place of x, so that `(&x)->m` is still known as a member of x. */
  points?: InMemory;
}

/** What an expression is before it is read: a place, or already a value. */
export type Result = Place | (Value & { kind?: undefined });

/** What is wanted of an expression. */
export type Need = 'value' | 'address' | 'effects';

export type Binding =
  | Place
  | { kind: 'constant'; value: Value }
  | { kind: 'function'; func: Func }
  | { kind: 'type'; type: Type }
  | { kind: 'broken'; error: CompileError };

export const NOTHING: Value = { type: VOID, operand: constant(0) };

export function isWide(type: Type): boolean {
  return 'size' in type && type.size === 8;
}

export function integer(value: bigint | number | boolean, type: Type = INT): Value {
  return { type, operand: constant(BigInt(value), isWide(type)) };
}

export class Scope {
  readonly names = new Map<string, Binding>();
  /** Calls owed to `cleanup` attributes, in order of declaration. */
  readonly cleanups: (() => void)[] = [];

  constructor(readonly parent?: Scope) {}

  find(name: string): Binding | undefined {
    return this.names.get(name) ?? this.parent?.find(name);
  }
}

export interface JumpTarget {
  block: Block;
  scope: Scope;
}

export interface UnitOptions {
  bits: 32 | 64;
  defines: Record<string, string>;
  /** Functions with no body whose calls only evaluate their arguments, such as tracepoints. */
  ignored(name: string): boolean;
  /** Whether the change alters this function's code, on either side. */
  changed(name: string): boolean;
  mentions(word: string): boolean;
  /** Whether all of a file is in view. */
  hasFile?(path: string): boolean;
  /** The members that the hunks show of a struct, on either side. */
  shownMembers?(record: string): ReadonlySet<string>;
  /** Whether a function that nothing declares should have been in view. */
  isMissing?(name: string): boolean;
  /** What the hunks show of a function. */
  stretches?(name: string): Stretches;
  /** If set, the host hears of calls to callbacks, and to functions unknown or left out. */
  observed?: { leavesOut(func: Func): boolean };
}

/** What lies outside the definition being compiled. `Unit` provides it. */
export interface Environment {
  readonly target: Target;
  readonly options: UnitOptions;
  readonly preprocessor: Preprocessor;
  readonly undefinedVariables: Set<Binding>;
  find(name: string, from: Definition | undefined): Binding | undefined;
  findReviewed(name: string): Binding | undefined;
  hook(name: string): Func | undefined;
  /** What the queries of a false condition looked for. */
  missedBy(condition: string, from: Definition): string[];
  isTypedef(name: string, from: Definition): boolean;
  typedef(name: string, from: Definition): Type;
  tag(name: string, from: Definition): Type;
  otherRecord(name: string, except: Definition | undefined): RecordType | undefined;
  string(bytes: number[]): InMemory;
  newFunction(name: string, type: FunctionType, definition: Definition): Func;
  synthesize(
    name: string,
    definition: Definition,
    at: Position,
    body: (context: Context) => void,
  ): Func;
  context(definition: Definition): Context;
  expression(context: Context, node: Node, need: Need): Result;
}

export class Context {
  builder = new Builder();
  scope = new Scope();
  readonly target: Target;
  /** Names whose address is taken somewhere in the function: those variables live in memory. */
  addressed = new Set<string>();
  /** Where a struct result goes. */
  resultPointer: Register | undefined;
  breakTo: JumpTarget | undefined;
  continueTo: JumpTarget | undefined;
  cases: { low?: bigint; high?: bigint; block: Block }[] | undefined;
  readonly labels = new Map<string, { block: Block; scope?: Scope; use: Node }>();
  /** Run when all labels are known. */
  readonly gotos: (() => void)[] = [];
  /** Runs before each return. */
  leaving: (() => void) | undefined;

  constructor(
    readonly unit: Environment,
    readonly definition: Definition,
    readonly func: Func,
  ) {
    this.target = unit.target;
  }

  find({ text, isGiven }: Token): Binding | undefined {
    const reviewed = isGiven ? this.unit.findReviewed(text) : undefined;
    return reviewed ?? this.scope.find(text) ?? this.unit.find(text, this.definition);
  }

  simplify(tokens: readonly Token[]): Token[] {
    return simplify(tokens, (name) => {
      const local = this.scope.find(name);
      return local ? local.kind === 'type' : this.unit.isTypedef(name, this.definition);
    });
  }

  site(kind: SiteKind, at: Position | Token, details: Partial<Site> = {}): Site {
    const inMacro = 'from' in at && at.from !== undefined && !at.isArgument;
    return { id: -1, kind, func: this.func, file: at.file, line: at.line, inMacro, ...details };
  }

  trace(kind: SiteKind, at: Position, name?: string, values: Value[] = []): void {
    const site = this.site(kind, at, { name, types: values.map(({ type }) => type) });
    this.builder.emit({ op: 'trace', site, args: values.map(({ operand }) => operand) });
  }

  /** Notes that these tokens are about to run: a step of the trace, and changed lines reached. */
  step(tokens: readonly Token[]): void {
    if (tokens[0]) this.trace('line', tokens[0]);
    this.cover(tokens);
  }

  cover(tokens: readonly Token[]): void {
    const lines = changedLines(tokens);
    if (lines[0])
      this.builder.emit({ op: 'mark', site: this.site('cover', lines[0], { lines }), args: [] });
    // What a scenario's own code, or the harness of a comparison, calls by a name replaces nothing.
    if (this.unit.options.observed || ['scenario', 'override'].includes(this.definition.layer))
      return;
    for (const [name, at] of overridesIn(tokens)) this.assume(at, { kind: 'macro-override', name });
  }

  /** Notes that a run got here, if this function is under review. */
  reach(kind: 'entry' | 'iteration', at: Position): void {
    if (this.unit.options.changed(this.func.name))
      this.builder.emit({ op: 'mark', site: this.site(kind, at), args: [] });
  }

  /** Branches on a condition. `by` is the token that asks for the branch, such as `&&`. */
  decide(by: Token, condition: Node, test: Operand, yes: Block, no: Block, next?: Block): void {
    const from = this.builder.current;
    this.builder.branch(test, yes, no, next);
    const isWritten = !by.from || by.isArgument || by.file.changed?.has(by.line);
    if (by.file.changed && isWritten && from.exit.op === 'branch')
      [from.exit.changed] = changedLines(condition.tokens);
  }

  assume(at: Position, assumption: CodeAssumption): void {
    const site = this.site('assumption', at, { assumption });
    this.builder.emit({ op: 'mark', site, args: [] });
  }

  fault(at: Position, property: string, text: string, values: Value[] = []): void {
    const types = values.map(({ type }) => type);
    const site = this.site('fault', at, { name: property, text, types });
    this.builder.close({ op: 'fault', site, args: values.map((v) => v.operand), targets: [] });
  }

  runtime(at: Position, name: string, args: Operand[], result: Type = VOID): Value {
    const dst = result.kind === 'void' ? undefined : this.builder.register(isWide(result));
    this.builder.emit({ op: 'runtime', name, dst, args, site: this.site('access', at) });
    return { type: result, operand: dst ?? constant(0) };
  }

  /** Lowers with `body`. Whatever it could not finish ends in a trap, and the rest goes on. */
  guard(at: Position, body: () => void): CompileError | undefined {
    const { builder, scope, breakTo, continueTo, cases } = this;
    const first = builder.blocks.length;
    try {
      body();
      return undefined;
    } catch (error) {
      if (!(error instanceof CompileError)) throw error;
      Object.assign(this, { builder, scope, breakTo, continueTo, cases });
      const site = this.site('trap', error.at ?? at, {
        text: error.message,
        isLimit: error.isLimit,
      });
      (this.func.broken ??= []).push({ file: at.file, line: at.line });
      const labelled = new Set([...this.labels.values()].map(({ block }) => block));
      for (const block of [builder.current, ...builder.blocks.slice(first)])
        if (block.exit === OPEN && (block === builder.current || !labelled.has(block)))
          block.exit = { op: 'fault', site, args: [], targets: [] };
      builder.current = builder.block();
      return error;
    }
  }

  /** Lowers with `body` for its result alone: the code is thrown away. */
  unevaluated<T>(body: () => T): T {
    const { builder } = this;
    this.builder = new Builder(builder.registers);
    try {
      return body();
    } finally {
      this.builder = builder;
    }
  }

  inScope<T>(body: () => T): T {
    const outer = this.scope;
    this.scope = new Scope(outer);
    try {
      const result = body();
      this.unwind(this.scope, outer);
      return result;
    } finally {
      this.scope = outer;
    }
  }

  /** Emits the cleanups owed for leaving `from`, as far as the scope that it shares with `to`. */
  unwind(from: Scope, to: Scope | undefined): void {
    const kept = new Set<Scope>();
    for (let scope = to; scope; scope = scope.parent) kept.add(scope);
    for (let scope: Scope | undefined = from; scope && !kept.has(scope); scope = scope.parent)
      for (const cleanup of scope.cleanups.toReversed()) cleanup();
  }
}

/** The value of a constant, with its sign. */
export function constantOf({ operand, type }: Value): bigint | undefined {
  if (!isConstant(operand) || type.kind === 'record' || type.kind === 'void') return undefined;
  const signed = type.kind === 'int' && type.signed;
  return signed ? BigInt.asIntN(operand.wide ? 64 : 32, operand.value) : operand.value;
}

function changedLines(tokens: readonly Token[], lines: Position[] = []): Position[] {
  for (const token of tokens) {
    for (
      let at: Position | undefined = token, next = token.from;
      at;
      at = next, next = next?.parent
    ) {
      const { file, line } = at;
      if (
        file.changed?.has(line) &&
        !lines.some((seen) => seen.line === line && seen.file === file)
      )
        lines.push({ file, line });
    }
    if (token.inner) changedLines(token.inner, lines);
  }
  return lines;
}

/** The macros of a scenario's overrides that these tokens came out of, the outermost only. */
function overridesIn(
  tokens: readonly Token[],
  found = new Map<string, Token>(),
): Map<string, Token> {
  for (const token of tokens) {
    let name: string | undefined;
    for (let from = token.from; from; from = from.parent) name = from.override ?? name;
    if (name !== undefined && !found.has(name)) found.set(name, token);
    if (token.inner) overridesIn(token.inner, found);
  }
  return found;
}
