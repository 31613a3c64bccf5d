import { describe, expect, test } from 'vitest';
import { evaluate } from '../../c/run';
import { endings, threads } from './check';

const run = (globals, code, options = {}) =>
  evaluate(`${globals}\nunsigned long long test(void) { ${code}; }`, options);

describe('a pair that a writer changes together', () => {
  const pair = (guard, begin, retry, write) => `${guard} g; int a, b;
    void reader(void *_) { unsigned at; int sum; do { at = ${begin}(&g); sum = a; sum += b; } while (${retry}(&g, at)); result = sum; }
    void writer(void *_) { ${write[0]}(&g); a = 1; b = 1; ${write[1]}(&g); } ${threads('reader', 'writer')}`;
  const count = ['write_seqcount_begin', 'write_seqcount_end'];
  const stats = pair('struct u64_stats_sync', 'u64_stats_fetch_begin', 'u64_stats_fetch_retry', [
    'u64_stats_update_begin',
    'u64_stats_update_end',
  ]);
  test.each([
    [
      'a seqcount',
      pair('seqcount_t', 'read_seqcount_begin', 'read_seqcount_retry', count),
      64,
      [0, 2],
    ],
    [
      'a raw read',
      pair('seqcount_t', 'raw_read_seqcount', 'read_seqcount_retry', count),
      64,
      [0, 1, 2],
    ],
    [
      'a seqlock',
      pair('seqlock_t', 'read_seqbegin', 'read_seqretry', ['write_seqlock', 'write_sequnlock']),
      64,
      [0, 2],
    ],
    ['u64_stats on 32 bits', stats, 32, [0, 2]],
    ['u64_stats on 64 bits', stats, 64, [0, 1, 2]],
  ])('under %s', async (_, text, bits, sums) =>
    expect(await endings(text, { bits })).toEqual(sums),
  );
});

describe('a refcount', () => {
  test.each([
    [0, 'refcount_inc_not_zero(&r)', 0n],
    [1, 'refcount_inc_not_zero(&r)', 12n],
    [2, 'refcount_dec_and_test(&r)', 1n],
    [1, 'refcount_dec_and_test(&r)', 10n],
    [1, 'refcount_dec_if_one(&r)', 10n],
    [2, 'refcount_dec_if_one(&r)', 2n],
    [1, 'refcount_dec_not_one(&r)', 1n],
    [2, 'refcount_dec_not_one(&r)', 11n],
    [0, 'refcount_dec_and_test(&r)', 'warning'],
    [0, '(refcount_inc(&r), 0)', 'warning'],
    [1, '(refcount_dec(&r), 0)', 'warning'],
  ])('at %d: %s', async (start, call, expected) => {
    const code = `int gave = ${call}; return 10 * gave + refcount_read(&r)`;
    expect(await run(`refcount_t r = REFCOUNT_INIT(${start});`, code)).toBe(expected);
  });
});

describe('lists', () => {
  const globals = `struct item { int n; struct list_head node; } i[] = { {0}, {1}, {2}, {3}, {4} };
    static LIST_HEAD(a); static LIST_HEAD(b);`;
  const start = `struct item *at, *next; int digits = 0;
    list_add_tail(&i[2].node, &a); list_add(&i[1].node, &a); list_add_tail_rcu(&i[4].node, &b); list_add_rcu(&i[3].node, &b)`;
  const both = `list_for_each_entry(at, &a, node) digits = digits * 10 + at->n;
    list_for_each_entry_reverse(at, &a, node) digits = digits * 10 + at->n; return digits`;
  test.each([
    ['', 1221n],
    ['list_splice(&b, &a)', 34122143n],
    ['list_splice_tail_init(&b, &a); BUG_ON(!list_empty_careful(&b))', 12344321n],
    ['list_move_tail(&i[1].node, &a)', 2112n],
    ['list_del(&i[1].node); BUG_ON(list_empty(&i[1].node) || !list_is_singular(&a))', 22n],
    ['list_del_init(&i[1].node); list_del_init(&i[1].node)', 22n],
    ['list_for_each_entry_safe(at, next, &a, node) list_del(&at->node)', 0n],
    ['list_for_each_entry_rcu(at, &a, node) list_del_rcu(&at->node)', 0n],
    ['list_for_each_entry(at, &a, node) list_del(&at->node)', 'bad-access'],
    ['list_del(&i[1].node); list_del(&i[1].node)', 'bad-access'],
    ['list_add(&i[1].node, &a)', 'bad-access'],
  ])('%s', async (code, expected) =>
    expect(await run(globals, `${start}; ${code}; ${both}`)).toBe(expected),
  );
});

test.each([
  [
    'jiffies = -2UL; unsigned long due = jiffies + 5; sim_advance_clock(4); return time_before(jiffies, due)',
    1n,
  ],
  [
    'jiffies = -2UL; unsigned long due = jiffies + 1; sim_advance_clock(4); return time_after(jiffies, due) && jiffies < due',
    1n,
  ],
  ['return time_after_eq(7UL, 7UL) + 2 * time_after(7UL, 7UL)', 1n],
  ['return round_jiffies_up(HZ) + msecs_to_jiffies(11)', 202n],
  [
    'struct xarray x; unsigned long at; void *p; int n = 0; xa_init(&x); xa_insert(&x, 1, &x, 0); xa_insert(&x, 3, &x, 0); xa_for_each(&x, at, p) n = n * 10 + at; return n',
    13n,
  ],
  [
    'struct xarray x = {}; xa_insert(&x, 1, &x, 0); return xa_insert(&x, 1, &x, 0) == -EBUSY && xa_erase(&x, 1) == &x && !xa_load(&x, 1)',
    1n,
  ],
  [
    'cpumask_var_t m; int cpu, n = 0; zalloc_cpumask_var(&m, 0); cpumask_set_cpu(1, m); cpumask_set_cpu(3, m); for_each_cpu(cpu, m) n = n * 10 + cpu; return n',
    13n,
  ],
  ['return cpumask_next(NR_CPUS - 1, cpu_online_mask) == nr_cpu_ids', 1n],
  [
    'per_cpu(pair.b, 1) += 5; return per_cpu(pair, 1).b * 100 + per_cpu(pair, 2).a * 10 + per_cpu(pair, 3).b',
    712n,
  ],
  [
    'struct pair *p = alloc_percpu(struct pair); this_cpu_add(p->b, 3); int b = raw_cpu_ptr(p)->b; free_percpu(p); return b',
    3n,
  ],
])('%s', async (code, expected) => {
  const globals =
    'struct pair { int a; long b; };\nstatic DEFINE_PER_CPU(struct pair, pair) = { 1, 2 };';
  for (const bits of [64, 32]) expect(await run(globals, code, { bits })).toBe(expected);
});
