// A pass whose slices are answered by a replica comes to what the leader alone does.

import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import type { Executable } from '../../src/engine/machine';
import { Dispatch, dispatcherFor } from '../../src/engine/search/dispatcher';
import { Exchange } from '../../src/engine/search/exchange';
import { Replica } from '../../src/engine/search/replica';
import { searchSchedules } from '../../src/engine/search/schedules';
import { build } from '../c/run';
import { program, threads } from './racing-programs';

/** Runs a replica on this thread, on every `period`th look that the leader takes at the exchange. */
function compare(executable: Executable, slice: number, period: number): number {
  const options = { deadline: Infinity, slice };
  const { module, image } = executable.compiled(false);
  const exchange = new Exchange();
  const replica = new Replica(exchange, [{ module, variables: image.variables }]);
  let looks = 0;
  const shared = (): Exchange => {
    if (++looks % period === 0) while (replica.step());
    return exchange;
  };
  const spy = vi.spyOn(Dispatch.prototype, 'exchange');
  const dispatcher = dispatcherFor(shared, 0, { lead: 1, patience: 20 });
  const helped = searchSchedules(executable, { ...options, dispatcher });
  const answered = spy.mock.results.filter(({ value }) => value !== undefined).length;
  spy.mockRestore();
  expect(helped).toEqual(searchSchedules(executable, options));
  return answered;
}

test.each(['sc', 'weak'])('on random programs under %s', { timeout: 3_000_000 }, async (memory) => {
  let answered = 0;
  await fc.assert(
    fc.asyncProperty(threads, fc.integer({ min: 1, max: 3 }), async (bodies, period) => {
      answered += compare(await build(program(bodies), { weak: memory === 'weak' }), 2, period);
    }),
    { seed: 7, endOnFailure: true, numRuns: Number(process.env.PATCHSIM_RUNS ?? 12) },
  );
  expect(answered).toBeGreaterThan(20);
});

test('when what is learned, marked and reported comes late', async () => {
  const executable = await build(`int n, late, locked, spin; spinlock_t locks[3];
    void count(void *arg) {
      for (int i = 0; i < 4; i++) {
        int seen = n++;
        if (seen == 2 && i == 3) { guard(spinlock)(&locks[(long)arg]); locked = late++; }
        if (seen == 1 && i == 3) sim_transition(seen, (long)arg);
        sim_check(seen + i != 13, "thirteen", "");
      }
      while (late == 2 && n == 3) sim_yield();
    }
    void sim_main(void) { for (int i = 0; i < 3; i++) sim_spawn(count, i, "t"); }
    void sim_at_rest(void) { sim_outcome(n * 16 + locked); }`);
  expect(compare(executable, 16, 1)).toBeGreaterThan(100);
});

test('a turn with more choices than a tray holds is left to the leader', async () => {
  const executable = await build(`int n, x;
    void count(void *_) { for (int i = 0; i < 4; i++) n++; }
    void choose(void *_) { if (n == 5) x = sim_pick(5000) % 3; }
    void sim_main(void) { sim_spawn(count, 0, "A"); sim_spawn(count, 0, "B"); sim_spawn(choose, 0, "C"); }
    void sim_at_rest(void) { sim_outcome(n * 4 + x); }`);
  expect(compare(executable, 2, 1)).toBeGreaterThan(10);
});
