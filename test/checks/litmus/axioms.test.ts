// Litmus tests against the kernel's memory model: `holds` only where it forbids the state.

import { describe, expect, test } from 'vitest';
import { nodeHost } from '../../../src/host/host';
import { review } from '../../../src/host/review';
import { assess } from '../../../src/review';

const PARAMETERS =
  'int *x, int *y, int *z, int **p, atomic_t *n, spinlock_t *l, struct srcu_struct *s, struct srcu_struct *t';

/** Process N is on line N + 3. */
function litmus(clause: string, bodies: string[]): string {
  const processes = bodies.map((body, at) => `P${at}(${PARAMETERS}) { ${body} }`);
  return ['C made-up', '{}', ...processes, clause.replaceAll(' & ', ' /\\ ')].join('\n');
}

/** The verdict, or the cause of an inconclusive one. */
async function outcome(content: string, more = {}): Promise<string | undefined> {
  const request = { name: 'a.litmus', content, timeout: 600, ...more };
  const [judgement] = (await assess(request, nodeHost())).judgements;
  const { verdict, reason } = judgement ?? {};
  return (reason?.kind === 'litmus' ? reason.doubt : reason)?.kind ?? verdict;
}

const set = (place: string, value: number | string = 1): string =>
  `WRITE_ONCE(*${place}, ${value});`;
const get = (place: string, register = 'r0'): string => `${register} = READ_ONCE(*${place});`;
const publisher = `${set('x')} smp_store_release(y, 1);`;

describe('a load and a later store', () => {
  const ring = (rest: string): string =>
    litmus('exists (0:r0=1 & 1:r0=1)', [`${get('x')} ${rest}`, `${get('y')} ${set('x', 'r0')}`]);

  test.each([
    [set('y'), 'load-buffering'],
    [`smp_wmb(); ${set('y')}`, 'load-buffering'],
    [`if (r0) ${set('z')} ${set('y')}`, 'load-buffering'],
    // No value 1 is written until some load has read it.
    [`if (r0) r1 = 1; ${set('y', 'r1')}`, 'load-buffering'],
    ['smp_store_release(y, 1);', 'holds'],
    [`if (r0) ${set('y')}`, 'holds'],
    [set('y', 'r0 * 0 + 1'), 'holds'],
    [`${set('z', 'r0')} ${get('z', 'r1')} if (r1) ${set('y')}`, 'holds'],
  ])('%s gives %s', async (rest, expected) => expect(await outcome(ring(rest))).toBe(expected));

  test('the reason names the load, and sc has no such doubt', async () => {
    const content = ring(set('y'));
    const [result] = (await review({ name: 'a.litmus', content }, nodeHost())).results;
    expect(result?.reason).toMatch(/allows the state, but only by load buffering.* line 3 /);
    expect(await outcome(content, { memory: 'sc' })).toBe('holds');
  });
});

test.each([
  ['atomic_inc(n); smp_rmb();', 'violated'],
  ['atomic_inc(n); smp_mb__after_atomic();', 'holds'],
  ['r1 = atomic_inc_return_relaxed(n); smp_rmb();', 'holds'],
])('smp_rmb() orders only an update that gives a value: %s', async (update, expected) => {
  const bodies = [`${set('x')} atomic_set_release(n, 4);`, `${update} ${get('x')}`];
  expect(await outcome(litmus('exists (n=5 & 1:r0=0)', bodies))).toBe(expected);
});

test.each([
  [
    'a value that is many stores old',
    'exists (1:r0=1 & 1:r1=0)',
    [
      [1, 2, 3, 4, 5].map((value) => set('x', value)).join(' ') + set('y'),
      get('y') + get('x', 'r1'),
    ],
  ],
  [
    'a store that smp_wmb() does not pass on',
    'exists (1:r0=1 & 2:r0=1 & 2:r1=0)',
    [
      `${set('x')} smp_wmb(); ${set('y')}`,
      `${get('y')} ${set('z', 'r0')}`,
      `r0 = smp_load_acquire(z); ${get('x', 'r1')}`,
    ],
  ],
  [
    'a load beside a dependent one',
    'exists (1:r0=y & 1:r2=0)',
    [
      `${set('x')} smp_store_release(p, y);`,
      `int *r0 = READ_ONCE(*p); if (r0) ${get('r0', 'r1')} ${get('x', 'r2')}`,
    ],
  ],
])('%s is allowed, and has no trace', async (_, clause, bodies) =>
  expect(await outcome(litmus(clause, bodies))).toBe('allowed-not-shown'),
);

describe('read-side sections', () => {
  const updater = `${set('x')} synchronize_srcu(s); ${set('y')}`;
  const [before, after] = [get('x'), get('y', 'r1')];
  const lock = (index: string, srcu = 's'): string => `${index} = srcu_read_lock(${srcu});`;
  const unlock = (index: string, srcu = 's'): string => `srcu_read_unlock(${srcu}, ${index});`;

  test.each([
    ['one section', [lock('r8'), before, after, unlock('r8')], 'holds'],
    ['another srcu_struct', [lock('r8', 't'), before, after, unlock('r8', 't')], 'violated'],
    [
      'two that overlap, and do not nest',
      [lock('r8'), before, lock('r9'), unlock('r8'), after, unlock('r9')],
      'allowed-not-shown',
    ],
  ])('%s', async (_, reader, expected) =>
    expect(await outcome(litmus('exists (0:r0=0 & 0:r1=1)', [reader.join(' '), updater]))).toBe(
      expected,
    ),
  );

  test('one that another process ends', async () => {
    const bodies = [
      `r8 = srcu_down_read(s); ${before} ${set('z', 'r8')} atomic_set_release(n, 1);`,
      `r2 = atomic_read_acquire(n); if (r2) { ${after} srcu_up_read(s, READ_ONCE(*z)); }`,
      updater,
    ];
    const content = litmus('exists (0:r0=0 & 1:r1=1)', bodies);
    expect(await outcome(content)).toBe('holds');
    expect(await outcome(content, { memory: 'sc' })).toBe('unknown-primitive');
  });

  test('a ring with as many grace periods as readers, and more processes than the search has threads', async () => {
    const processes = Array.from({ length: 16 }, (_, at) => {
      const [store, load] = [set('a'), get('b')].map((access) =>
        access.replace('*a', `*v${at}`).replace('*b', `*v${(at + 1) % 16}`),
      );
      const body =
        at % 2
          ? `${store} synchronize_rcu(); ${load}`
          : `rcu_read_lock(); ${store} ${load} rcu_read_unlock();`;
      return `P${at}(int *v${at}, int *v${(at + 1) % 16}) { ${body} }`;
    });
    const clause = processes.map((_, at) => `${at}:r0=0`).join(' /\\ ');
    const content = `C ring\n{}\n${processes.join('\n')}\nexists (${clause})`;
    expect(await outcome(content)).toBe('holds');
    expect(await outcome(content.replace('synchronize_rcu', 'smp_mb'))).toBe('allowed-not-found');
  });
});

test.each([
  ['r0 = smp_load_acquire(y); if (r0) r1 = *x;', 'holds'],
  ['r0 = smp_load_acquire(y); r1 = *x;', 'data-race'],
  [`${get('y')} if (r0) r1 = *x;`, 'violated'],
  [`${get('y')} if (r0) { r1 = 1; *x = 2; }`, 'data-race'],
])('plain accesses: %s gives %s', async (reader, expected) => {
  const bodies = ['*x = 1; smp_store_release(y, 1);', reader];
  expect(await outcome(litmus('exists (1:r0=1 & 1:r1=0)', bodies))).toBe(expected);
});

test.each([
  ['while (!smp_load_acquire(y)) cpu_relax();', 'holds'],
  ['while (!READ_ONCE(*y)) cpu_relax();', 'violated'],
  [`while (!smp_load_acquire(y)) ${set('z')}`, 'unbounded-loop'],
  ['while (!READ_ONCE(*y)); a_barrier_of_my_own();', 'unknown-primitive'],
  ['while (!smp_load_acquire(y)); preempt_disable(); preempt_enable();', 'outside-model'],
  ['spin_lock(l); spin_lock(l);', 'no-execution'],
])('waiting with %s gives %s', async (wait, expected) =>
  expect(await outcome(litmus('exists (1:r0=0)', [publisher, wait + get('x')]))).toBe(expected),
);

test.each([
  ['spin_lock(l); STEP spin_unlock(l);', 'holds'],
  ['while (!spin_trylock(l)); STEP spin_unlock(l);', 'holds'],
  ['while (cmpxchg_acquire(z, 0, 1)); STEP smp_store_release(z, 0);', 'holds'],
  ['while (cmpxchg_relaxed(z, 0, 1)); STEP smp_store_release(z, 0);', 'violated'],
])('a count under %s', async (guard, expected) => {
  const body = guard.replace('STEP', `${get('x')} ${set('x', 'r0 + 1')}`);
  expect(await outcome(litmus('forall (x=2)', [body, body]))).toBe(expected);
});

test('a barrier is not called needed where the state is allowed with it too', async () => {
  const bodies = [
    `${set('x')} smp_wmb(); ${set('y')}`,
    `${get('y')} ${set('z', 'r0')}`,
    `r0 = smp_load_acquire(z); ${get('x', 'r1')}`,
  ];
  const content = litmus('exists (1:r0=1 & 2:r0=1 & 2:r1=0)', bodies);
  const { results } = await review({ name: 'a.litmus', content, barrier: 3 }, nodeHost());
  expect(results).toMatchObject([{ verdict: 'violated', findings: [{ status: 'remains' }] }]);
});
