// How a run breaks a rule that takes two sides or several runs to judge, as data.

import type { Place } from '../engine/trace/steps';

/** A line, and the function that it is in. */
export interface Point {
  place: Place;
  within: string;
}

/** Why code may not sleep, or runs in an interrupt. */
export type AtomicCause =
  | { kind: 'held'; name: string; since: Point }
  | { kind: 'asserted'; name: string; since: Point }
  | { kind: 'registered'; name: string; context: 'hardirq' | 'softirq' | 'atomic' };

/** `wanted` is waited for while `held` is held. Without places, the kernel itself does so. */
export interface Dependency {
  held: string;
  wanted: string;
  since?: Point;
  at?: Point;
}

export type Breach =
  | { kind: 'still-held' | 'not-held'; name: string; at: Point }
  | { kind: 'allocation-lost'; at: Point }
  /** On this path the other side calls `givenBackBy`. */
  | { kind: 'not-given-back'; givenBackBy: string; taken?: { by: string; at: Point } }
  | { kind: 'failure-ignored'; at: Point }
  | { kind: 'sleeps'; at: Point; cause?: AtomicCause }
  | { kind: 'assertion'; name: string; at: Point }
  /** The first is this run's. */
  | { kind: 'lock-cycle'; cycle: Dependency[] }
  | {
      kind: 'interrupts-enabled';
      name: string;
      at: Point;
      mask: 'hardirq' | 'softirq';
      /** With `outer`, it takes that lock, under which other code takes this one. */
      handler?: { name: string; at: Point; outer?: { name: string; at: Point } };
    }
  | { kind: 'race'; field: string; at: Point; writes: boolean; guard: string; writer: Point };
