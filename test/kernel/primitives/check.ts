// What a scenario with threads can end in, and tables of one-line cases as one program.

import { expect } from 'vitest';
import type { CodeAssumption } from '../../../src/c/assumptions';
import { replay } from '../../../src/engine/trace/replay';
import { search } from '../../c/run';

/** Starts a thread for each named function. The outcome is `result` at rest. */
export function threads(...names: string[]): string {
  const spawns = names.map((name, index) => `sim_spawn(${name}, ${index}, "${name}");`);
  return `void sim_main(void) { ${spawns.join(' ')} } void sim_at_rest(void) { sim_outcome(result); }`;
}

/** Every outcome, then every property that fails. */
export async function endings(text: string, options = {}): Promise<(number | string)[]> {
  const { violations, gaps, stopped, outcomes } = await search(`int result; ${text}`, options);
  expect({ gaps, stopped }).toEqual({ gaps: [], stopped: undefined });
  const failed = new Set(violations.map(({ property }) => property));
  return [...[...outcomes].map(Number).sort((a, b) => a - b), ...failed];
}

/** For each case, the property that it breaks. Each starts from the same globals, and may set `ok`. */
export async function failures(
  globals: string,
  cases: string[],
  options = {},
  end = '',
): Promise<Record<string, string | undefined>> {
  const functions = cases.map(
    (code, at) => `void case_${at}(void) { int ok = 0; sim_case("${at}"); ${code}; ${end} }`,
  );
  const calls = cases.map((_, at) => `case ${at}: case_${at}(); break;`);
  const main = `void sim_main(void) { switch (sim_pick(${cases.length})) { ${calls.join(' ')} } }`;
  const { violations, gaps, stopped, runs } = await search(
    [globals, ...functions, main].join('\n'),
    options,
  );
  expect({ gaps, stopped, runs }).toEqual({ gaps: [], stopped: undefined, runs: cases.length });
  const broken = (at: number): string | undefined =>
    violations.find(({ inputClass }) => inputClass === String(at))?.property;
  return Object.fromEntries(cases.map((code, at) => [code, broken(at)]));
}

/** The cases that fail, or do not set `ok`. */
export async function wrongOf(globals: string, cases: string[], options = {}): Promise<string[]> {
  const found = await failures(globals, cases, options, 'sim_check(ok, "wrong", "It is wrong");');
  return cases.filter((code) => found[code] !== undefined);
}

/** The first finding of a scenario, as `line: message`, with `:N` for a place in it. */
export async function reportOf(text: string): Promise<string> {
  const { executable, violations } = await search(text);
  const failure = violations[0] && replay(executable, violations[0].choices).run.failure;
  return `${failure?.place?.line}: ${failure?.message.replaceAll('test.sim.c', '')}`;
}

/** What the primitives are like in a comparison, which starts inside a function. */
export const PART_OF_A_RUN = '\n#ifdef SIM_OVERRIDE\n#define __SIM_WHOLE_RUN 0\n#endif\n';

/** Checks a table of cases, each with the property that it breaks. */
export async function expectTable(
  globals: string,
  table: Record<string, string | undefined>,
  options = {},
): Promise<void> {
  expect(await failures(globals, Object.keys(table), options)).toEqual(table);
}

/** A table in which the `wrong` cases break one property, and the `right` ones none. */
export function tableOf(
  property: string,
  wrong: string[],
  right: string[],
): Record<string, string | undefined> {
  return Object.fromEntries([
    ...wrong.map((code): [string, string] => [code, property]),
    ...right.map((code): [string, undefined] => [code, undefined]),
  ]);
}

/** What the runs of a scenario assumed. */
export async function assumptionsOf(text: string): Promise<CodeAssumption[]> {
  const { executable, marks } = await search(text);
  return executable.program.sites.flatMap(({ id, assumption }) =>
    assumption && marks[id + 1] ? assumption : [],
  );
}
