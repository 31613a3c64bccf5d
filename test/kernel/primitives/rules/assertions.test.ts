import { expect, test } from 'vitest';
import { endings, expectTable, PART_OF_A_RUN, reportOf, tableOf, threads } from '../check';

const GLOBALS = `DEFINE_SPINLOCK(s); DEFINE_MUTEX(m); DECLARE_RWSEM(sem); DEFINE_SRCU(srcu);
  struct mutex many[12]; int *p, other; unsigned long f;`;

const WRONG = [
  'lockdep_assert_held(&s)',
  'spin_lock(&s); lockdep_assert_held(&m)',
  'mutex_lock(&m); mutex_unlock(&m); lockdep_assert_held_once(&m)',
  'down_read(&sem); lockdep_assert_held_write(&sem)',
  'down_write(&sem); lockdep_assert_held_read(&sem)',
  'down_write(&sem); downgrade_write(&sem); lockdep_assert_held_write(&sem)',
  'down_read_non_owner(&sem); lockdep_assert_held(&sem)',
  'mutex_lock(&m); lockdep_assert_not_held(&m)',
  'lockdep_assert(lockdep_is_held(&m) || lockdep_is_held(&s))',
  'spin_lock_bh(&s); lockdep_assert_irqs_disabled()',
  'local_irq_save(f); lockdep_assert_irqs_enabled()',
  'rcu_read_lock(); lockdep_assert_preemption_disabled()',
  'spin_lock(&s); lockdep_assert_preemption_enabled()',
  'local_irq_disable(); lockdep_assert_in_irq()',
  'rcu_read_lock(); rcu_dereference_protected(p, lockdep_is_held(&m))',
  'rcu_replace_pointer(p, NULL, lockdep_is_held(&m))',
  'rcu_dereference_check(p, lockdep_is_held(&m))',
  'rcu_read_lock(); rcu_dereference_bh_check(p, 0)',
  'rcu_read_lock(); srcu_dereference_check(p, &srcu, 0)',
  'RCU_LOCKDEP_WARN(!rcu_read_lock_held(), "no section")',
];

const RIGHT = [
  'spin_lock_irq(&s); lockdep_assert_held(&s); lockdep_assert_irqs_disabled(); lockdep_assert_not_held(&m)',
  'if (mutex_trylock(&m)) lockdep_assert_held(&m)',
  'mutex_lock(&m); spin_lock(&s); mutex_unlock(&m); lockdep_assert_held(&s)',
  'down_read(&sem); lockdep_assert_held(&sem); lockdep_assert_held_read(&sem)',
  'down_write(&sem); lockdep_assert_held_write(&sem); downgrade_write(&sem); lockdep_assert_held_read(&sem)',
  'for (int i = 0; i < 12; i++) mutex_lock(&many[i]); lockdep_assert_held(&many[11]); lockdep_assert_not_held(&m)',
  'spin_lock(&s); lockdep_assert_preemption_disabled()',
  'rcu_read_lock_bh(); rcu_dereference_bh_check(p, 0); lockdep_assert_in_softirq()',
  'mutex_lock(&m); rcu_dereference_protected(p, lockdep_is_held(&m)); rcu_dereference_check(p, lockdep_is_held(&m))',
  'rcu_read_lock(); rcu_dereference_check(p, lockdep_is_held(&m))',
  'preempt_disable(); rcu_dereference_sched_check(p, 0)',
  'srcu_read_lock(&srcu); srcu_dereference_check(p, &srcu, 0)',
  'lockdep_assert_held(&nowhere->lock); lockdep_assert_held(&other); lockdep_assert(nowhere->held)',
  'rcu_dereference_protected(p, lockdep_is_held(&nowhere->lock))',
];

test('each assertion fails exactly when it is false', () =>
  expectTable(GLOBALS, tableOf('lockdep-assert', WRONG, RIGHT)));

test('none fails where the context of the caller is not known', () =>
  expectTable(PART_OF_A_RUN + GLOBALS, tableOf('', [], [...WRONG, ...RIGHT])));

test("another thread's hold does not count", async () => {
  const source = `${GLOBALS}
    void holder(void *_) { down_read(&sem); sim_atomic other = 1; sim_await(other == 2); up_read(&sem); }
    void asker(void *_) { sim_await(other); lockdep_assert_held(&sem); } ${threads('holder', 'asker')}`;
  expect(await endings(source)).toEqual(['lockdep-assert']);
});

test('the report names the lock, and what is held in its place', async () =>
  expect(
    await reportOf(`struct { int n; spinlock_t lock; struct mutex big; } dev;
      void sim_main(void) {
        mutex_lock(&dev.big);
        lockdep_assert_held(&dev.lock);
      }`),
  ).toBe('4: dev.lock must be held here, but dev.big is held since :3.'));
