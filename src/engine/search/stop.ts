// Why a search did not reach its end, and how far it got.

export type Stop =
  | { kind: 'time'; tried: number; unit: 'runs' | 'inputs' }
  /** It was at this number of preemptions, in this variant, counted from 1. */
  | {
      kind: 'schedules';
      limit: 'time' | 'memory';
      states: number;
      preemptions: number;
      variant: number;
      variants: number;
    }
  | { kind: 'endless-runs'; count: number }
  | { kind: 'too-many-variants' | 'deep-calls' | 'out-of-memory' }
  | { kind: 'helper-died'; message: string };
