// Leaks: an allocation that nothing points at, or something taken that the other side gives back on
// the same path. Also a failed allocation that is no longer noticed.

import { textOf } from '../../../engine/places';
import { GIVES_BACK, NO_RESOURCE, SCOPES, stemOf, TAKES } from '../../../kernel/vocabulary';
import type { InputDoubt } from '../../../model/reasons';
import { isAddedElsewhere, onlyRemoves } from './duties';
import { FREE, type Event, type Journal } from './journal';
import type { Case, Suspect } from './rule';

type Of<Kind extends Event['kind']> = Extract<Event, { kind: Kind }>;

const eventsOf = <Kind extends Event['kind']>({ events }: Journal, kind: Kind): Of<Kind>[] =>
  events.filter((event): event is Of<Kind> => event.kind === kind);

const isResource = (name: string): boolean =>
  !NO_RESOURCE.test(name) && !SCOPES.some(([calls]) => calls.test(name));
const givesBack = ({ name }: Of<'call'>): boolean => GIVES_BACK.test(name) && isResource(name);
const takes = (call: Of<'call'>): boolean =>
  TAKES.test(call.name) && !GIVES_BACK.test(call.name) && isResource(call.name);

/** The calls of one run that the other does not make, counted by name. */
function surplus(own: Journal, other: Journal): Of<'call'>[] {
  const left = eventsOf(other, 'call').map(({ name }) => name);
  return eventsOf(own, 'call').filter(({ name }) => {
    const at = left.indexOf(name);
    return at < 0 || !left.splice(at, 1);
  });
}

/** Whether it does something that the other side does not, which might see to the object. */
function handsOver(own: Journal, other: Journal): boolean {
  const writes = (journal: Journal): string[] =>
    eventsOf(journal, 'access').flatMap(({ field, writes }) => (writes ? field : []));
  const theirs = new Set(writes(other));
  return (
    surplus(own, other).some(
      (call) => givesBack(call) || (!call.isRun && call.ending === 'nothing'),
    ) ||
    (own.ending !== 'failure' && writes(own).some((field) => !theirs.has(field))) ||
    eventsOf(own, 'freed').length > eventsOf(other, 'freed').length
  );
}

const isFreed = (journal: Journal, object: number | undefined): boolean =>
  eventsOf(journal, 'freed').some((it) => it.object === object);

/** An object that a function which is not run was given may live on there. */
function lostIn(journal: Journal): Of<'allocated'>[] {
  const given = eventsOf(journal, 'call').flatMap(({ isRun, objects }) => (isRun ? [] : objects));
  // It may lead to any other object that is lost.
  if (given.some((object) => journal.lost.has(object))) return [];
  return eventsOf(journal, 'allocated').filter(({ object }) => journal.lost.has(object));
}

/** Whether some other function frees what the lines that the change removes did. */
function isFreedElsewhere({ context, subject, neighbours }: Case): boolean {
  const removed = context.oldEdits.flatMap(({ lines }) => lines.map(textOf)).join('\n');
  const words = [...removed.matchAll(/free\w*\([^;]*?(\w+)(?:\[\w+\])?\);/g)].map(
    ([, word = '']) => word,
  );
  const frees = (word: string): boolean =>
    neighbours
      .naming(word)
      .some(
        ({ name, file, item }) =>
          name !== subject.name &&
          new RegExp(`free\\w*\\([^;]*\\b${word}\\b`).test(file.text.slice(item.start, item.end)),
      );
  return words.length === 0 || words.some(frees);
}

export function* lostAllocations(it: Case): Generator<Suspect> {
  const { context, subject, pairs } = it;
  for (const {
    input,
    own: { journal: own },
    other: audit,
  } of pairs) {
    const other = audit?.journal;
    if (!own.ending || !own.exit || (other && !other.ending)) continue;
    const suspect = ({ at }: Event, doubt?: InputDoubt): Suspect => ({
      property: 'leak',
      breach: { kind: 'allocation-lost', at },
      input,
      at: own.exit ?? at,
      doubt,
    });
    const lost = lostIn(own);
    if (lost[0] && lost.length > (other?.lost.size ?? 0)) yield suspect(lost[0]);
    if (!other || handsOver(own, other)) continue;
    // That the other side frees it shows that no callee has taken it over.
    const theirs = eventsOf(other, 'allocated');
    for (const [index, made] of eventsOf(own, 'allocated').entries()) {
      const twin = theirs[index];
      if (
        !made.object ||
        isFreed(own, made.object) ||
        !twin?.object ||
        !isFreed(other, twin.object)
      )
        continue;
      if (twin.at.within !== made.at.within || isAddedElsewhere(context, subject, GIVES_BACK))
        continue;
      if (own.lost.has(made.object)) yield suspect(made);
      else if (own.ending === 'failure' && other.ending === 'failure')
        yield suspect(made, isFreedElsewhere(it) ? { kind: 'still-reachable' } : undefined);
    }
  }
}

/** The earlier call that took what this one gives back. */
function takerOf(release: Of<'call'>, journal: Journal): Event | undefined {
  const [object] = release.objects;
  const takers = journal.events.slice(0, journal.events.indexOf(release)).filter((it) => {
    if (it.kind === 'allocated') return it.object === object;
    if (it.kind !== 'call' || it.depth === 0 || !takes(it)) return false;
    // What has just failed, or lies deep in some other call, is not what is being undone.
    if ((it.isRun && it.ending === 'failure') || it.depth > release.depth + 1) return false;
    const isSame = object !== undefined && it.objects.includes(object);
    return isSame || (stemOf(it.name) === stemOf(release.name) && it.depth <= release.depth);
  });
  // A function gives back what it took itself sooner than what a callee took.
  return takers.findLast((it) => it.kind !== 'call' || it.depth <= release.depth) ?? takers.at(-1);
}

/** What a run does to the world, so that a release which does nothing is not missed by anyone. */
const effectsOf = ({ events }: Journal): number =>
  events.filter(
    (it) =>
      it.kind === 'freed' ||
      it.kind === 'reference' ||
      (it.kind === 'call' && !it.isRun) ||
      (it.kind === 'access' && it.writes),
  ).length;

export function* notGivenBack({ context, subject, pairs }: Case): Generator<Suspect> {
  for (const {
    input,
    own: { journal: own },
    other: audit,
  } of pairs) {
    const other = audit?.journal;
    if (!own.ending || !own.exit || !other?.ending) continue;
    // A path that now succeeds has good reason to keep what it took.
    if (own.ending !== other.ending && own.ending !== 'failure') continue;
    const dropped = surplus(other, own);
    const release = dropped.find((call) => call.depth > 0 && givesBack(call));
    if (!release || handsOver(own, other) || effectsOf(own) >= effectsOf(other)) continue;
    if (isAddedElsewhere(context, subject, GIVES_BACK)) continue;
    // A caller that the change leaves alone has only taken another of the paths that it always had.
    if (!context.reviewed.includes(release.from.within)) continue;
    const earlier = dropped.slice(0, dropped.indexOf(release));
    const madeFewer = eventsOf(own, 'allocated').length < eventsOf(other, 'allocated').length;
    if (earlier.some(takes) || madeFewer) continue;
    const taker = takerOf(release, other);
    if (release.name === FREE && taker?.kind !== 'call') continue;
    const name = taker?.kind === 'call' ? taker.name : undefined;
    const mine = own.events.findLast(
      (it) => it.kind === taker?.kind && (it.kind !== 'call' || it.name === name),
    );
    if (!mine && (own.ending !== 'failure' || other.ending !== 'failure')) continue;
    yield {
      property: 'leak',
      breach: {
        kind: 'not-given-back',
        givenBackBy: release.name,
        taken: mine && { by: name ?? '', at: mine.at },
      },
      input,
      at: own.exit,
      doubt: mine ? undefined : { kind: 'not-taken-here' },
    };
  }
}

/** The other side gives up when an allocation fails. This one no longer looks, and goes on. */
export function* ignoredFailure({ context, subject, pairs }: Case): Generator<Suspect> {
  if (!onlyRemoves(context, subject.name)) return;
  const isFailed = (it: Event): boolean =>
    it.kind === 'allocated'
      ? !it.object
      : it.kind === 'call' &&
        it.depth > 0 &&
        it.ending === 'failure' &&
        /alloc|create|dup/.test(it.name);
  const failures = ({ events }: Journal): Event[] => events.filter(isFailed);
  for (const {
    input,
    own: { journal: own },
    other,
  } of pairs) {
    const [failed] = failures(own);
    if (!failed || other?.journal.ending !== 'failure' || own.ending !== 'success') continue;
    if (
      failures(other.journal).length > 0 &&
      surplus(other.journal, own).every(({ name }) => !TAKES.test(name))
    )
      yield {
        property: 'unchecked-failure',
        breach: { kind: 'failure-ignored', at: failed.from },
        input,
        at: failed.from,
      };
  }
}
