// Why a check cannot vouch for the code, or was not made at all. report/sentences/ has the words.

import type { Stop } from '../engine/search/stop';
import type { Place } from '../engine/trace/steps';
import type { LitmusDoubt } from './litmus';
import type { HunkName, TreeName } from '../source/model';

export type SideName = 'old' | 'new';

/** The front end's own message about code that it cannot compile. */
export interface CodeError {
  message: string;
  place?: Place;
  /** The function that it stands in. */
  within?: string;
  /** For a place in a patched tree. */
  hunk?: HunkName;
  tree?: TreeName;
}

/** The commonest way for an input not to count. */
export interface Refusal {
  stage: 'set-up' | 'call';
  /** Unset if its calls nest too deeply, or it takes more memory than there is. */
  property?: string;
  place?: Place;
}

/** How the scenario's stand-ins fail to fit a patch of which only the hunks are known. */
export type StandInMismatch =
  | { kind: 'baseline-fails'; property: string }
  | { kind: 'old-side-cannot-run'; error: CodeError }
  | { kind: 'too-little-shown' | 'set-up-not-run'; name: string };

/** Why a fault on one input may be no fault of the code. */
export type InputDoubt =
  | { kind: 'unusual'; input: string }
  | { kind: 'guessed-objects' | 'unset-memory' | 'static-function' }
  // Of the rules.
  | { kind: 'may-be-kept' | 'still-reachable' | 'not-taken-here' | 'context-unknown' }
  | { kind: 'inverted-test'; line: number }
  | { kind: 'no-handler-found' | 'callers-may-mask' | 'may-be-benign' };

/** What no run on one CPU shows. */
export type Invisible =
  'rcu' | 'masking' | 'yielding' | 'debugging' | 'allocator' | 'allocation-flags' | 'ordering';

export type Reason =
  // The input.
  | { kind: 'ambiguous'; text: string }
  | { kind: 'not-compiled' | 'does-not-fit'; error: CodeError }
  // Any search.
  | { kind: 'cannot-run'; error: CodeError; side?: SideName }
  | { kind: 'stopped'; stop: Stop }
  | { kind: 'not-replayed'; property?: string }
  | { kind: 'no-run-ended' | 'not-reached' }
  | { kind: 'function-not-run' | 'loop-not-run'; name: string }
  /** A run breaks `property`, but only a side that calls these functions does. */
  | { kind: 'unknown-functions'; property: string; names: string[] }
  // Inputs that the user gave. `message` is what their run ended in.
  | { kind: 'inputs-refused' | 'inputs-not-built' }
  | { kind: 'inputs-unsupported'; message: string }
  // Scenarios.
  | { kind: 'stand-ins-do-not-fit'; mismatch: StandInMismatch }
  /** The scenario finds these names on the old side only. */
  | { kind: 'scenario-outdated'; missing: string[] }
  // Ordering and litmus tests.
  | { kind: 'not-written-for-weak'; property: string }
  | { kind: 'barrier-not-judged'; name: string; within: string; isRemoved: boolean; isSc: boolean }
  | { kind: 'faulty-test'; message: string }
  | { kind: 'litmus'; doubt: LitmusDoubt }
  // Comparisons.
  | { kind: 'few-valid'; valid: number; tried: number; refusal?: Refusal }
  | { kind: 'few-reaching'; reaching: number; tried: number }
  | { kind: 'none-reaching'; refusal?: Refusal }
  | { kind: 'precondition'; message: string; doubt: InputDoubt }
  | { kind: 'opaque-result'; name: string }
  | { kind: 'invisible-change'; what: Invisible }
  | { kind: 'moved-read'; field: string; callee: string }
  | { kind: 'unset-memory-used'; side: SideName; access: 'reads' | 'writes'; name: string }
  | { kind: 'line-not-reached' | 'one-way-condition'; place: Place; side: SideName };

export type SkipReason =
  /** The reader of the input says why. */
  | { kind: 'input'; text: string }
  | { kind: 'scenario-idle'; check: string; missed: Reason }
  | { kind: 'does-not-apply'; check: string }
  | { kind: 'scenario-unfit'; check: string; missing: string[]; lacksTree: boolean }
  | { kind: 'parts-left-out'; check: string; parts: { what: string; missing: string[] }[] }
  | { kind: 'inconclusive'; check: string; reason: Reason }
  | { kind: 'through-callers'; reason: Reason }
  | { kind: 'too-many-functions'; limit: number }
  | { kind: 'too-many-users'; limit: number; of: string }
  | { kind: 'removed' | 'function-not-reached' | 'barrier-not-reached' | 'no-scenario' }
  | { kind: 'no-code' | 'only-comments' | 'not-exercised' };
