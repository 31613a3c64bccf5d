// Finds an allowed execution that meets a goal: first a path for each process, then a history for
// each location, and last the axioms.

import { isAccess, type Event, type History, type Path } from './events';
import { Graph } from './graph';
import { accessesOf, historiesOf } from './histories';
import { Model, type Execution } from './model';

export interface Space {
  /** For each process, all the paths to choose from. */
  paths: Path[][];
  firstValue(location: string): bigint;
  /** Called at each step. It throws to end the search. */
  tick(): void;
}

/** An execution as far as it has been chosen. */
export interface Choice {
  paths: (Path | undefined)[];
  /** Undefined while it is still open. */
  lastValue(location: string): bigint | undefined;
}

/** False once the choice cannot lead to the goal. */
export type Goal = (choice: Choice) => boolean;

const keyOf = ({ location, value }: Event): string => `${location}=${value}`;

function written(paths: Path[]): Set<string> {
  return new Set(
    paths.flatMap(({ events }) => events.filter(({ kind }) => kind === 'write').map(keyOf)),
  );
}

function* choosePaths(space: Space, goal: Goal): Generator<Path[]> {
  // Those with few paths come first, since what they write narrows what the others can read.
  const turns = [...space.paths.entries()].sort(([, a], [, b]) => a.length - b.length);
  const toCome = turns.map((_, at) => written(turns.slice(at + 1).flatMap(([, paths]) => paths)));
  const needs = ({ events }: Path): string[] =>
    events
      .filter((event) => event.kind === 'read' && isAccess(event))
      .filter(({ location = '', value }) => value !== space.firstValue(location))
      .map(keyOf);

  /** `owed` are the values that the chosen paths read, and that none of them writes. */
  function* extend(turn: number, chosen: Choice['paths'], owed: string[]): Generator<Path[]> {
    const [process = 0, options] = turns[turn] ?? [];
    if (!options) return yield chosen.filter((path) => path !== undefined);
    for (const path of options) {
      space.tick();
      const paths = chosen.with(process, path);
      if (!goal({ paths, lastValue: () => undefined })) continue;
      const given = written(paths.filter((each) => each !== undefined));
      const left = [...owed, ...needs(path)].filter((key) => !given.has(key));
      if (left.every((key) => toCome[turn]?.has(key))) yield* extend(turn + 1, paths, left);
    }
  }
  yield* extend(
    0,
    Array.from(turns, () => undefined),
    [],
  );
}

function* chooseHistories(space: Space, paths: Path[], goal: Goal): Generator<Execution> {
  const accesses = accessesOf(paths);
  const fits = (histories: History[]): boolean =>
    goal({
      paths,
      lastValue: (location) =>
        accesses.has(location)
          ? histories.find((each) => each.location === location)?.last
          : space.firstValue(location),
    });
  const options: History[][] = [];
  for (const [location, queues] of accesses) {
    const all = historiesOf(location, space.firstValue(location), queues, space.tick);
    options.push([...all].filter((history) => fits([history])));
    if (options.at(-1)?.length === 0) return;
  }
  options.sort((a, b) => a.length - b.length);
  const model = new Model(new Graph(paths));

  function* extend(chosen: History[]): Generator<Execution> {
    space.tick();
    if (!fits(chosen)) return;
    const next = options[chosen.length];
    // A further history only adds order, so what is forbidden before a choice stays so.
    if (next?.length !== 1) {
      const execution = model.judge(chosen);
      if (!execution) return;
      if (!next) return yield execution;
    }
    for (const history of next) yield* extend([...chosen, history]);
  }
  yield* extend([]);
}

export function* executions(space: Space, goal: Goal): Generator<Execution & { paths: Path[] }> {
  for (const paths of choosePaths(space, goal))
    for (const execution of chooseHistories(space, paths, goal)) yield { ...execution, paths };
}
