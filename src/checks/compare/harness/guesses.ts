// Guesses from names alone: the values of an integer, and what a list or an xarray holds.

import type { IntType } from '../../../c/types';
import type { NumberOptions } from '../inputs/slots';
import type { Survey } from '../subjects/survey';

/** The length of an array behind a pointer, and the number of CPUs. */
export const ELEMENTS = 4;

/** The size of what a `void *` points at, if nothing says. */
export const RAW_BYTES = 256;

/** The values of an integer of which only the type and the name are known. */
export function anyNumber(name: string, type: IntType, width = type.size * 8): NumberOptions {
  const common = { type: { bits: width, signed: type.signed } };
  if (type.rank === 0 || width === 1) return { range: () => [0, 1], isBool: true };
  const values = [...(type.constants?.values() ?? [])].map(Number);
  if (values.length > 0 && !/flags/.test(name))
    return { ...common, range: () => [Math.min(...values), Math.max(...values)], beyond: 'far' };
  if (/flags?$|state$|mask$|opf?$|features$|word$|cleared$/.test(name))
    return { ...common, range: () => [0, 3], flags: true };
  // Any of them may be an index, or the number of elements in use.
  return { ...common, range: () => [0, ELEMENTS - 1], beyond: 'far' };
}

/** What the code and its file most often call a pointer to this struct. */
export function usualName([survey]: Survey[], type: string): string | undefined {
  const counts = new Map<string, number>();
  const text = `${survey?.code} ${survey?.func.definition.file.text}`;
  for (const [, name = ''] of text.matchAll(new RegExp(`\\b${type} \\* ?([a-z]\\w*) ?[,;)=]`, 'g')))
    counts.set(name, (counts.get(name) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1])[0]?.[0];
}

function typeOf(code: string, variable: string | undefined): string | undefined {
  return new RegExp(`(struct \\w+) (?:\\* \\w+ , )*\\* ${variable} [,;=)]`).exec(code)?.[1];
}

/** A list's own name, then those of the lists that it is spliced to and the parameters it is passed as. */
function aliasesOf(code: string, surveys: Survey[], head: string): Set<string> {
  const names = new Set([head]);
  const takers = surveys.flatMap(({ functions }) => functions);
  for (const name of names) {
    const list = `[^,;()]*\\b${name}\\b[^,;()]*`;
    for (const [, to = ''] of code.matchAll(
      new RegExp(`list_splice\\w* \\(${list}, (?:& )?(\\w+) \\)`, 'g'),
    ))
      names.add(to);
    for (const [, callee, before = ''] of code.matchAll(
      new RegExp(`(\\w+) \\(((?:[^,;()]*,)*)${list}[,)]`, 'g'),
    )) {
      const { params = [] } = takers.find((func) => func.name === callee)?.type ?? {};
      const param = params[before.split(',').length - 1]?.name;
      if (param) names.add(param);
    }
  }
  return names;
}

/** The struct that the code takes from a list, and the member that links it. */
export function listEntry(
  code: string,
  surveys: Survey[],
  head: string,
): { type: string; link: string } | undefined {
  for (const name of aliasesOf(code, surveys, head)) {
    const list = `[^,;]*\\b${name}\\b[^,;]*`;
    const taken = new RegExp(`list_\\w*entry\\w* \\( ${list}, (struct \\w+) , (\\w+) \\)`).exec(
      code,
    );
    const walked = new RegExp(
      `list_for_each_entry\\w* \\( (\\w+) ,(?: \\w+ ,)? ${list}, (\\w+) \\)`,
    ).exec(code);
    const [type, link] = taken ? taken.slice(1) : [walked && typeOf(code, walked[1]), walked?.[2]];
    if (type && link) return { type, link };
  }
  return undefined;
}

/** The same for the first hlist that the code takes anything from. */
export function hashEntry(code: string): { type: string; link: string } | undefined {
  const taken = /\bhlist_entry\w* \( [^,;]*, (struct \w+) , (\w+) \)/.exec(code);
  const walked = /\bhlist_for_each_entry\w* \( (\w+) ,(?: \w+ ,)? [^,;]*, (\w+) [,)]/.exec(code);
  const [type, link] = taken ? taken.slice(1) : [walked && typeOf(code, walked[1]), walked?.[2]];
  return type && link ? { type, link } : undefined;
}

/** The struct that the code takes from an xarray: `hctx_table` holds what `hctx` points at. */
export function xarrayEntry(code: string, table: string): string | undefined {
  const array = `[^,;]*\\b${table}\\b[^,;]*`;
  const loaded = new RegExp(`(\\w+) = xa_load \\(${array},`).exec(code);
  const walked = new RegExp(`xa_for_each\\w* \\(${array},[^,]*, (?:\\( )?(\\w+)`).exec(code);
  return [loaded?.[1], walked?.[1], table.split('_')[0]]
    .map((variable) => variable && typeOf(code, variable))
    .find(Boolean);
}
