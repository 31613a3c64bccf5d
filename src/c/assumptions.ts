// What compiled code takes for granted. Each is listed in the report if a run passes through it.

export type CodeAssumption =
  /** In the scenario's own words, by `sim_assumption()`. */
  | { kind: 'stated'; text: string }
  /** By `sim_wants()`: the scenario does without `what`, since it did not find `missing`. */
  | { kind: 'left-out'; what: string; missing: string[] }
  /** The function `name` comes from the scenario, or runs inside a frame from it. */
  | { kind: 'stand-in' | 'override' | 'frame'; name: string }
  /** The scenario replaces this macro or function with a macro. `name` ends in `()` if it takes arguments. */
  | { kind: 'macro-override'; name: string }
  /** An argument of a message or a tracepoint in the function `name` cannot be compiled. */
  | { kind: 'unread-argument'; name: string; text: string }
  /** The hunks leave this out of the function `name`. */
  | { kind: 'hole' | 'unseen-condition' | 'unseen-switch'; name: string }
  | { kind: 'switch-subject'; name: string; subject: string }
  | { kind: 'undefined-variable'; name: string }
  | { kind: 'no-body'; name: string; returns: 'nothing' | 'flag' | 'zero' }
  /** A comparison records the calls to `name` instead of running it. */
  | { kind: 'not-run'; name: string; hasBody: boolean; lostArguments: boolean };

const CERTAIN: CodeAssumption['kind'][] = [
  'stated',
  'left-out',
  'override',
  'macro-override',
  'unread-argument',
  'undefined-variable',
];

/** Whether a finding whose run passes through it is only `assumed`. */
export function isGuess({ kind }: CodeAssumption): boolean {
  return !CERTAIN.includes(kind);
}
