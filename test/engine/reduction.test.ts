// The reduced search against the unreduced one, on seeded random programs.

import fc from 'fast-check';
import { expect, test } from 'vitest';
import { searchSchedules } from '../../src/engine/search/schedules';
import { build } from '../c/run';
import { program, threads } from './racing-programs';

test.each(['sc', 'weak'])(
  'under %s the reduction keeps every final state and every violation',
  { timeout: 3_000_000 },
  async (memory) => {
    const totals = [0, 0];
    await fc.assert(
      fc.asyncProperty(threads, async (bodies) => {
        const executable = await build(program(bodies), { weak: memory === 'weak' });
        const [reduced, full] = [true, false].map((reduce, index) => {
          const outcome = searchSchedules(executable, { deadline: Infinity, reduce });
          totals[index] += outcome.states;
          expect({ gaps: outcome.gaps, stopped: outcome.stopped }).toEqual({ gaps: [] });
          const violations = outcome.violations.map((v) => `${v.property} ${v.preemptions}`).sort();
          return { finals: [...outcome.outcomes].sort(), violations };
        });
        expect(reduced).toEqual(full);
      }),
      { seed: 4, numRuns: Number(process.env.PATCHSIM_RUNS ?? (memory === 'sc' ? 150 : 80)) },
    );
    expect(totals[0]).toBeLessThan(totals[1] / 2);
  },
);
