// Why a search that found nothing may still not say `holds`.

import { CompileError, type Position } from '../../../c/tokens';
import { placeOf } from '../../../engine/places';
import { describeError } from '../../scenario/run';
import {
  lineKey,
  reachedLines,
  unreachedLines,
  usesChangedData,
  type Searched,
} from '../../coverage';
import { functionsOf } from '../../edits';
import type { ChangeContext } from '../../context';
import type { Built } from '../harness/build';
import type { Search } from '../search/search';
import { isMoved, type Subject } from '../subjects/subjects';
import { unseenChange } from './unseen';

/** A comparison rests on at least this many inputs, unless they are a fair share of all tried. */
const [ENOUGH, FAIR_SHARE] = [50, 0.02];
const ORDERING_RUNS = 24;
export const DOES_NOT_FIT =
  'the patch does not compile in this tree, so it may be for another version or need an earlier patch';
/** What a compiler would take. */
const OUR_LIMITS = /not supported|too large|deeper than|is not an integer|more than/;

export interface Evidence {
  context: ChangeContext;
  subject: Subject;
  built: Built;
  search: Search;
  /** The new side, then the old one. */
  sides: Searched[];
}

export interface Shortfall {
  reason: string;
  /** The search was whole, and met nothing that the change alters. */
  idle?: boolean;
  isStuck?: boolean;
}

/** Code of a changed function that compiles on one side only, whether or not a run got there. */
function misfitOf({ context, sides }: Evidence): string | undefined {
  const traps = sides.map(({ program }) =>
    program.sites.filter(({ kind, name }) => kind === 'trap' && name !== 'stated'),
  );
  const site = traps.flatMap((own, side) =>
    own.filter(
      ({ func, text = '', file }) =>
        !OUR_LIMITS.test(text) &&
        !file.partial &&
        context.reviewed.includes(func.name) &&
        !traps[1 - side]?.some((other) => other.text === text),
    ),
  )[0];
  return site && /tree|applied/.test(context.change.base)
    ? `${DOES_NOT_FIT}: ${describeError(new CompileError(site.text ?? '', site))}`
    : undefined;
}

function gapOf({ search: { gap } }: Evidence): string | undefined {
  if (!gap) return undefined;
  const { site, side } = gap;
  const text = site ? `${site.text} (in ${site.func.name})` : 'calls nest too deeply';
  return `a run${side ? ' of the old side' : ''} reached code that cannot be run: ${describeError(new CompileError(text, site))}`;
}

export function shortfallOf(evidence: Evidence): Shortfall | undefined {
  const { search, subject, context, built, sides } = evidence;
  const { stopped, refusal, tried, valid } = search;
  const gap = misfitOf(evidence) ?? gapOf(evidence);
  if (gap) return { reason: gap, isStuck: true };
  if (stopped) return { reason: `the search did not finish: ${stopped}` };
  const at = refusal?.site && placeOf(refusal.site);
  const cause = `${refusal?.end === 'unbuilt' ? 'the set-up' : 'the call'} ends in ${refusal?.property}${at ? ` at ${lineKey(at)}` : ''}`;
  const isFew = (count: number): boolean =>
    count < ENOUGH && count < tried * (built.harness.guessed ? 0.5 : FAIR_SHARE);
  if (valid === 0 || isFew(valid))
    return { reason: `only ${valid} of ${tried} inputs were valid: ${cause}` };
  if (sides.length < 2) return undefined;

  const edits = [context.edits, context.oldEdits];
  const own = sides.map((_, side) =>
    (edits[side] ?? []).filter(({ item }) => item === (side ? subject.old : subject)?.item),
  );
  const lines = own.flat().flatMap((edit) => edit.lines).length;
  const missed = sides.flatMap((each, side) =>
    unreachedLines(own[side] ?? [], reachedLines(each)),
  ).length;
  const hasNoLines =
    own.flat().length > 0 ||
    sides.some(({ program }, side) => usesChangedData(program, edits[side] ?? []));
  if (lines > 0 ? missed === lines : search.exercised === 0 && !hasNoLines)
    return {
      reason: `no valid run reached a line that the change alters${valid < tried / 2 ? `; mostly, ${cause}` : ''}`,
      idle: true,
    };
  return search.exercised > 0 && isFew(search.exercised)
    ? { reason: `only ${search.exercised} of ${tried} inputs were valid and reached the change` }
    : undefined;
}

/** What the change alters that equal results do not vouch for. */
export function unseenBy({ built: { harness, runners }, search }: Evidence): string | undefined {
  if (runners.length < 2) return undefined;
  const [opaque] =
    harness.surveys
      .flatMap(({ results }) => [...results])
      .find(([, { kind }]) => kind === 'record') ?? [];
  if (opaque) return `${opaque}() is not run, and no input stands for the struct that it returns`;
  const { examples, pioneers } = search;
  const step = Math.ceil(examples.length / ORDERING_RUNS);
  const inputs = new Set([...pioneers, ...examples.filter((_, at) => at % step === 0)]);
  return unseenChange(
    runners,
    [...inputs].map((input) => harness.space.picks(input)),
  );
}

/** How far the runs got with each changed line: a reason if not far enough, else null. */
export type Tested = Map<string, string | null>;

/**
 * Guessed inputs may miss the very case that a patch is about. So each changed line must be reached,
 * and each changed condition go both ways. Other changed functions have checks of their own.
 */
export function testedLines({ context, subject, built, sides }: Evidence): Tested {
  const tested: Tested = new Map();
  const [fresh, stale] = [context.change.after, context.change.before].map(
    (revision) => new Set((revision ? functionsOf(revision) : []).map(({ name }) => name)),
  );
  const isOwn = (name: string): boolean =>
    !isMoved(context, name) &&
    ([subject.name, subject.old?.name, subject.uses].includes(name) ||
      !context.reviewed.includes(name) ||
      !(fresh?.has(name) && stale?.has(name)));
  if (!built.harness.guessed || sides.length < 2) return tested;
  for (const [side, { program, marks }] of sides.entries()) {
    const name = (at: Position): string => lineKey(placeOf(at)) + (side ? ' of the old side' : '');
    const { doomed } = built.runners[side]?.flow ?? {};
    for (const { id, kind, func, lines = [] } of program.sites.filter((site) => !doomed?.has(site)))
      for (const line of kind === 'cover' && isOwn(func.name) ? lines.map(name) : [])
        if (marks[id + 1] || !tested.has(line))
          tested.set(line, marks[id + 1] ? null : `no valid run reached ${line}, which changes`);
    for (const { func, changed } of built.runners[side]?.untaken() ?? [])
      if (isOwn(func.name))
        tested.set(name(changed), `the changed condition at ${name(changed)} went only one way`);
  }
  return tested;
}
