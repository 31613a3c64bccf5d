// What every kind of check is, and what it reports to. A check gathers evidence and decides nothing.

import type { Conclusion, Evidence } from '../model/evidence';
import type { SkipReason } from '../model/reasons';
import type { Report } from '../model/report';
import type { Change } from '../source/model';
import type { ChangeContext } from './change/context';
import type { Host, Request } from './request';

/** The review's record of one change. */
export interface Log {
  /** What has been added so far, by any check. */
  readonly evidence: readonly Evidence[];
  /** What the review would make of this, so that a check can choose what to run next. */
  conclude(evidence: Evidence): Conclusion;
  add(evidence: Evidence): void;
  /** Shows a counterexample while its search goes on. Unset if nobody is watching. */
  readonly preview?: (evidence: Evidence) => void;
  skip(subject: string, reason: SkipReason): void;
  /** An error in a file of the user's own. */
  error(error: Report['errors'][number]): void;
}

/** When a step runs. The cheapest come first, and those that are likeliest to reach the change. */
export const STAGE = { contract: 0, comparison: 1, likelyRace: 2, race: 3, followUp: 4 } as const;

export interface Step {
  /** What the user is told is still to come. A step that takes no time has none. */
  name?: string;
  stage: number;
  run(): Promise<void> | void;
}

export interface Check {
  /** The names by which a user can ask for it. */
  names?(host: Host): string[];
  /** For an input that is this check's alone, such as a litmus test, the change that stands for it. */
  open?(request: Request): Change | undefined;
  /** What it will do for a change, in the order in which the report lists the results. */
  plan(context: ChangeContext, log: Log): Step[];
  /** What it has to add to any check's evidence, given all the evidence on the change. */
  qualify?(evidence: Evidence, context: ChangeContext, log: Log): Evidence;
}
