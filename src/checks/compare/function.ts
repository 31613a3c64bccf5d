// Checks one function: against its old self (`compare`), or alone (`run`).

import { attempt, CompileError } from '../../c/tokens';
import type { Evidence, Fault } from '../../model/evidence';
import type { ChangeContext, SideOptions } from '../change/context';
import type { Log } from '../check';
import { mergeConfigurations } from '../configurations';
import { BUILT_IN, codeError, millisecondsFor, noEvidence, timed } from '../evidence';
import { Blame, OF_LOCKS } from './evidence/blame';
import { evidenceOfGiven, evidenceOfSearch } from './evidence/collect';
import { isStuck, missedLines, testedLines, type Tested } from './evidence/doubts';
import { Witnesses } from './evidence/runs';
import { build, surveysOf, type Built } from './harness/build';
import { applyRules, RULE_PROPERTIES } from './rules';
import { onlyRemoves } from './rules/duties';
import { Search } from './search/search';
import { INVERTED, withInvertedTests } from './subjects/inverted';
import { behindChange, building, enabling, optionsNeeded, testedBy } from './subjects/options';
import type { Subject } from './subjects/subjects';

export interface Compared {
  evidence: Evidence;
  /** Its inputs were made up, so its callers' would be too. */
  guessed?: boolean;
  /** The functions that a valid run of the new side entered. Absent if there was no harness. */
  entered?: Set<string>;
  tested?: Tested;
  /** One side may sleep where the other does not. */
  altersSleeping?: boolean;
  /** The rules apply to it, and no valid run reached one of its own changed lines. */
  isUnjudged?: boolean;
  /** Options that are off, and that decide what the changed lines do. */
  options?: string[];
}

export interface Order {
  subject: Subject;
  compares: boolean;
  isPrivate: boolean;
  renames: ReadonlyMap<string, string>;
}

/** The search was whole, and met nothing that the change alters. */
export const isIdle = ({ evidence }: Compared): boolean =>
  evidence.doubts.some(({ kind }) => kind === 'none-reaching');

const doesNotCompile = ({ evidence }: Compared): boolean => evidence.doubts.some(isStuck);

/** What is known before the search. */
function startEvidence({ subject, compares }: Order, { harness }: Built, on: string[]): Evidence {
  const { name, old, uses } = subject;
  const evidence = noEvidence(compares ? 'compare' : 'run', name);
  evidence.basis = 'sampled';
  evidence.ranges = harness.space.ranges();
  evidence.properties = [...BUILT_IN, 'no-termination', ...(compares ? RULE_PROPERTIES : [])];
  evidence.claim = compares ? 'same-behaviour' : undefined;
  evidence.bounds.push({ kind: 'word-size', bits: harness.bits });
  if (uses) evidence.bounds.push({ kind: 'user-of', name: uses });
  if (compares && old && old.name !== name)
    evidence.assumptions.push({ kind: 'renamed', name, from: old.name });
  for (const option of on) evidence.assumptions.push({ kind: 'option-set', option });
  return evidence;
}

function searchUnder(context: ChangeContext, order: Order, options: SideOptions): Compared {
  const { request, host } = context;
  const { subject, compares, isPrivate, renames } = order;
  const built = build(context, surveysOf(context, subject, compares, options), options, renames);
  const { space, guessed, surveys } = built.harness;
  if (request.ranges) space.restrict(request.ranges);
  const on = Object.keys(options.defines ?? {});
  const start = startEvidence(order, built, on);
  const deadline = performance.now() + millisecondsFor(request);
  const search = new Search(space, built.runners, deadline, guessed);
  const witnesses = new Witnesses(
    built,
    search,
    new Blame(context, subject, built, search, isPrivate),
  );

  let evidence: Evidence;
  let tested: Tested | undefined;
  let [altersSleeping, isUnjudged] = [false, false];
  const given = request.inputs && space.parse(request.inputs);
  if (!given) search.run();
  const sides = built.runners.map((runner) => ({
    program: runner.executable.program,
    marks: runner.marks(),
  }));
  const searched = { context, subject, built, search, sides };
  const ruling = applyRules(searched, witnesses, options.defines ?? {}, deadline, given);
  if (given) evidence = evidenceOfGiven(start, search, witnesses, given, ruling.faults);
  else {
    altersSleeping = ruling.altersSleeping;
    evidence = evidenceOfSearch(start, searched, witnesses, ruling.faults);
    tested = testedLines(searched);
    isUnjudged = ruling.isConcerned && !search.stopped && missedLines(searched) > 0;
  }

  for (const run of evidence.difference ? [evidence.difference.new, evidence.difference.old] : [])
    run.inputs = { ...run.inputs, ...Object.fromEntries(on.map((name) => [name, true])) };
  for (const fault of request.reproducer ? evidence.faults : []) {
    const side = built.sides[Number(fault.side === 'old')];
    fault.reproducer = fault.breach
      ? undefined
      : side && host.reproducer(side, fault, subject.name);
  }
  const behind = surveys.flatMap((survey, side) =>
    behindChange(survey, side ? context.oldEdits : context.edits),
  );
  return {
    evidence,
    guessed,
    entered: built.runners[0]?.entered,
    tested,
    altersSleeping,
    isUnjudged,
    options: behind,
  };
}

/** The rules that are broken when one test goes the other way. Any other fault would be of our making. */
function faultsIfInverted(context: ChangeContext, order: Order, options: SideOptions): Fault[] {
  const inverted = withInvertedTests(context, order.subject);
  if (!inverted) return [];
  const { subject, lines } = inverted;
  const compared = attempt(() => searchUnder(inverted.context, { ...order, subject }, options));
  return (compared?.evidence.faults ?? []).flatMap((fault) => {
    const line = Number(fault.inputs[INVERTED]);
    if (!lines.includes(line) || !(fault.breach || OF_LOCKS.includes(fault.property))) return [];
    // The other side did its duty on this very path. Code that is added may pair two tests instead.
    const isSure =
      fault.side === 'new'
        ? onlyRemoves(context, subject.name)
        : onlyRemoves(context.reversed(), subject.old?.name ?? '');
    const guess = { kind: 'inverted-test', line } as const;
    const doubt = fault.doubt ?? (isSure ? undefined : guess);
    const assumptions = [...fault.assumptions, guess];
    return { ...fault, doubt, assumptions, assumed: true, reproducer: undefined };
  });
}

function searchAll(context: ChangeContext, order: Order, options: SideOptions): Compared {
  const given = context.request.inputs?.[INVERTED] && withInvertedTests(context, order.subject);
  if (given) return searchUnder(given.context, { ...order, subject: given.subject }, options);
  const compared = searchUnder(context, order, options);
  const { faults } = compared.evidence;
  if (compared.isUnjudged && faults.every(({ doubt }) => doubt))
    faults.push(
      ...faultsIfInverted(context, order, options).filter(
        ({ doubt, property }) => !doubt || !faults.some((it) => it.property === property),
      ),
    );
  return compared;
}

function checkUnder(context: ChangeContext, order: Order, options: SideOptions): Compared {
  const began = performance.now();
  const nothing = noEvidence(order.compares ? 'compare' : 'run', order.subject.name);
  context.host.progress?.(nothing.check, nothing.subject);
  try {
    const compared = searchAll(context, order, options);
    return { ...compared, evidence: timed(compared.evidence, began) };
  } catch (error) {
    if (!(error instanceof CompileError)) throw error;
    nothing.doubts.push({ kind: 'not-compiled', error: codeError(error) });
    return { evidence: timed(nothing, began) };
  }
}

/** A changed line is in doubt if it was not tested in any configuration that compiles it. */
function withUntested(compared: Compared, all: Compared[]): Compared {
  const entries = all.flatMap(({ tested = [] }) => [...tested]);
  const isTested = (line: string): boolean => all.some(({ tested }) => tested?.get(line) === null);
  const [, doubt] = entries.find(([line]) => !isTested(line)) ?? [];
  const { evidence } = compared;
  if (!doubt) return compared;
  return { ...compared, evidence: { ...evidence, doubts: [...evidence.doubts, doubt] } };
}

/** Options that the function tests, or that its change depends on, are tried off and then on. */
export function checkFunction(context: ChangeContext, log: Log, order: Order): Compared {
  const { request } = context;
  const { subject } = order;
  const verdictOf = ({ evidence }: Compared): string => log.conclude(evidence).verdict;
  const needed = optionsNeeded(context, subject);
  // Inputs that are handed back say under which options they were found.
  const given = Object.entries(request.inputs ?? {}).filter(
    ([name, on]) => /^CONFIG_\w+$/.test(name) && on === true,
  );
  const options = {
    ...needed,
    defines: { ...needed.defines, ...Object.fromEntries(given.map(([name]) => [name, '1'])) },
  };
  const plain = checkUnder(context, order, options);
  const isOpen = ['holds', 'inconclusive'].includes(verdictOf(plain));
  const unset = (names: string[]): string[] =>
    names.filter((name) => !(name in { ...options.defines, ...request.config }));
  const paths = doesNotCompile(plain)
    ? [...context.edits, ...context.oldEdits].map(({ file }) => file.path)
    : [];
  const tested = unset([
    ...testedBy(subject),
    ...((isOpen && plain.options) || []),
    ...building(context, paths),
  ]);
  if (tested.length === 0 || request.inputs) return withUntested(plain, [plain]);
  const withOn = (names: string[], isLast = false): [Record<string, string>, Compared] => {
    const config = Object.fromEntries(names.map((name) => [name, '1']));
    const defines = { ...options.defines, ...enabling(context, subject.file.path, names) };
    const compared = checkUnder(context, order, { ...options, defines });
    // One option may only bring in a stub that depends on another.
    const more =
      verdictOf(compared) === 'holds' || isIdle(compared) ? unset(compared.options ?? []) : [];
    const isSettled = isLast || more.every((name) => name in config);
    return isSettled ? [config, compared] : withOn([...names, ...more], true);
  };
  const [config, set] = withOn(tested);
  if (doesNotCompile(plain) && !doesNotCompile(set) && !isIdle(set))
    return withUntested(set, [set]);
  if (isIdle(plain) || isIdle(set)) return withUntested(isIdle(plain) ? set : plain, [plain, set]);
  const evidence = mergeConfigurations(
    [
      { config, evidence: set.evidence },
      { config: {}, evidence: plain.evidence },
    ],
    log,
  );
  return withUntested(
    { ...plain, altersSleeping: plain.altersSleeping || set.altersSleeping, evidence },
    [plain, set],
  );
}
