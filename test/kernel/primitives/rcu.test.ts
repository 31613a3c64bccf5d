import { describe, expect, test } from 'vitest';
import { evaluate } from '../../c/run';
import { endings, threads } from './check';

/** Bit 0: the reader saw the first write. Bit 1: it saw the second. */
const around = (lock, unlock, wait) => `int x, y; DEFINE_SRCU(a); DEFINE_SRCU(b);
  void reader(void *_) { unsigned long flags; ${lock}; int first = READ_ONCE(x); result = first | READ_ONCE(y) << 1; ${unlock}; }
  void writer(void *_) { WRITE_ONCE(x, 1); ${wait}; WRITE_ONCE(y, 1); } ${threads('reader', 'writer')}`;

describe('no section spans a grace period', () => {
  test.each([
    ['rcu_read_lock()', 'rcu_read_unlock()', 'synchronize_rcu()'],
    [
      'rcu_read_lock(); rcu_read_lock(); rcu_read_unlock()',
      'rcu_read_unlock()',
      'synchronize_rcu()',
    ],
    ['guard(rcu)()', '', 'synchronize_rcu()'],
    ['preempt_disable()', 'preempt_enable()', 'synchronize_rcu()'],
    [
      'local_irq_disable(); local_irq_save(flags); local_irq_restore(flags)',
      'local_irq_enable()',
      'synchronize_rcu()',
    ],
    ['srcu_read_lock(&a)', 'srcu_read_unlock(&a, 0)', 'synchronize_srcu(&a)'],
  ])('%s', async (...parts) => expect(await endings(around(...parts))).toEqual([0, 1, 3]));
});

describe('a grace period does not wait for', () => {
  test.each([
    ['', '', 'synchronize_rcu()'],
    ['srcu_read_lock(&a)', 'srcu_read_unlock(&a, 0)', 'synchronize_rcu()'],
    ['srcu_read_lock(&a)', 'srcu_read_unlock(&a, 0)', 'synchronize_srcu(&b)'],
    ['rcu_read_lock()', 'rcu_read_unlock()', 'synchronize_srcu(&a)'],
  ])('"%s", "%s" with %s', async (...parts) =>
    expect(await endings(around(...parts))).toEqual([0, 1, 2, 3]),
  );

  test.each([
    ['early', 'late'],
    ['late', 'early'],
  ])('a section that begins later (%s, %s)', async (...readers) => {
    const text = `int inside, asked, entered, done;
      void early(void *_) { rcu_read_lock(); inside = 1; sim_await(entered); rcu_read_unlock(); }
      void late(void *_) { sim_await(asked); rcu_read_lock(); entered = 1; sim_await(done); rcu_read_unlock(); result = 1; }
      void writer(void *_) { sim_await(inside); asked = 1; synchronize_rcu(); done = 1; }
      ${threads(...readers, 'writer')}`;
    // It is a deadlock only where the late reader gets in before the grace period begins.
    expect(await endings(text)).toEqual([0, 1, 'deadlock']);
  });
});

test.each([
  ['kfree(old)', [0, 'bad-access']],
  ['kfree_rcu(old, head)', [0]],
  ['call_rcu(&old->head, release); rcu_barrier(); BUG_ON(!released)', [0]],
])('freeing with %s', async (free, expected) => {
  const text = `struct item { struct rcu_head head; int value; } *shared; int released;
    void release(struct rcu_head *head) { kfree(head); released = 1; }
    void sim_setup(void) { shared = sim_alloc(sizeof(*shared)); }
    void reader(void *_) { guard(rcu)(); struct item *item = rcu_dereference(shared); if (item) result = item->value; }
    void writer(void *_) { struct item *old = rcu_replace_pointer(shared, NULL, 1); ${free}; }
    ${threads('reader', 'writer')}`;
  expect(await endings(text)).toEqual(expected);
});

test.each([
  ['call_srcu(&a, &old->head, release); srcu_barrier(&a); BUG_ON(!released)', [0]],
  ['call_srcu(&a, &old->head, release); srcu_barrier(&b); BUG_ON(!released)', [0, 'warning']],
  ['call_srcu(&a, &old->head, release); rcu_barrier(); BUG_ON(!released)', [0, 'warning']],
  ['call_srcu(&b, &old->head, release)', [0, 'bad-access']],
  ['call_rcu(&old->head, release)', [0, 'bad-access']],
  ['srcu_barrier(&a); kfree(old)', [0, 'bad-access']],
  ['call_srcu(&b, &spare, nothing); srcu_barrier(&b); cleanup_srcu_struct(&b)', [0]],
  ['call_srcu(&b, &spare, nothing); cleanup_srcu_struct(&b)', [0, 'warning']],
  ['cleanup_srcu_struct(&a)', [0, 'warning']],
])('beside an SRCU reader, %s', async (code, expected) => {
  const text = `struct item { struct rcu_head head; int value; } *shared; int released;
    DEFINE_SRCU(a); DEFINE_SRCU(b); struct rcu_head spare;
    void release(struct rcu_head *head) { kfree(head); released = 1; }
    void nothing(struct rcu_head *head) {}
    void sim_setup(void) { shared = sim_alloc(sizeof(*shared)); }
    void reader(void *_) {
      int index = srcu_read_lock(&a);
      struct item *item = srcu_dereference(shared, &a);
      if (item) result = item->value;
      srcu_read_unlock(&a, index);
    }
    void writer(void *_) { struct item *old = rcu_replace_pointer(shared, NULL, 1); ${code}; }
    ${threads('reader', 'writer')}`;
  expect(await endings(text)).toEqual(expected);
  expect(await endings(text, { weak: true })).toEqual(expected);
});

test.each([
  ['call_rcu(', 'rcu_barrier()'],
  ['call_srcu(&a, ', 'srcu_barrier(&a)'],
])('after %s…), %s does not wait for a callback that a callback queues', async (call, barrier) => {
  const text = `DEFINE_SRCU(a); struct rcu_head heads[2]; int ran;
    void second(struct rcu_head *head) { WRITE_ONCE(ran, 2); }
    void first(struct rcu_head *head) { WRITE_ONCE(ran, 1); ${call}heads + 1, second); }
    void caller(void *_) { ${call}heads, first); ${barrier}; result = READ_ONCE(ran); }
    ${threads('caller')}`;
  expect(await endings(text)).toEqual([1, 2]);
});

test.each([
  ['rcu_read_unlock()', 'bad-unlock'],
  ['rcu_read_lock(); might_sleep()', 'sleep-in-atomic'],
  ['rcu_read_lock(); synchronize_rcu()', 'sleep-in-atomic'],
  ['srcu_read_lock(&a); synchronize_srcu(&a)', 'deadlock'],
  ['srcu_read_lock(&a); might_sleep()', 0n],
])('%s gives %s', async (code, expected) =>
  expect(await evaluate(`DEFINE_SRCU(a); int test(void) { ${code}; return 0; }`)).toBe(expected),
);
