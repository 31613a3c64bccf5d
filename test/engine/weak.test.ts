// The weak model's rules, one small program each.

import { describe, expect, test } from 'vitest';
import { replay } from '../../src/engine/trace/replay';
import { search } from '../c/run';

/** Threads are statements on x, y, z and the results a to d. `bad` is judged at rest. */
function program(threads, bad, more = '') {
  return `int x, y, z, a, b, c, d; unsigned long bits; atomic_t n; spinlock_t s, t; ${more}
    #define R(v) READ_ONCE(v)
    #define W(v, value) WRITE_ONCE(v, value)
    ${threads.map((body, i) => `void t${i}(void *_) { ${body} }`).join('\n')}
    void sim_main(void) { ${threads.map((_, i) => `sim_spawn(t${i}, 0, "T${i}");`).join(' ')} }
    void sim_at_rest(void) { sim_check(!(${bad}), "reached", "It is reached"); }`;
}

/** The runs that fail, each of which must replay. */
async function failures(text, weak = true) {
  const { executable, violations, gaps, stopped, runs } = await search(text, { weak });
  expect({ gaps, stopped }).toEqual({ gaps: [], stopped: undefined });
  expect(runs + violations.length).toBeGreaterThan(0);
  return violations.map(({ choices, cycleTurn, property }) => {
    const { run } = replay(executable, choices, { cycleTurn });
    expect(run.failure.property).toBe(property);
    return run;
  });
}

const properties = async (text, weak) =>
  (await failures(text, weak)).map(({ failure }) => failure.property);

/** Store buffering, with this between each store and load. */
const sb = (left, right = 'smp_mb();') =>
  program([`W(x, 1); ${left} a = R(y);`, `W(y, 1); ${right} b = R(x);`], '!a && !b');
/** Message passing: the writer sets x and then a flag, and `a` says that the reader saw the flag. */
const mp = (publish, read, more) =>
  program([`W(x, 1); ${publish}`, `${read} b = R(x);`], 'a && !b', more);
const PUBLISH = 'smp_wmb(); W(y, 1);';
const READ = 'a = R(y); smp_rmb();';

const REORDERED = {
  'a store and a load': sb(''),
  'smp_wmb() and smp_rmb() between a store and a load': sb('smp_wmb(); smp_rmb();'),
  'a release and an acquire': sb('smp_store_release(&z, 1); smp_load_acquire(&z);'),
  'an atomic without a result': sb('atomic_inc(&n);'),
  'a relaxed exchange': sb('xchg_relaxed(&z, 1);'),
  'a failed cmpxchg': sb('cmpxchg(&z, 1, 2);'),
  'a refused atomic_add_unless': sb('atomic_inc_not_zero(&n);'),
  'a lock': sb('spin_lock(&s); spin_unlock(&s);'),
  'an unlock and a lock': sb('spin_lock(&s); spin_unlock(&s); spin_lock(&t); spin_unlock(&t);'),
  'smp_mb__after_atomic() after a plain store': sb('atomic_set(&n, 1); smp_mb__after_atomic();'),
  'smp_mb__before_atomic() before a plain store': sb('smp_mb__before_atomic(); atomic_set(&n, 1);'),
  'a store between an atomic and its barrier': program(
    ['atomic_inc(&n); W(x, 1); smp_mb__after_atomic(); a = R(y);', 'W(y, 1); smp_mb(); b = R(x);'],
    '!a && !b',
  ),
  'a store between a lock and its barrier': program(
    [
      'spin_lock(&s); W(x, 1); smp_mb__after_spinlock(); a = R(y); spin_unlock(&s);',
      'W(y, 1); smp_mb(); b = R(x);',
    ],
    '!a && !b',
  ),
  'RCU readers without a grace period': sb('rcu_read_lock(); rcu_read_unlock();'),
  'two loads with RCU sections between': mp(
    PUBLISH,
    'rcu_read_lock(); a = R(y); rcu_read_unlock(); rcu_read_lock(); rcu_read_unlock();',
  ),
  'two stores': mp('W(y, 1);', READ),
  'two loads': mp(PUBLISH, 'a = R(y);'),
  'two loads with a branch between': mp(PUBLISH, 'if (!(a = R(y))) return;'),
  'two loads with a lock between': mp(PUBLISH, 'a = R(y); guard(spinlock)(&s);'),
  'a store after an unlock': mp('spin_lock(&s); spin_unlock(&s); W(y, 1);', READ),
  'a failed test_and_set_bit_lock': mp(
    'smp_wmb(); set_bit(0, &bits);',
    'a = test_and_set_bit_lock(0, &bits);',
  ),
  'neighbours in one word': program(
    ['W(p.first, 1); W(p.second, 1);', 'a = R(p.second); b = R(p.first);'],
    'a && !b',
    'struct { char first, second; } p;',
  ),
  'a store that is overtaken': program(
    ['W(x, 2); W(y, 1);', 'if ((a = R(y))) W(x, 1);'],
    'a && x == 2',
  ),
  'a cmpxchg that fails on an older value': program(
    ['W(x, 1); W(y, 1);', 'a = R(y); b = cmpxchg(&x, 1, 2);'],
    'a && !b',
  ),
  'stores with bookkeeping between': mp(
    'smp_wmb(); sim_atomic z++; W(y, 1);',
    'a = R(y); sim_atomic z++;',
  ),
};

const ORDERED = {
  'smp_mb()': sb('smp_mb();'),
  'an exchange': sb('xchg(&z, 1);'),
  'a cmpxchg that stores': sb('cmpxchg(&z, 0, 2);'),
  test_and_set_bit: sb('test_and_set_bit(0, &bits);'),
  'smp_mb__after_atomic()': sb('atomic_inc(&n); smp_mb__after_atomic();'),
  'smp_mb__after_atomic() after a failed cmpxchg': sb('cmpxchg(&z, 1, 2); smp_mb__after_atomic();'),
  'smp_mb__before_atomic()': sb('smp_mb__before_atomic(); set_bit(0, &bits);'),
  'smp_mb__after_spinlock()': sb('spin_lock(&s); smp_mb__after_spinlock(); spin_unlock(&s);'),
  'a grace period against a reader': program(
    [
      'rcu_read_lock(); W(x, 1); a = R(y); rcu_read_unlock();',
      'W(y, 1); synchronize_rcu(); b = R(x);',
    ],
    '!a && !b',
  ),
  'smp_wmb() and smp_rmb()': mp(PUBLISH, READ),
  'a release and an acquire': mp('smp_store_release(&y, 1);', 'a = smp_load_acquire(&y);'),
  'a bit lock': program(
    [
      'if (!test_and_set_bit_lock(0, &bits)) { a = 1; x++; clear_bit_unlock(0, &bits); }',
      'if (!test_and_set_bit_lock(0, &bits)) { b = 1; x++; clear_bit_unlock(0, &bits); }',
    ],
    'x != a + b',
  ),
  'a release that another update follows': program(
    [
      'W(x, 1); atomic_set_release(&n, 1);',
      'atomic_add(2, &n);',
      'a = atomic_read_acquire(&n) & 1; b = R(x);',
    ],
    'a && !b',
  ),
  'an address that depends on a pointer': program(
    ['x = 1; rcu_assign_pointer(p, &x);', 'int *q = get(); if (q) { a = 1; b = *q; }'],
    'a && !b',
    'int *p; int *get(void) { return rcu_dereference(p); }',
  ),
  'an address that depends on an index, through memory': program(
    ['W(v[1], 1); smp_wmb(); W(y, 1);', 'struct box box = { R(y) }; a = box.at; b = at(&box);'],
    'a && !b',
    'int v[2]; struct box { int at; }; int at(struct box *box) { return READ_ONCE(v[box->at]); }',
  ),
  'an address that depends on an index, through a copy': program(
    [
      'W(v[1], 1); smp_wmb(); W(y, 1);',
      'struct box box = { 0, R(y) }, copy = box; a = box.at; b = at(&copy);',
    ],
    'a && !b',
    'int v[2]; struct box { long pad; int at; }; int at(struct box *box) { return READ_ONCE(v[box->at]); }',
  ),
  'one location': program(['W(x, 1); W(x, 2);', 'a = R(x); b = R(x);'], 'a > b'),
  'accesses of different sizes': program(
    [
      'W(x, 1); smp_wmb(); W(u.half[1], 1);',
      'W(u.half[0], 1); a = R(u.whole) >> 32; smp_rmb(); b = R(x);',
    ],
    '(a && !b) || u.whole != 0x100000001',
    'union { u64 whole; u32 half[2]; } u;',
  ),
  'the start of a thread': program(
    ['W(x, 1); sim_spawn(child, 0, "child");'],
    '!a',
    'void child(void *_) { a = READ_ONCE(x); }',
  ),
  "a scenario's wait": program(['W(x, 1); z = 1;', 'sim_await(z); a = R(x);'], '!a'),
  "a scenario's bookkeeping": program(
    ['sim_atomic z = 1; W(y, 1);', 'a = R(y); sim_atomic b = z;'],
    'a && !b',
  ),
  'a completion': program(
    ['W(x, 1); complete(&done);', 'wait_for_completion(&done); a = R(x);'],
    '!a',
    'DECLARE_COMPLETION(done);',
  ),
  'a wait queue': program(
    ['W(x, 1); if (wq_has_sleeper(&queue)) wake_up(&queue);', 'wait_event(queue, R(x));'],
    '0',
    'DECLARE_WAIT_QUEUE_HEAD(queue);',
  ),
  'a spin, which sees the store in the end': program(
    ['W(x, 1);', 'while (!R(x)) cpu_relax();'],
    '0',
  ),
};

describe('shown only under weak memory', () => {
  test.each(Object.entries(REORDERED))('%s', async (_, text) => {
    expect(await properties(text, true)).toEqual(['reached']);
    expect(await properties(text, false)).toEqual([]);
  });
});

describe('never shown', () => {
  test.each(Object.entries(ORDERED))('%s', async (_, text) => {
    expect(await properties(text, true)).toEqual([]);
  });
});

test('a wake-up is lost without the barrier before waitqueue_active()', async () => {
  const text = program(
    ['W(x, 1); if (waitqueue_active(&queue)) wake_up(&queue);', 'wait_event(queue, R(x));'],
    '0',
    'DECLARE_WAIT_QUEUE_HEAD(queue);',
  );
  expect(await properties(text, true)).toEqual(['deadlock']);
  expect(await properties(text, false)).toEqual([]);
});

test('a spin that nobody ends is still a livelock', async () => {
  const text = program(['W(x, 1);', 'while (R(x) != 2) cpu_relax();'], '0');
  expect(await properties(text, true)).toEqual(['livelock']);
});

test('the trace and the message say which store a load missed', async () => {
  const [{ trace, failure }] = await failures(mp(PUBLISH, 'a = R(y);'));
  const stale = trace.filter(({ missed }) => missed !== undefined);
  expect(stale).toMatchObject([{ kind: 'read', name: 'x', value: '0', thread: 1, key: true }]);
  expect(trace[stale[0].missed]).toMatchObject({ kind: 'write', name: 'x', value: '1', thread: 0 });
  expect(failure.message).toBe(
    'It is reached. The store of 1 to x by T0 in t0() (test.sim.c:4) was not yet visible to T1, whose load in t1() (test.sim.c:5) saw the older value 0.',
  );
});

test('the message says which store overtook another', async () => {
  const [{ failure }] = await failures(REORDERED['a store that is overtaken']);
  expect(failure.message).toMatch(/store of 2 to x by T0 .* own store of 1 .* was overwritten\.$/);
});
