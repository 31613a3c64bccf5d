// Changes that equal results on made-up inputs would hide, and faults that such inputs would invent.

import { describe, expect, test } from 'vitest';
import { brief, resultOf } from './review';

const STRUCTS = `
struct pool { int free, used, spare; };
struct lane { spinlock_t lock, other; wait_queue_head_t wait, idle; struct list_head jobs, done;
  unsigned long counts[8]; struct completion ready; struct pool *pool; struct lane *parent; int cpu, mode; };
struct pool *open_pool(int);
`;
const check = (source) => resultOf(STRUCTS + source, { function: 'f' });

// prettier-ignore
test.each([
  'long f(struct lane *lane) { return lane->counts[«6¦7»]; }',
  'struct row { int n; int cells[]; };\nint f(struct row *row) { return row->cells[«0¦1»]; }',
  'void f(struct lane *lane) { «reinit_completion(&lane->ready);¦» lane->mode = 1; }',
  'void f(struct lane *lane, struct list_head *link) { «list_add_tail¦list_add»(link, &lane->jobs); }',
  'bool f(struct lane *lane) { return list_empty(&lane->«jobs¦done»); }',
  'void f(struct lane *lane) { «wake_up_all¦wake_up»(&lane->wait); }',
  'void f(struct lane *lane) { wake_up(&lane->«wait¦idle»); }',
  'struct flush_work { int pages, reason; };\nint f(struct flush_work *work) { return work->«pages¦reason»; }',
  'struct pool spare;\nint f(void) { return spare.«free¦used»; }',
  'static atomic_t users;\nint f(void) { return «atomic_read(&users)¦0»; }',
  'static DEFINE_PER_CPU(int, hits);\nint f(void) { int cpu, n = 0; for_each_possible_cpu(cpu) n «+=¦=» per_cpu(hits, cpu); return n; }',
  'int ready;\nvoid f(void) { «ready = 1; kick();¦kick(); ready = 1;» }',
  'void f(int n, int *out) { «if (out)¦» *out = n; }',
  'int f(int *in) { return «*in¦*in & 0xff»; }',
  'int f(int (*fn)(int)) { int error = fn(1); return error«¦ > 0 ? error : 0»; }',
  'void *f(void *(*get)(int)) { void *got = get(1); return «got¦NULL»; }',
  'int f(void) { struct pool *pool = open_pool(1); return «IS_ERR_OR_NULL(pool)¦!pool»; }',
  'int f(void) { int error; if (step() || step()) return 1; error = step(); return «error¦0»; }',
  'int f(struct lane *lane) { return «local_memory_node¦»(cpu_to_node(lane->cpu)); }',
  '#ifdef CONFIG_BLK_DEBUG_FS\nvoid unlist(struct lane *);\n#else\nstatic inline void unlist(struct lane *lane) {}\n#endif\nvoid f(struct lane *lane) { «unlist(lane);¦» lane->mode = 0; }',
  '#ifdef CONFIG_A\n#ifdef CONFIG_B\nvoid drop(int);\n#else\nstatic inline void drop(int n) {}\n#endif\n#else\nstatic inline void drop(int n) {}\n#endif\nvoid f(struct lane *lane) { «drop(1);¦» lane->mode = 0; }',
  'void f(int node) { place(«node¦NUMA_NO_NODE»); }',
  'int f(struct lane *lane) { return «lane->cpu¦(unsigned short)lane->cpu»; }',
  'int f(struct lane *lane) { return lane«->parent¦»->mode; }',
  'int f(struct lane *from, struct lane *to) { return «from¦to»->pool->free; }',
])('differs: %s', async (source) => {
  expect(brief(await check(source))).toBe('compare f differs');
});

// prettier-ignore
test.each([
  ['int f(struct lane *lane) { int n; rcu_read_lock(); «n = lane->mode; rcu_read_unlock();¦rcu_read_unlock(); n = lane->mode;» return n; }', /barriers, locks/],
  ['void f(struct pool *pool) { «synchronize_rcu(); kfree(pool);¦kfree(pool); synchronize_rcu();» }', /barriers, locks/],
  ['void f(struct lane *lane) { spin_lock(&lane->«lock¦other»); lane->mode++; spin_unlock(&lane->«lock¦other»); }', /barriers, locks/],
  ['void *f(bool waits) { return kzalloc(8, waits ? «GFP_KERNEL : GFP_ATOMIC¦GFP_ATOMIC : GFP_KERNEL»); }', /allocation flags/],
  ['void f(struct pool *pool) { «kvfree¦kfree»(pool); }', /which allocator/],
  ['void f(struct pool *pool) { «memset(pool, 0, sizeof(*pool));¦pool->free = pool->used = 0;» }', /only the old side writes pool->spare, which no input sets/],
  ['int f(const void *data) { return ((const u8 *)data)[«0¦1»]; }', /only the new side reads data\[1\]/],
  ['void *f(struct lane *lane) { void *p; «p = lane->pool; finish(lane);¦finish(lane); p = lane->pool;» return p; }', /lane.pool on the other side of a call to finish/],
  ['int age;\nint f(void) { int n; «n = age; bump();¦bump(); n = age;» return n; }', /reads age on the other side/],
  ['struct pool peek(int);\nint f(int n) { return peek(n).«free¦used»; }', /no input stands for the struct/],
])('inconclusive: %s', async (source, reason) => {
  expect(await check(source)).toMatchObject({ verdict: 'inconclusive', reason: expect.stringMatching(reason) });
});

describe('a made-up zero or size is not blamed on the change', () => {
  // prettier-ignore
  test.each([
    'static struct pool *current_pool;\nint f(int n) { return n«¦ + current_pool->free»; }',
    'struct pool spare;\nint f(int n) { return n«¦ / spare.free»; }',
    'int f(struct pool *(*get)(int), int n) { struct pool *pool = get(n); return «n¦pool->free»; }',
    'void f(void *buffer, int length) { memset(buffer, 0, «1¦length»); }',
    'int f(void *data, int n) { return n«¦ / *(u8 *)data»; }',
  ])('%s', async (source) => {
    expect(brief(await check(source))).toBe('compare f differs');
  });
});

// prettier-ignore
test.each([
  'static void «old_name¦new_name»(int n) { tell(n, n + 1, n + 2, n + 3); }\nvoid f(void) { enlist(«old_name¦new_name»); }',
  'static int «count¦total»;\nint f(void) { return ++«count¦total»; }',
  'struct tally { «long¦atomic_long_t» n; };\nbool f(struct tally *tally) { return «READ_ONCE(tally->n)¦atomic_long_read(&tally->n)»; }',
  'struct tally { unsigned «short¦int» n; };\nbool f(struct tally *tally) { return «tally->n¦!!tally->n»; }',
  'void *f(struct lane *lane) { void *p; «finish(lane); p = lane->pool;¦p = lane->pool; finish(lane);» return p; }',
])('holds: %s', async (source) => {
  expect(brief(await check(source))).toBe('compare f holds');
});
