import { expect, test } from 'vitest';
import { endings, expectTable, PART_OF_A_RUN, reportOf, tableOf, threads } from '../check';

const GLOBALS = `DEFINE_SPINLOCK(s); DEFINE_MUTEX(m); DECLARE_RWSEM(sem); DEFINE_SEMAPHORE(one);
  DEFINE_SRCU(srcu); int leaves; struct rcu_head head;
  static void body(void) { spin_lock(&s); if (!leaves) spin_unlock(&s); }
  static void fired(struct timer_list *_) { body(); } DEFINE_TIMER(timer, fired);
  static void worked(struct work_struct *_) { body(); } DECLARE_WORK(work, worked);`;

const CALLBACKS = [
  'mod_timer(&timer, 1); sim_fire_timer(&timer)',
  'schedule_work(&work); sim_run_work(&work)',
  'mutex_lock(&m); schedule_work(&work); flush_work(&work)',
  'sim_irq(sim_thread(), body())',
];

const WRONG = [
  ...CALLBACKS.map((run) => `leaves = 1; ${run}`),
  ...[
    'mutex_lock(&m)',
    'down_read(&sem)',
    'rcu_read_lock()',
    'srcu_read_lock(&srcu)',
    'spin_lock_irq(&s); spin_unlock(&s)',
    'spin_lock_bh(&s); spin_unlock(&s)',
    'get_cpu()',
    'migrate_disable()',
  ].map((code) => `sim_balanced(${code})`),
  'sim_irq(sim_thread(), spin_lock_irq(&s); spin_unlock_irq(&s))',
];

const RIGHT = [
  ...CALLBACKS,
  'sim_balanced(down(&one); down_read_non_owner(&sem))',
  'sim_balanced(mutex_lock(&m); down_write(&sem); mutex_unlock(&m); downgrade_write(&sem); up_read(&sem))',
  'get_cpu(); sim_balanced(local_bh_disable(); local_bh_enable())',
  'unsigned long f; sim_irq(sim_thread(), spin_lock_irqsave(&s, f); spin_unlock_irqrestore(&s, f))',
];

test('a callback must end as it began', () =>
  expectTable(GLOBALS, tableOf('unbalanced', WRONG, RIGHT)));

test('which is not judged in part of a run', () =>
  expectTable(PART_OF_A_RUN + GLOBALS, tableOf('', [], WRONG)));

test.each([
  ['body()', [0]],
  ['leaves = 1; body()', ['unbalanced']],
  ['call_rcu(&head, (void *)body)', [0]],
  ['leaves = 1; call_rcu(&head, (void *)body)', ['unbalanced']],
])('a thread that runs %s ends in %j', async (code, expected) =>
  expect(await endings(`${GLOBALS} void run(void *_) { ${code}; } ${threads('run')}`)).toEqual(
    expected,
  ),
);

test('the report is at the line that took the lock', async () =>
  expect(
    await reportOf(`DEFINE_MUTEX(m); int result;
      void run(void *_) {
        mutex_lock(&m);
        if (!result) return;
        mutex_unlock(&m);
      } ${threads('run')}`),
  ).toBe('3: A thread ends without giving back all that it took: m is held since :3.'));
