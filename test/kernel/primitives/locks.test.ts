// Locks, masks and per-CPU data, against their documented contracts.

import { describe, expect, test } from 'vitest';
import { endings, failures, threads, wrongOf } from './check';

const LOCKS = `DEFINE_SPINLOCK(s); DEFINE_RAW_SPINLOCK(r); DEFINE_RWLOCK(rw); DEFINE_MUTEX(m);
  DECLARE_RWSEM(sem); DEFINE_PERCPU_RWSEM(pc); DEFINE_SEMAPHORE(one); DEFINE_SEMAPHORE(two, 2);
  DEFINE_XARRAY(xa); DEFINE_SEQLOCK(seq); unsigned long word;`;

/** Each way to hold a lock alone, as what comes before a statement and what comes after it. */
const EXCLUSIVE = [
  ['spin_lock_bh(&s);', 'spin_unlock_bh(&s);'],
  ['raw_spin_lock_irqsave(&r, flags);', 'raw_spin_unlock_irqrestore(&r, flags);'],
  ['while (!spin_trylock_irq(&s)) cpu_relax();', 'spin_unlock_irq(&s);'],
  ['write_lock_irq(&rw);', 'write_unlock_irq(&rw);'],
  ['while (!write_trylock(&rw)) cpu_relax();', 'write_unlock(&rw);'],
  ['mutex_lock_nested(&m, 1);', 'mutex_unlock(&m);'],
  ['mutex_lock_io(&m);', 'mutex_unlock(&m);'],
  ['BUG_ON(mutex_lock_killable(&m));', 'mutex_unlock(&m);'],
  ['BUG_ON(mutex_lock_interruptible_nested(&m, 1));', 'mutex_unlock(&m);'],
  ['BUG_ON(down_write_killable(&sem));', 'up_write(&sem);'],
  ['down_write(&sem); downgrade_write(&sem); up_read(&sem); down_write(&sem);', 'up_write(&sem);'],
  ['percpu_down_write(&pc);', 'percpu_up_write(&pc);'],
  ['down(&one);', 'up(&one);'],
  ['xa_lock(&xa);', 'xa_unlock(&xa);'],
  ['bit_spin_lock(3, &word);', 'bit_spin_unlock(3, &word);'],
  ['{ guard(spinlock_bh)(&s);', '}'],
  ['scoped_guard(rwsem_write, &sem)', ''],
];

describe.each([false, true])('with weak memory %s', (weak) => {
  test('no exclusive lock loses an update, and two readers do', async () => {
    const ways = [
      ...EXCLUSIVE,
      ['down_read(&sem);', 'up_read(&sem);'],
      ['down(&two);', 'up(&two);'],
    ];
    const cases = ways.map(([take, give], at) => `case ${at}: ${take} count++; ${give} break;`);
    const source = `${LOCKS} int way, count;
      void add(void *_) { unsigned long flags; switch (way) { ${cases.join('\n')} } }
      void sim_main(void) { way = sim_pick(${ways.length}); sim_spawn(add, 0, "a"); sim_spawn(add, 0, "b"); }
      void sim_at_rest(void) { sim_outcome(count == 2 ? 100 : way); }`;
    expect(await endings(source, { weak })).toEqual([ways.length - 2, ways.length - 1, 100]);
  });

  test.each([
    ['read_lock(&rw)', 'read_unlock(&rw)', 'write_lock(&rw)', 'write_unlock(&rw)'],
    [
      'while (!down_read_trylock(&sem)) cpu_relax()',
      'up_read(&sem)',
      'down_write(&sem)',
      'up_write(&sem)',
    ],
  ])('a reader under %s sees all of a write or none', async (read, endRead, write, endWrite) => {
    const source = `${LOCKS} int a, b;
      void reader(void *_) { ${read}; result = a; result += b; ${endRead}; }
      void writer(void *_) { ${write}; a = 1; b = 1; ${endWrite}; } ${threads('reader', 'writer')}`;
    expect(await endings(source, { weak })).toEqual([0, 2]);
  });
});

test('a writer that waits keeps a second read out', async () => {
  const source = `${LOCKS}
    void reader(void *_) { down_read(&sem); down_read(&sem); up_read(&sem); up_read(&sem); }
    void writer(void *_) { down_write(&sem); up_write(&sem); } ${threads('reader', 'writer')}`;
  expect(await endings(source)).toEqual([0, 'deadlock']);
});

test('what each call masks and gives', async () =>
  expect(
    await wrongOf(`${LOCKS} unsigned long f, g;`, [
      'spin_lock_irq(&s); ok = irqs_disabled(); spin_unlock_irq(&s); ok &= preemptible()',
      'spin_lock_bh(&s); ok = in_softirq() && !irqs_disabled(); spin_unlock_bh(&s); ok &= preemptible()',
      'spin_lock(&s); ok = in_atomic() && !irqs_disabled() && preempt_count() == 1; spin_unlock(&s)',
      'mutex_lock(&m); ok = preemptible() && mutex_is_locked(&m) && !mutex_trylock(&m)',
      'local_irq_disable(); spin_lock_irqsave(&s, f); spin_unlock_irqrestore(&s, f); ok = irqs_disabled()',
      'local_irq_disable(); spin_lock_irq(&s); spin_unlock_irq(&s); ok = preemptible()',
      'spin_lock_irq(&s); spin_unlock(&s); ok = irqs_disabled(); local_irq_enable(); ok &= preemptible()',
      'local_irq_save(f); local_irq_save(g); local_irq_restore(g); ok = irqs_disabled(); local_irq_restore(f); ok &= preemptible()',
      'local_irq_disable(); ok = !in_atomic() && !preemptible()',
      'local_bh_disable(); local_bh_disable(); local_bh_enable(); ok = in_interrupt() && in_task()',
      'spin_lock(&s); ok = !spin_trylock_irqsave(&s, f) && !spin_trylock_bh(&s) && !irqs_disabled() && !in_softirq()',
      'ok = spin_trylock_irqsave(&s, f) && irqs_disabled()',
      'read_lock_irqsave(&rw, f); ok = irqs_disabled() && read_trylock(&rw) && !write_trylock(&rw)',
      'write_seqlock_irqsave(&seq, f); ok = irqs_disabled(); write_sequnlock_irqrestore(&seq, f); ok &= preemptible()',
      'down_write(&sem); ok = !down_read_trylock(&sem); downgrade_write(&sem); ok &= down_read_trylock(&sem) && !down_write_trylock(&sem)',
      'down_read(&sem); ok = rwsem_is_locked(&sem); up_read(&sem); ok &= !rwsem_is_locked(&sem)',
      'ok = !down_trylock(&two) && !down_timeout(&two, 1) && down_trylock(&two) && down_timeout(&two, 1) == -ETIME',
      'ok = get_cpu() == 0 && !preemptible(); put_cpu(); ok &= preemptible()',
      'ok = IS_ENABLED(CONFIG_SMP)',
    ]),
  ).toEqual([]));

test('what each call refuses', async () => {
  const cases = {
    'up_read(&sem)': 'bad-unlock',
    'down_read(&sem); up_write(&sem)': 'bad-unlock',
    'spin_lock(&s); spin_unlock_bh(&s)': 'bad-unlock',
    'down_read(&sem); down_write(&sem)': 'deadlock',
    'down(&one); down(&one)': 'deadlock',
  };
  expect(await failures(LOCKS, Object.keys(cases))).toEqual(cases);
});

describe('per-CPU data', () => {
  test('each operation', async () =>
    expect(
      await wrongOf('DEFINE_PER_CPU(unsigned char, c) = 6; unsigned char seen = 1;', [
        'sim_bind(true); this_cpu_or(c, 1); __this_cpu_and(c, 5); ok = raw_cpu_read(c) == 5 && per_cpu(c, 1) == 6',
        'sim_bind(true); ok = this_cpu_add_return(c, 251) == 1 && __this_cpu_dec_return(c) == 0',
        'ok = this_cpu_xchg(c, 2) == 6 && this_cpu_cmpxchg(c, 3, 4) == 2 && this_cpu_cmpxchg(c, 2, 4) == 2 && this_cpu_read(c) == 4',
        'ok = !this_cpu_try_cmpxchg(c, &seen, 9) && seen == 6 && this_cpu_try_cmpxchg(c, &seen, 9)',
        'get_cpu_var(c)++; put_cpu_var(c); ok = *raw_cpu_ptr(&c) == 7 && nr_cpu_ids == 4',
      ]),
    ).toEqual([]));

  const five = `DEFINE_PER_CPU(int, mine);
    void own(void *id) { this_cpu_write(mine, (long)id); if (this_cpu_read(mine) != (long)id) result = 1; }
    ${threads(...Array<string>(5).fill('own'))}`;

  test('a fifth thread has its own', async () => expect(await endings(five)).toEqual([0]));

  test('threads share it only where the scenario asks for fewer CPUs', async () =>
    expect(await endings(`\n#ifdef SIM_OVERRIDE\n#define NR_CPUS 4\n#endif\n${five}`)).toEqual([
      0, 1,
    ]));
});
