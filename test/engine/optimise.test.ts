// No pass may lose a check. Each program is run on every input by the optimised build, and by the
// tracing build, which is not optimised. Both must fail on exactly the inputs that are listed.

import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { STATUS } from '../../src/engine/layout';
import { Machine, type Executable } from '../../src/engine/machine';
import { failedProperty } from '../../src/engine/search/outcome';
import { build } from '../c/run';

/** What each run ends in: a property that fails, or its value. */
function endings(executable: Executable, tracing: boolean): string[] {
  const all: string[] = [];
  const machine: Machine = new Machine(executable.compiled(tracing), {
    failed: () => all.push(failedProperty(executable, machine)) && 0,
    outcome: (value) => void all.push(String(value)),
  });
  machine.exports.rt_start();
  machine.exports.rt_rewind();
  machine.exports.rt_search(100);
  return all;
}

const [BAD, UNSET, SHIFT] = ['bad-access', 'uninitialised-read', 'oversized-shift'];
const HELPERS = `static inline long get(long *p, long at) { return p[at]; }
  static inline void put(long *p, long at, long value) { p[at] = value; }`;

/** Each defines `long f(int n)`, which is run on 0, 1 and 2. */
const PASSES: Record<string, Record<string, [string, ...(string | number)[]]>> = {
  'a local in a register': {
    'read beside it': ['long f(int n) { long x = 5; return get(&x, n - 1); }', BAD, 5, BAD],
    'written beside it': ['long f(int n) { long x; put(&x, n - 1, 7); return x; }', BAD, 7, BAD],
    'read at an odd offset': [
      'long f(int n) { long x = 5; return *(long *)((char *)&x + n); }',
      5,
      BAD,
      BAD,
    ],
    'read too wide': [
      'long f(int n) { int x = 5; return n ? get((long *)&x, 0) : x; }',
      5,
      BAD,
      BAD,
    ],
    'read before it is set': [
      'long f(int n) { long x; if (n & 1) x = 3; return get(&x, 0); }',
      UNSET,
      3,
      UNSET,
    ],
    'read for nothing': [
      'long f(int n) { long x; if (n) put(&x, 0, 1); get(&x, n / 2); return 0; }',
      UNSET,
      0,
      BAD,
    ],
    'declared again in a loop': [
      'long f(int n) { long s = 0; for (int i = 0; i <= n; i++) { long x; if (i != 2) x = 4; s += get(&x, 0); } return s; }',
      4,
      8,
      UNSET,
    ],
    'set in part': [
      'long f(int n) { union { long long a; int b[2]; } u; u.b[0] = 1; if (n) u.b[1] = 0; return u.a; }',
      UNSET,
      1,
      1,
    ],
    'zeroed again in a loop': [
      'long f(int n) { long s = 0; for (int i = 0; i <= n; i++) { long x[1] = {}; put(x, 0, get(x, 0) + 1); s += x[0]; } return s; }',
      1,
      2,
      3,
    ],
    'changed through a stored pointer': [
      'long *kept; long f(int n) { long x = 1; kept = &x; put(kept, 0, n); return get(&x, 0); }',
      0,
      1,
      2,
    ],
    'one of two': [
      'long f(int n) { long x = 1, y; put(n ? &x : &y, 0, 8); return x + get(&y, 0); }',
      9,
      UNSET,
      UNSET,
    ],
    'used after its function': [
      'static inline long *leak(void) { long x = 1, *p = &x; return p; } long f(int n) { return n ? get(leak(), 0) : 0; }',
      0,
      BAD,
      BAD,
    ],
  },
  'a pointer taken apart': {
    'before a global': ['long a[2] = { 1, 2 }; long f(int n) { return get(a, n - 1); }', BAD, 1, 2],
    'after a global': [
      'long a[2] = { 1, 2 }, b = 3; long f(int n) { return get(a, n) + b; }',
      4,
      5,
      BAD,
    ],
    'straddling the end': ['char a[5]; long f(int n) { return *(int *)(a + n); }', 0, 0, BAD],
    'out and back in': [
      'long a[2] = { 1, 2 }; long f(int n) { return get(a + 9, n - 10); }',
      BAD,
      1,
      2,
    ],
    'into another object': [
      'long a = 1, b = 2; long f(int n) { return get(&a, &b - &a + n); }',
      2,
      BAD,
      BAD,
    ],
    'a member past the end': [
      'struct s { long a, b; }; long f(int n) { struct s *p = sim_alloc(3 * sizeof(long)); return p[n].b; }',
      0,
      BAD,
      BAD,
    ],
    'freed in a loop': [
      'long f(int n) { long s = 0, *p = sim_alloc(8); for (int i = 0; i <= n; i++) { s += *p; if (i) kfree(p); } return s; }',
      0,
      0,
      BAD,
    ],
    'moved on after it was copied': [
      'long a[2] = { 1, 2 }; long f(int n) { long *p = a, *q = p + n; p++; return *q + *p; }',
      3,
      4,
      BAD,
    ],
    'unset on the heap': [
      'long f(int n) { long *p = kmalloc(2 * sizeof(long), GFP_KERNEL | __GFP_NOFAIL); p[0] = 1; return p[n]; }',
      1,
      UNSET,
      BAD,
    ],
  },
  'a bound that is proved': {
    'a mask that is too wide': [
      'long f(int n) { return 1U << ((n + 30) & 63) >> 30; }',
      1,
      2,
      SHIFT,
    ],
    'a mask one too wide': ['long f(int n) { return 1U << (n * 16 & 32); }', 1, 1, SHIFT],
    'a mask on one way only': [
      'long f(int n) { unsigned s = 32 * n; if (n < 2) s &= 31; return 1U << s; }',
      1,
      1,
      SHIFT,
    ],
    'a mask before a loop': [
      'long f(int n) { unsigned s = n & 1, r = 0; for (int i = 0; i <= n; i++, s += 16) r = 1U << s; return r; }',
      1,
      131072,
      SHIFT,
    ],
    'a narrowed product': [
      'long f(int n) { return 1U << (unsigned)((unsigned long long)(n & 3) * 16); }',
      1,
      65536,
      SHIFT,
    ],
    'a signed byte': [
      'signed char c[3] = { 1, -1, 2 }; long a[256]; long f(int n) { return a[c[n]]; }',
      0,
      BAD,
      0,
    ],
    'an index shifted down': [
      'long a[3]; long f(int n) { return a[(0x60000000U * n) >> 30]; }',
      0,
      0,
      BAD,
    ],
  },
  'a value carried forward': {
    'past a jump over its declaration': [
      'long f(int n) { int i = 0; again:; int s = i * 10; if (i) goto use; int x = s; use: if (i++ < n) goto again; return x; }',
      0,
      0,
      0,
    ],
    'into the middle of a loop': [
      'long f(int n) { int k = 1; if (n) goto in; for (; k < 4; k++) { k *= 2; in: if (k == 3) return 100 / (n - 2); } return k; }',
      7,
      5,
      5,
    ],
    'down two ways': [
      'long f(int n) { int d = 1; if (n == 1) { d = 0; if (n > 5) return 9; } else if (n) return 6 / d; return 4 / d; }',
      4,
      'division-by-zero',
      6,
    ],
  },
  'a state that is restored in part': {
    'stored by name': ['long a, b, c; long f(int n) { return ++a + b + ++c; }', 2, 2, 2],
    'stored through a pointer': [
      'long a[3]; long f(int n) { a[n]++; return a[0] + a[1] + a[2]; }',
      1,
      1,
      1,
    ],
    'stored by a callback': [
      'long a; void add(void) { a++; } void (*call)(void) = add; long f(int n) { call(); return a; }',
      1,
      1,
      1,
    ],
    'updated atomically': ['atomic_t a; long f(int n) { return atomic_inc_return(&a); }', 1, 1, 1],
    allocated: ['long f(int n) { return !sim_alloc(100000); }', 0, 0, 0],
  },
};

describe.each(Object.entries(PASSES))('%s', (_, cases) => {
  test.each(Object.entries(cases))('%s', async (_, [text, ...expected]) => {
    for (const bits of [64, 32]) {
      const source = `${HELPERS}\n${text}\nvoid sim_main(void) { sim_outcome(f(sim_pick(3))); }`;
      const executable = await build(source, { bits });
      const [optimised, plain] = [false, true].map((tracing) => endings(executable, tracing));
      expect(optimised).toEqual(plain);
      if (bits === 64) expect(optimised).toEqual(expected.map(String));
    }
  });
});

const variable = fc.constantFrom('i', 'j', 'x', 'y', 'g[1]');
const place = fc.constantFrom('&x', '&y', '&x', '&y', 'g', 'g + 1', 'h', 'p', 'p');
const index = fc.constantFrom('0', '0', '0', 'i & 1', 'i > 5', '-(j == 2)', '(u32)j >> 31');
const value = fc.oneof(
  fc.constantFrom('0', '1', 'n', 'n >> 2', 'i + 1', 'j & 63', '1UL << (i & 64)', '1U << (j & 31)'),
  fc.tuple(variable, variable).map(([a, b]) => `(${a} < 3 ? ${b} : ${a} - 1)`),
  fc.tuple(place, index).map(([at, by]) => `get(${at}, ${by})`),
);
const { statements } = fc.letrec<{ statement: string; statements: string }>((tie) => ({
  statements: fc
    .array(tie('statement'), { minLength: 2, maxLength: 4 })
    .map((all) => all.join(' ')),
  statement: fc.oneof(
    { maxDepth: 2 },
    { weight: 4, arbitrary: fc.tuple(variable, value).map(([to, from]) => `${to} = ${from};`) },
    { weight: 3, arbitrary: fc.tuple(place, index, value).map((args) => `put(${args.join()});`) },
    fc.constantFrom('p = g;', 'p = h + (i & 1);', 'if (j == 1) goto in;', 'if (i == 2) continue;'),
    fc
      .tuple(value, tie('statements'), tie('statement'))
      .map(([a, b, c]) => `if (${a}) { ${b} } else { ${c} }`),
    tie('statements').map(
      (body) => `for (int k = 0; k < 2; k++) { long y; if (n & 8 || !k) y = k; ${body} }`,
    ),
  ),
}));

test('random programs end the same way with and without it', async () => {
  const seen = new Set<string>();
  await fc.assert(
    fc.asyncProperty(
      fc.array(fc.tuple(statements, statements), { minLength: 4, maxLength: 4 }),
      async (bodies) => {
        const functions = bodies.map(
          ([first, second], at) => `long f${at}(int n) {
          long i = n & 3, j = n >> 2, x = 2, y, *h = sim_alloc(16), *p = h, turns = 0;
          if (n != 5) y = 1;
          if (n == 7) goto in;
          while (turns++ < 3) { ${first} in: if (turns++ > 4) break; ${second} }
          return i + 3 * j + 5 * x + 7 * g[0] + 11 * g[1] + 13 * h[1];
        }`,
        );
        const executable = await build(`${HELPERS} long g[2]; ${functions.join('\n')}
        long (*all[])(int) = { f0, f1, f2, f3 };
        void sim_main(void) { int which = sim_pick(4); sim_outcome(all[which](sim_pick(16))); }`);
        const optimised = endings(executable, false);
        expect(optimised).toEqual(endings(executable, true));
        for (const ending of optimised) seen.add(ending);
      },
    ),
    { seed: 3, endOnFailure: true, numRuns: Number(process.env.PATCHSIM_RUNS ?? 15) },
  );
  expect([...seen]).toEqual(expect.arrayContaining([BAD, UNSET]));
  expect(seen).not.toContain('unsupported');
  expect(seen.size).toBeGreaterThan(50);
});

test('indirect calls that share a dispatcher each keep their own site', async () => {
  const executable =
    await build(`${[0, 1, 2, 3].map((n) => `int f${n}(int x) { return x + ${n}; }`).join(' ')}
    int (*table[])(int) = { f0, f1, f2, f3, NULL, (void *)&table };
    void run(void *_) {
      int sum = table[sim_pick(5)](10);
      sim_outcome(table[sim_pick(2) ? 5 : 1](sum));
    }
    void sim_main(void) { sim_spawn(run, 0, "A"); }`);
  const sites = new Set<number | undefined>();
  const sums = new Set<bigint>();
  const machine = new Machine(executable.compiled(false), { outcome: (sum) => void sums.add(sum) });
  machine.set('reducing', 1);
  machine.exports.rt_start();
  for (const first of [0, 1, 2, 3, 4])
    for (const second of [0, 1]) {
      machine.exports.rt_set_up(executable.program.sites.length + 1);
      machine.choose([first, second]);
      if (machine.exports.rt_turn(0) === STATUS.FAILED)
        sites.add(executable.site(machine.get('failed_site'))?.line);
    }
  expect([...sums]).toEqual([11n, 12n, 13n, 14n]);
  expect([...sites].sort()).toEqual([4, 5]);
});
