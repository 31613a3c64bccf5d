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
  paths: Path[];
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
  const toCome = space.paths.map((_, at) => written(space.paths.slice(at + 1).flat()));
  const needs = ({ events }: Path): string[] =>
    events
      .filter((event) => event.kind === 'read' && isAccess(event))
      .filter(({ location = '', value }) => value !== space.firstValue(location))
      .map(keyOf);

  /** `owed` are the values that the chosen paths read, and that none of them writes. */
  function* extend(chosen: Path[], owed: string[]): Generator<Path[]> {
    const options = space.paths[chosen.length];
    if (!options) return yield chosen;
    for (const path of options) {
      space.tick();
      const paths = [...chosen, path];
      if (!goal({ paths, lastValue: () => undefined })) continue;
      const given = written(paths);
      const left = [...owed, ...needs(path)].filter((key) => !given.has(key));
      if (left.every((key) => toCome[chosen.length]?.has(key))) yield* extend(paths, left);
    }
  }
  yield* extend([], []);
}

function* chooseHistories(space: Space, paths: Path[], goal: Goal): Generator<History[]> {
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

  function* extend(chosen: History[]): Generator<History[]> {
    space.tick();
    if (!fits(chosen)) return;
    if (chosen.length === options.length) return yield chosen;
    for (const history of options[chosen.length] ?? []) yield* extend([...chosen, history]);
  }
  yield* extend([]);
}

export function* executions(space: Space, goal: Goal): Generator<Execution & { paths: Path[] }> {
  for (const paths of choosePaths(space, goal)) {
    let model: Model | undefined;
    for (const histories of chooseHistories(space, paths, goal)) {
      const execution = (model ??= new Model(new Graph(paths))).judge(histories);
      if (execution) yield { ...execution, paths };
    }
  }
}
