// What a review does with a change to ordering, and with a question about one barrier.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { nodeHost } from '../../src/host/host';
import { review } from '../../src/host/review';
import { weaken } from '../../src/checks/ordering/weaken';

const statuses = ({ findings }) => findings.map(({ property, status }) => `${property} ${status}`);

describe('the example', () => {
  const content = readFileSync(join(__dirname, '../../examples/missing-barrier.patch'), 'utf8');
  const check = async (more) => {
    const request = { name: 'example.patch', content, timeout: 600, ...more };
    const { results } = await review(request, nodeHost());
    return { results, own: results.find(({ check }) => check === 'ordering-tag-reuse') };
  };

  test('is blamed under weak memory, unasked', async () => {
    const { own } = await check();
    expect(statuses(own)).toEqual(['stale-tag-data introduced']);
  });

  test('under sc, nothing fails and nothing holds', async () => {
    const { results, own } = await check({ memory: 'sc' });
    expect(own.reason).toMatch(/removes smp_mb__before_atomic\(\) in sbitmap_queue_clear\(\)/);
    expect(results.filter(({ verdict }) => verdict !== 'inconclusive')).toEqual([]);
  });

  test('the barrier that it removes is needed', async () => {
    const barrier = content.split('\n').findIndex((line) => line.startsWith('-\tsmp_mb')) + 1;
    const { results } = await check({ barrier });
    expect(results.map(statuses)).toEqual([['stale-tag-data introduced']]);
  });
});

describe("a user's scenario", () => {
  const base = [
    'int data, ready, count;',
    'void publish(void) {',
    '  data = 1;',
    '  smp_wmb();',
    '  WRITE_ONCE(ready, 1);',
    '  smp_mb();',
    '}',
    'int fetch(void) { return smp_load_acquire(&ready) ? data : 1; }',
    'int twice(int n) { smp_rmb(); return n * 2; }',
    '',
  ].join('\n');
  const scenario = (pragma) => ({
    path: '.patchsim/box.sim.c',
    text: `${pragma}
      void writer(void *_) { publish(); }
      void reader(void *_) { sim_check(fetch() == 1, "stale", "Stale"); }
      void sim_main(void) { sim_spawn(writer, 0, "writer"); sim_spawn(reader, 0, "reader"); }`,
  });
  const check = async (more, pragma = '') => {
    const request = { name: 'box.c', content: base, scenario: 'box', timeout: 600, ...more };
    return (await review(request, nodeHost({ scenarios: [scenario(pragma)] }))).results;
  };
  const edited = (from, to) => ({ base, content: base.replace(from, to) });

  test.each([
    ['removes a barrier', '  smp_wmb();\n', ''],
    ['weakens a load', 'smp_load_acquire(&ready)', 'READ_ONCE(ready)'],
    ['moves a store across a barrier', /( {2}data = 1;\n)(.*\n)/, '$2$1'],
  ])('runs under weak memory when the change %s', async (_, from, to) => {
    expect((await check(edited(from, to))).map(statuses)).toEqual([['stale introduced']]);
  });

  test('a weak `holds` names what the model cannot show', async () => {
    const [result] = await check(edited('  smp_mb();\n', ''));
    expect(result).toMatchObject({ verdict: 'holds', bounds: { memory: 'weak' } });
    expect(result.bounds['not shown']).toMatch(/load buffering.*compiler/);
  });

  test('one that is for sc alone says that it cannot judge', async () => {
    const request = { ...edited('smp_wmb', 'smp_rmb'), memory: 'weak' };
    const [result] = await check(request, '#pragma sim memory sc');
    expect(result).toMatchObject({ verdict: 'inconclusive', bounds: { memory: 'sc' } });
    expect(result.bounds['memory ordering']).toMatch(/^not judged/);
  });

  test('nor can it judge a fully ordered atomic that becomes a plain store', async () => {
    const ordered = base.replace('WRITE_ONCE(ready, 1)', 'xchg(&ready, 1)');
    const [result] = await check({ base: ordered, memory: 'sc' });
    expect(result.reason).toMatch(/removes xchg\(\) in publish\(\)/);
  });

  test('old and new that behave alike on one thread do not hold', async () => {
    const [result] = await check({ ...edited('smp_rmb(); ', ''), scenario: 'compare' });
    expect(result).toMatchObject({ check: 'compare', verdict: 'inconclusive' });
    expect(result.bounds['memory ordering']).toMatch(/^not judged/);
  });

  test('each barrier is needed, or no need is found', async () => {
    const answers = [];
    for (const barrier of [4, 6, 8]) answers.push((await check({ barrier }))[0]);
    expect(answers.map(statuses)).toEqual([['stale introduced'], [], ['stale introduced']]);
    expect(answers[1].verdict).toBe('holds');
    await expect(check({ barrier: 3 })).rejects.toThrow(/no barrier or ordered access on line 3/);
  });
});

test.each([
  ['/* smp_mb() */ smp_wmb();', '/* smp_mb() */ barrier();'],
  ['smp_store_release(p + f(1, 2),\n  3);', 'WRITE_ONCE(*(p + f(1, 2)),\n  3);'],
  ['if (smp_load_acquire(&a->b))', 'if (READ_ONCE(*(&a->b)))'],
  ['atomic_long_set_release(v, 1);', 'atomic_long_set(v, 1);'],
  ['atomic_fetch_add_acquire(1, v);', 'atomic_fetch_add_relaxed(1, v);'],
])('%s is weakened in place', (line, weaker) => {
  expect(weaken(`first\n${line}\nlast`, 2).text).toBe(`first\n${weaker}\nlast`);
});
