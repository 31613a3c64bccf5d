// A user's scenario, and how names are looked up for it.

import { expect, test } from 'vitest';
import { reviewEdit, summary } from '../patches';

const PATH = 'lib/counter.c';
const COUNTER = `#include <linux/counter.h>
static void counter_add(struct counter *counter)
{
	spin_lock(&counter->lock);
	counter->value += STEP;
	spin_unlock(&counter->lock);
}

static int unused(void)
{
	return 1;
}
`;
const files = {
  'include/linux/counter.h': `struct counter { spinlock_t lock; int value; };\n#define STEP 1\n`,
};
const SCENARIO = `#include "lib/counter.c"
static struct counter counter;
static void add(void *unused) { counter_add(&counter); }
void sim_main(void) { sim_spawn(add, NULL, "first"); sim_spawn(add, NULL, "second"); }
void sim_at_rest(void) { sim_check(counter.value == 2, "lost-update", "The sum is %d", counter.value); }
`;
const UNLOCKED = COUNTER.replace(/\tspin_.*\n/g, '');

const check = (before, after, options = {}) =>
  reviewEdit(PATH, before, after, {
    scenario: SCENARIO,
    files,
    kind: 'schedules',
    memory: 'sc',
    ...options,
  });
const mine = ({ results }) => results.find((result) => result.check === 'mine');

test('a race is introduced, with its schedule and who touches the field', async () => {
  const result = mine(await check(COUNTER, UNLOCKED));
  expect(result.findings).toMatchObject([
    { status: 'introduced', message: 'The sum is 1.', preemptions: 1 },
  ]);
  expect(result.findings[0].threads.slice(0, 2)).toEqual(['first', 'second']);
  expect(result.fields).toContainEqual(
    expect.objectContaining({ field: 'counter.value', access: 'write', protection: [] }),
  );
});

test('and its reverse is fixed', async () => {
  expect(summary(mine(await check(UNLOCKED, COUNTER)))).toEqual(['fixed lost-update']);
});

test('the same input gives the same report', async () => {
  const [first, second] = [
    mine(await check(COUNTER, UNLOCKED)),
    mine(await check(COUNTER, UNLOCKED)),
  ];
  expect({ ...second, stats: { ...second.stats, ms: first.stats.ms } }).toEqual(first);
});

test('a change that no scenario reaches is said not to be exercised', async () => {
  const report = await check(COUNTER, COUNTER.replace('return 1', 'return 2'));
  expect(report.results).toEqual([]);
  expect(report.skipped[0].reason).toMatch(/not exercised/);
});

test('an error in the scenario is reported at its line', async () => {
  const report = await check(COUNTER, UNLOCKED, {
    scenario: SCENARIO.replace('(&counter)', '(&count)'),
  });
  expect(report.errors).toMatchObject([
    { place: { file: '.patchsim/mine.sim.c', line: 3 }, message: 'count is not defined' },
  ]);
  expect(mine(report).verdict).toBe('inconclusive');
});

test('an unknown function that only the new side calls cannot support blame', async () => {
  const result = mine(await check(COUNTER, COUNTER.replace('+= STEP', '+= far_away()')));
  expect(result).toMatchObject({ verdict: 'inconclusive', findings: [] });
  expect(result.reason).toContain('far_away(), which has no body or model');
});

test('one that both sides call is an assumption, and marks a finding that passes through it', async () => {
  const before = COUNTER.replace('+= STEP', '+= STEP + 0 * far_away()');
  const result = mine(await check(before, before.replace('+= STEP', '+= 0')));
  expect(result.findings[0]).toMatchObject({ status: 'introduced', assumed: true });
  expect(result.assumptions.join()).toMatch(/far_away\(\) has no body/);
});

test("a fallback gives way to the tree's definition, guard and all", async () => {
  const header = `${files['include/linux/counter.h']}#ifndef find_first_bit
static inline int find_first_bit(void *map, int size) { return 5; }
#endif\n`;
  const after = COUNTER.replace('STEP', 'find_first_bit(NULL, 0)');
  const result = mine(
    await check(COUNTER, after, { files: { 'include/linux/counter.h': header } }),
  );
  expect(result.findings[0].message).toBe('The sum is 10.');
});

test.each([
  [
    'calls a function that the tree lacks',
    'counter_step(counter)',
    /counter_step\(\) is not defined in the patch or in the tree/,
  ],
  [
    'passes a number where the tree takes a pointer',
    'bump(counter->value)',
    /bump is given an integer in place of a pointer/,
  ],
])('a patch that %s is not blamed', async (_, call, reason) => {
  const before = `${COUNTER}static void bump(int *value)\n{\n\t++*value;\n}\n`;
  const result = mine(await check(before, before.replace('counter->value += STEP', call)));
  expect(result).toMatchObject({
    verdict: 'inconclusive',
    findings: [],
    reason: expect.stringMatching(reason),
  });
});

test('an old side whose variable cannot be initialised does not stop the search', async () => {
  const source = (value) =>
    `static int table[2] = { ${value} };\nint look(int at)\n{\n\treturn table[at];\n}\n`;
  const scenario =
    '#include "lib/counter.c"\nvoid sim_main(void) { look(sim_choose("at", 0, 2)); }';
  const result = mine(await check(source('1.5'), source('1'), { scenario, kind: 'inputs' }));
  expect(summary(result)).toEqual(['present bad-access']);
});
