import { describe, expect, test } from 'vitest';
import { replay } from '../../src/engine/trace/replay';
import { search } from '../c/run';

/** The properties that fail, each of whose counterexamples must replay. */
async function failures(text, defines = {}) {
  const { executable, violations, gaps, stopped } = await search(text, { defines });
  expect({ gaps, stopped }).toEqual({ gaps: [], stopped: undefined });
  for (const { choices, cycleTurn, property } of violations)
    expect(replay(executable, choices, { cycleTurn }).run.failure.property).toBe(property);
  return violations.map(({ property, preemptions }) => `${property} ${preemptions}`).sort();
}

const two = (first, second = first) =>
  `void sim_main(void) { sim_spawn(${first}, 0, "A"); sim_spawn(${second}, 1, "B"); }`;

const CLASSICS = {
  'a counter': {
    wrong: ['lost-update 1'],
    text: `int n; DEFINE_SPINLOCK(lock);
      void add(void *_) { if (RIGHT) spin_lock(&lock); n++; if (RIGHT) spin_unlock(&lock); }
      void sim_at_rest(void) { sim_check(n == 2, "lost-update", "n is %d", n); } ${two('add')}`,
  },
  "Peterson's lock": {
    wrong: ['both-inside 2'],
    text: `int wants[2], turn, inside;
      void run(void *arg) {
        int me = (long)arg;
        if (RIGHT) { wants[me] = 1; turn = !me; } else { turn = !me; wants[me] = 1; }
        while (wants[!me] && turn != me) sim_yield();
        sim_atomic sim_check(!inside++, "both-inside", "Both are inside");
        sim_atomic inside--;
        wants[me] = 0;
      } ${two('run')}`,
  },
  'a seqlock': {
    wrong: ['torn-read 1'],
    text: `unsigned seq; int a, b;
      void write(void *_) { seq++; a = 1; b = 1; seq++; }
      void read(void *_) {
        unsigned start; int x, y;
        do { sim_yield(); start = seq; x = a; y = b; } while ((RIGHT && (start & 1)) || start != seq);
        sim_check(x == y, "torn-read", "%d and %d", x, y);
      } ${two('write', 'read')}`,
  },
  'ABA on a stack': {
    wrong: ['popped-twice 1'],
    text: `int top = 1, next[4] = { 0, 2, 3, 0 }, owned[4];
      #define BUMP(old) (RIGHT ? ((old) & ~3) + 4 : 0)
      int pop(void) {
        int old;
        do old = top; while ((old & 3) && cmpxchg(&top, old, BUMP(old) | next[old & 3]) != old);
        if (old &= 3) sim_check(!xchg(&owned[old], 1), "popped-twice", "Node %d", old);
        return old;
      }
      void push(int node) {
        int old;
        owned[node] = 0;
        do { old = top; next[node] = old & 3; } while (cmpxchg(&top, old, BUMP(old) | node) != old);
      }
      void slow(void *_) { pop(); pop(); }
      void fast(void *_) { int a = pop(); pop(); if (a) push(a); } ${two('slow', 'fast')}`,
  },
  'lock inversion': {
    wrong: ['deadlock 1', 'lock-order 0'],
    text: `spinlock_t locks[2];
      void run(void *arg) {
        int first = RIGHT ? 0 : (long)arg;
        guard(spinlock)(&locks[first]);
        scoped_guard(spinlock, &locks[!first]) ;
      } ${two('run')}`,
  },
  'a lost wake-up': {
    wrong: ['deadlock 1'],
    text: `int ready, asleep;
      void wait(void *_) { if (RIGHT) asleep = 1; if (!ready) { if (!RIGHT) asleep = 1; sim_await(!asleep); } }
      void wake(void *_) { ready = 1; asleep = 0; } ${two('wait', 'wake')}`,
  },
  'a spin that nobody ends': {
    wrong: ['livelock 0'],
    text: `int done;
      void spin(void *_) { while (!done) ; }
      void finish(void *_) { done = RIGHT; } ${two('spin', 'finish')}`,
  },
  'a use after free': {
    wrong: ['bad-access 1'],
    text: `int *shared; DEFINE_MUTEX(lock);
      void use(void *_) { mutex_lock(&lock); int *p = shared; if (!RIGHT) mutex_unlock(&lock); if (p) (*p)++; if (RIGHT) mutex_unlock(&lock); }
      void drop(void *_) { int *p; scoped_guard(mutex, &lock) p = xchg(&shared, NULL); kfree(p); }
      void sim_setup(void) { shared = sim_alloc(4); } ${two('use', 'drop')}`,
  },
};

describe.each(Object.entries(CLASSICS))('%s', (_, { text, wrong }) => {
  test('holds when right', async () => expect(await failures(text, { RIGHT: '1' })).toEqual([]));
  test('fails when wrong, with the fewest preemptions', async () =>
    expect(await failures(text, { RIGHT: '0' })).toEqual(wrong));
});

test('a bound on preemptions is exact, and is reported', async () => {
  const { text } = CLASSICS["Peterson's lock"];
  const outcome = await search(text, { defines: { RIGHT: '0' }, preemptions: 1 });
  expect(outcome).toMatchObject({ violations: [], preemptionBound: 1 });
});

test('a search that runs out of time says so', async () => {
  const text = `unsigned n; void count(void *_) { for (;;) n++; } ${two('count')}`;
  const outcome = await search(text, { deadline: performance.now() });
  expect(outcome.stopped).toMatchObject({ kind: 'schedules', limit: 'time' });
});

test('a trace says which write a read saw', async () => {
  const { executable, violations } = await search(CLASSICS['a counter'].text, {
    defines: { RIGHT: '0' },
  });
  const { run } = replay(executable, violations[0].choices);
  const accesses = run.trace.filter(({ name }) => name === 'n');
  expect(accesses.map((s) => `${run.threads[s.thread]} ${s.kind} ${s.value}`)).toEqual([
    'A read 0',
    'B read 0',
    'B write 1',
    'A write 1',
    'scenario read 1',
    'scenario read 1',
  ]);
  expect(run.trace[accesses[4].saw]).toBe(accesses[3]);
  expect(run.failure.message).toBe('n is 1.');
});

test('a scenario that reports transitions still has its failures found', async () => {
  const text = `int n;
    void step(void) { sim_transition(0, 1); n++; }
    void add(void *_) { step(); }
    void sim_at_rest(void) { sim_check(n == 2, "lost-update", "n is %d", n); } ${two('add')}`;
  expect(await failures(text)).toEqual(['lost-update 1']);
});

test('a switch counts as a preemption even if it was found before the conflict was learned', async () => {
  const text = `int x, y;
    void first(void *_) { x = 1; sim_await(1); sim_check(!y, "seen", "It is seen"); }
    void second(void *_) { if (x) y = 1; } ${two('first', 'second')}`;
  expect(await failures(text)).toEqual(['seen 1']);
});
