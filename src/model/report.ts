// The report: the JSON of `patchsim check --json`, and the one model that every view draws.

import type { Place, Run } from '../engine/trace/steps';
import type { BaseKind, Origin, Repair, Skipped } from '../source/model';

export type Verdict = 'holds' | 'violated' | 'differs' | 'inconclusive';
/** How a check searched: all that lies within its bounds, or some of it. */
export type Basis = 'exhaustive' | 'sampled';
export type Status = 'introduced' | 'fixed' | 'remains' | 'present';

/** A bitmap to draw. Each visit is also an `event` step named `visit`, with the bit as its value. */
export interface BitmapView {
  size: number;
  wordBits: number;
  /** Rows of set bits, each named after the input that it shows, such as `bits` and `cleared`. */
  rows: { input: string; bits: number[] }[];
  start?: number;
  expected?: number[];
  visited?: number[];
}

export interface ShownRun<Assumption = string> extends Run<Assumption> {
  side: 'old' | 'new';
  bitmap?: BitmapView;
  /** What the contract or the old side gives, and what this run gave, as short text. */
  expected?: string;
  actual?: string;
}

/** The least failing run: of the old side when `fixed`, otherwise of the new side. */
export interface Finding extends ShownRun {
  property: string;
  status: Status;
  assumed: boolean;
  /** One sentence on what went wrong. */
  message: string;
  place?: Place;
  /** The other side on the same inputs, or its own least failing schedule. */
  other?: ShownRun;
  /** The least failing input in each class of inputs that the scenario names. */
  cases?: { name: string; inputs: Run['inputs'] }[];
  /** Set if a rule found it by reading a run that ended well, so gcc cannot show it. */
  byRule?: boolean;
  /** One C file that shows the fault under plain gcc. Only on request. */
  reproducer?: string;
}

/** A fault that only the new side has, if something that could not be settled is so. */
export interface OpenQuestion extends Omit<Finding, 'status' | 'cases' | 'reproducer'> {
  /** One sentence on what it depends on. */
  condition: string;
}

export interface StateEdge {
  from: string;
  to: string;
  by: string;
  change: 'added' | 'removed' | 'kept';
}

/** How one function touches one shared field, as the search saw it. */
export interface FieldUse {
  /** `struct.member` */
  field: string;
  function: string;
  access: 'read' | 'write' | 'update';
  place: Place;
  protection: string[];
}

export interface Result {
  /** The scenario, `compare` for old against new, `run` for built-in checks alone, or `litmus`. */
  check: string;
  subject: string;
  origin: Origin;
  /** Names the version, for the table of a thread's versions. */
  title: string;
  base: BaseKind;
  kind: 'inputs' | 'schedules';
  verdict: Verdict;
  reason: string | null;
  /** Absent only in a report that an early release saved. */
  basis?: Basis;
  /** For a sampled result, the number of valid inputs that it rests on. */
  samples?: number;
  /** How many changed lines of code it is about, and how many of those ran. */
  changedLines?: { total: number; ran: number };
  /** Every property that the check states, failed or not. */
  properties: string[];
  findings: Finding[];
  questions?: OpenQuestion[];
  /** For `differs`: the least input on which the sides behave differently. */
  difference?: { message: string; old: ShownRun; new: ShownRun };
  /** A run to step through when nothing failed, or the run on inputs that the user gave. */
  sample?: { new: ShownRun; old?: ShownRun };
  bounds: Record<string, string | number>;
  /** Integer inputs whose range the user may change through `Request.ranges`. */
  ranges?: Record<string, [number, number]>;
  assumptions: string[];
  /** Changed lines of code that no run of this check reached. */
  unreached: Place[];
  diagram?: StateEdge[];
  fields?: FieldUse[];
  stats: { runs: number; states: number; ms: number };
}

/** The checks of this change that are not over, and the number of changes that come after it. */
export interface Remaining {
  checks: string[];
  changes: number;
}

export interface Report {
  schema: 1;
  results: Result[];
  /** Each change that did not fit the tree, by its `origin.line`. Older reports lack it. */
  notices?: { line: number; kind: string; message: string }[];
  repairs: Repair[];
  skipped: Skipped[];
  /** Changed lines of code that no run of any check reached. */
  unreached: Place[];
  /** Errors in the user's scenario files. */
  errors: { place: Place; message: string }[];
  /** Set if the input alters nothing but comments and layout, so there is nothing to check. */
  onlyComments?: boolean;
  /** Set if the review was cancelled: what had not been done by then. */
  unfinished?: Remaining;
}
