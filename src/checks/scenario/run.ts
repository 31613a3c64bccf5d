// Runs one scenario on one change, and words the result.

import { CompileError } from '../../c/tokens';
import type { Gap, Outcome, Transition } from '../../engine/search/outcome';
import { placeOf } from '../../engine/places';
import { assumptionText } from '../../report/sentences/assumptions';
import { stopText } from '../../report/sentences/stops';
import {
  fieldUses,
  reachedLines,
  reachedSites,
  unreachedLines,
  usesChangedData,
} from '../coverage';
import { isComplete, searchBoth, type Searches } from './findings';
import type { ChangeContext } from '../context';
import { misfitOf } from './stand-ins';
import type { Result, StateEdge } from '../../model/report';
import { keepWhatChanged, NOT_SHOWN } from '../ordering/barriers';
import { reproducer } from '../../report/reproducer';
import { play } from '../replay';
import type { Side } from '../side';

const DEFAULT_SECONDS = 60;
export const BUILT_IN = [
  'bad-access',
  'uninitialised-read',
  'oversized-shift',
  'division-by-zero',
  'warning',
];

export interface Check {
  name: string;
  subject: string;
  after: Side;
  before?: Side;
  /** The user asked for it, so it is reported even if it reaches no changed line. */
  named: boolean;
}

export interface Checked {
  result: Result;
  /** Changed lines of the new side that some run reached. */
  reached: Set<string>;
  /** The search ran to its end and met nothing that the change alters. */
  idle: boolean;
}

export function blankResult(
  { change }: ChangeContext,
  check: string,
  subject: string,
  reason: string | null,
): Result {
  return {
    check,
    subject: subject === '__sim_snippet' ? 'the proposed loop' : subject,
    origin: change.origin,
    title: change.title,
    base: change.base,
    kind: 'inputs',
    verdict: 'inconclusive',
    reason,
    properties: [],
    findings: [],
    bounds: {},
    assumptions: change.assumptions.map(assumptionText),
    unreached: [],
    stats: { runs: 0, states: 0, ms: 0 },
  };
}

export function describeError({ message, at }: CompileError): string {
  const place = at && placeOf(at);
  return place ? `${place.file}:${place.line}: ${message}` : message;
}

function describeGap(side: Side, { message, site }: Gap): string {
  const at = side.executable.site(site);
  return describeError(
    new CompileError(at?.kind === 'trap' ? `${message} (in ${at.func.name})` : message, at),
  );
}

function shortfall(side: Side, outcome: Outcome): string | undefined {
  const [gap] = outcome.gaps;
  if (gap) return `a run reached code that cannot be run: ${describeGap(side, gap)}`;
  if (outcome.stopped) return `the search did not finish: ${stopText(outcome.stopped)}`;
  return outcome.runs === 0 && outcome.violations.length === 0
    ? 'no run of the scenario came to an end'
    : undefined;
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

function start(context: ChangeContext, check: Check): Result {
  const { executable, program, spec } = check.after;
  const stated = program.sites.flatMap(({ kind, name, func }) =>
    kind === 'fault' && name && func.definition.layer === 'scenario' ? name : [],
  );
  const endless = executable.threaded ? ['deadlock', 'livelock'] : ['no-termination'];
  return {
    ...blankResult(context, check.name, check.subject, null),
    kind: executable.threaded ? 'schedules' : 'inputs',
    properties: [...new Set([...stated, ...BUILT_IN, ...endless])],
    bounds: {
      'word size': spec.bits,
      ...(executable.threaded && { memory: spec.weak ? 'weak' : 'sc' }),
      ...(executable.threaded && spec.weak && { 'not shown': NOT_SHOWN }),
    },
  };
}

/** Runs the user's own inputs, once on each side. */
function runGiven(context: ChangeContext, check: Check, result: Result): Checked {
  const options = { inputs: context.request.inputs, pinned: true };
  const [fresh, stale] = [check.after, check.before].map(
    (side, old) => side && play(side.executable, old ? 'old' : 'new', { picks: [] }, options),
  );
  result.stats.runs = 1;
  if (!fresh) result.reason = 'the scenario does not accept these inputs';
  else {
    const { failure } = fresh;
    result.sample = { new: fresh, old: stale };
    result.bounds.inputs = 'only those given';
    result.verdict = !failure
      ? 'holds'
      : failure.property === 'unsupported'
        ? 'inconclusive'
        : 'violated';
    if (result.verdict === 'inconclusive') result.reason = failure?.message ?? null;
    else if (failure) {
      const status = !stale
        ? 'present'
        : stale.failure?.property === failure.property
          ? 'remains'
          : 'introduced';
      result.findings.push({
        ...failure,
        status,
        assumed: fresh.assumptions.length > 0 && context.change.base === 'hunks',
        ...fresh,
        other: stale,
      });
    }
  }
  return { result, reached: new Set(), idle: false };
}

function conclude(
  context: ChangeContext,
  check: Check,
  result: Result,
  searches: Searches,
): Checked {
  const { after, before } = searches;
  const misfit = misfitOf(context, check, searches, describeGap);
  const findings = misfit ? [] : searches.findings;
  const fresh = { program: check.after.program, marks: after.marks };
  const stale = check.before && before && { program: check.before.program, marks: before.marks };
  const reached = reachedLines(fresh);
  const exercised =
    context.edits.length + context.oldEdits.length === 0 ||
    reached.size > 0 ||
    usesChangedData(fresh.program, context.edits) ||
    (stale !== undefined &&
      (reachedLines(stale).size > 0 || usesChangedData(stale.program, context.oldEdits)));

  result.findings = findings;
  result.unreached = unreachedLines(
    context.edits.filter(({ item }) =>
      fresh.program.definitions.some((used) => used.item === item),
    ),
    reached,
  );
  result.stats = {
    runs: after.runs + (before?.runs ?? 0),
    states: after.states + (before?.states ?? 0),
    ms: 0,
  };
  const assumed = [fresh, ...(stale ? [stale] : [])].flatMap((side) =>
    reachedSites(side, 'assumption').map(({ assumption }) =>
      assumption ? assumptionText(assumption) : '',
    ),
  );
  result.assumptions = [...new Set([...result.assumptions, ...assumed])];
  for (const { name = '', text = '' } of reachedSites(fresh, 'bound')) result.bounds[name] = text;
  if (result.kind === 'schedules') {
    result.bounds.preemptions =
      after.preemptionBound === undefined ? 'any number' : `at most ${after.preemptionBound}`;
    result.fields = fieldUses(fresh);
    if (after.transitions.length > 0)
      result.diagram = diagram(
        after.transitions,
        before && isComplete(before) ? before.transitions : undefined,
      );
  }
  for (const { property } of findings)
    if (!result.properties.includes(property)) result.properties.push(property);

  const [unplayable] = searches.unplayable;
  const doubt = unplayable
    ? `a run that breaks ${unplayable} did not replay, which is a fault in Patchsim`
    : (shortfall(check.after, after) ?? misfit);
  const oldDoubt = check.before && before && shortfall(check.before, before);
  if (doubt) result.bounds['not covered'] = doubt;
  if (oldDoubt) result.bounds['not covered on the old side'] = oldDoubt;
  const blames = findings.some(({ status }) => status === 'introduced' || status === 'present');
  const isOwnSubject =
    check.named && !context.reviewed.includes(check.subject) && result.kind === 'inputs';
  const reason =
    doubt ??
    (exercised || isOwnSubject ? undefined : 'no run reached a line that the change alters');
  result.verdict = blames
    ? 'violated'
    : reason
      ? 'inconclusive'
      : findings.some(({ status }) => status === 'remains')
        ? 'violated'
        : 'holds';
  result.reason = result.verdict === 'inconclusive' ? (reason ?? null) : null;
  if (findings.length === 0 && after.sample) {
    const sample = play(check.after.executable, 'new', after.sample);
    if (sample) result.sample = { new: sample };
  }
  if (check.after.spec.borrowed) keepWhatChanged(result);
  context.ordering.searched(result, reached, stale && reachedLines(stale));
  return { result, reached, idle: !exercised && !doubt && !blames };
}

export async function runCheck(context: ChangeContext, check: Check): Promise<Checked> {
  const { host, request } = context;
  const began = performance.now();
  const timed = (result: Result): Result => ({
    ...result,
    stats: { ...result.stats, ms: Math.round(performance.now() - began) },
  });
  try {
    const result = start(context, check);
    host.progress?.(`${check.name} on ${result.subject}`);
    if (request.inputs && result.kind === 'inputs') return runGiven(context, check, result);
    const searches = await searchBoth({
      ...check,
      helpers: host.helpers,
      milliseconds: ((request.timeout ?? DEFAULT_SECONDS) * 1000) / (check.before ? 2 : 1),
      early: check.after.spec.borrowed
        ? undefined
        : host.early &&
          ((finding): void =>
            host.early?.(timed({ ...result, verdict: 'violated', findings: [finding] }))),
    });
    const checked = conclude(context, check, result, searches);
    for (const finding of request.reproducer ? result.findings : []) {
      const side = finding.side === 'old' ? check.before : check.after;
      finding.reproducer = side && reproducer(side, finding, result.subject, host.shipped);
    }
    return { ...checked, result: timed(checked.result) };
  } catch (error) {
    if (!(error instanceof CompileError)) throw error;
    return {
      result: timed(blankResult(context, check.name, check.subject, describeError(error))),
      reached: new Set(),
      idle: false,
    };
  }
}
