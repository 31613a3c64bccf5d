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

describe('unstable-cpu', () => {
  const globals = `DEFINE_SPINLOCK(s); DEFINE_MUTEX(m); DEFINE_PER_CPU(int, count);
    static void use(struct work_struct *_) { smp_processor_id(); } DECLARE_WORK(work, use);`;
  const wrong = [
    'smp_processor_id()',
    '*this_cpu_ptr(&count) = 1',
    '__this_cpu_inc(count)',
    'mutex_lock(&m); __this_cpu_read(count)',
    'rcu_read_lock(); smp_processor_id()',
    'get_cpu(); put_cpu(); smp_processor_id()',
    'migrate_disable(); migrate_enable(); smp_processor_id()',
    'schedule_work(&work); sim_run_work(&work); smp_processor_id()',
  ];
  const right = [
    'raw_smp_processor_id(); *raw_cpu_ptr(&count) = 1; raw_cpu_inc(count); per_cpu(count, 1) = 2',
    'this_cpu_inc(count); this_cpu_write(count, this_cpu_read(count)); this_cpu_xchg(count, 1)',
    'get_cpu_var(count)++; put_cpu_var(count)',
    ...[
      'spin_lock(&s)',
      'preempt_disable()',
      'local_bh_disable()',
      'local_irq_disable()',
      'rcu_read_lock_sched()',
      'migrate_disable()',
      'sim_bind(true)',
    ].map((begin) => `${begin}; __this_cpu_add(count, smp_processor_id())`),
    'schedule_work(&work); sim_run_work(&work)',
    'sim_softirq(sim_thread(), smp_processor_id())',
  ];

  test('in a whole run', () => expectTable(globals, tableOf('unstable-cpu', wrong, right)));
  test('not in part of one', () => expectTable(PART_OF_A_RUN + globals, tableOf('', [], wrong)));

  test('the raw forms follow an override of the number', () =>
    expectTable(
      `\n#ifdef SIM_OVERRIDE\n#define smp_processor_id() sim_cpu_id(2)\n#endif\n${globals}`,
      tableOf(
        'unstable-cpu',
        ['smp_processor_id()'],
        ['this_cpu_inc(count); BUG_ON(raw_smp_processor_id() != 2 || !per_cpu(count, 2))'],
      ),
    ));
});
