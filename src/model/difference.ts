// What two sides do differently on one input, as data. Names and values are as a trace shows them.

import type { InputDoubt, SideName } from './reasons';

/** The first thing that the two runs disagree on. */
export type Divergence =
  | { kind: 'result'; new: string; old: string }
  /** Calls are counted from 1. A side that makes no such call has no text. */
  | { kind: 'call'; number: number; new?: string; old?: string }
  | { kind: 'memory'; name: string; new: string; old: string; atCallTo?: string }
  /** Only this side has the member or variable that it writes. */
  | { kind: 'lone-write'; side: SideName; name: string }
  | { kind: 'lone-fault'; side: SideName; message: string };

export interface Difference {
  divergence: Divergence;
  doubt?: InputDoubt;
  /** A member that is read, and has no counterpart to be given the same value. */
  unmatched?: { side: SideName; member: string };
}
