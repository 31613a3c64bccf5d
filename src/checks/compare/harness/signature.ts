// A function's parameters, matched across the two sides, and what their use says of them.

import { CompileError } from '../../../c/tokens';
import { CHAR, typeName, type Type } from '../../../c/types';
import type { Code, Sides } from './harness';
import type { Survey } from '../subjects/survey';

export interface Parameter {
  name: string;
  /** Its place in each side's list. */
  at: Sides<number>;
  types: Sides<Type>;
  type: Type;
  /** Its declaration as written, and the body that uses it. */
  spelling: string;
  body: string;
  /** C for the argument. */
  value?: Code;
}

/** Matches by name, and by place where names changed. Throws if the new side needs more. */
export function pairParameters(surveys: Survey[]): Parameter[] {
  const lists = surveys.map(({ func }) => func.type.params);
  const [newer = [], older] = lists;
  const unpaired = (own: typeof newer, other: typeof newer): number[] =>
    own.flatMap(({ name }, at) => (other.some((each) => each.name === name) ? [] : [at]));
  const [added, dropped] = older ? [unpaired(newer, older), unpaired(older, newer)] : [[], []];
  const places = newer.map(({ name }, at): Sides<number> => {
    if (!older) return [at];
    const renamed = added.length === dropped.length ? dropped[added.indexOf(at)] : undefined;
    return [at, added.includes(at) ? renamed : older.findIndex((each) => each.name === name)];
  });
  if (added.length === 0) places.push(...dropped.map((at) => [undefined, at]));
  const kindOf = (type: Type): string =>
    type.kind === 'pointer' && type.target.kind === 'record' ? typeName(type) : type.kind;
  return places.map((at) => {
    const params = at.map((index, side) =>
      index === undefined ? undefined : lists[side]?.[index],
    );
    // The old name is the one that callers know.
    const side = params.findLastIndex(Boolean);
    const { name = `argument ${(at[side] ?? 0) + 1}`, type = CHAR } = params[side] ?? {};
    const { head = '', body = '' } = surveys[side] ?? {};
    if (
      side < surveys.length - 1 ||
      params.some((param) => param && kindOf(param.type) !== kindOf(type))
    )
      throw new CompileError(
        `its parameters change: the old side has nothing to match ${params[0]?.name}`,
      );
    const spelling =
      new RegExp(`[^(,]*\\b${name}\\b(?= [,)[])`).exec(head.slice(head.indexOf('(')))?.[0] ?? '';
    return { name, at, types: params.map((param) => param?.type), type, spelling, body };
  });
}

export const pointee = ({ type }: Parameter): Type | undefined =>
  type.kind === 'pointer' ? type.target : undefined;
export const isConst = ({ spelling }: Parameter): boolean => /\bconst\b/.test(spelling);
export const isText = (param: Parameter): boolean => pointee(param) === CHAR;

/** Whether the body does no more with a pointer than read and write what it points at. */
export function isSingle({ name, body }: Parameter): boolean {
  const uses = body.match(new RegExp(`(?<![>.]) ${name} `, 'g')) ?? [];
  const follows =
    body.match(new RegExp(`(?:(?<![\\w)\\]])|(?<=return)) \\* ${name} (?!\\+\\+|--|\\[)`, 'g')) ??
    [];
  return follows.length > 0 && follows.length === uses.length;
}

/** Whether either side tests a parameter for NULL. */
export function isTested(name: string, surveys: Survey[]): boolean {
  const test = new RegExp(
    `(! |if \\( |&& |\\|\\| )${name} (\\)|&&|\\|\\|)|[(=] ${name} (\\?|[!=]= NULL)`,
  );
  return surveys.some(({ body }) => test.test(body));
}
