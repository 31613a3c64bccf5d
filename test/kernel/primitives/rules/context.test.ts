import { describe, expect, test } from 'vitest';
import { expectTable, PART_OF_A_RUN, reportOf, tableOf } from '../check';

describe('sleep-in-atomic', () => {
  const globals = `DEFINE_SPINLOCK(s); DEFINE_RWLOCK(rw); DEFINE_MUTEX(m); DECLARE_RWSEM(sem); DEFINE_SEMAPHORE(one);
    DEFINE_SRCU(srcu); DECLARE_COMPLETION(done); DECLARE_WAIT_QUEUE_HEAD(queue); DEFINE_IDA(ida); DEFINE_XARRAY(xa);
    DECLARE_DELAYED_WORK(delayed, NULL); DEFINE_TIMER(timer, NULL); mempool_t pool;`;
  const sleepers = [
    'mutex_lock(&m)',
    'down_read(&sem)',
    'down(&one)',
    'msleep(1)',
    'cond_resched()',
    'kfree(kmalloc(8, GFP_KERNEL))',
    'kfree(kcalloc(2, 8, GFP_NOIO))',
    'vfree(NULL)',
    'mempool_init_kmalloc_pool(&pool, 1, 8); mempool_free(mempool_alloc(&pool, GFP_NOIO), &pool)',
    'ida_alloc(&ida, GFP_KERNEL)',
    'synchronize_rcu()',
    'synchronize_srcu(&srcu)',
    'rcu_barrier()',
    'flush_work(&delayed.work)',
    'cancel_delayed_work_sync(&delayed)',
    'complete(&done); wait_for_completion(&done)',
    'wait_event(queue, true)',
    'wait_event_interruptible(queue, true)',
    'wait_event_timeout(queue, true, 1)',
  ];
  const atomic = [
    'read_lock(&rw)',
    'rcu_read_lock()',
    'preempt_disable()',
    'get_cpu()',
    'local_bh_disable()',
    'local_irq_disable()',
    'spin_lock_irq(&s); spin_unlock(&s)',
  ];
  const table = tableOf(
    'sleep-in-atomic',
    [
      ...sleepers.map((call) => `spin_lock(&s); ${call}`),
      ...atomic.map((begin) => `${begin}; might_sleep()`),
    ],
    [
      ...sleepers,
      'spin_lock(&s); mutex_trylock(&m); cancel_delayed_work(&delayed); timer_delete_sync(&timer); udelay(1)',
      'spin_lock_irq(&s); kfree(kmalloc(8, GFP_ATOMIC)); kfree(kzalloc(8, GFP_NOWAIT)); xa_store(&xa, 0, &ida, GFP_ATOMIC)',
      'xa_lock(&xa); __xa_store(&xa, 0, &ida, GFP_KERNEL)',
      'mutex_lock(&m); down_write(&sem); srcu_read_lock(&srcu); migrate_disable(); msleep(1)',
      'rcu_read_lock_bh(); rcu_read_unlock_bh(); msleep(1)',
    ],
  );

  test('in a whole run', () => expectTable(globals, table));
  test('in part of one', () => expectTable(PART_OF_A_RUN + globals, table));

  test('the report says where atomic context began', async () =>
    expect(
      await reportOf(`struct { spinlock_t lock; } dev; DEFINE_SPINLOCK(brief);
        void sim_main(void) {
          spin_lock_irq(&dev.lock);
          spin_lock(&brief); spin_unlock(&brief); rcu_read_lock();
          rcu_read_lock();
          kmalloc(8, GFP_KERNEL);
        }`),
    ).toBe(
      '6: A function that may sleep is called in atomic context: interrupts are off since :3, ' +
        'dev.lock is held since :3, and an RCU section is open since :4.',
    ));
});
