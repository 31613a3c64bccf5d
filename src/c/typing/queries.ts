// Questions that a scenario may ask about the code, also in an `#if`. They let one scenario
// serve every version of an API.

import type { Definition } from '../../source/index/library';
import type { Environment } from '../emit/context';
import { attempt, spell, type Token } from '../tokens';
import { compatible, memberPath } from '../types';
import { typeOfTokens } from './specifiers';

type Query = (unit: Environment, from: Definition, args: Token[][]) => number | boolean | undefined;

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
    const type = typeOfTokens(unit.context(from), unit.preprocessor.expand(owner, from));
    return type.kind === 'record' && memberPath(type, spell(member)) !== undefined;
  },
  /** Whether the text of the change, on either side, holds this word. */
  sim_mentions: (unit, _from, [word = []]) => unit.options.mentions(spell(word)),
  /** (function, index, type) */
  sim_parameter_is(unit, from, [subject = [], index = [], wanted = []]) {
    const [func, type] = [subject, wanted].map((tokens) =>
      typeOfTokens(unit.context(from), unit.preprocessor.expand(tokens, from)),
    );
    const param = func?.kind === 'function' ? func.params.at(Number(spell(index))) : undefined;
    return param && type && compatible(param.type, type);
  },
  /** How many parameters a function, or a pointer to one, has. */
  sim_arity(unit, from, [subject = []]) {
    const type = typeOfTokens(unit.context(from), unit.preprocessor.expand(subject, from));
    const func = type.kind === 'pointer' ? type.target : type;
    return func.kind === 'function' ? func.params.length : undefined;
  },
};

export function query(
  unit: Environment,
  name: string,
  from: Definition,
): ((args: Token[][]) => number) | undefined {
  const ask = Object.hasOwn(QUERIES, name) ? QUERIES[name] : undefined;
  return ask && ((args): number => Number(attempt(() => ask(unit, from, args)) ?? 0));
}
