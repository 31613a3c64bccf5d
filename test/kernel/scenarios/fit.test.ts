// A scenario that does not find a name says so. These are a user's scenarios: the shipped ones have
// nothing more, and test/system/trees/fit.test.ts tries those.

import { expect, test } from 'vitest';
import { reviewEdit, summary } from '../../patches';

const PATH = 'lib/counter.c';
const COUNTER = `struct counter { int value, peak; };
static void counter_add(struct counter *counter)
{
	counter->value += 1;
}

static void counter_reset(struct counter *counter)
{
	counter->value = 0;
}
`;
const TOUCHED = COUNTER.replace('+= 1', '= counter->value + 1');
const RENAMED = TOUCHED.replace('counter_reset', 'counter_clear');

async function check(body: string, after = TOUCHED, head = '') {
  const scenario = `#pragma sim files lib/counter.c
#include "lib/counter.c"
static struct counter counter;
${head}
void sim_main(void) { counter_add(&counter); ${body} }`;
  const report = await reviewEdit(PATH, COUNTER, after, { scenario });
  return {
    result: report.results.find((result) => result.check === 'mine'),
    skipped: report.skipped.map(({ reason }) => reason).filter((text) => text.startsWith('mine')),
    errors: report.errors,
  };
}

test('what is found is not mentioned', async () => {
  const { result, skipped } = await check(`sim_needs(sim_has_member(struct counter, peak));
    if (sim_wants(sim_defined(counter_reset), "resets")) counter_reset(&counter);
    sim_check(counter.value == 0, "not-reset", "It is not 0");`);
  expect([result.verdict, skipped]).toEqual(['holds', []]);
});

test('a need that is not met names each alternative, through a macro', async () => {
  const either = '#define EITHER (sim_defined(counter_sub) || sim_has_member(struct counter, low))';
  const { result, errors } = await check('sim_needs(EITHER);', TOUCHED, either);
  expect([result.verdict, errors]).toEqual(['inconclusive', []]);
  expect(result.reason).toContain('did not find counter_sub, struct counter.low');
});

test('a need is reported even if it cuts the scenario off before the change', async () => {
  const head =
    'void sim_setup(void) { sim_needs(sim_arity(counter_reset) == 2); counter_reset(&counter, 0); }';
  const { result } = await check('', COUNTER.replace('value = 0', 'value = -0'), head);
  expect(result.reason).toMatch(/did not find sim_arity ?\( ?counter_reset ?\) == 2/);
});

test('a part that is left out on both sides is skipped by name', async () => {
  const { result, skipped } = await check(
    'if (sim_wants(sim_defined(counter_sub), "subtraction")) counter_sub(&counter);',
  );
  expect(result.verdict).toBe('holds');
  expect(skipped).toEqual(['mine leaves out subtraction (it did not find counter_sub)']);
  expect(result.assumptions.join()).toContain('counter_sub');
});

test('a patch that takes a wanted name away is neither blamed nor passed', async () => {
  const { result } = await check(
    `if (sim_wants(sim_defined(counter_reset), "resets")) counter_reset(&counter);
    sim_check(counter.value == 0, "not-reset", "It is not 0");`,
    RENAMED,
  );
  expect([result.verdict, summary(result)]).toEqual(['inconclusive', []]);
  expect(result.reason).toContain('counter_reset');
});

test('a call of its own to a function that nothing declares does not do nothing', async () => {
  const { result } = await check('counter_reset(&counter);', RENAMED);
  expect(result.verdict).toBe('inconclusive');
  expect(result.reason).toContain('calls counter_reset(), which is not defined');
});

test('a hook that can never fire is skipped by name', async () => {
  const hook = 'sim_after(counter_sub)(void) { sim_fail("negative", "It went below 0"); }';
  expect((await check('', TOUCHED, hook)).skipped).toEqual([
    'mine leaves out its hook on counter_sub() (it did not find counter_sub)',
  ]);
});

test('a scenario for this file that does not apply says why', async () => {
  const applies = '#define SIM_APPLIES (sim_defined(counter_add) && sim_defined(counter_sub))';
  const { result, skipped } = await check('', TOUCHED, applies);
  expect([result, skipped]).toEqual([
    undefined,
    ['mine was not run, as it did not find counter_sub'],
  ]);
});

test('one that applied until the patch is inconclusive', async () => {
  const { result } = await check('', RENAMED, '#define SIM_APPLIES sim_defined(counter_reset)');
  expect(result.verdict).toBe('inconclusive');
  expect(result.reason).toContain('counter_reset');
});

test('the member behind an accessor, and the fields of a packed word', async () => {
  const head =
    'union packed { struct { unsigned low : 5, high : 27; short rest; }; long long all; };';
  const { result } = await check(
    `sim_check(&counter.sim_member_used_by(counter_add) == &counter.value, "member", "Wrong");
    sim_check(sim_field_starts(union packed) == (1 | 1 << 5 | 1ULL << 32), "fields", "Wrong");
    sim_check(sim_has_file("lib/counter.c") && !sim_has_file("lib/other.c"), "files", "Wrong");`,
    TOUCHED,
    head,
  );
  expect([result.verdict, summary(result)]).toEqual(['holds', []]);
});

test('an option that the patch is the first to test is tried both ways', async () => {
  const after = COUNTER.replace(
    '\tcounter->value += 1;\n',
    '$&#ifdef CONFIG_TWICE\n\tcounter->value++;\n#endif\n',
  );
  const once = 'sim_check(counter.value == 1, "miscounted", "It is not 1");';
  const { result } = await check(once, after, '#pragma sim config CONFIG_*');
  expect(result.findings).toMatchObject([{ status: 'introduced', inputs: { CONFIG_TWICE: true } }]);
});

test('RCU callbacks that the set-up settles are not threads of the race', async () => {
  const head = `static struct rcu_head head;
static void count(struct rcu_head *unused) { counter_add(&counter); }
static void look(void *unused) { sim_check(counter.value == 2 && sim_thread() == 0, "unsettled", "Too early"); }`;
  const queue = 'call_rcu(&head, count)';
  const race = 'kfree_rcu_mightsleep(NULL); sim_spawn(look, NULL, "reader");';
  expect((await check(`sim_settle(${queue}); ${race}`, TOUCHED, head)).result.verdict).toBe(
    'holds',
  );
  expect(summary((await check(`${queue}; ${race}`, TOUCHED, head)).result)).toEqual([
    'remains unsettled',
  ]);
});
