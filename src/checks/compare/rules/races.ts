// Data races: a plain access to data that the other side touches only under a lock, while some other
// function still writes it under that lock.

import type { Access, Audit } from './audit';
import { isLeftToCallers } from './duties';
import { wordOf } from './names';
import { firstOf, MAX_PEERS, type Case, type Suspect } from './rule';

const MAX_FIELDS = 3;

/** An object that the run has only just made is nobody else's yet. */
function sharedIn({ accesses, journal }: Audit): Access[] {
  const made = journal.events.flatMap((it) =>
    it.kind === 'allocated'
      ? it.object
      : it.kind === 'call' && /alloc/.test(it.name)
        ? (it.objects.at(-1) ?? [])
        : [],
  );
  return accesses.filter(({ object }) => !made.includes(object));
}

export function* dataRaces({
  context,
  subject,
  pairs,
  neighbours,
  runPeer,
}: Case): Generator<Suspect> {
  // For each member and kind of access, the locks that the other side always holds.
  const guards = new Map<string, string[]>();
  const keyOf = ({ field, writes }: Access): string => `${field} ${writes}`;
  for (const access of pairs.flatMap(({ other }) => (other ? sharedIn(other) : [])))
    if (access.isPlain)
      guards.set(
        keyOf(access),
        (guards.get(keyOf(access)) ?? access.locks).filter((lock) => access.locks.includes(lock)),
      );
  const exposed = pairs
    .flatMap(({ input, own }) => sharedIn(own).map((access) => ({ input, access })))
    .filter(({ access }) => {
      const locks = guards.get(keyOf(access)) ?? [];
      return (
        access.isPlain && locks.length > 0 && !locks.some((lock) => access.locks.includes(lock))
      );
    })
    .sort((a, b) => Number(b.access.writes) - Number(a.access.writes));
  if (exposed.length === 0 || isLeftToCallers(context, subject)) return;

  const tried = new Set<string>();
  for (const { input, access } of exposed) {
    const { field, at, from, writes } = access;
    if (tried.has(field) || tried.add(field).size > MAX_FIELDS) continue;
    const locks = guards.get(keyOf(access)) ?? [];
    const isWriter = (it: Access): boolean =>
      it.field === field &&
      it.writes &&
      it.locks.some((lock) => locks.includes(lock)) &&
      !it.locks.some((lock) => access.locks.includes(lock));
    const word = wordOf(field);
    const assigns = new RegExp(
      `\\b${word}\\s*([-+|&^]?=[^=]|\\+\\+|--)|(\\+\\+|--|&)[\\w.>-]*\\b${word}\\b`,
    );
    const writers = neighbours
      .naming(word)
      .filter(({ file, item }) => assigns.test(file.text.slice(item.start, item.end)));
    const routes = firstOf(
      neighbours.routesTo(writers),
      MAX_PEERS,
      ({ start }) =>
        start.item !== subject.item && locks.some((lock) => start.words.has(wordOf(lock))),
    );
    for (const route of routes) {
      const writer = runPeer(route).flatMap(sharedIn).find(isWriter);
      if (!writer) continue;
      const guard = writer.locks.find((lock) => locks.includes(lock)) ?? '';
      yield {
        property: 'data-race',
        breach: { kind: 'race', field, at, writes, guard, writer: writer.at },
        input,
        at: from,
        doubt: writes ? undefined : { kind: 'may-be-benign' },
      };
      break;
    }
  }
}
