// What compiled code takes for granted. Each is listed in the report if a run passes through it.

export type CodeAssumption =
  /** In the scenario's own words, by `sim_assumption()`. */
  | { kind: 'stated'; text: string }
  /** By `sim_wants()`: the scenario does without `what`, since it did not find `missing`. */
  | { kind: 'left-out'; what: string; missing: string[] }
  /** The function `name` comes from the scenario, or runs inside a frame from it. */
  | { kind: 'stand-in' | 'override' | 'frame'; name: string }
  /** The hunks leave this out of the function `name`. */
  | { kind: 'hole' | 'unseen-condition' | 'unseen-switch'; name: string }
  | { kind: 'switch-subject'; name: string; subject: string }
  | { kind: 'undefined-variable'; name: string }
  | { kind: 'no-body'; name: string; returns: 'nothing' | 'flag' | 'zero' }
  /** A comparison records the calls to `name` instead of running it. */
  | { kind: 'not-run'; name: string; lostArguments: boolean };

/** Whether a finding whose run passes through it is only `assumed`. */
export function isGuess({ kind }: CodeAssumption): boolean {
  return !['stated', 'left-out', 'override', 'undefined-variable'].includes(kind);
}
