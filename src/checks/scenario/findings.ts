// Searches both sides, and says of each fault whether the change brought it, mended it or left it.

import { firstLook } from '../../engine/search/inputs';
import type { Executable } from '../../engine/machine';
import type { Outcome, Violation } from '../../engine/search/outcome';
import { searchSchedules } from '../../engine/search/schedules';
import { searchSides, type Helpers } from './parallel';
import type { Finding, Status } from '../../model/report';
import { findingOf, play, playViolation, shownRun } from '../replay';
import type { Side } from '../side';

/** How long the old side gets to answer for one schedule, when its own search was cut short. */
const SECOND_LOOK_MS = 8000;

export interface Searches {
  after: Outcome;
  before?: Outcome;
  findings: Finding[];
  /** Properties whose counterexample did not replay. */
  unplayable: string[];
}

export interface SearchPlan {
  after: Side;
  before?: Side;
  /** For each side. */
  milliseconds: number;
  helpers?: Helpers;
  /** Hears of each finding that may be the change's, before the search is over. */
  early?(finding: Finding): void;
}

export const isComplete = (outcome: Outcome): boolean =>
  !outcome.stopped && outcome.gaps.length === 0;

function byProperty(violations: Violation[]): Map<string, Violation[]> {
  const groups = new Map<string, Violation[]>();
  for (const violation of violations.toSorted(
    (a, b) => (a.preemptions ?? 0) - (b.preemptions ?? 0),
  ))
    groups.set(violation.property, [...(groups.get(violation.property) ?? []), violation]);
  return groups;
}

class Comparison {
  readonly findings: Finding[] = [];
  readonly unplayable: string[] = [];

  constructor(
    private readonly after: Executable,
    private readonly before: Executable | undefined,
  ) {}

  /** `all` are the violations of this property on the same side; `theirs` is the other side's least. */
  finding(
    violation: Violation,
    status: Status,
    all: Violation[] = [],
    theirs?: Violation,
  ): Finding | undefined {
    const [own, other] = status === 'fixed' ? [this.before, this.after] : [this.after, this.before];
    const finding = own && findingOf(own, violation, status);
    if (!own || !finding) return undefined;
    const side = status === 'fixed' ? 'new' : 'old';
    if (other && !other.threaded)
      finding.other = play(other, side, { picks: violation.picks }, { pinned: true });
    else if (other && theirs) finding.other = shownRun(playViolation(other, theirs), side);
    const classes = new Map(all.toReversed().map((each) => [each.inputClass, each]));
    const cases = all.flatMap((each) => {
      const name = each.inputClass;
      if (name === undefined || classes.get(name) !== each) return [];
      return [
        { name, inputs: each === violation ? finding.inputs : playViolation(own, each).run.inputs },
      ];
    });
    return cases.length > 0 ? { ...finding, cases } : finding;
  }

  add(violation: Violation, status: Status, all?: Violation[], theirs?: Violation): void {
    const finding = this.finding(violation, status, all, theirs);
    if (finding) this.findings.push(finding);
    else this.unplayable.push(violation.property);
  }

  /** Beside an introduced fault, the one that remains is shown on a run where both sides fail. */
  private addShared(ours: Violation[], theirs: Violation[]): void {
    for (const old of theirs) {
      const same = ours.find(({ picks }) => picks.join() === old.picks.join());
      const candidate = this.after.threaded
        ? same
        : (same ?? { ...old, choices: { picks: old.picks } });
      const finding = candidate && this.finding(candidate, 'remains', [], old);
      if (finding) return void this.findings.push(finding);
    }
  }

  /** `onlyNew` gives the least violation that the old side is known not to share. */
  sort(
    after: Outcome,
    before: Outcome | undefined,
    onlyNew: (all: Violation[]) => Violation | undefined,
  ): Searches {
    const fresh = byProperty(after.violations);
    const blamed = new Map([...fresh].map(([property, all]) => [property, before && onlyNew(all)]));
    const stale = byProperty(before?.violations ?? []);
    for (const [property, all] of fresh) {
      const [least] = all;
      const [theirs] = stale.get(property) ?? [];
      const extra = blamed.get(property);
      if (!least) continue;
      if (!theirs) {
        // Where the old side also breaks there, in another way, the fault is still a new one.
        this.add(least, extra || (before && isComplete(before)) ? 'introduced' : 'present', all);
        continue;
      }
      if (!extra) {
        this.add(least, 'remains', all, theirs);
        continue;
      }
      this.add(extra, 'introduced');
      this.addShared(all, stale.get(property) ?? []);
    }
    for (const [property, all] of stale)
      if (!fresh.has(property) && isComplete(after) && all[0]) this.add(all[0], 'fixed', all);
    const rank = ({ status }: Finding): number =>
      ['introduced', 'present', 'remains', 'fixed'].indexOf(status);
    return {
      after,
      before,
      findings: this.findings.sort((a, b) => rank(a) - rank(b)),
      unplayable: this.unplayable,
    };
  }
}

/** Whether a search shows that this property holds in this variant. */
function isClear({ gaps, variants, violations }: Outcome, { property, picks }: Violation): boolean {
  const key = picks.join();
  const same = variants.filter((variant) => variant.picks.join() === key);
  const fails = violations.some(
    (other) => other.property === property && other.picks.join() === key,
  );
  return gaps.length === 0 && same.length > 0 && same.every(({ done }) => done) && !fails;
}

/** Of one property's violations, the least in a variant where the old side does not have it. */
function newSchedule(
  all: Violation[],
  old: Executable,
  stale: Outcome,
  milliseconds: number,
): Violation | undefined {
  const [least] = all;
  if (!least) return undefined;
  const known = stale.violations.some(({ property }) => property === least.property);
  // Another fault may mask this one, so where both sides have it only a clean variant counts.
  const clean = ({ picks }: Violation): boolean =>
    !known || !stale.violations.some((other) => other.picks.join() === picks.join());
  const sure = all.find((violation) => isClear(stale, violation) && clean(violation));
  if (sure || known || !stale.stopped) return sure;
  // The old side was cut short: search just this variant, a little deeper than the violation.
  const look = searchSchedules(old, {
    deadline: performance.now() + Math.min(SECOND_LOOK_MS, milliseconds),
    picks: least.picks,
    preemptions: (least.preemptions ?? 0) + 1,
  });
  stale.violations.push(...look.violations);
  return isClear(look, least) ? least : undefined;
}

export async function searchBoth({
  after,
  before,
  milliseconds,
  helpers,
  early,
}: SearchPlan): Promise<Searches> {
  const { threaded } = after.executable;
  const comparison = new Comparison(after.executable, before?.executable);
  const shown = new Set<string>();
  const found = (violation: Violation, isOnlyNew: boolean): void => {
    if (!early || shown.has(violation.property) || (before && !threaded && !isOnlyNew)) return;
    shown.add(violation.property);
    const finding = comparison.finding(violation, isOnlyNew ? 'introduced' : 'present');
    if (finding) early(finding);
  };
  const first = early && !threaded ? firstLook(after.executable, before?.executable) : undefined;
  if (first) found(first, before !== undefined);
  const [fresh, stale] = await searchSides(
    before ? [after, before] : [after],
    milliseconds,
    helpers,
    found,
  );
  if (!fresh) throw new Error('the new side was not searched');
  return comparison.sort(fresh, stale, (all) =>
    threaded && before && stale
      ? newSchedule(all, before.executable, stale, milliseconds)
      : fresh.flagged.find(({ property }) => property === all[0]?.property),
  );
}
