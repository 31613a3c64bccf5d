// How far a search went, as data. report/sentences/ puts it into words.

import type { Reason, SideName } from './reasons';

export type Bound =
  | { kind: 'word-size'; bits: 32 | 64 }
  /** In the scenario's own words, by `sim_bound()`. */
  | { kind: 'stated'; name: string; text: string }
  | { kind: 'given-inputs' | 'one-thread' | 'no-data-races' }
  | { kind: 'not-covered'; side: SideName; reason: Reason }
  /** Each was tried on and off. */
  | { kind: 'configurations'; options: string[] }
  | { kind: 'sc-memory' }
  /** All that the axioms of the kernel's memory model allow. */
  | { kind: 'all-executions' }
  /** A load can see so many stores back. */
  | { kind: 'weak-memory'; olderValues: number }
  | { kind: 'preemptions'; most: number | undefined }
  /** The change touches ordering. `judges` are the checks that did use weak memory on it. */
  | { kind: 'ordering-not-judged'; judges: string[] }
  | { kind: 'weak-memory-not-used' }
  /** All the `listed` inputs within `level` of the least were run, and then the samples. */
  | { kind: 'inputs'; listed: number; level: number; sampled: number; isSteered: boolean }
  | { kind: 'ranges'; ranges: Record<string, [number, number]> }
  | { kind: 'valid-inputs'; valid: number; tried: number }
  | { kind: 'user-of'; name: string }
  | { kind: 'called-through'; callers: string[] };
