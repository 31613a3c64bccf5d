import { describe, expect, test } from 'vitest';
import { search } from '../../../c/run';
import { endings, expectTable, PART_OF_A_RUN, reportOf, tableOf, threads } from '../check';

const GLOBALS = `struct dev {
    int n; struct dev *peer; struct list_head node; spinlock_t lock; struct rw_semaphore sem;
    struct timer_list timer; struct delayed_work work;
  } *kept;
  LIST_HEAD(all); int *inside;
  static void fired(struct timer_list *t) { kfree(container_of(t, struct dev, timer)); }
  static void worked(struct work_struct *w) { kfree(container_of(w, struct dev, work.work)); }
  static struct dev *make(void) {
    struct dev *d = kzalloc(sizeof(*d), GFP_KERNEL);
    if (d) { timer_setup(&d->timer, fired, 0); INIT_DELAYED_WORK(&d->work, worked); INIT_LIST_HEAD(&d->node); }
    return d;
  }`;
const withDevice = (cases: string[]): string[] =>
  cases.map((code) => `struct dev *d = make(); ${code}`);

describe('leak', () => {
  const wrong = withDevice([
    '',
    'kept = d; kept = NULL',
    'd->peer = make(); kfree(d)',
    'd->peer = make(); d->peer->peer = d',
    'list_add(&d->node, &all); list_del(&d->node)',
    'mod_timer(&d->timer, 1); timer_delete(&d->timer)',
  ]);
  const right = withDevice([
    'kfree(d)',
    'kept = d; d->peer = make(); d->peer->peer = make()',
    'inside = &d->sem.owner',
    'list_add(&d->node, &all)',
    '*(struct dev **)sim_alloc(8) = d',
    'mod_timer(&d->timer, 1)',
    'schedule_work(&d->work.work); d->peer = make()',
    'kept = krealloc(d, 500, GFP_KERNEL)',
  ]);
  const audited = (cases: string[]): string[] => cases.map((code) => `sim_balanced(${code})`);
  const table = tableOf('leak', audited(wrong), audited(right));

  test.each([64, 32])('on %d bits', (bits) => expectTable(GLOBALS, table, { bits }));
  test('not in part of a run', () =>
    expectTable(PART_OF_A_RUN + GLOBALS, tableOf('', [], audited(wrong))));
  test("not in a scenario's set-up", () => expectTable(GLOBALS, tableOf('', [], wrong)));

  test.each([
    ['if (!kept) kept = make()', [0, 'leak']],
    ['struct dev *d = make(); if (cmpxchg(&kept, NULL, d)) kfree(d)', [0]],
    ['struct dev *d = make(); sim_daemon(true); sim_await(result); kfree(d)', [0]],
  ])('two threads that run %s end in %j', async (code, expected) =>
    expect(
      await endings(`${GLOBALS} void run(void *_) { ${code}; } ${threads('run', 'run')}`),
    ).toEqual(expected),
  );

  const failing = (undo: string): string => `void *a, *b;
    int set_up(void) {
      void *first = kmalloc(8, GFP_KERNEL), *second;
      if (!first) return 1;
      second = kmalloc(16, GFP_KERNEL);
      if (!second) { ${undo}; return 2; }
      a = first; b = second;
      return 0;
    }
    void sim_main(void) { sim_fail_allocations(true); sim_outcome(set_up()); }`;

  test('each allocation is failed in turn', async () =>
    expect(await endings(failing('kfree(first)'))).toEqual([0, 1, 2]));

  test('the report is at the allocation', async () =>
    expect(await reportOf(failing(''))).toBe(
      '3: An object of 8 bytes is never freed, and nothing points to it any more. It was allocated at :3.',
    ));

  test('only one fails, and not one that cannot', async () => {
    const { runs, violations } = await search(`mempool_t pool; void sim_main(void) {
      mempool_init_kmalloc_pool(&pool, 1, 8);
      sim_fail_allocations(true);
      for (int i = 0; i < 3; i++) kfree(kmalloc(8, GFP_ATOMIC));
      kfree(kmalloc(8, GFP_KERNEL | __GFP_NOFAIL));
      kfree(mempool_alloc(&pool, GFP_NOIO));
      sim_fail_allocations(false);
      kfree(kmalloc(8, GFP_KERNEL)); }`);
    expect({ runs, violations }).toEqual({ runs: 4, violations: [] });
  });
});

describe('freed-while-active', () => {
  const table = tableOf(
    'freed-while-active',
    withDevice([
      'mod_timer(&d->timer, 1); kfree(d)',
      'schedule_work(&d->work.work); kfree(d)',
      'schedule_delayed_work(&d->work, 1); kfree(d)',
      'schedule_delayed_work(&d->work, 1); sim_fire_timer(&d->work.timer); kfree(d)',
      'spin_lock(&d->lock); kfree(d)',
      'down_read(&d->sem); down_read(&d->sem); up_read(&d->sem); kfree(d)',
      'list_add(&d->node, &all); kfree(d)',
      'list_add(&d->node, &all); list_add(&make()->node, &all); kfree(d)',
    ]),
    withDevice([
      'mod_timer(&d->timer, 1); mod_timer(&d->timer, 2); timer_delete_sync(&d->timer); kfree(d)',
      'mod_timer(&d->timer, 1); sim_fire_timer(&d->timer)',
      'schedule_work(&d->work.work); sim_run_work(&d->work.work)',
      'schedule_delayed_work(&d->work, 1); mod_delayed_work(system_wq, &d->work, 0); cancel_delayed_work_sync(&d->work); kfree(d)',
      'spin_lock(&d->lock); spin_unlock(&d->lock); down_write(&d->sem); downgrade_write(&d->sem); up_read(&d->sem); kfree(d)',
      'list_add(&d->node, &all); list_del_init(&d->node); kfree(d)',
      'list_add(&d->node, &all); list_add(&make()->node, &all); list_del_rcu(&d->node); kfree(d)',
      'list_add(&d->node, &all); kfree(d); INIT_LIST_HEAD(&all)',
      'LIST_HEAD(mine); struct dev *next; list_add(&d->node, &mine); list_add(&make()->node, &mine); list_for_each_entry_safe(d, next, &mine, node) kfree(d)',
    ]),
  );

  test('in a whole run', () => expectTable(GLOBALS, table));
  test('in part of one', () => expectTable(PART_OF_A_RUN + GLOBALS, table));

  test("a free that races with another thread's timer", async () => {
    const source = `${GLOBALS} int armed;
      void sim_setup(void) { kept = make(); }
      void arm(void *_) { mod_timer(&kept->timer, 1); WRITE_ONCE(armed, 1); timer_delete(&kept->timer); }
      void end(void *_) { sim_await(armed); kfree(kept); } ${threads('arm', 'end')}`;
    expect(await endings(source)).toEqual([0, 'freed-while-active', 'bad-access']);
  });
});

test.each([
  [
    'mod_timer(&d->timer, 1);\nkfree(d)',
    '4: An object is freed while dev->timer is pending since :3. It was allocated at :2 and freed at :4.',
  ],
  [
    'list_add(&d->node, &all);\nkfree(d)',
    '4: An object is freed while it is on a list, which still leads to it from all. It was allocated at :2 and freed at :4.',
  ],
  [
    'kfree(d);\nd->n = 1',
    '4: `d->n` uses dev after it was freed. It was allocated at :2 and freed at :3.',
  ],
  ['d = ERR_PTR(-12); d->n = 1', '3: `d->n` goes through ERR_PTR(-12).'],
  ['d = ERR_PTR(-12); d->last = 1', '3: `d->last` goes through ERR_PTR(-12).'],
  ['d = NULL; d->last = 1', '3: `d->last` goes through a null pointer.'],
  [
    'kfree(d); sim_fail_allocations(true); d = kmalloc(sizeof(*d), GFP_KERNEL);\nd->n = 1; kfree(d)',
    '4: `d->n` goes through a null pointer. The allocation at :3 has failed.',
  ],
])('the report of %j', async (code, expected) =>
  expect(
    await reportOf(`struct dev { int n; struct list_head node; struct timer_list timer; int last; }; LIST_HEAD(all);
      void sim_main(void) { struct dev *d = kzalloc(sizeof(*d), GFP_KERNEL); d->timer.function = (void *)1;
      ${code}; }`),
  ).toBe(expected),
);
