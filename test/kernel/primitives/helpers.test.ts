// Guards, allocators, timers and messages in one thread, against their documented contracts.

import { describe, expect, test } from 'vitest';
import { GUARDED, GUARDS, HELPERS, VALUES } from './cases';
import { assumptionsOf, endings, failures, threads, wrongOf } from './check';

test('the fallback guards', async () => expect(await wrongOf(GUARDED, GUARDS)).toEqual([]));

test('the fallback helpers', async () => expect(await wrongOf(VALUES, HELPERS)).toEqual([]));

test('a case that is false is reported', async () =>
  expect(await wrongOf('', ['ok = 1', 'ok = 0', 'BUG()'])).toEqual(['ok = 0', 'BUG()']));

test('a function that a macro pastes together is run', async () => {
  const globals = `
#define FLAG_FNS(name, bit) static int has_##name(int flags) { return flags >> bit & 1; }
FLAG_FNS(long_wait, 2);
#undef FLAG_FNS
`;
  expect(await wrongOf(globals, ['ok = has_long_wait(4) && !has_long_wait(3)'])).toEqual([]);
});

const OBJECTS = `DEFINE_IDA(ida); DEFINE_XARRAY_ALLOC(xa); DEFINE_XARRAY_ALLOC1(xb); u32 id, next;
  struct pair { int a, b; short rest[]; } *p; struct kmem_cache *cache; mempool_t pool;
  struct hrtimer timer; int fired; void *kept[3];
  void seven(void *object) { *(int *)object = 7; }
  enum hrtimer_restart tick(struct hrtimer *t) { return ++fired < 2 ? HRTIMER_RESTART : HRTIMER_NORESTART; }`;

test('what each call gives', async () =>
  expect(
    await wrongOf(OBJECTS, [
      'ida_alloc(&ida, 0); ida_alloc(&ida, 0); ida_free(&ida, 0); ok = ida_alloc(&ida, 0) == 0 && ida_alloc(&ida, 0) == 2',
      'ok = ida_alloc_range(&ida, 900, 900, 0) == 900 && ida_alloc_range(&ida, 900, 900, 0) == -ENOSPC',
      'ok = ida_simple_get(&ida, 1, 2, 0) == 1 && ida_simple_get(&ida, 1, 2, 0) < 0 && ida_simple_get(&ida, 1, 0, 0) == 2',
      'ok = ida_is_empty(&ida) && !ida_alloc_max(&ida, 0, 0) && !ida_is_empty(&ida)',
      'ok = !xa_alloc(&xa, &id, &id, xa_limit_32b, 0) && id == 0 && !xa_alloc(&xb, &id, &id, xa_limit_32b, 0) && id == 1',
      'xa_alloc(&xa, &id, NULL, xa_limit_32b, 0); ok = !xa_load(&xa, 0) && !xa_empty(&xa) && xa_insert(&xa, 0, &id, 0) == -EBUSY',
      'xa_store(&xa, 2, &id, 0); ok = xa_alloc(&xa, &id, &id, XA_LIMIT(2, 2), 0) == -EBUSY',
      'next = 2; ok = !xa_alloc_cyclic(&xa, &id, &id, XA_LIMIT(0, 2), &next, 0) && id == 2 && xa_alloc_cyclic(&xa, &id, &id, XA_LIMIT(0, 2), &next, 0) == 1 && id == 0',
      'ok = !xa_cmpxchg(&xa, 1, NULL, &id, 0) && xa_cmpxchg(&xa, 1, NULL, &next, 0) == &id && xa_erase_irq(&xa, 1) == &id && !xa_erase(&xa, 99)',
      'xa_store(&xb, 1, &id, 0); xa_destroy(&xb); ok = xa_empty(&xb) && !xa_alloc(&xb, &id, &id, xa_limit_16b, 0) && id == 1',
      'p = kzalloc_obj(*p); ok = !p->b && __rt_room(p) == 8 && __rt_room(kept[0] = kmalloc_objs(struct pair, 3, GFP_NOIO)) == 24; kfree(p)',
      'p = kzalloc_flex(*p, rest, 2); ok = !p->rest[1] && __rt_room(p) == 12',
      'p = kmalloc(4, GFP_KERNEL); p->a = 3; p = krealloc(p, 8, GFP_KERNEL); p->b = 1; ok = p->a == 3',
      'ok = strlen(kept[0] = kstrdup("abc", 0)) == 3 && strlen(kept[1] = kstrndup("abc", 2, 0)) == 2 && !kstrdup(NULL, 0) && !memcmp(kept[2] = kmemdup("ab", 2, 0), "ab", 2)',
      'cache = kmem_cache_create("c", 4, 0, 0, seven); p = kmem_cache_alloc(cache, 0); ok = p->a == 7 && __rt_room(p) == 4',
      'mempool_init_slab_pool(&pool, 1, KMEM_CACHE(pair, 0)); p = mempool_alloc(&pool, 0); ok = __rt_room(p) == 8; mempool_free(p, &pool); ok &= !__rt_room(p)',
      'hrtimer_setup(&timer, tick, CLOCK_MONOTONIC, HRTIMER_MODE_REL); hrtimer_start(&timer, 5, HRTIMER_MODE_REL); while (sim_fire_hrtimer(&timer)); ok = fired == 2 && !hrtimer_active(&timer)',
      'hrtimer_init(&timer, CLOCK_MONOTONIC, HRTIMER_MODE_REL); ok = !hrtimer_cancel(&timer); hrtimer_start(&timer, 5, 0); ok &= hrtimer_active(&timer) && hrtimer_try_to_cancel(&timer) == 1',
      'struct { int n; struct rcu_head rcu_head; } item; ok = (void *)&item.rcu_head == (void *)&item + 8',
      'ok = secs_to_jiffies(3) == msecs_to_jiffies(3000) && nsecs_to_jiffies(jiffies_to_nsecs(7)) == 7',
      'ok = round_jiffies(HZ + 24) == HZ && round_jiffies(HZ + 25) == 2 * HZ && round_jiffies(3) == 3',
      'ok = get_order(1) == 0 && get_order(PAGE_SIZE) == 0 && get_order(PAGE_SIZE + 1) == 1 && get_order(5 * PAGE_SIZE) == 3',
      'id = cpu_to_be32(0x01020304); ok = *(u8 *)&id == 1 && be16_to_cpu(0x0102) == 0x0201',
    ]),
  ).toEqual([]));

test.each([64, 32])('what the machine supplies, on %d bits', async (bits) =>
  expect(
    await wrongOf(
      'unsigned long map[4], six = 6; u64 wide = 1ULL << 40 | 7; u8 bytes[12];',
      [
        'ok = __ffs(six) == 1 && __fls(six) == 2 && ffz(six + 1) == 3 && __ffs64(wide - 7) == 40',
        'ok = ffs(six) == 2 && fls(six) == 3 && !ffs(six - 6) && !fls(six - 6) && fls(wide) == 3 && fls64(wide) == 41',
        'ok = hweight8(0x1ff) == 8 && hweight32(wide) == 3 && hweight64(wide) == 4 && hweight_long(-1L) == BITS_PER_LONG',
        'set_bit(BITS_PER_LONG + 1, map); ok = map[1] == 2 && test_and_clear_bit(BITS_PER_LONG + 1, map) && !map[1]',
        'ok = !test_and_set_bit_lock(3, map) && test_and_set_bit_lock(3, map); __clear_bit_unlock(3, map); ok &= !map[0]',
        'ok = !__test_and_set_bit_le(9, map) && ((u8 *)map)[1] == 2 && test_bit_le(9, map)',
        'ok = do_div(wide, 4) == 3 && wide == (1ULL << 38 | 1) && div_u64(wide, 2) == 1ULL << 37 && div64_u64(wide, wide) == 1',
        'put_unaligned_be32(0x01020304, bytes + 1); ok = bytes[1] == 1 && get_unaligned_le16(bytes + 3) == 0x0403',
        'memcpy(bytes, "abcd", 5); memmove(bytes + 1, bytes, 3); ok = !memcmp(bytes, "aabc", 5) && memcmp("a", "b", 1) < 0',
        'ok = msecs_to_jiffies(-1) == MAX_JIFFY_OFFSET && usecs_to_jiffies(1) == 1 && jiffies_to_msecs(HZ) == 1000',
        'local_t n; local_set(&n, 2); local_inc(&n); local_add(4, &n); local_dec(&n); ok = local_read(&n) == 6',
        'set_bit(2, map); clear_and_wake_up_bit(2, map); ok = !wait_on_bit(map, 2, TASK_UNINTERRUPTIBLE)',
        'ok = wait_var_event_timeout(&six, six, 5) == 5 && !wait_var_event_timeout(&six, !six, 5)',
      ],
      { bits },
    ),
  ).toEqual([]),
);

test('what each call refuses', async () => {
  const cases = {
    'ida_free(&ida, 3)': 'warning',
    'xa_lock(&xa); xa_erase(&xa, 0)': 'deadlock',
    'xa_lock(&xa); __xa_erase(&xa, 0)': undefined,
    'p = kmalloc(8, 0); krealloc(p, 16, 0); p->a = 1': 'bad-access',
    'p = kmalloc_obj(*p); id = p->a': 'uninitialised-read',
    'pr_info("%d", p->a)': 'bad-access',
    'printk(KERN_ERR UNSEEN_PREFIX "%d", p->a)': 'bad-access',
    'dev_err_ratelimited(&p->a, "%d", 1 / id)': 'division-by-zero',
    'pr_warn_once("%d", p->a)': 'bad-access',
    'trace_pair_seen(p->a)': 'bad-access',
    'pr_info("%d %d", no_such->thing, p->a)': 'bad-access',
    'pr_debug("%d", p->a); dev_dbg(0, "%d", p->a); no_printk("%d", p->a)': undefined,
  };
  expect(await failures(OBJECTS, Object.keys(cases))).toEqual(cases);
});

test.each([
  ['#define DEBUG\n', {}, 'bad-access'],
  ['', { CONFIG_DYNAMIC_DEBUG: '1' }, undefined],
])('a debugging message is evaluated after %j or with %j', async (head, defines, devel) => {
  const cases = { 'pr_debug("%d", *p)': 'bad-access', 'pr_devel("%d", *p)': devel };
  expect(await failures(`${head}int *p;`, Object.keys(cases), { defines })).toEqual(cases);
});

test('an argument that cannot be compiled is left out, and that is said', async () =>
  expect(await assumptionsOf('void sim_main(void) { pr_info("%d", no_such->thing); }')).toEqual([
    { kind: 'unread-argument', name: 'sim_main', text: 'no_such->thing' },
  ]));

test('a macro override is listed if it runs', async () => {
  const source = `#ifdef SIM_OVERRIDE
#define get_random_u32() 4
#define msleep(time) ((void)0)
#endif
#ifdef SIM_STAND_IN
int roll(int waits) { if (waits) msleep(1); return get_random_u32(); }
#endif
void sim_main(void) { roll(0); }`;
  expect(await assumptionsOf(source)).toEqual([
    { kind: 'stand-in', name: 'roll' },
    { kind: 'macro-override', name: 'get_random_u32()' },
  ]);
});

describe('with threads', () => {
  const queue = (body: string, flush: string, worker: boolean): string => `
    struct workqueue_struct *wq; struct work_struct *item; int runs;
    void run(struct work_struct *work) { ${body}; }
    void flusher(void *_) { queue_work(wq, item); ${flush}(wq); result = READ_ONCE(runs); }
    void worker(void *_) { sim_run_work(item); }
    void sim_setup(void) { wq = alloc_workqueue("q", 0, 0); INIT_WORK(item = sim_alloc(sizeof(*item)), run); }
    ${worker ? threads('flusher', 'worker') : threads('flusher')}`;
  const again = 'if (++runs < 2) queue_work(wq, work)';

  test.each([
    ['a flush waits for a queued run', queue('runs++', 'flush_workqueue', true), [1]],
    ['a flush does not wait for a later run', queue(again, 'flush_workqueue', false), [1]],
    ['destroying waits for a later run', queue(again, 'destroy_workqueue', true), [2]],
    ['an item may free itself', queue('runs++; kfree(work)', 'flush_workqueue', false), [1]],
  ])('%s', async (_, source, expected) => expect(await endings(source)).toEqual(expected));

  test.each([
    ['WRITE_ONCE(flag, 1); smp_mb(); wake_up_var(&flag)', true, [1]],
    ['WRITE_ONCE(flag, 1); wake_up_var(&flag)', true, [0, 1, 'deadlock']],
    ['WRITE_ONCE(flag, 1); wake_up_var(&result)', false, [0, 1, 'deadlock']],
  ])('wait_var_event() and %s', async (wake, weak, expected) => {
    const source = `int flag; void waker(void *_) { ${wake}; }
      void waiter(void *_) { wait_var_event(&flag, READ_ONCE(flag)); result = 1; } ${threads('waiter', 'waker')}`;
    expect(await endings(source, { weak })).toEqual(expected);
  });

  test('hrtimer_cancel() waits for the callback, which cannot then restart', async () => {
    const source = `struct hrtimer timer; int inside;
      enum hrtimer_restart tick(struct hrtimer *t) { WRITE_ONCE(inside, 1); WRITE_ONCE(inside, 0); return HRTIMER_RESTART; }
      void irq(void *_) { sim_fire_hrtimer(&timer); }
      void stop(void *_) { hrtimer_cancel(&timer); result = READ_ONCE(inside) + hrtimer_active(&timer); }
      void sim_setup(void) { hrtimer_setup(&timer, tick, 0, 0); hrtimer_start(&timer, 1, 0); } ${threads('irq', 'stop')}`;
    expect(await endings(source)).toEqual([0]);
  });
});
