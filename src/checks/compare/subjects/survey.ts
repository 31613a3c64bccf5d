// A first look at a function: compiles it without a harness, to learn what it needs as inputs.

import { isConstant, type Func, type Instruction, type Operand, type Site } from '../../../c/ir';
import { CompileError, type Token } from '../../../c/tokens';
import { VOID, type Type } from '../../../c/types';
import type { Unit } from '../../../c/unit';
import { zoneOf } from '../../../engine/places';
import type { Revision, SourceFile } from '../../../source/model';
import { tokensOf } from '../../change/edits';
import type { ChangeContext, SideOptions } from '../../change/context';
import { readScenario } from '../../scenario/load';
import type { Named } from './subjects';

/** Past this many, calls to functions of source files are recorded and not run. */
const MAX_FUNCTIONS = 40;
const MAX_INLINE_FUNCTIONS = 300;
/** A loop over bits would not end if these gave made-up results. */
const BIT_HELPERS = /^lib\/(find_bit|bitmap)\.c$/;
/** No guess gives these a state that they accept. */
const OPAQUE = /^lib\/(kobject\w*|klist|radix-tree|idr|iov_iter|percpu_counter)\.c$/;
const RECORDED = 'harness/compare-calls.h';

export interface Survey {
  unit: Unit;
  func: Func;
  /** The functions of the tree that it may run, itself first. */
  functions: Func[];
  /** Those, and the primitives that they call. */
  compiled: Func[];
  /** Functions that have a body and yet are not run: too far off, or not compilable. */
  cut: Set<string>;
  /** What each function that is not run returns, where that is used. */
  results: Map<string, Type>;
  /** What the locals are that such functions get a pointer to, by function and argument number. */
  outputs: Map<string, Type>;
  constants: number[];
  /** The characters and short strings that its code mentions. */
  pieces: string[];
  /** Its parameter list and its body, as written, with a space between all tokens. */
  head: string;
  body: string;
  /** The text of all the code that it may run, likewise. */
  code: string;
  allocates: boolean;
}

export function trapIn({ blocks }: Func): Site | undefined {
  return blocks.find(({ exit }) => exit.site?.kind === 'trap')?.exit.site;
}

/** The constants that an instruction tests a value against, or passes on. */
export function constantsIn(instruction: Instruction): number[] {
  const tests = instruction.op === 'compute' && /^(eq|ne|[lg][te]_.|and)$/.test(instruction.name);
  return (tests || instruction.op === 'call' ? instruction.args.filter(isConstant) : [])
    .map(({ value, wide }) => Number(BigInt.asIntN(wide ? 64 : 32, value)))
    .filter(Number.isSafeInteger);
}

/** A scenario with this text, that has the file at `path` and the harness's support in view. */
export function scenarioOf({ host }: ChangeContext, path: string, text = ''): SourceFile[] {
  const head = `#include "${path}"\n#include "compare.h"\n`;
  return readScenario({ path: 'compare.sim.c', text: head + text }, host, false).files;
}

const isSource = ({ definition }: Func): boolean => definition.file.path.endsWith('.c');

const spaced = (tokens: Token[]): string => tokens.map(({ text }) => text).join(' ');

function piecesOf(tokens: Token[]): string[] {
  const escapes: Record<string, string> = { n: '\n', t: '\t', 0: '' };
  const literals = tokens.flatMap(({ text }) => /^['"](.{1,8})['"]$/.exec(text)?.[1] ?? []);
  const pieces = literals.map((text) => text.replace(/\\(.)/g, (_, c: string) => escapes[c] ?? c));
  return [...new Set(pieces)].filter((piece) => piece !== '');
}

/** Throws a CompileError if the function cannot be found, or its signature cannot be read. */
export function survey(
  context: ChangeContext,
  revision: Revision,
  { name, file: { path }, through = [] }: Named,
  options: SideOptions,
): Survey {
  const { unit } = context.side(revision, scenarioOf(context, path), { ...options, subject: name });
  const binding = unit.find(name, undefined);
  if (binding?.kind === 'broken') throw binding.error;
  if (binding?.kind !== 'function' || !binding.func.hasBody)
    throw new CompileError(`${name}() is not compiled in this configuration`);
  const { func } = binding;
  const reached = new Set([func]);
  const functions = [func];
  const cut = new Set<string>();
  const mayRun = (callee: Func): boolean => {
    const { layer, file } = callee.definition;
    if (callee.type.variadic) return false;
    if ([...context.reviewed, ...through].includes(callee.name)) return true;
    if (OPAQUE.test(file.path) && file.path !== path) return false;
    if (!isSource(callee) || BIT_HELPERS.test(file.path))
      return functions.length < MAX_INLINE_FUNCTIONS;
    const isNear = layer === 'review' || file.path === path || file.path.startsWith('lib/');
    return isNear && functions.filter(isSource).length < MAX_FUNCTIONS;
  };
  const leavesOut = (callee: Func): boolean => {
    if (callee.definition.file.path.endsWith(RECORDED)) cut.add(callee.name);
    else if (zoneOf(callee) === 'scenario' || functions.includes(callee)) return false;
    else if (mayRun(callee)) functions.push(callee);
    else cut.add(callee.name);
    return cut.has(callee.name);
  };
  unit.options.observed = { leavesOut };

  const results = new Map<string, Type>();
  const outputs = new Map<string, Type>();
  const locals = new Set<Operand | undefined>();
  const constants = new Set<number>();
  let allocates = false;
  for (const each of reached) {
    unit.compile(each);
    for (const instruction of each.blocks.flatMap(({ code }) => code)) {
      if (instruction.op === 'call') reached.add(instruction.callee);
      const passed = instruction.op === 'address' ? instruction.of : undefined;
      if (passed?.kind === 'function' && passed.hasBody && !leavesOut(passed)) reached.add(passed);
      if (passed?.kind === 'slot' && passed.tracked) locals.add(instruction.dst);
      if (instruction.op === 'runtime') {
        const { name: callee, text, types: [type = VOID] = [] } = instruction.site;
        allocates ||= instruction.name === 'rt_allocate';
        if (instruction.name === 'rt_observe' && callee && type.kind !== 'void')
          results.set(callee, type);
        if (
          instruction.name === 'rt_lend' &&
          text &&
          type.kind === 'pointer' &&
          locals.has(instruction.args[0])
        )
          outputs.set(text, type.target);
      }
      if (zoneOf(each) !== 'scenario')
        for (const value of constantsIn(instruction)) constants.add(value);
    }
  }
  const broken = functions.filter(
    (each) =>
      each !== func && ![...context.reviewed, ...through].includes(each.name) && trapIn(each),
  );
  const own = tokensOf(func.definition);
  const start = own.findIndex(({ text }) => text === '{');
  const all = functions.flatMap(({ definition }) => tokensOf(definition));
  const macros = [...unit.preprocessor.used].filter(({ layer }) => layer !== 'primitive');
  for (const { name: callee, type } of broken)
    if (type.result.kind !== 'void') results.set(callee, type.result);
  return {
    unit,
    func,
    functions,
    compiled: [...reached],
    cut: new Set([...cut, ...broken.map((each) => each.name)]),
    results,
    outputs,
    constants: [...constants],
    pieces: piecesOf(all),
    head: spaced(own.slice(0, start)),
    body: spaced(own.slice(start)),
    code: `${spaced(all)} ${macros.map((macro) => spaced(tokensOf(macro))).join(' ')}`,
    allocates,
  };
}
