// Checks one function: against its old self (`compare`), or alone (`run`).

import { CompileError } from '../../c/tokens';
import { blankResult, BUILT_IN, describeError, type Checked } from '../scenario/run';
import type { ChangeContext, SideOptions } from '../context';
import { mergeConfigs } from '../../review/merge';
import { reproducer } from '../../report/reproducer';
import { build, surveysOf } from './harness/build';
import { behindChange, buildingChange, optionsFor, testedBy } from './subjects/options';
import { Search } from './search/search';
import type { Tested } from './evidence/doubts';
import type { Subject } from './subjects/subjects';
import { Judge } from './evidence/collect';

const DEFAULT_SECONDS = 60;

export interface Compared extends Checked {
  /** Its inputs were made up, so its callers' would be too. */
  guessed?: boolean;
  /** The functions that a valid run of the new side entered. Absent if there was no harness. */
  entered?: Set<string>;
  tested?: Tested;
  /** It has no verdict because some code does not compile. */
  isStuck?: boolean;
  /** Options that are off, and that decide what the changed lines do. */
  options?: string[];
}

export interface Order {
  subject: Subject;
  compares: boolean;
  isPrivate: boolean;
  renames: ReadonlyMap<string, string>;
}

function checkUnder(
  context: ChangeContext,
  { subject, compares, isPrivate, renames }: Order,
  options: SideOptions,
): Compared {
  const { request, host } = context;
  const began = performance.now();
  const result = blankResult(context, compares ? 'compare' : 'run', subject.name, null);
  host.progress?.(`${result.check} on ${subject.name}`);
  try {
    const built = build(context, surveysOf(context, subject, compares, options), options, renames);
    const { space, bits, guessed } = built.harness;
    if (request.ranges) space.restrict(request.ranges);
    result.ranges = space.ranges();
    result.properties = [...BUILT_IN, 'no-termination'];
    result.bounds['word size'] = bits;
    if (subject.uses) result.bounds['checked for its use of'] = subject.uses;
    if (compares && subject.old?.name !== subject.name)
      result.assumptions.push(`${subject.name}() is taken to be ${subject.old?.name}(), renamed`);
    for (const option of Object.keys(options.defines ?? {}))
      result.assumptions.push(
        `${option} is defined${option === '__BIG_ENDIAN' ? ', though memory stays little-endian' : ''}`,
      );

    const deadline = performance.now() + (request.timeout ?? DEFAULT_SECONDS) * 1000;
    const search = new Search(space, built.runners, deadline, guessed);
    const judge = new Judge(context, subject, built, search, result, isPrivate);
    if (request.inputs) judge.given(space.parse(request.inputs));
    else {
      search.run();
      judge.conclude();
    }
    const on = Object.fromEntries(Object.keys(options.defines ?? {}).map((name) => [name, true]));
    for (const run of result.difference ? [result.difference.new, result.difference.old] : [])
      run.inputs = { ...run.inputs, ...on };
    if (compares && result.verdict === 'holds') result.properties.unshift('same-behaviour');
    for (const finding of request.reproducer ? result.findings : []) {
      const side = built.sides[Number(finding.side === 'old')];
      finding.reproducer = side && reproducer(side, finding, subject.name, host.shipped);
    }
    const entered = built.runners[0]?.entered;
    const { reached, idle, tested, isStuck } = judge;
    const behind = built.harness.surveys.flatMap((survey, side) =>
      behindChange(survey, side ? context.oldEdits : context.edits),
    );
    return { result, reached, idle, guessed, entered, tested, isStuck, options: behind };
  } catch (error) {
    if (!(error instanceof CompileError)) throw error;
    result.reason = describeError(error);
    return { result, reached: new Set(), idle: false };
  } finally {
    result.stats.ms = Math.round(performance.now() - began);
  }
}

/** `holds` is withheld if, in every configuration that compiles it, a changed line was not tested. */
function thorough(checked: Compared, all: Compared[]): Compared {
  const entries = all.flatMap(({ tested = [] }) => [...tested]);
  const isTested = (line: string): boolean => all.some(({ tested }) => tested?.get(line) === null);
  const [, reason] = entries.find(([line]) => !isTested(line)) ?? [];
  if (checked.result.verdict !== 'holds' || !reason) return checked;
  const properties = checked.result.properties.filter((name) => name !== 'same-behaviour');
  return { ...checked, result: { ...checked.result, verdict: 'inconclusive', reason, properties } };
}

/** Options that the function tests, or that its change depends on, are tried off and then on. */
export function checkFunction(context: ChangeContext, order: Order): Compared {
  const { subject } = order;
  const needed = optionsFor(subject.item.condition);
  // Inputs that are handed back say under which options they were found.
  const given = Object.entries(context.request.inputs ?? {}).filter(
    ([name, on]) => /^CONFIG_\w+$/.test(name) && on === true,
  );
  const options = {
    ...needed,
    defines: { ...needed.defines, ...Object.fromEntries(given.map(([name]) => [name, '1'])) },
  };
  const plain = checkUnder(context, order, options);
  const isOpen = /holds|inconclusive/.test(plain.result.verdict);
  const unset = (names: string[]): string[] =>
    names.filter((name) => !(name in { ...options.defines, ...context.request.config }));
  const tested = unset([
    ...testedBy(subject),
    ...((isOpen && plain.options) || []),
    ...(plain.isStuck
      ? buildingChange(context).filter((name) => !/_(BLOCK|SBITMAP)$/.test(name))
      : []),
  ]);
  if (tested.length === 0 || context.request.inputs) return thorough(plain, [plain]);
  const withOn = (names: string[], isLast = false): [Record<string, string>, Compared] => {
    const config = Object.fromEntries(names.map((name) => [name, '1']));
    const checked = checkUnder(context, order, {
      ...options,
      defines: { ...options.defines, ...config },
    });
    // One option may only bring in a stub that depends on another.
    const more =
      checked.result.verdict === 'holds' || checked.idle ? unset(checked.options ?? []) : [];
    const isSettled = isLast || more.every((name) => name in config);
    return isSettled ? [config, checked] : withOn([...names, ...more], true);
  };
  const [config, set] = withOn(tested);
  if (plain.isStuck && !set.isStuck && !set.idle) return thorough(set, [set]);
  if (plain.idle || set.idle) return thorough(plain.idle ? set : plain, [plain, set]);
  const difference = plain.result.difference ?? set.result.difference;
  const merged =
    mergeConfigs([
      { config, checked: set },
      { config: {}, checked: plain },
    ]) ?? plain;
  if (difference && merged.result.verdict !== 'violated')
    merged.result = { ...merged.result, verdict: 'differs', reason: null, difference };
  return thorough({ ...plain, ...merged }, [plain, set]);
}
