// Seeded random programs of two or three threads that race.

import fc from 'fast-check';

const variable = fc.constantFrom('x', 'y', 'z');
const small = fc.integer({ min: 0, max: 2 });
const simple = fc.oneof(
  fc.tuple(variable, small).map(([v, n]) => `${v} = ${n};`),
  variable.map((v) => `r = r * 3 + ${v};`),
  fc.tuple(variable, variable).map(([a, b]) => `${a} = (${b} + 1) % 3;`),
  fc.tuple(variable, small, small).map(([v, a, b]) => `r = r * 3 + cmpxchg(&${v}, ${a}, ${b});`),
  fc.tuple(variable, small).map(([v, n]) => `sim_check(${v} != ${n} || r != 1, "p-${v}${n}", "");`),
  variable.map((v) => `${v} = sim_pick(2);`),
  fc.tuple(variable, variable).map(([a, b]) => `sim_atomic { r += ${a}; ${b} = 1; }`),
  variable.map((v) => `{ int local = ${v}; bump(&local); r += local; }`),
  fc.constantFrom('smp_mb();', 'smp_rmb();', 'smp_wmb();', 'smp_mb__after_atomic();'),
  fc
    .tuple(variable, variable)
    .map(([a, b]) => `smp_store_release(&${a}, smp_load_acquire(&${b}) ^ 1);`),
  variable.map((v) => `smp_mb__before_atomic(); r += xchg_relaxed(&${v}, 2);`),
);
const lock = fc.constantFrom('&m', '&n');
const { statement } = fc.letrec((tie) => ({
  statement: fc.oneof(
    { maxDepth: 2, depthSize: 'small' },
    { arbitrary: simple, weight: 6 },
    {
      weight: 3,
      arbitrary: fc
        .tuple(lock, tie('statement'), simple)
        .map(([l, a, b]) => `{ spin_lock(${l}); ${a} ${b} spin_unlock(${l}); }`),
    },
    fc
      .tuple(lock, simple)
      .map(([l, a]) => `if (spin_trylock(${l})) { ${a} spin_unlock(${l}); } else r++;`),
    fc.tuple(variable, tie('statement')).map(([v, a]) => `if (${v}) { ${a} }`),
    fc.tuple(variable, small).map(([v, n]) => `sim_await(${v} != ${n});`),
  ),
}));
export const threads = fc.array(fc.array(statement, { minLength: 1, maxLength: 3 }), {
  minLength: 2,
  maxLength: 3,
});

export function program(bodies: string[][]): string {
  return `int x, y, z; unsigned results[3]; spinlock_t m, n;
    void bump(int *p) { *p += 1; }
    ${bodies.map((body, i) => `void t${i}(void *_) { unsigned r = 0; ${body.join(' ')} results[${i}] = r; }`).join('\n')}
    void sim_main(void) { ${bodies.map((_, i) => `sim_spawn(t${i}, 0, "t");`).join(' ')} }
    void sim_at_rest(void) {
      sim_outcome((u64)results[0] << 48 | (u64)results[1] << 32 | results[2] << 12 | x << 8 | y << 4 | z);
    }`;
}
