// What all checks need to write their evidence.

import type { CompileError } from '../c/tokens';
import { placeOf } from '../engine/places';
import type { Evidence } from '../model/evidence';
import type { CodeError } from '../model/reasons';
import type { Request } from './request';

const DEFAULT_SECONDS = 60;

/** The properties that the engine checks on every run. */
export const BUILT_IN = [
  'bad-access',
  'uninitialised-read',
  'oversized-shift',
  'division-by-zero',
  'warning',
  'sleep-in-atomic',
  'freed-while-active',
];

/** Of a check that has run nothing yet. */
export function noEvidence(check: string, subject: string): Evidence {
  return {
    check,
    subject,
    kind: 'inputs',
    properties: [],
    faults: [],
    doubts: [],
    basis: 'exhaustive',
    missed: { kind: 'not-reached' },
    changed: [],
    met: { new: [], old: [] },
    reached: { new: new Set(), old: new Set() },
    unreached: [],
    bounds: [],
    assumptions: [],
    stats: { runs: 0, states: 0, ms: 0 },
  };
}

export function codeError({ message, at }: Pick<CompileError, 'message' | 'at'>): CodeError {
  return { message, place: at && placeOf(at) };
}

/** The time that one check may take. */
export function millisecondsFor({ timeout = DEFAULT_SECONDS }: Request): number {
  return timeout * 1000;
}

/** `began` is on the clock of `performance.now()`. */
export function timed(evidence: Evidence, began: number): Evidence {
  return { ...evidence, stats: { ...evidence.stats, ms: Math.round(performance.now() - began) } };
}
