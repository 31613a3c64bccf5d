// What a scenario with threads can end in.

import { expect } from 'vitest';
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
