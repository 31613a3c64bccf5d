// Searches both sides, and finds out of each fault whether the other side has it too.

import { firstLook } from '../../engine/search/inputs';
import type { Executable } from '../../engine/machine';
import type { Outcome, Violation } from '../../engine/search/outcome';
import { searchSchedules } from '../../engine/search/schedules';
import { searchSides } from './parallel';
import type { Fault } from '../../model/evidence';
import type { SideName } from '../../model/reasons';
import type { Helpers } from '../request';
import { faultOf, play, playViolation, shownRun } from '../replay';
import type { Side } from '../side';

/** How long the old side gets to answer for one schedule, when its own search was cut short. */
const SECOND_LOOK_MS = 8000;

export interface Searches {
  after: Outcome;
  before?: Outcome;
  faults: Fault[];
  /** Properties whose counterexample did not replay. */
  unplayable: string[];
}

export interface SearchPlan {
  after: Side;
  before?: Side;
  /** For each side. */
  milliseconds: number;
  helpers?: Helpers;
  /** Hears of each fault that may be the change's, before the search is over. */
  early?(fault: Fault): void;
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
  readonly faults: Fault[] = [];
  readonly unplayable: string[] = [];

  constructor(
    private readonly after: Executable,
    private readonly before: Executable | undefined,
  ) {}

  /** `all` are the violations of this property on the same side; `theirs` is the other side's least. */
  fault(
    violation: Violation,
    side: SideName,
    otherSide: Fault['otherSide'],
    all: Violation[] = [],
    theirs?: Violation,
  ): Fault | undefined {
    const [own, other] = side === 'old' ? [this.before, this.after] : [this.after, this.before];
    const fault = own && faultOf(own, violation, side, otherSide);
    if (!own || !fault) return undefined;
    const facing = side === 'old' ? 'new' : 'old';
    if (other && !other.threaded)
      fault.other = play(other, facing, { picks: violation.picks }, { pinned: true });
    else if (other && theirs) fault.other = shownRun(playViolation(other, theirs), facing);
    const classes = new Map(all.toReversed().map((each) => [each.inputClass, each]));
    const cases = all.flatMap((each) => {
      const name = each.inputClass;
      if (name === undefined || classes.get(name) !== each) return [];
      return [
        { name, inputs: each === violation ? fault.inputs : playViolation(own, each).run.inputs },
      ];
    });
    return cases.length > 0 ? { ...fault, cases } : fault;
  }

  private add(...args: Parameters<Comparison['fault']>): void {
    const fault = this.fault(...args);
    if (fault) this.faults.push(fault);
    else this.unplayable.push(args[0].property);
  }

  /** Beside an introduced fault, the one that remains is shown on a run where both sides fail. */
  private addShared(ours: Violation[], theirs: Violation[]): void {
    for (const old of theirs) {
      const same = ours.find(({ picks }) => picks.join() === old.picks.join());
      const candidate = this.after.threaded
        ? same
        : (same ?? { ...old, choices: { picks: old.picks } });
      const fault = candidate && this.fault(candidate, 'new', 'fails', [], old);
      if (fault) return void this.faults.push(fault);
    }
  }

  /** `onlyNew` gives the least violation that the old side is known not to share. */
  sort(
    after: Outcome,
    before: Outcome | undefined,
    onlyNew: (all: Violation[]) => Violation | undefined,
  ): Searches {
    const ours = byProperty(after.violations);
    const blamed = new Map([...ours].map(([property, all]) => [property, before && onlyNew(all)]));
    const olds = byProperty(before?.violations ?? []);
    for (const [property, all] of ours) {
      const [least] = all;
      const [theirs] = olds.get(property) ?? [];
      const extra = blamed.get(property);
      if (!least) continue;
      if (!theirs) {
        // Where the old side also breaks there, in another way, the fault is still a new one.
        const known = extra || (before && isComplete(before)) ? 'passes' : 'unknown';
        this.add(least, 'new', before ? known : 'absent', all);
        continue;
      }
      if (!extra) {
        this.add(least, 'new', 'fails', all, theirs);
        continue;
      }
      this.add(extra, 'new', 'passes');
      this.addShared(all, olds.get(property) ?? []);
    }
    for (const [property, all] of olds)
      if (!ours.has(property) && isComplete(after) && all[0])
        this.add(all[0], 'old', 'passes', all);
    return { after, before, faults: this.faults, unplayable: this.unplayable };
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
  searched: Outcome,
  milliseconds: number,
): Violation | undefined {
  const [least] = all;
  if (!least) return undefined;
  const known = searched.violations.some(({ property }) => property === least.property);
  // Another fault may mask this one, so where both sides have it only a clean variant counts.
  const clean = ({ picks }: Violation): boolean =>
    !known || !searched.violations.some((other) => other.picks.join() === picks.join());
  const sure = all.find((violation) => isClear(searched, violation) && clean(violation));
  if (sure || known || !searched.stopped) return sure;
  // The old side was cut short: search just this variant, a little deeper than the violation.
  const look = searchSchedules(old, {
    deadline: performance.now() + Math.min(SECOND_LOOK_MS, milliseconds),
    picks: least.picks,
    preemptions: (least.preemptions ?? 0) + 1,
  });
  searched.violations.push(...look.violations);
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
    const fault = comparison.fault(violation, 'new', isOnlyNew ? 'passes' : 'unknown');
    if (fault) early(fault);
  };
  const first = early && !threaded ? firstLook(after.executable, before?.executable) : undefined;
  if (first) found(first, before !== undefined);
  const [newOutcome, oldOutcome] = await searchSides(
    before ? [after, before] : [after],
    milliseconds,
    helpers,
    found,
  );
  if (!newOutcome) throw new Error('the new side was not searched');
  return comparison.sort(newOutcome, oldOutcome, (all) =>
    threaded && before && oldOutcome
      ? newSchedule(all, before.executable, oldOutcome, milliseconds)
      : newOutcome.flagged.find(({ property }) => property === all[0]?.property),
  );
}
