// Every look-up that compiling a definition can make, as a line of text that can be asked again.

import type { Definition } from '../../source/index/library';
import type { Environment, UnitOptions } from '../emit/context';
import type { Func } from '../ir';
import type { Macros } from '../preprocess';
import type { Answer } from '../preprocess/expand';
import type { Token } from '../tokens';
import { memberPath, type RecordType } from '../types';
import type { Fingerprints } from './fingerprints';

export interface Asker {
  unit: Environment;
  from: Definition;
  macros: Macros;
  prints: Fingerprints;
}

type Spelled = Pick<Token, 'kind' | 'text' | 'space' | 'hide' | 'isGiven'>;

/** A question is one of these letters, and then what it is about. */
const ANSWERS = {
  m: ({ macros }, name) => macros.macro(name),
  d: ({ macros }, name) => macros.isDefined(name),
  q({ macros, from }, text) {
    const [name, args] = JSON.parse(text) as [string, Spelled[][]];
    const at = { file: from.file, line: from.item.line, first: false };
    return macros.query(name)?.(args.map((arg) => arg.map((token) => ({ ...token, ...at }))));
  },
  '#': ({ from }) => from.item.line,
  f: ({ unit, from }, name) => unit.find(name, from),
  r: ({ unit }, name) => unit.findReviewed(name),
  h: ({ unit }, name) => unit.hook(name),
  i: ({ unit, from }, name) => unit.isTypedef(name, from),
  t: ({ unit, from }, name) => unit.typedef(name, from),
  g: ({ unit, from }, name) => unit.tag(name, from),
  w: ({ unit, from }, condition) => unit.missedBy(condition, from),
  s: ({ unit }, bytes) => unit.string(JSON.parse(bytes) as number[]),
  l: ({ prints }, name) => (prints.named(name) as RecordType).layout(),
  u({ prints }, text) {
    const [name, member, isNamed] = JSON.parse(text) as [string, string, boolean];
    memberPath(prints.named(name) as RecordType, member, isNamed);
  },
  I: ({ unit }, name) => unit.options.ignored(name),
  C: ({ unit }, name) => unit.options.changed(name),
  M: ({ unit }, name) => unit.options.isMissing?.(name),
  O: ({ unit }) => unit.options.observed !== undefined,
  L: ({ unit, prints }, name) => unit.options.observed?.leavesOut(prints.named(name) as Func),
} satisfies Record<string, (asker: Asker, about: string) => unknown>;

export type Kind = keyof typeof ANSWERS;

export function answer(asker: Asker, question: string): unknown {
  return ANSWERS[question[0] as Kind](asker, question.slice(1));
}

export interface Recorder {
  ask<K extends Kind>(kind: K, about: string): ReturnType<(typeof ANSWERS)[K]>;
  /** Gives `value`, which no question covers. The work that uses it is not stored. */
  unrecorded<T>(value: T): T;
}

/** The same macros, through `recorder`. */
export function recordedMacros({ macros }: Asker, recorder: Recorder): Macros {
  const spelled = ({ kind, text, space, hide, isGiven }: Token): Spelled => ({
    kind,
    text,
    space,
    hide,
    isGiven,
  });
  return {
    isDefined: (name) => recorder.ask('d', name),
    macro(name) {
      if (name === '__LINE__') recorder.ask('#', '');
      return recorder.ask('m', name);
    },
    query: (name) =>
      macros.query(name) &&
      ((args): Answer =>
        recorder.ask('q', JSON.stringify([name, args.map((arg) => arg.map(spelled))])) ?? 0),
  };
}

function recordedOptions({ unit: { options }, prints }: Asker, recorder: Recorder): UnitOptions {
  const leavesOut = (func: Func): boolean => recorder.ask('L', prints.nameOf(func) ?? '') === true;
  // The type makes sure that an option which is added is not passed over here.
  return {
    bits: options.bits,
    ignored: (name: string) => recorder.ask('I', name),
    isMissing: (name: string) => recorder.ask('M', name) === true,
    get observed() {
      return recorder.ask('O', '') ? { leavesOut } : undefined;
    },
    get defines() {
      return recorder.unrecorded(options.defines);
    },
    changed: (name: string) => recorder.ask('C', name),
    mentions: (word: string) => recorder.unrecorded(options).mentions(word),
    hasFile: (path: string) => recorder.unrecorded(options).hasFile?.(path) === true,
    shownMembers: (record: string) =>
      recorder.unrecorded(options).shownMembers?.(record) ?? new Set<string>(),
    stretches: (name: string) => recorder.unrecorded(options).stretches?.(name) ?? [],
  } satisfies Record<keyof UnitOptions, unknown>;
}

/** The same unit, through `recorder`. */
export function recordedUnit(asker: Asker, recorder: Recorder): Environment {
  const { unit, from: own } = asker;
  const direct = (): Environment => recorder.unrecorded(unit);
  return {
    target: unit.target,
    expression: unit.expression,
    // Whether a variable is among them is part of its fingerprint.
    undefinedVariables: unit.undefinedVariables,
    options: recordedOptions(asker, recorder),
    find: (name, from) => (from === own ? recorder.ask('f', name) : direct().find(name, from)),
    findReviewed: (name) => recorder.ask('r', name),
    hook: (name) => recorder.ask('h', name),
    isTypedef: (name, from) =>
      from === own ? recorder.ask('i', name) : direct().isTypedef(name, from),
    typedef: (name, from) =>
      from === own ? recorder.ask('t', name) : direct().typedef(name, from),
    tag: (name, from) => (from === own ? recorder.ask('g', name) : direct().tag(name, from)),
    missedBy: (condition, from) =>
      from === own ? recorder.ask('w', condition) : direct().missedBy(condition, from),
    string: (bytes) => recorder.ask('s', JSON.stringify(bytes)),
    newFunction: (...args) => unit.newFunction(...args),
    otherRecord: (...args) => direct().otherRecord(...args),
    synthesize: (...args) => direct().synthesize(...args),
    context: (definition) => direct().context(definition),
    get preprocessor() {
      return direct().preprocessor;
    },
  };
}
