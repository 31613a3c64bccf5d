// Searches the two sides of a check, with whatever helper threads the host has.
//
// A helper first claims whole units of work, for which it must compile the same programs. When
// none is left, it answers slices of the schedules that the leader is still on, which needs no
// compiling. Helpers are called only once a search has proved long. One that is too late to claim
// a unit is not waited for.

import { loadParser } from '../../c/parse/syntax';
import { dispatcherFor } from '../../engine/search/dispatcher';
import { Exchange } from '../../engine/search/exchange';
import { Prober, searchInputs } from '../../engine/search/inputs';
import { emptyOutcome, type Outcome, type Violation } from '../../engine/search/outcome';
import { Replica, type Blueprint } from '../../engine/search/replica';
import { searchSchedules } from '../../engine/search/schedules';
import { mergeOutcomes, NONE_LEFT, shareOf } from '../../engine/search/shares';
import type { Helpers, Host, Task } from '../request';
import { Compiler, Side } from '../side';

const CALL_AFTER_MS = { toCompile: 250, toAnswer: 30 };
/** The leader files every answer itself, so more replicas would only wait. */
const MAX_REPLICAS = 3;
/** The shared board has the next unit of each side, and then whether each helper has claimed one. */
const FIRST_HELPER = 2;

interface Hooks {
  found?(violation: Violation, isOnlyNew: boolean): void;
  tick?(): void;
  beforeClaim?(): void;
  exchange?(): Exchange | undefined;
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
  if (!executable.threaded) return searchInputs(executable, { ...options, flag });
  return searchSchedules(executable, {
    ...options,
    preemptions: side.spec.borrowed ? 1 : undefined,
    dispatcher: hooks.exchange && dispatcherFor(hooks.exchange, index),
  });
}

/** What a helper thread does with a task. */
export async function help(task: Task, host: Host): Promise<(Outcome | undefined)[]> {
  const { sides: specs, deadline, board, helper, exchange, programs } = task;
  const outcomes: (Outcome | undefined)[] = [];
  const beforeClaim = (): void => void Atomics.store(board, FIRST_HELPER + helper, 1);
  let sides: Side[] | undefined;
  // The leader starts on the new side, so the old one has the most work left.
  for (let index = specs.length - 1; index >= 0; index--) {
    if (Atomics.load(board, index) === NONE_LEFT) continue;
    if (!sides) {
      await loadParser((name) => host.wasm(name));
      const compiler = new Compiler(host);
      sides = specs.map((spec) => new Side(compiler, spec));
    }
    outcomes[index] = searchSide(sides, index, board, deadline, { beforeClaim }, false);
  }
  if (exchange && helper < MAX_REPLICAS) new Replica(new Exchange(exchange), programs).serve();
  return outcomes;
}

function blueprintOf({ executable }: Side): Blueprint | undefined {
  if (!executable.threaded) return undefined;
  const { module, image } = executable.compiled(false);
  return { module, variables: image.variables };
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
  let exchange: Exchange | undefined;
  const tick = (): void => {
    if (!helpers || count === 0 || called) return;
    const hasUnits = sides.some((_, index) => Atomics.load(board, index) !== NONE_LEFT);
    const waited = Date.now() - (searching ??= Date.now());
    if (waited < (hasUnits ? CALL_AFTER_MS.toCompile : CALL_AFTER_MS.toAnswer)) return;
    const programs = sides.map(blueprintOf);
    exchange = programs.some(Boolean) ? new Exchange() : undefined;
    const specs = sides.map(({ spec }) => spec);
    const task = { sides: specs, deadline, board, exchange: exchange?.buffer, programs };
    called = Array.from({ length: hasUnits ? count : Math.min(count, MAX_REPLICAS) }, (_, helper) =>
      helpers.run({ ...task, helper }).catch(died),
    );
  };
  const hooks = { found, tick, exchange: (): Exchange | undefined => exchange };
  let own: Outcome[];
  try {
    own = sides.map((_, index) =>
      searchSide(sides, index, board, began + milliseconds * (index + 1), hooks, true),
    );
  } finally {
    // No unit can be claimed from here on, so a helper that has not begun never will.
    for (const cell of [0, 1]) Atomics.store(board, cell, NONE_LEFT);
    exchange?.close();
  }
  const busy = (called ?? []).filter((_, helper) => Atomics.load(board, FIRST_HELPER + helper));
  const theirs = await Promise.all(busy);
  return own.map((outcome, index) =>
    mergeOutcomes([outcome, ...theirs.flatMap((part) => part[index] ?? [])]),
  );
}
