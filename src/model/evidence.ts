// What a check hands back, and what the review concludes from it. Both are data with no sentences
// of their own: the only text is names, values, and what a replayed run or the compiler said.

import type { Failure, Place } from '../engine/trace/steps';
import type { BaseKind, Change, Origin, Repair } from '../source/model';
import type { Assumption } from './assumptions';
import type { Bound } from './bounds';
import type { Breach } from './breach';
import type { Difference } from './difference';
import type { InputDoubt, Reason, SideName, SkipReason } from './reasons';
import type { Basis, Finding, Report, Result, ShownRun, Status, Verdict } from './report';

export type Replayed = ShownRun<Assumption>;

/** A replayed run that breaks a property. */
export interface Fault extends Failure, Replayed, Pick<Finding, 'cases' | 'reproducer'> {
  /**
   * What is known of the side that this run is not on. `passes`: it does not have this fault, on
   * this input or in a finished search. `unknown`: its search was cut short.
   */
  otherSide: 'passes' | 'fails' | 'unknown' | 'absent';
  /** The run passed through code that was not seen. */
  assumed: boolean;
  other?: Replayed;
  /** The rule that it breaks, if the run itself does not fail. It then has no message of its own. */
  breach?: Breach;
  /** What it rests on that may not be so. It is then no more than a question. */
  doubt?: InputDoubt;
  /** It ends in an access before the start of an object. */
  isBelowObject?: boolean;
}

/** Changed lines, as `file:line`, that some run of each side reached. */
export type Reached = Record<'new' | 'old', ReadonlySet<string>>;

export interface Evidence extends Pick<
  Result,
  'kind' | 'samples' | 'ranges' | 'diagram' | 'fields' | 'stats'
> {
  check: string;
  subject: string;
  basis: Basis;
  /** Those that every run was checked for. */
  properties: string[];
  /** A property that is shown only by finding nothing at all. */
  claim?: string;
  faults: Fault[];
  difference?: Difference & { old: Replayed; new: Replayed };
  /** Each thing that keeps the search from vouching for the code, gravest first. */
  doubts: Reason[];
  /** Set unless some run got to the code that the check is about. */
  missed?: Reason;
  /** The changed lines of the new side that it is about. */
  changed: Place[];
  reached: Reached;
  /** Changed lines that it compiled, and that no run reached. */
  unreached: Place[];
  /** What the runs of the old side, and of the new, took for granted. */
  met: Record<SideName, Assumption[]>;
  sample?: { new: Replayed; old?: Replayed };
  bounds: Bound[];
  /** Beside those that the runs met. */
  assumptions: Assumption[];
}

export interface Conclusion {
  verdict: Verdict;
  /** Set if and only if the verdict is `inconclusive`. */
  reason?: Reason;
  /** The faults that count, gravest first. */
  findings: (Fault & { status: Status })[];
  /** Faults of the new side that are in doubt. */
  questions: Fault[];
  properties: string[];
}

/** One result of a review, before it is put into words. */
export interface Judgement extends Conclusion {
  evidence: Evidence;
  change: { origin: Origin; title: string; base: BaseKind };
}

export interface Skip {
  line?: number;
  subject?: string;
  reason: SkipReason;
}

/** A change did not fit the tree. With `hasTree`, the most of it did. */
export interface Notice {
  origin: Origin;
  misfit: NonNullable<Change['misfit']>;
  hasTree: boolean;
}

/** A whole review, before it is put into words. */
export interface Assessment extends Pick<Report, 'unreached' | 'errors'> {
  judgements: Judgement[];
  notices: Notice[];
  repairs: Repair[];
  skipped: Skip[];
}
