// Questions that a scenario may ask about the code, also in an `#if`. They let one scenario
// serve every version of an API.

import type { Definition } from '../../source/index/library';
import type { Environment } from '../emit/context';
import { rawTokens } from '../preprocess';
import { Expander, type Answer, type Macro } from '../preprocess/expand';
import { attempt, spell, tokenize, type Token } from '../tokens';
import { compatible, memberPath, type Type } from '../types';
import { typeOfTokens } from './specifiers';

type Query = (unit: Environment, from: Definition, args: Token[][]) => Answer | boolean | undefined;

function typeFrom(unit: Environment, from: Definition, tokens: Token[]): Type {
  return typeOfTokens(unit.context(from), unit.preprocessor.expand(tokens, from));
}

/** A mask of the bits at which a member begins, for a type that lies `at` bits into a word. */
function fieldStarts(type: Type, at: number): bigint {
  if (type.kind !== 'record') return 1n << BigInt(at);
  return type
    .layout()
    .members.map(({ type: inner, offset, bits }) =>
      fieldStarts(inner, Math.min(at + offset * 8 + (bits?.shift ?? 0), 64)),
    )
    .reduce((all, starts) => all | starts, 0n);
}

const pathOf = (tokens: Token[]): string => spell(tokens).replaceAll('"', '');

const QUERIES: Record<string, Query> = {
  /** A macro, type, constant, variable, or function with a body. Stand-ins do not count. */
  sim_defined(unit, from, [tokens = []]) {
    const name = spell(tokens);
    const kinds = /^(struct|union|enum) /.test(name) ? /typedef|declaration/ : /macro|function/;
    const wanted = unit.preprocessor.find(
      name,
      from,
      (item) => kinds.test(item.kind) || item.enumerators.includes(name),
      true,
    );
    if ([...wanted].some(({ layer }) => layer !== 'stand-in')) return true;
    const binding = unit.find(name, from);
    return binding?.kind === 'memory' || unit.isTypedef(name, from);
  },
  sim_has_member(unit, from, [owner = [], member = []]) {
    const type = typeFrom(unit, from, owner);
    return type.kind === 'record' && memberPath(type, spell(member)) !== undefined;
  },
  /** Whether all of a file is in view, and not just its hunks. */
  sim_has_file: (unit, _from, [path = []]) => unit.options.hasFile?.(pathOf(path)),
  /** Whether the text of the change, on either side, holds this word. */
  sim_mentions: (unit, _from, [word = []]) => unit.options.mentions(spell(word)),
  /** (function, index, type) */
  sim_parameter_is(unit, from, [subject = [], index = [], wanted = []]) {
    const [func, type] = [subject, wanted].map((tokens) => typeFrom(unit, from, tokens));
    const param = func?.kind === 'function' ? func.params.at(Number(spell(index))) : undefined;
    return param && type && compatible(param.type, type);
  },
  /** How many parameters a function, or a pointer to one, has. */
  sim_arity(unit, from, [subject = []]) {
    const type = typeFrom(unit, from, subject);
    const func = type.kind === 'pointer' ? type.target : type;
    return func.kind === 'function' ? func.params.length : undefined;
  },
  /** The name after the first `->` of a function or a macro. Failing that, one that no struct has. */
  sim_member_used_by(unit, from, [subject = []]) {
    const name = spell(subject);
    const [found] = unit.preprocessor.find(name, from, ({ kind }) => /macro|function/.test(kind));
    const member = found && rawTokens(found).find((_, at, all) => all[at - 1]?.text === '->');
    return { name: member?.text ?? `member_used_by_${name}` };
  },
  sim_field_starts: (unit, from, [subject = []]) =>
    BigInt.asUintN(64, fieldStarts(typeFrom(unit, from, subject), 0)),
};

export function query(
  unit: Environment,
  name: string,
  from: Definition,
): ((args: Token[][]) => Answer) | undefined {
  const ask = Object.hasOwn(QUERIES, name) ? QUERIES[name] : undefined;
  return (
    ask &&
    ((args): Answer => {
      const answer = attempt(() => ask(unit, from, args)) ?? 0;
      return typeof answer === 'boolean' ? Number(answer) : answer;
    })
  );
}

/** What a query looks for, as C spells it. */
function sought(name: string, [first = [], second = []]: Token[][]): string {
  if (name === 'sim_has_member') return `${spell(first)}.${spell(second)}`;
  if (name === 'sim_parameter_is') return `${spell(first)}() with the expected parameters`;
  return name === 'sim_has_file' ? pathOf(first) : spell(first);
}

/**
 * Why a condition is false: what its queries looked for and did not find. If they found it all, as
 * when a function has another signature, the condition itself, with its macros expanded.
 */
export function missedBy(unit: Environment, condition: string, from: Definition): string[] {
  const tokens = tokenize(condition, { file: from.file, line: from.item.line });
  const macro = (name: string): Macro | undefined => unit.preprocessor.macro(name, from);
  const missed = new Set<string>();
  const listening = (name: string): ((args: Token[][]) => Answer) | undefined => {
    const ask = query(unit, name, from);
    return (
      ask &&
      ((args): Answer => {
        const answer = ask(args);
        if (answer === 0) missed.add(sought(name, args));
        return answer;
      })
    );
  };
  attempt(() => new Expander({ macro, query: listening }).expand(tokens));
  if (missed.size > 0) return [...missed];
  const written = attempt(() => new Expander({ macro, query: () => undefined }).expand(tokens));
  return [spell(written ?? tokens)];
}
