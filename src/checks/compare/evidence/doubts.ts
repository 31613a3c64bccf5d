// Why a search that found nothing may still not say `holds`.

import type { Position } from '../../../c/tokens';
import { placeOf } from '../../../engine/places';
import type { Reason, Refusal, SideName } from '../../../model/reasons';
import { codeError } from '../../evidence';
import {
  lineKey,
  reachedLines,
  unreachedLines,
  usesChangedData,
  type Coverage,
} from '../../coverage';
import { functionsOf, type Edit } from '../../change/edits';
import type { ChangeContext } from '../../change/context';
import type { Built } from '../harness/build';
import type { Search } from '../search/search';
import { isMoved, type Subject } from '../subjects/subjects';
import { unseenChange } from './unseen';

/** A comparison rests on at least this many inputs, unless they are a fair share of all tried. */
const [ENOUGH, FAIR_SHARE] = [50, 0.02];
const ORDERING_RUNS = 24;

export interface Searched {
  context: ChangeContext;
  subject: Subject;
  built: Built;
  search: Search;
  /** The new side, then the old one. */
  sides: Coverage[];
}

/** Whether a search is held up by code that does not compile. */
export const isStuck = ({ kind }: Reason): boolean =>
  kind === 'cannot-run' || kind === 'does-not-fit';

/** Code of a changed function that compiles on one side only, whether or not a run got there. */
function oneSidedTrap({ context, sides }: Searched): Reason | undefined {
  const traps = sides.map(({ program }) =>
    program.sites.filter(({ kind, name }) => kind === 'trap' && name !== 'stated'),
  );
  const site = traps.flatMap((own, side) =>
    own.filter(
      ({ func, text, file, isLimit }) =>
        !isLimit &&
        !file.partial &&
        context.reviewed.includes(func.name) &&
        !traps[1 - side]?.some((other) => other.text === text),
    ),
  )[0];
  return site && /tree|applied/.test(context.change.base)
    ? { kind: 'does-not-fit', error: codeError({ message: site.text ?? '', at: site }) }
    : undefined;
}

function gapOf({ search: { gap } }: Searched): Reason | undefined {
  if (!gap) return undefined;
  const { site, message = '', side } = gap;
  const error = codeError({ message, at: site });
  return {
    kind: 'cannot-run',
    error: { ...error, within: site?.func.name },
    side: side ? 'old' : 'new',
  };
}

/** For each side, the edits to the function itself. */
const ownEdits = ({ context, subject, sides }: Searched): Edit[][] =>
  sides.map((_, side) =>
    (side ? context.oldEdits : context.edits).filter(
      ({ item }) => item === (side ? subject.old : subject)?.item,
    ),
  );

/** How many of the function's own changed lines no valid run reached. */
export function missedLines(searched: Searched): number {
  const own = ownEdits(searched);
  return searched.sides.flatMap((each, side) => unreachedLines(own[side] ?? [], reachedLines(each)))
    .length;
}

/** Why a search is not whole, or rests on too few inputs. */
export function incompleteness(searched: Searched): Reason | undefined {
  const { search, context, built, sides } = searched;
  const { stopped, refusal: ran, tried, valid } = search;
  const gap = oneSidedTrap(searched) ?? gapOf(searched);
  if (gap) return gap;
  if (stopped) return { kind: 'stopped', stop: stopped };
  const refusal: Refusal | undefined = ran && {
    stage: ran.end === 'unbuilt' ? 'set-up' : 'call',
    property: ran.property,
    place: ran.site && placeOf(ran.site),
  };
  const isFew = (count: number): boolean =>
    count < ENOUGH && count < tried * (built.harness.guessed ? 0.5 : FAIR_SHARE);
  if (valid === 0 || isFew(valid)) {
    // Inputs that pass a limit of the engine are let go, unless that leaves too few.
    if (ran?.message === undefined) return { kind: 'few-valid', valid, tried, refusal };
    return { kind: 'cannot-run', error: codeError({ message: ran.message, at: ran.site }) };
  }
  if (sides.length < 2) return undefined;

  const edits = [context.edits, context.oldEdits];
  const own = ownEdits(searched);
  const lines = own.flat().flatMap((edit) => edit.lines).length;
  const missed = missedLines(searched);
  const hasNoLines =
    own.flat().length > 0 ||
    sides.some(({ program }, side) => usesChangedData(program, edits[side] ?? []));
  if (lines > 0 ? missed === lines : search.exercised === 0 && !hasNoLines)
    return { kind: 'none-reaching', refusal: valid < tried / 2 ? refusal : undefined };
  return search.exercised > 0 && isFew(search.exercised)
    ? { kind: 'few-reaching', reaching: search.exercised, tried }
    : undefined;
}

/** What the change alters that equal results do not vouch for. */
export function invisibleChange({
  built: { harness, runners },
  search,
}: Searched): Reason | undefined {
  if (runners.length < 2) return undefined;
  const [opaque] =
    harness.surveys
      .flatMap(({ results }) => [...results])
      .find(([, { kind }]) => kind === 'record') ?? [];
  if (opaque) return { kind: 'opaque-result', name: opaque };
  const { examples, pioneers } = search;
  const step = Math.ceil(examples.length / ORDERING_RUNS);
  const inputs = new Set([...pioneers, ...examples.filter((_, at) => at % step === 0)]);
  return unseenChange(
    runners,
    [...inputs].map((input) => harness.space.picks(input)),
  );
}

/** How far the runs got with each changed line: a reason if not far enough, else null. */
export type Tested = Map<string, Reason | null>;

/**
 * Guessed inputs may miss the very case that a patch is about. So each changed line must be reached,
 * and each changed condition go both ways. Other changed functions have checks of their own.
 */
export function testedLines({ context, subject, built, sides }: Searched): Tested {
  const tested: Tested = new Map();
  const [newNames, oldNames] = [context.change.after, context.change.before].map(
    (revision) => new Set((revision ? functionsOf(revision) : []).map(({ name }) => name)),
  );
  const isOwn = (name: string): boolean =>
    !isMoved(context, name) &&
    ([subject.name, subject.old?.name, subject.uses].includes(name) ||
      !context.reviewed.includes(name) ||
      !(newNames?.has(name) && oldNames?.has(name)));
  if (!built.harness.guessed || sides.length < 2) return tested;
  for (const [index, { program, marks }] of sides.entries()) {
    const side: SideName = index ? 'old' : 'new';
    const key = (at: Position): string => `${side} ${lineKey(placeOf(at))}`;
    const runner = built.runners[index];
    for (const site of program.sites) {
      const { id, kind, func, lines = [] } = site;
      if (kind !== 'cover' || runner?.flow.doomed.has(site) || !isOwn(func.name)) continue;
      for (const at of lines)
        if (marks[id + 1]) tested.set(key(at), null);
        else if (!tested.has(key(at)))
          tested.set(key(at), { kind: 'line-not-reached', place: placeOf(at), side });
    }
    for (const { func, changed } of runner?.untaken() ?? [])
      if (isOwn(func.name))
        tested.set(key(changed), { kind: 'one-way-condition', place: placeOf(changed), side });
  }
  return tested;
}
