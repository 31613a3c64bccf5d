// The weak model on seeded random programs: between sequential consistency and the kernel's axioms.

import { expect, test } from 'vitest';
import { searchSchedules } from '../../src/engine/search/schedules';
import { build } from '../c/run';
import { allows } from './weak/axioms';
import { decode, samplePrograms, scenarioOf } from './weak/programs';

const RUNS = Number(process.env.PATCHSIM_RUNS ?? 120);
const BATCH = 20;

/** The outcomes of each program. One build serves them all. */
async function outcomes(programs, weak, glue) {
  const executable = await build(scenarioOf(programs, glue), { weak });
  return programs.map((_, number) => {
    const found = searchSchedules(executable, { deadline: Infinity, picks: [number] });
    expect([found.gaps, found.violations, found.stopped]).toEqual([[], [], undefined]);
    return [...found.outcomes].sort();
  });
}

function* batches(seed, count) {
  const programs = samplePrograms(seed, count);
  for (let at = 0; at < count; at += BATCH) yield programs.slice(at, at + BATCH);
}

test('the axioms tell the classic shapes apart', () => {
  const load = (at, read, more) => ({ kind: 'load', order: 'once', at, read, ...more });
  const store = (at, more) => ({ kind: 'store', order: 'once', at, value: 1, ...more });
  const [mb, rmb, wmb, grace, open, close] = [
    'smp_mb',
    'smp_rmb',
    'smp_wmb',
    'synchronize_rcu',
    'rcu_read_lock',
    'rcu_read_unlock',
  ].map((name) => ({ kind: 'fence', name }));
  const given = (reads, ...threads) => allows(threads, { finals: [1, 1, 1], reads });
  expect(given([0, 0], [store(0), mb, load(1, 0)], [store(1), load(0, 1)])).toBe(true);
  expect(given([0, 0], [store(0), mb, load(1, 0)], [store(1), mb, load(0, 1)])).toBe(false);
  expect(given([0, 0], [store(0), grace, load(1, 0)], [open, store(1), load(0, 1), close])).toBe(
    false,
  );
  expect(given([1, 0], [store(0), wmb, store(1)], [load(1, 0), load(0, 1)])).toBe(true);
  expect(given([1, 0], [store(0), wmb, store(1)], [load(1, 0), load(0, 1, { source: 0 })])).toBe(
    false,
  );
  // The paths of Linux 6.12 that docs/weak-memory.md lists: an atomic, an unlock and a lock are no full barrier.
  const [locked, again] = [
    [4, { ...store(0), kind: 'exchange', read: 2 }],
    [5, load(1, 0)],
  ].map(([at, op]) => [{ kind: 'lock', at }, op, { kind: 'unlock', at }]);
  expect(given([0, 0, 0], [...locked, ...again], [store(1), mb, load(0, 1)])).toBe(true);
  const relay = [load(1, 0), store(2, { source: 0 })];
  expect(given([1, 1, 0], [store(0), wmb, store(1)], relay, [load(2, 1), rmb, load(0, 2)])).toBe(
    true,
  );
  expect(given([1, 1, 0], [store(0), mb, store(1)], relay, [load(2, 1), rmb, load(0, 2)])).toBe(
    false,
  );
});

test(
  "every sc outcome is a weak one, and every weak one obeys the kernel's axioms",
  { timeout: 0 },
  async () => {
    let extra = 0;
    for (const programs of batches(Number(process.env.PATCHSIM_SEED ?? 8), RUNS)) {
      const [strong, weak] = [await outcomes(programs, false), await outcomes(programs, true)];
      programs.forEach((threads, at) => {
        const text = scenarioOf([threads]);
        expect(weak[at], text).toEqual(expect.arrayContaining(strong[at]));
        const onlyWeak = weak[at].filter((outcome) => !strong[at].includes(outcome)).map(decode);
        expect(
          onlyWeak.filter((outcome) => !allows(threads, outcome)),
          text,
        ).toEqual([]);
        expect(allows(threads, decode(strong[at][0])), text).toBe(true);
        extra += onlyWeak.length;
      });
    }
    expect(extra).toBeGreaterThan(RUNS / 10);
    if (process.env.PATCHSIM_RUNS) console.log(`${extra} outcomes that only weak memory shows`);
  },
);

test(
  'with smp_mb() between all accesses, the outcomes are those of sc',
  { timeout: 0 },
  async () => {
    for (const batch of batches(9, Math.ceil(RUNS / 3))) {
      // So many barriers on four threads take most of a minute, so those are for the long run.
      const programs = batch.filter(({ length }) => process.env.PATCHSIM_RUNS || length < 4);
      expect(await outcomes(programs, true, 'smp_mb();')).toEqual(await outcomes(programs, false));
    }
  },
);
