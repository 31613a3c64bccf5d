// Every way in which the accesses to one location can be coherent: an order for its writes, and a
// write for each read. These are just the ways to interleave them, with each update as one step.

import { isAccess, type Event, type History, type Path } from './events';

interface Numbered {
  event: Event;
  /** Its place among the events of all the paths. */
  number: number;
}

/** For each location, the accesses of each process that has some. */
export function accessesOf(paths: Path[]): Map<string, Numbered[][]> {
  const all = new Map<string, Numbered[][]>();
  let first = 0;
  for (const { events } of paths) {
    const own = events
      .map((event, at) => ({ event, number: first + at }))
      .filter(({ event }) => isAccess(event));
    for (const location of new Set(own.map(({ event }) => event.location ?? '')))
      all.set(location, [
        ...(all.get(location) ?? []),
        own.filter(({ event }) => event.location === location),
      ]);
    first += events.length;
  }
  return all;
}

/** `tick` is called at each step, so that it can end a search that is too long. */
export function* historiesOf(
  location: string,
  first: bigint,
  queues: Numbered[][],
  tick: () => void,
): Generator<History> {
  const done = queues.map(() => 0);
  const writes: number[] = [];
  const reads: History['reads'] = [];

  /** Reads of one write commute, so they are taken in the order of their processes, from `reader`. */
  function* extend(last: bigint, reader: number): Generator<History> {
    tick();
    if (queues.every(({ length }, process) => done[process] === length))
      return yield { location, writes: [...writes], reads: [...reads], last };
    for (const [process, queue] of queues.entries()) {
      const at = done[process] ?? 0;
      const next = queue[at];
      const read = next?.event.kind === 'read' ? next : undefined;
      const write = read ? (read.event.updates ? queue[at + 1] : undefined) : next;
      if (!next || (read && read.event.value !== last) || (!write && process < reader)) continue;
      if (read) reads.push({ read: read.number, after: writes.length });
      if (write) writes.push(write.number);
      done[process] = at + (read && write ? 2 : 1);
      yield* write ? extend(write.event.value ?? 0n, 0) : extend(last, process);
      done[process] = at;
      if (read) reads.pop();
      if (write) writes.pop();
    }
  }
  yield* extend(first, 0);
}
