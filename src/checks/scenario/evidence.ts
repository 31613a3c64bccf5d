// What the searches of one scenario show, as evidence.

import { LAYOUT } from '../../engine/layout';
import { UNSUPPORTED, type Outcome, type Transition } from '../../engine/search/outcome';
import type { Assumption } from '../../model/assumptions';
import type { Bound } from '../../model/bounds';
import type { Evidence, Fault } from '../../model/evidence';
import type { Reason } from '../../model/reasons';
import type { StateEdge } from '../../model/report';
import type { ChangeContext } from '../change/context';
import { coverageOf } from '../change/focus';
import { assumptionsMet, fieldUses, reachedSites, type Coverage } from '../coverage';
import { BUILT_IN, noEvidence } from '../evidence';
import { play } from '../replay';
import type { Side } from '../side';
import { isComplete, type Searches } from './faults';
import { leftOutOf, missingIn, type LeftOut } from './fit';
import type { Trial } from './plan';
import { gapError, standInMismatch } from './stand-ins';

/** The kernel's rules that only a run from the start can judge. */
const WHOLE_RUN = ['lockdep-assert', 'unstable-cpu', 'unbalanced', 'leak', 'lock-order'];

/** What is known before the search: the properties and the model. */
export function startEvidence({ name, subject, after }: Trial): Evidence {
  const { executable, program, spec } = after;
  const stated = program.sites.flatMap(({ kind, name, func }) =>
    kind === 'fault' && name && func.definition.layer === 'scenario' ? name : [],
  );
  const endless = executable.threaded ? ['deadlock', 'livelock'] : ['no-termination'];
  const memory: Bound = spec.weak
    ? { kind: 'weak-memory', olderValues: LAYOUT.OLDER_VALUES }
    : { kind: 'sc-memory' };
  return {
    ...noEvidence(name, subject),
    kind: executable.threaded ? 'schedules' : 'inputs',
    properties: [...stated, ...BUILT_IN, ...WHOLE_RUN, ...endless],
    bounds: [{ kind: 'word-size', bits: spec.bits }, ...(executable.threaded ? [memory] : [])],
  };
}

/** Runs the user's own inputs, once on each side. */
export function evidenceOfGiven(context: ChangeContext, trial: Trial, start: Evidence): Evidence {
  const options = { inputs: context.request.inputs, pinned: true };
  const [after, before] = [trial.after, trial.before].map(
    (side, old) => side && play(side.executable, old ? 'old' : 'new', { picks: [] }, options),
  );
  const evidence: Evidence = { ...start, stats: { ...start.stats, runs: 1 } };
  if (!after) return { ...evidence, doubts: [{ kind: 'inputs-refused' }] };
  evidence.missed = undefined;
  evidence.basis = 'sampled';
  evidence.samples = 1;
  evidence.met = { new: after.assumptions, old: before?.assumptions ?? [] };
  evidence.sample = { new: after, old: before };
  evidence.bounds = [...start.bounds, { kind: 'given-inputs' }];
  const { failure } = after;
  if (!failure) return evidence;
  if (failure.property === UNSUPPORTED)
    return { ...evidence, doubts: [{ kind: 'inputs-unsupported', message: failure.message }] };
  const isShared = before?.failure?.property === failure.property;
  const fault: Fault = {
    ...failure,
    ...after,
    otherSide: !before ? 'absent' : isShared ? 'fails' : 'passes',
    assumed: after.assumptions.length > 0 && context.change.base === 'hunks',
    other: before,
  };
  return { ...evidence, faults: [fault] };
}

/** Why a search is not whole. */
function incompleteness(side: Side, outcome: Outcome): Reason | undefined {
  const [gap] = outcome.gaps;
  if (gap) return { kind: 'cannot-run', error: gapError(side, gap) };
  if (outcome.stopped) return { kind: 'stopped', stop: outcome.stopped };
  const isEmpty = outcome.runs === 0 && outcome.violations.length === 0;
  return isEmpty ? { kind: 'no-run-ended' } : undefined;
}

/** The new side makes the scenario leave out something that the old side does not. */
function outdatedBy({ before }: Trial, leftOut: LeftOut[]): Reason | undefined {
  if (!before || leftOut.length === 0) return undefined;
  const always = leftOutOf(before).map(({ what }) => what);
  const lost = leftOut.filter(({ what }) => !always.includes(what));
  return lost.length > 0 ? { kind: 'scenario-outdated', missing: missingIn(lost) } : undefined;
}

function diagram(after: Transition[], before: Transition[] | undefined): StateEdge[] {
  const key = ({ from, to, by }: Transition): string => JSON.stringify([from, to, by]);
  const [now, then] = [new Set(after.map(key)), new Set((before ?? after).map(key))];
  return [
    ...after.map((edge): StateEdge => ({
      ...edge,
      change: then.has(key(edge)) ? 'kept' : 'added',
    })),
    ...(before ?? [])
      .filter((edge) => !now.has(key(edge)))
      .map((edge): StateEdge => ({ ...edge, change: 'removed' })),
  ].sort((a, b) => key(a).localeCompare(key(b)));
}

/** What the scenario left out is listed once, for the new side. */
const metBy = (coverage: Coverage): Assumption[] =>
  assumptionsMet(coverage).filter(({ kind }) => kind !== 'left-out');

export function evidenceOfSearch(
  context: ChangeContext,
  trial: Trial,
  start: Evidence,
  searches: Searches,
): Evidence {
  const { after, before, unplayable } = searches;
  const now = { program: trial.after.program, marks: after.marks };
  const then = trial.before && before && { program: trial.before.program, marks: before.marks };
  const isThreaded = start.kind === 'schedules';

  const mismatch = standInMismatch(context, trial, searches);
  const leftOut = leftOutOf(trial.after, after.marks);
  // The sides then run different scenarios, so a fault of only one says nothing about the change.
  const outdated = outdatedBy(trial, leftOut);
  const faults = mismatch || outdated ? [] : searches.faults;
  const doubt: Reason | undefined = unplayable[0]
    ? { kind: 'not-replayed', property: unplayable[0] }
    : (incompleteness(trial.after, after) ??
      outdated ??
      (mismatch && { kind: 'stand-ins-do-not-fit', mismatch }));
  const oldDoubt = trial.before && before && incompleteness(trial.before, before);

  const bounds = [...start.bounds];
  for (const { name = '', text = '' } of reachedSites(now, 'bound'))
    bounds.push({ kind: 'stated', name, text });
  if (isThreaded) bounds.push({ kind: 'preemptions', most: after.preemptionBound });
  if (doubt) bounds.push({ kind: 'not-covered', side: 'new', reason: doubt });
  if (oldDoubt) bounds.push({ kind: 'not-covered', side: 'old', reason: oldDoubt });

  const oldTransitions = before && isComplete(before) ? before.transitions : undefined;
  const sample =
    faults.length === 0 && after.sample && play(trial.after.executable, 'new', after.sample);
  return {
    ...start,
    faults,
    doubts: doubt ? [doubt] : [],
    ...coverageOf(context, trial.focus, then ? [now, then] : [now]),
    bounds,
    assumptions: leftOut,
    met: { new: metBy(now), old: then ? metBy(then) : [] },
    sample: sample ? { new: sample } : undefined,
    fields: isThreaded ? fieldUses(now) : undefined,
    diagram:
      isThreaded && after.transitions.length > 0
        ? diagram(after.transitions, oldTransitions)
        : undefined,
    stats: {
      runs: after.runs + (before?.runs ?? 0),
      states: after.states + (before?.states ?? 0),
      ms: 0,
    },
  };
}
