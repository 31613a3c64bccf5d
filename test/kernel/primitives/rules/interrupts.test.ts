import { describe, expect, test } from 'vitest';
import { search } from '../../../c/run';
import { endings, wrongOf } from '../check';

const GLOBALS = `DEFINE_SPINLOCK(s); DEFINE_PER_CPU(int, count); int x, y; unsigned long f;
  void sim_at_rest(void) { sim_outcome(result); }`;

/** A task, and a handler on its CPU. */
const pair = (spawn: string, task: string, handler: string): string => `${GLOBALS}
  void task(void *_) { ${task}; } void handler(void *_) { ${handler}; }
  void sim_main(void) { ${spawn}(sim_spawn(task, 0, "task"), handler, 0, "handler"); }`;

const LOCKED = 'spin_lock(&s); spin_unlock(&s)';

test('each context knows what it is', async () => {
  const timer = (flags: string): string =>
    `timer_setup(&timer, look, ${flags}); mod_timer(&timer, 1); sim_fire_timer(&timer)`;
  const globals = `int seen, off; struct timer_list timer; struct hrtimer fine; DEFINE_SPINLOCK(s);
    void look(struct timer_list *_) { seen = preempt_count(); off = irqs_disabled(); }
    enum hrtimer_restart glance(struct hrtimer *_) { look(NULL); return HRTIMER_NORESTART; }`;
  expect(
    await wrongOf(globals, [
      'sim_irq(sim_thread(), ok = in_irq() && in_interrupt() && !in_task() && !in_softirq() && irqs_disabled())',
      'sim_irq(sim_thread(), ok = rcu_read_lock_held()); sim_any_context(ok &= in_irq() && !rcu_read_lock_held())',
      'sim_softirq(sim_thread(), ok = in_serving_softirq() && !in_task() && !in_irq() && !irqs_disabled())',
      'sim_softirq(sim_thread(), sim_irq(sim_thread(), look(NULL))); ok = seen == 0x10100 && in_task() && preemptible()',
      'sim_softirq(sim_thread(), spin_lock_bh(&s); look(NULL); spin_unlock_bh(&s)); ok = seen == 0x301',
      `${timer('0')}; ok = seen == 0x100 && !off && preemptible()`,
      `${timer('TIMER_IRQSAFE')}; ok = seen == 0x100 && off && preemptible()`,
      `local_bh_disable(); ok = !({ ${timer('0')}; }) && timer_pending(&timer)`,
      'hrtimer_setup(&fine, glance, 0, HRTIMER_MODE_REL); hrtimer_start(&fine, 1, 0); sim_fire_hrtimer(&fine); ok = seen == 0x10000',
    ]),
  ).toEqual([]);
});

/** Each is the kind of handler, the task, the handler, and how they can end. */
const PAIRS: [string, string, string, (number | string)[]][] = [
  ['sim_spawn_irq', LOCKED, LOCKED, [0, 'deadlock']],
  ['sim_spawn_irq', 'spin_lock_bh(&s); spin_unlock_bh(&s)', LOCKED, [0, 'deadlock']],
  ['sim_spawn_irq', 'spin_lock_irq(&s); spin_unlock_irq(&s)', LOCKED, [0]],
  ['sim_spawn_softirq', 'spin_lock_irqsave(&s, f); spin_unlock_irqrestore(&s, f)', LOCKED, [0]],
  ['sim_spawn_softirq', '', 'msleep(1)', ['sleep-in-atomic']],
  // The reduction must leave a point just inside each end of a critical section.
  [
    'sim_spawn_irq',
    'spin_lock(&s); x = 1; spin_unlock(&s)',
    `if (!x) { ${LOCKED}; }`,
    [0, 'deadlock'],
  ],
  [
    'sim_spawn_irq',
    'spin_lock(&s); x = 1; spin_unlock(&s)',
    `if (x) { ${LOCKED}; }`,
    [0, 'deadlock'],
  ],
  // The task stands still, and the handler has its CPU.
  ['sim_spawn_irq', 'x = 1', 'result = x; result -= x', [0]],
  [
    'sim_spawn_irq',
    'preempt_disable(); preempt_enable()',
    'result = preempt_count()',
    [0x10000, 0x10001],
  ],
  [
    'sim_spawn_irq',
    'get_cpu_var(count)++; put_cpu(); result = per_cpu(count, 0)',
    '__this_cpu_inc(count)',
    [1, 2],
  ],
  ['sim_spawn_irq', 'local_irq_disable(); x = 1; x = 0; local_irq_enable()', 'result = x', [0]],
  ['sim_spawn_softirq', 'preempt_disable(); x = 1; x = 0; preempt_enable()', 'result = x', [0, 1]],
];

test('a handler comes wherever its task lets it, and nowhere else', async () => {
  const branches = (column: 1 | 2): string =>
    PAIRS.map((row, at) => `case ${at}: ${row[column]}; break;`).join('\n');
  const spawns = PAIRS.map(
    ([spawn], at) => `case ${at}: ${spawn}(0, handler, 0, "handler"); break;`,
  );
  const { violations, outcomes, gaps } = await search(`int result, row;
    ${GLOBALS.replace('sim_outcome(result)', 'sim_outcome((u64)row << 32 | result)')}
    void task(void *_) { switch (row) { ${branches(1)} } }
    void handler(void *_) { switch (row) { ${branches(2)} } }
    void sim_main(void) { sim_spawn(task, 0, "task"); switch (row = sim_pick(${PAIRS.length})) { ${spawns.join('\n')} } }`);
  const endingsOf = (row: number): (number | string)[] => [
    ...[...outcomes]
      .filter((outcome) => outcome >> 32n === BigInt(row))
      .map((outcome) => Number(BigInt.asUintN(32, outcome)))
      .sort((a, b) => a - b),
    ...violations.filter(({ picks }) => picks[0] === row).map(({ property }) => property),
  ];
  expect(gaps).toEqual([]);
  expect(PAIRS.map((row, at) => [...row.slice(0, 3), endingsOf(at)])).toEqual(PAIRS);
});

test('a hard interrupt can come inside a softirq, and not the other way round', async () => {
  const source = `${GLOBALS} void task(void *_) {}
    void soft(void *_) { result |= y * 2; x = 1; x = 0; } void hard(void *_) { result |= x; y = 1; y = 0; }
    void sim_main(void) {
      int cpu = sim_spawn(task, 0, "task"); sim_spawn_softirq(cpu, soft, 0, "soft"); sim_spawn_irq(cpu, hard, 0, "hard"); }`;
  expect(await endings(source)).toEqual([0, 1]);
});

test.each([
  ['WRITE_ONCE(x, 1); WRITE_ONCE(y, 1)', 'if (READ_ONCE(y)) result = !READ_ONCE(x)'],
  ['if (READ_ONCE(y)) result = !READ_ONCE(x)', 'WRITE_ONCE(x, 1); WRITE_ONCE(y, 1)'],
])('under weak memory, task %j and its handler need no barrier', async (task, handler) =>
  expect(await endings(pair('sim_spawn_irq', task, handler), { weak: true })).toEqual([0]),
);

describe('a timer that takes a lock', () => {
  const source = (form: string): string => `${GLOBALS}
    void fired(struct timer_list *_) { ${LOCKED}; } DEFINE_TIMER(timer, fired);
    void task(void *_) { spin_lock${form}(&s); spin_unlock${form}(&s); }
    void sim_main(void) { mod_timer(&timer, jiffies); sim_spawn(task, 0, "task"); sim_spawn_timer(&timer, "timer"); }`;

  test('deadlocks with a task that holds it', async () =>
    expect(await endings(source(''))).toEqual([0, 'deadlock']));

  test('does not if the task masks softirqs', async () =>
    expect(await endings(source('_bh'))).toEqual([0]));
});
