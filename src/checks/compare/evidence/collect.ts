// Turns a comparison's search into evidence: its faults, its difference, or its doubts.

import type { Evidence, Fault } from '../../../model/evidence';
import type { Reason } from '../../../model/reasons';
import { coverageOf } from '../../change/focus';
import type { Input } from '../inputs/slots';
import type { Found, Search } from '../search/search';
import { assumptionsOf, boundsOf, metBy } from './bounds';
import { incompleteness, invisibleChange, isStuck, type Searched } from './doubts';
import type { Witnesses } from './runs';

const DIFFERENCES = ['result', 'calls', 'memory', 'lone'];

const oneEach = (all: Found[]): Found[] =>
  all.filter((found, at) => all.findIndex(({ detail }) => detail === found.detail) === at);

/** Of the one input that the user gave. */
export function evidenceOfGiven(
  start: Evidence,
  search: Search,
  witnesses: Witnesses,
  input: Input,
  breaches: Fault[],
): Evidence {
  const ends = search.runAll(input, true);
  const [after, before] = witnesses.runs(input);
  const found = search.foundOn(input, ends);
  const evidence: Evidence = {
    ...start,
    missed: undefined,
    samples: 1,
    met: { new: after?.assumptions ?? [], old: before?.assumptions ?? [] },
    bounds: [...start.bounds, { kind: 'given-inputs' }],
    sample: after && { new: after, old: before },
    stats: { ...start.stats, runs: ends.length },
  };
  const unjudged = ends.findIndex(({ end }) => end === 'gap' || end === 'unbuilt');
  if (!after || unjudged >= 0) {
    const message = [after, before][unjudged]?.failure?.message;
    const doubt: Reason =
      message === undefined
        ? { kind: 'inputs-not-built' }
        : { kind: 'inputs-unsupported', message };
    return { ...evidence, doubts: [doubt] };
  }
  const otherSide = !before ? 'absent' : before.failure ? 'fails' : 'passes';
  const fault = after.failure && witnesses.fault(input, 'new', otherSide);
  if (fault) return { ...evidence, faults: [fault] };
  return { ...evidence, faults: breaches, difference: found && witnesses.difference(found) };
}

/** Of all that the search found and that cannot be blamed, what says most. */
function mostTelling(all: Found[], sure: Set<Found>, isGuessed: boolean): Found | undefined {
  // With guessed structs, what both sides do says more than a fault of one of them.
  const order = isGuessed ? [...DIFFERENCES, 'new', 'old'] : ['new', ...DIFFERENCES, 'old'];
  const rank = ({ kind, detail, usual }: Found): number =>
    order.indexOf(kind === 'differs' ? detail : kind) +
    (usual ? 0 : isGuessed && kind === 'differs' ? 0.5 : order.length);
  // What the old side did with an input that no caller passes is nobody's loss.
  return all
    .filter((found) =>
      found.kind === 'new' ? !sure.has(found) : found.kind === 'differs' || found.usual,
    )
    .sort((a, b) => rank(a) - rank(b))[0];
}

/** A small run to step through. The last paths to be found are the longest. */
function sampleOf({ search, built }: Searched, witnesses: Witnesses): Evidence['sample'] {
  const { size } = built.harness.space;
  const small = search.examples.filter((input) => (size?.of(input) ?? 0) <= 12);
  const input = (search.exercised > 0 ? small[0] : small.at(-1)) ?? search.examples[0];
  const [run] = input ? witnesses.runs(input, 1) : [];
  return run && { new: run };
}

/** Of a guessed struct's many numbers, only those that the shown run uses are offered for editing. */
function rangesInUse({ built, context }: Searched, evidence: Evidence): Evidence['ranges'] {
  const { picks } = (evidence.difference ?? evidence.sample)?.new.choices ?? {};
  const used = picks ? built.runners.flatMap((runner) => runner.reads(picks).slots) : [];
  const names = built.harness.space.slots.flatMap(({ name, index, quiet }) =>
    !quiet || used.includes(index) || context.request.ranges?.[name] ? name : [],
  );
  return Object.fromEntries(
    Object.entries(evidence.ranges ?? {}).filter(([name]) => names.includes(name)),
  );
}

function whatRan(start: Evidence, searched: Searched): Evidence {
  const { context, subject, search, built, sides } = searched;
  const [after, ...before] = sides;
  // Whether a user of the change got to it is for `incompleteness` to say.
  const focus = { name: subject.name, isAsked: true };
  return {
    ...start,
    ...(after && coverageOf(context, focus, [after, ...before])),
    // A function with no inputs has one run.
    basis: built.harness.space.slots.length === 0 ? 'exhaustive' : 'sampled',
    samples: search.valid,
    met: { new: metBy(searched, 0), old: metBy(searched, 1) },
    bounds: [...start.bounds, ...boundsOf(searched)],
    assumptions: [...start.assumptions, ...assumptionsOf(searched)],
    stats: { ...start.stats, runs: search.tried * sides.length },
  };
}

export function evidenceOfSearch(
  start: Evidence,
  searched: Searched,
  witnesses: Witnesses,
  breaches: Fault[],
): Evidence {
  const { search, built, sides } = searched;
  const evidence = whatRan(start, searched);
  const all = [...search.found.values()];
  const compares = sides.length > 1;
  const sure = new Set(
    all.filter((found) => found.kind !== 'differs' && !witnesses.blame.doubt(found)),
  );
  // With no old side, a WARN_ON is how the function states what it expects of its callers.
  const failing = all.filter(
    ({ kind, detail }) => kind === 'new' && (compares || detail !== 'warning'),
  );
  const blamed = oneEach(failing.filter((found) => sure.has(found))).map((found) =>
    search.shrink(found),
  );
  const mended = oneEach([...sure].filter(({ kind }) => kind === 'old')).map((it) =>
    search.shrink(it),
  );
  evidence.faults = [
    ...blamed.map(({ input }) => witnesses.fault(input, 'new', compares ? 'passes' : 'absent')),
    ...mended.map(({ input }) => witnesses.fault(input, 'old', 'passes')),
  ].flatMap((fault) => fault ?? []);
  const isLost = blamed.length + mended.length > evidence.faults.length;
  const doubtful = oneEach(failing.filter((found) => found.usual && !sure.has(found))).filter(
    ({ detail }) => !blamed.some((each) => each.detail === detail),
  );
  for (const found of compares ? doubtful.map((each) => search.shrink(each)) : []) {
    const fault = witnesses.fault(found.input, 'new', 'passes');
    const doubt = witnesses.blame.doubt(found) ?? { kind: 'guessed-objects' };
    if (fault) evidence.faults.push({ ...fault, doubt });
  }
  const isKnown = (it: Fault): boolean =>
    evidence.faults.some(
      (own) => own.property === it.property && own.side === it.side && !own.doubt,
    );
  evidence.faults.push(...breaches.filter((each) => !isKnown(each)));

  const shown = compares ? mostTelling(all, sure, built.harness.guessed) : undefined;
  if (shown && (shown.usual || blamed.length === 0))
    evidence.difference = witnesses.difference(search.shrink(shown));

  const incomplete = incompleteness(searched);
  if (evidence.difference || evidence.faults.some(({ side, doubt }) => side === 'new' && !doubt)) {
    if (incomplete && (isStuck(incomplete) || search.stopped))
      evidence.bounds.push({ kind: 'not-covered', side: 'new', reason: incomplete });
  } else {
    if (isLost || shown) evidence.doubts.push({ kind: 'not-replayed' });
    const [first] = compares ? [] : doubtful;
    const [failed] = first ? witnesses.runs(search.shrink(first).input) : [];
    const doubt = first && witnesses.blame.doubt(first);
    if (doubt)
      evidence.doubts.push({
        kind: 'precondition',
        message: failed?.failure?.message ?? '',
        doubt,
      });
    const last = incomplete ?? (evidence.doubts.length > 0 ? undefined : invisibleChange(searched));
    if (last) evidence.doubts.push(last);
    evidence.sample = failed ? { new: failed } : sampleOf(searched, witnesses);
  }
  if (built.harness.guessed) evidence.ranges = rangesInUse(searched, evidence);
  return evidence;
}
