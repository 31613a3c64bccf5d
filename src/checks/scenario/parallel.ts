// Searches the two sides of a check, with whatever helper threads the host has.
//
// Helpers are called only once a search has proved long, since each must first compile the same
// programs. One that is too late to claim any work is not waited for.

import { loadParser } from '../../c/parse/syntax';
import { Prober, searchInputs } from '../../engine/search/inputs';
import { emptyOutcome, type Outcome, type Violation } from '../../engine/search/outcome';
import { searchSchedules } from '../../engine/search/schedules';
import { mergeOutcomes, shareOf } from '../../engine/search/shares';
import type { Helpers, Host, Task } from '../request';
import { Compiler, Side } from '../side';

const CALL_AFTER_MS = 250;
/** Cells of the shared board: the next unit of each side, then these. */
const [CLOSED, FIRST_HELPER] = [2, 3];

interface Hooks {
  found?(violation: Violation, isOnlyNew: boolean): void;
  tick?(): void;
  beforeClaim?(): void;
}

function searchSide(
  sides: Side[],
  index: number,
  board: Int32Array,
  deadline: number,
  hooks: Hooks,
  leads: boolean,
): Outcome {
  const [side, old] = [sides[index], index === 0 ? sides[1] : undefined];
  if (!side) throw new Error('there is no such side');
  const { executable } = side;
  let prober: Prober | undefined;
  const flag =
    old && ((picks: number[]): boolean => (prober ??= new Prober(old.executable)).passes(picks));
  const options = {
    deadline: performance.now() + deadline - Date.now(),
    share: shareOf(board.subarray(index), hooks.beforeClaim),
    tick: hooks.tick,
    leads: leads && index === 0,
    found: (violation: Violation): void => {
      if (index === 0)
        hooks.found?.(violation, !executable.threaded && flag?.(violation.picks) === true);
    },
  };
  return executable.threaded
    ? searchSchedules(executable, { ...options, preemptions: side.spec.borrowed ? 1 : undefined })
    : searchInputs(executable, { ...options, flag });
}

/** What a helper thread does with a task. */
export async function help(
  { sides: specs, deadline, board, helper }: Task,
  host: Host,
): Promise<(Outcome | undefined)[]> {
  await loadParser((name) => host.wasm(name));
  const compiler = new Compiler(host);
  const sides = specs.map((spec) => new Side(compiler, spec));
  const outcomes: (Outcome | undefined)[] = [];
  const beforeClaim = (): void => void Atomics.store(board, FIRST_HELPER + helper, 1);
  // The leader starts on the new side, so the old one has the most work left.
  for (let index = sides.length - 1; index >= 0 && !Atomics.load(board, CLOSED); index--)
    outcomes[index] = searchSide(sides, index, board, deadline, { beforeClaim }, false);
  return outcomes;
}

/** One outcome for each side. Each side may take `milliseconds`. */
export async function searchSides(
  sides: Side[],
  milliseconds: number,
  helpers: Helpers | undefined,
  found: Hooks['found'],
): Promise<Outcome[]> {
  const count = helpers?.count ?? 0;
  const board = new Int32Array(new SharedArrayBuffer(4 * (FIRST_HELPER + count)));
  const began = Date.now();
  const deadline = began + milliseconds * sides.length;
  let called: Promise<(Outcome | undefined)[]>[] | undefined;
  let searching: number | undefined;
  const died = (error: unknown): Outcome[] => {
    const message = error instanceof Error ? error.message : String(error);
    const stopped = { kind: 'helper-died', message } as const;
    return sides.map(({ executable }) => ({ ...emptyOutcome(executable), stopped }));
  };
  const tick = (): void => {
    if (!helpers || called || Date.now() - (searching ??= Date.now()) < CALL_AFTER_MS) return;
    const specs = sides.map(({ spec }) => spec);
    called = Array.from({ length: count }, (_, helper) =>
      helpers.run({ sides: specs, deadline, board, helper }).catch(died),
    );
  };
  const own = sides.map((_, index) =>
    searchSide(sides, index, board, began + milliseconds * (index + 1), { found, tick }, true),
  );
  // No unit can be claimed from here on, so a helper that has not begun never will.
  for (const cell of [0, 1, CLOSED]) Atomics.store(board, cell, -1);
  const busy = (called ?? []).filter((_, helper) => Atomics.load(board, FIRST_HELPER + helper));
  const theirs = await Promise.all(busy);
  return own.map((outcome, index) =>
    mergeOutcomes([outcome, ...theirs.flatMap((part) => part[index] ?? [])]),
  );
}
