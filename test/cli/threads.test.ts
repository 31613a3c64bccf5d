// A report is the same however many threads make it.

import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { check } from './run';

/** Each is long enough for helpers to be called, and has faults that show only late. */
const SCENARIOS = {
  'one variant, split into slices': `int n, seen[3];
    void add(void *arg) { for (int i = 0; i < 4 + !arg; i++) seen[(long)arg] = n++ & 1; }
    void sim_main(void) { for (int i = 0; i < 3; i++) sim_spawn(add, i, "adder %d", i); }
    void sim_at_rest(void) {
      sim_check(n > 2, "nearly-all-lost", "n is %d", n);
      sim_check(n != 9 || seen[0], "some-lost", "n is %d", n);
    }`,
  'many variants': `int n, start;
    void add(void *arg) { for (int i = 0; i < 3; i++) n++; }
    void sim_main(void) {
      n = start = sim_choose("start", 0, 99);
      for (int i = 0; i < 3; i++) sim_spawn(add, i, "adder %d", i);
    }
    void sim_at_rest(void) { sim_check(start % 50 != 49 || n - start > 2, "lost", "n is %d", n); }`,
};

test.each(Object.entries(SCENARIOS))('%s', (_, text) => {
  const folder = mkdtempSync(join(tmpdir(), 'patchsim-threads-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const file = join(folder, 'race.sim.c');
  writeFileSync(file, text);
  const [one, two] = ['1', '2'].map((threads) =>
    JSON.parse(check([file, '--no-tree', '--json', '--threads', threads]).stdout, (key, value) =>
      key === 'ms' ? 0 : value,
    ),
  );
  expect(one.results[0].stats.states).toBeGreaterThan(200_000);
  expect(one.results[0].findings.some(({ preemptions }) => preemptions > 1)).toBe(true);
  expect(two).toEqual(one);
});
