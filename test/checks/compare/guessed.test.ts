// Functions on structs, whose inputs are all guesses.

import { describe, expect, test } from 'vitest';
import { brief, edit, resultOf } from './review';

const STRUCTS = `
struct pool { int free; };
struct lane { struct pool *own, *spare; struct list_head jobs; struct xarray job_table;
  struct timer_list timer; struct work_struct work; struct percpu_ref users; spinlock_t lock; int mode; };
struct job { struct lane *lane; unsigned int flags, bytes, cpu; u64 stamp; struct job *last;
  union { struct list_head link; struct job *next; }; };
`;
const check = (source, request) => resultOf(STRUCTS + source, { function: 'f', ...request });

describe('a difference is found', () => {
  // prettier-ignore
  test.each([
    ['behind several tests', `int f(struct job *job) {
      if ((job->flags & 0xff) != 35 || !(job->flags & 1 << 20) || job->bytes != 70000) return 0;
      if (job->lane->mode != 77 || probe(job) != -16) return 0;
      return «1¦2»; }`, /returns 2/],
    ['where a changed condition and later ones must all go one way', `int f(struct job *job) {
      bool late = job->cpu == 2 && (job->flags & 1 << 9«¦ || job->flags & 1 << 17»);
      if (job->lane->mode != 31) return 0;
      if (job->bytes == 600 && late && job->stamp == 45) return 1;
      return 2; }`, /returns 1/],
    ['where a work item moves to another struct', `struct hub { struct work_struct work; struct lane *lane; };
      void f(struct work_struct *work)
      { «container_of(work, struct lane, work)¦container_of(work, struct hub, work)->lane»->mode = «1¦2»; }`, /lane->mode is 2/],
    ['in the order of a list', `void f(struct lane *lane, struct list_head *out) { struct job *job, *after;
      list_for_each_entry_safe(job, after, &lane->jobs, link) «list_move_tail¦list_move»(&job->link, out); }`, /out->next is &job2/],
    ['in a list that is spliced and passed on', `static int total(struct list_head *taken) { struct job *job; int sum = 0;
      list_for_each_entry(job, taken, link) sum += job->bytes; return sum; }
      int f(struct lane *lane) { LIST_HEAD(mine); list_splice_init(&lane->jobs, &mine); return total(&mine)«¦ & 1»; }`, /returns 0/],
    ['at the second link of a chain', `int f(struct job *job) { int n = 0;
      for (; job; job = job->next) n «+=¦=» job->bytes; return n; }`, /returns 0/],
    ['in an xarray', `int f(struct lane *lane) { struct job *job; unsigned long at; int n = 0;
      xa_for_each(&lane->job_table, at, job) n «+=¦=» 1; return n; }`, /returns 1, where the old side returns 2/],
    ['between two pointers to one type', 'int f(struct lane *lane) { return lane->«own¦spare»->free; }', /returns/],
    ['when two parameters are one object', 'int f(struct pool *a, struct pool *b) { «¦if (a == b) return 0;» return 1; }', /returns 0/],
    ['in a store of what is usually there', 'void f(struct job *job, struct lane *lane) { «¦job->lane = lane;» job->bytes = 0; }', /job->lane is lane/],
    ['in a store of zero', 'void f(struct job *job) { «job->bytes = 0;¦» job->cpu = 1; }', /job->bytes is 1/],
    ['after a second call fails', `int f(struct job *job) { int error = send(job); if (error) return error;
      error = send(job); return «error¦0»; }`, /returns 0/],
    ['in when a timer is due', 'void f(struct lane *lane) { mod_timer(&lane->timer, jiffies + «HZ¦2 * HZ»); }', /mod_timer\(&lane->timer, 200\)/],
    ['in whether a timer is pending', 'void f(struct lane *lane) { «if (!timer_pending(&lane->timer))¦» lane->mode = 9; }', /mode is 9/],
    ['in the CPU that work is queued on', 'void f(struct job *job) { «schedule_work(¦schedule_work_on(job->cpu, »&job->lane->work); }', /queue_work_on\(0,/],
    ['in a free that waits for readers', 'void f(struct pool *pool) { «kfree_rcu(pool, rcu)¦kfree(pool)»; }', /no longer calls kfree_rcu/],
    ['in a reference that is dying', 'bool f(struct lane *lane) { return «percpu_ref_tryget_live¦percpu_ref_tryget»(&lane->users); }', /returns 1/],
    ['in the clock', 'void f(struct job *job) { job->stamp = «ktime_get_ns()¦0»; }', /stamp is 0/],
    ['in which CPU runs it', 'bool f(struct job *job) { return job->cpu == «smp_processor_id()¦0»; }', /returns/],
    ['in an offline CPU', 'bool f(struct job *job) { return «cpu_online(job->cpu)¦true»; }', /returns 1/],
    ['in CPUs that share no cache', 'bool f(struct job *job) { return «cpus_share_cache(0, job->cpu)¦true»; }', /returns 1/],
    ['in an interrupt', 'int f(struct job *job) { return «in_interrupt() ? 0 : ¦»job->bytes; }', /returns 1/],
    ['in a variable that others set', 'int limit;\nint f(int n) { return n + «limit¦0»; }', /returns 0/],
    ['under the option of a helper', `#ifdef CONFIG_ZONES
      static inline bool zoned(struct job *job) { return job->flags & 4; }
      #else
      static inline bool zoned(struct job *job) { return false; }
      #endif
      bool f(struct job *job)
      { return job->bytes > 2«¦ || zoned(job)»; }`, /returns 1/],
  ])('%s', async (_, source, message) => {
    const result = await check(source);
    expect(brief(result)).toBe('compare f differs');
    expect(result.difference.message).toMatch(message);
  });

  test('with only the inputs that matter', async () => {
    const { difference } = await check(
      'int f(struct job *job) { return job->cpu + (job->flags & 64 && job->lane->mode «>¦>=» 40); }',
    );
    expect(difference.new.inputs).toEqual({ 'job->flags': 64, 'lane->mode': 40 });
  });
});

describe('an edit that keeps behaviour holds', () => {
  // prettier-ignore
  test.each([
    'void f(struct job *job)\n{\n«if (job->cpu > 2)\nBUG();¦BUG_ON(job->cpu > 2);\n»\njob->bytes++;\n}',
    'int f(struct job *job, struct lane *lane) { return «job->lane¦lane»->mode; }',
    'void f(struct lane *lane) { «schedule_work(¦queue_work(system_wq, »&lane->work); «del_timer¦timer_delete»(&lane->timer); }',
    'void f(struct lane *lane) { lane->mode «+= 1¦++»; spin_unlock(&lane->lock); }',
    'void f(struct lane *lane) { «¦lane->own->free++;» lane->mode = 1; «lane->own->free++;¦» }',
    `int f(struct lane *lane) { struct job *job; int n = 0;
      list_for_each_entry(job, &lane->jobs, link) if («job->flags & 8 && job->bytes¦job->bytes && job->flags & 8») n++; return n; }`,
    'int f(struct job *job) { if (job->flags & 2) { job->flags &= ~2; return f(job); } return «job->cpu¦+job->cpu»; }',
  ])('%s', async (source) => {
    expect(brief(await check(source))).toBe('compare f holds');
  });

  test('beside a variable whose initialiser cannot be compiled', async () => {
    const result = await check(`static struct pool odd = { .unknown = 1 };
      int f(struct job *job) { tell(&odd); return «job->cpu¦+job->cpu»; }`);
    expect(result.verdict).toBe('holds');
    expect(result.assumptions.join()).toMatch(/initialiser of odd cannot be compiled/);
  });
});

describe('holds is withheld', () => {
  // prettier-ignore
  test.each([
    ['while a changed line is not reached', `int f(struct job *job) { «job->cpu++¦++job->cpu»;
      if (job->bytes * 7919 + job->flags * job->flags == 0x12345677 && job->bytes > 9)
        return «1¦2»;
      return 0; }`, /no valid run reached lib\/example.c:\d+, which changes/],
    ['while a changed condition goes one way', `int f(struct job *job)
      { return job->cpu > 1«¦ || (job->bytes * 7919 + job->flags * job->flags == 0x12345677 && job->bytes > 9)» ? 5 : 6; }`, /went only one way/],
    ['when a read moves across a call that is not run', 'int f(struct job *job) { int n; «n = job->bytes; trim(job);¦trim(job); n = job->bytes;» return n; }', /reads job.bytes on the other side of a call to trim\(\)/],
    ['when a barrier goes from one of many paths', `int f(struct job *job) { int n = 0;
      ${[1, 2, 4, 8, 16, 32, 64].map((bit) => `if (job->flags & ${bit}) n += «${bit}¦+${bit}»;`).join(' ')}
      if (job->bytes == 999) {
        «smp_mb();¦»
      } return n; }`, /same on one CPU/],
    ['when only a debugging kernel could tell', 'int f(struct lane *lane) { «¦lockdep_assert_held(&lane->lock);» return lane->mode; }', /debugging kernel/],
    ['when a changed initialiser cannot be compiled', `static struct pool odd = { .unknown = «1¦2» };
      int f(struct job *job) { return odd.free + job->cpu; }`, /cannot be run.*initialiser of odd/],
  ])('%s', async (_, source, reason) => {
    expect(await check(source)).toMatchObject({ verdict: 'inconclusive', reason: expect.stringMatching(reason) });
  });
});

describe('a member that only one side has', () => {
  const source = (body) => `struct s { int a;«¦ long extra;» };\nint f(struct s *s)\n{\n${body}\n}`;

  test('differs if it is written', async () => {
    const { difference } = await resultOf(source('«¦s->extra = 5;» return s->a;'));
    expect(difference.message).toBe('It writes s->extra, which only the new side has.');
  });

  test('puts a doubt on a difference that reads it', async () => {
    const { difference } = await resultOf(source('return s->a«¦ + s->extra»;'));
    expect(difference.message).toMatch(/returns 1.* Only the new side has s.extra/);
  });

  test('does not make the other side fail where it reaches the same type', async () => {
    const moved = `struct t { int n; }; struct u { struct t *far; };
      struct s { «¦struct t *near; »struct u *u; };
      int f(struct s *s) { return «s->u->far¦s->near»->n; }`;
    expect(brief(await resultOf(moved))).toBe('compare f holds');
  });

  test('does not move the other members of an object that is allocated', async () => {
    const source = `struct s { «¦long extra[2]; »long a; struct list_head link; };
      void f(void) { struct s *s = kzalloc(sizeof(*s), GFP_KERNEL); if (s) { s->a = «1¦+1»; keep(&s->link); keep(s); } }`;
    expect(brief(await resultOf(source))).toBe('compare f holds');
  });

  test('has no users to compare', async () => {
    const report = await edit(`struct s { int a;«¦ int n;» };
      struct t { int n; };
      int g(struct t *t, int n) { return t->n + n; }`);
    expect(report.results).toEqual([]);
  });
});

test('a function that only registers a changed one is not its user', async () => {
  const { results, skipped } = await edit(`${STRUCTS}
    static void drain(struct work_struct *work) { container_of(work, struct lane, work)->mode = «1¦2»; }
    void set_up(struct lane *lane) { INIT_WORK(&lane->work, drain); }`);
  expect([results.map(brief), skipped]).toEqual([['compare drain differs'], []]);
});

test('only the constants of an enum that move have their users compared', async () => {
  const { results } = await edit(`enum {\nA,\n«¦NEW,\n»B,\nC = 9,\nD = B + 20,\n};
    int a(void) { return A; }\nint b(void) { return B; }\nint c(void) { return C; }\nint d(void) { return D; }`);
  expect(results.map(brief)).toEqual(['compare b differs', 'compare d differs']);
});

test('a fault is blamed where the patch only takes out what saw to the case', async () => {
  const result = await check(`int f(struct job *job) { int n;
    if (job->cpu) n = 1; «else n = 0;¦» return n; }`);
  expect(brief(result)).toBe('compare f violated introduced uninitialised-read');
});

test('a fault that cannot be blamed is a question beside the difference', async () => {
  const { difference, questions, properties } = await check(`int f(struct job *job) { int n;
    if (job->cpu) n = «1¦2»; else «n = 0¦job->bytes = 0»; return n; }`);
  expect(difference.message).toMatch(/returns 2/);
  expect(questions).toMatchObject([{ property: 'uninitialised-read' }]);
  expect(properties).not.toContain('uninitialised-read');
});
