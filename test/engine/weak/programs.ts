// Seeded random litmus programs: threads that pass round a ring of locations, with anything between.
//
// Every store has a value of its own, so an outcome says which store each load read.

import fc from 'fast-check';

export const LOCATIONS = 4;
const ORDERS = {
  once: 'ONCE',
  acquire: 'ACQUIRE',
  release: 'RELEASE',
  full: 'FULL',
  'no-return': 'NO_RETURN',
};

const rarely = fc.integer({ min: 0, max: 2 }).map((n) => n === 0);
/** With `depends`, its address or its value depends on the thread's last read. */
const access = fc.oneof(
  ...[
    [4, 'load', ['once', 'once', 'once', 'acquire']],
    [4, 'store', ['once', 'once', 'release']],
    [1, 'exchange', Object.keys(ORDERS)],
    [1, 'failed', ['full']],
  ].map(([weight, kind, orders]) => ({
    weight,
    arbitrary: fc.record({
      kind: fc.constant(kind),
      order: fc.constantFrom(...orders),
      depends: rarely,
    }),
  })),
);
const location = fc.integer({ min: 0, max: LOCATIONS - 1 });
const stray = fc.tuple(access, location).map(([op, at]) => ({ ...op, at }));
const fence = (name) => ({ kind: 'fence', name });
const between = fc.oneof(
  { weight: 2, arbitrary: fc.constant([]) },
  {
    weight: 6,
    arbitrary: fc
      .constantFrom('smp_mb', 'smp_mb', 'smp_rmb', 'smp_wmb', 'synchronize_rcu')
      .map((name) => [fence(name)]),
  },
  { weight: 2, arbitrary: stray.map((op) => [op]) },
  stray.map((op) => [fence('smp_mb__before_atomic'), op]),
  stray.map((op) => [op, fence('smp_mb__after_atomic')]),
  location.map((at) => [{ kind: 'exchange', order: 'no-return', at }, fence('smp_rmb')]),
  // A value that goes through memory and comes back.
  fc.tuple(location, access).map(([at, { order }]) => [
    { kind: 'store', order: 'once', depends: true, at },
    { kind: 'load', order: order === 'once' ? 'once' : 'acquire', at },
  ]),
);
const lock = (at, ...ops) => [{ kind: 'lock', at }, ...ops, { kind: 'unlock', at }];
const reader = (...ops) => [fence('rcu_read_lock'), ...ops, fence('rcu_read_unlock')];
const [S, T] = [LOCATIONS, LOCATIONS + 1];
const SHAPES = [
  ...Array(6).fill((a, middle, b) => [a, ...middle, b]),
  (a, middle, b) => lock(S, a, ...middle, b),
  (a, middle, b) => [...lock(S, a), ...middle, b],
  (a, middle, b) => [a, ...middle, ...lock(S, b)],
  (a, _, b) => [...lock(S, a), ...lock(T, b)],
  (a, _, b) => [a, ...lock(S, fence('smp_mb__after_spinlock'), b)],
  (a, _, b) => reader(a, b),
  (a, _, b) => reader(a, b),
  (a, _, b) => [a, ...reader(b)],
];
const thread = fc.record({
  a: access,
  middle: between,
  b: access,
  shape: fc.nat(SHAPES.length - 1),
  stays: fc.nat(5),
});

/** Numbers the stores and the reads, and keeps only the dependencies that have a read to start from. */
function numbered(threads) {
  const values = Array(LOCATIONS).fill(0);
  let reads = 0;
  return threads.map((ops) => {
    let last;
    return ops.map((op) => {
      const made = { ...op, source: op.depends ? last : undefined };
      if (op.kind === 'store' || op.kind === 'exchange') made.value = ++values[op.at];
      if (['load', 'exchange', 'failed'].includes(op.kind)) made.read = reads++;
      // The outcome shows what an update with no value read, but nothing may depend on it.
      if (op.order !== 'no-return') last = made.read ?? last;
      return made;
    });
  });
}

const program = fc.array(thread, { minLength: 2, maxLength: 4 }).map((threads) => {
  let at = 0;
  return numbered(
    threads.map(({ a, middle, b, shape, stays }, index) => {
      const from = at;
      at = index === threads.length - 1 ? 0 : stays ? at + 1 : at;
      return SHAPES[shape]({ ...a, at: from }, middle, { ...b, at });
    }),
  );
});

export const readsOf = (threads) => threads.flat().filter((op) => op.read !== undefined).length;

export function samplePrograms(seed, count) {
  const fits = program.filter((threads) => readsOf(threads) <= 12);
  return fc.sample(fits, { seed, numRuns: count, unbiased: true });
}

function statement({ kind, name, order, at, value, read, source }, prefix) {
  const zero = source === undefined ? '0' : `(r${source} - r${source})`;
  const [place, how] = [`${prefix}${at}[${kind === 'store' ? 0 : zero}]`, `__SIM_${ORDERS[order]}`];
  return {
    fence: `${name}();`,
    lock: `spin_lock(&${prefix}${at});`,
    unlock: `spin_unlock(&${prefix}${at});`,
    load: `int r${read} = __sim_load(${place}, ${how});`,
    store: `__sim_store(${place}, ${value} + ${zero}, ${how});`,
    exchange: `int r${read} = __sim_update(${place}, __SIM_EXCHANGE, ${value}, 0, ${how});`,
    failed: `int r${read} = cmpxchg(&${place}, 99, 99);`,
  }[kind];
}

/** One scenario with a variant for each program. An outcome has four bits for each location, then for each read. */
export function scenarioOf(programs, glue = '') {
  const parts = programs.map((threads, number) => {
    const prefix = `v${number}_`;
    const places = Array.from({ length: LOCATIONS }, (_, at) => `${prefix}${at}`);
    const bodies = threads.map((ops, index) => {
      const kept = ops.flatMap(({ read }) =>
        read === undefined ? [] : `results[${read}] = r${read};`,
      );
      const code = ops.map((op) => statement(op, prefix)).join(` ${glue} `);
      return `void t${number}_${index}(void *_) { ${code} ${kept.join(' ')} }`;
    });
    return {
      code: `int ${places.map((name) => `${name}[1]`).join(', ')}; spinlock_t ${prefix}${S}, ${prefix}${T};\n${bodies.join('\n')}`,
      start: `case ${number}: ${threads.map((_, index) => `sim_spawn(t${number}_${index}, 0, "t");`).join(' ')} break;`,
      finals: `case ${number}: all = ${places.map((name, at) => `${name}[0] << ${4 * at}`).join(' | ')}; break;`,
    };
  });
  // A grace period under a spinlock is a shape of ordering, although no kernel may wait there.
  return `#ifdef SIM_OVERRIDE\n#define __sim_may_sleep() ((void)0)\n#endif
    u8 results[12]; int which;
    ${parts.map(({ code }) => code).join('\n')}
    void sim_main(void) { switch (which = sim_pick(${programs.length})) { ${parts.map(({ start }) => start).join('\n')} } }
    void sim_at_rest(void) {
      u64 all = 0;
      switch (which) { ${parts.map(({ finals }) => finals).join('\n')} }
      for (int at = 0; at < 12; at++) all |= (u64)results[at] << 4 * (at + ${LOCATIONS});
      sim_outcome(all);
    }`;
}

export function decode(outcome) {
  const digits = Array.from({ length: 16 }, (_, at) => Number((outcome >> BigInt(4 * at)) & 15n));
  return { finals: digits.slice(0, LOCATIONS), reads: digits.slice(LOCATIONS) };
}
