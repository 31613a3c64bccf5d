// A search that is shared out comes to what one search does.

import { expect, test } from 'vitest';
import { searchInputs } from '../../src/engine/search/inputs';
import { searchSchedules } from '../../src/engine/search/schedules';
import { mergeOutcomes } from '../../src/engine/search/shares';
import { build } from '../c/run';

const INPUTS = `static int a, b;
  void sim_setup(void) { a = sim_pick(7); b = sim_pick(a + 1); }
  void sim_main(void) {
    int c = sim_pick(5);
    sim_case(c % 2 ? "odd" : "even");
    sim_assume(c != 3);
    sim_check(a * b + c != 10, "ten", "");
    sim_check(a + b + c < 13, "large", "");
    sim_outcome(a + b + c);
  }`;
const SCHEDULES = `static int n, rounds;
  void add(void *_) { for (int i = 0; i < rounds; i++) n++; }
  void sim_main(void) { rounds = sim_pick(4); sim_spawn(add, 0, "A"); sim_spawn(add, 0, "B"); }
  void sim_at_rest(void) { sim_outcome(n); sim_check(n > 2 || n == 2 * rounds, "low", ""); }`;

test.each([
  ['inputs', INPUTS, searchInputs],
  ['schedules', SCHEDULES, searchSchedules],
])('%s', async (_, text, search) => {
  const executable = await build(text);
  const flag = (picks) => picks[1] === 2;
  const whole = mergeOutcomes([search(executable, { deadline: Infinity, flag })]);
  const parts = [0, 1, 2].map((index) =>
    search(executable, {
      deadline: Infinity,
      flag,
      leads: index === 0,
      share: { claim: (unit) => unit % 3 === index },
    }),
  );
  expect(whole.violations.length).toBeGreaterThan(1);
  expect(parts.every(({ runs }) => runs < whole.runs)).toBe(true);
  // A thread is called to help only after the sample of inputs has been taken.
  const sample = search === searchInputs ? { sample: whole.sample } : {};
  expect({ ...mergeOutcomes(parts), ...sample }).toEqual(whole);
});
