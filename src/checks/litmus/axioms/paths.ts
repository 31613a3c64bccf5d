// Every path of every process. A read is tried with each value that some process may write there,
// so the processes are run round after round, until no new value turns up.

import type { Func } from '../../../c/ir';
import type { Path } from './events';
import { interpret, type Machine } from './interpreter';
import { Obstacle } from './obstacle';

/** For each process, since all are kept in memory. */
const MAX_PATHS = 50_000;

export type Layout = Omit<Machine, 'othersWrite' | 'choose'>;

interface Runs {
  paths: Path[];
  /** The values that it may write to each location, and the most writes in one run. */
  values: Map<string, Set<bigint>>;
  writes: number;
}

function runsOf(func: Func, layout: Layout, others: Runs[], tick: () => void): Runs {
  const runs: Runs = { paths: [], values: new Map(), writes: 0 };
  const othersWrite = (location: string): bigint[] =>
    others.flatMap(({ values }) => [...(values.get(location) ?? [])]);
  const choices: { taken: number; count: number }[] = [];
  do {
    tick();
    let depth = 0;
    const choose = (count: number): number => (choices[depth++] ??= { taken: 0, count }).taken;
    const { process, isCut } = interpret(func, { ...layout, othersWrite, choose });
    const { events, registers, faulted, isAstray } = process;
    if (faulted) runs.paths.push(faulted);
    else if (!isCut && !isAstray) runs.paths.push({ events, registers });
    if (runs.paths.length > MAX_PATHS) throw new Obstacle({ kind: 'too-many-executions' });
    const writes = events.filter(({ kind }) => kind === 'write');
    runs.writes = Math.max(runs.writes, writes.length);
    for (const { location = '', value = 0n } of writes)
      runs.values.set(location, (runs.values.get(location) ?? new Set<bigint>()).add(value));
    // The choices turn like an odometer.
    for (let last; (last = choices.at(-1)) && ++last.taken === last.count;) choices.pop();
  } while (choices.length > 0);
  return runs;
}

const sum = (numbers: number[]): number => numbers.reduce((a, b) => a + b, 0);
const countValues = (all: Runs[]): number =>
  sum(all.flatMap(({ values }) => [...values.values()].map(({ size }) => size)));

export function pathsOf(processes: Func[], layout: Layout, tick: () => void): Path[][] {
  let known: Runs[] = [];
  for (let round = 0; ; round++) {
    const before = known;
    known = processes.map((func, at) => runsOf(func, layout, before.toSpliced(at, 1), tick));
    // Counters never settle. But a value is made by a chain of writes, and each round adds a link.
    const isSettled = countValues(known) === countValues(before);
    if (isSettled || round >= sum(known.map(({ writes }) => writes)))
      return known.map(({ paths }) => paths);
  }
}
