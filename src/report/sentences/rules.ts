// What a check or one of its properties means, for a reader who meets it in a list of alerts.

/** The properties that every check has. A scenario's own are explained by each finding's message. */
const BUILT_IN = new Map([
  [
    'bad-access',
    'Memory is used outside its object, through a null pointer, or after it was freed.',
  ],
  ['uninitialised-read', 'A variable or a byte of memory is read before it is set.'],
  ['oversized-shift', 'A shift is by a negative amount, or by the width of its type or more.'],
  ['division-by-zero', 'A number is divided by zero.'],
  ['division-overflow', 'The lowest signed number is divided by -1.'],
  ['bit-scan-of-zero', 'A bit scan that is undefined for zero is given zero.'],
  ['warning', 'WARN_ON(), BUG_ON() or one of their kin fires.'],
  ['no-termination', 'A loop does not end.'],
  ['bad-unlock', 'A lock that is not held is released.'],
  ['sleep-in-atomic', 'A function that may sleep is called in atomic context.'],
  ['lockdep-assert', 'An assertion about what is held or masked is false.'],
  ['irq-unsafe-lock', 'A lock that an interrupt takes is also taken with interrupts enabled.'],
  ['data-race', 'Data that a lock guards is used without it.'],
  ['unchecked-failure', 'An allocation fails, and the code goes on as if it had not.'],
  ['unstable-cpu', "A CPU's number or data is used where the task can move to another."],
  ['unbalanced', 'Code ends with a lock, a read-side section or a mask that it took.'],
  ['lock-order', 'Classes of locks are taken in orders that form a cycle.'],
  ['leak', 'An allocation can no longer be reached.'],
  ['freed-while-active', 'An object is freed while it is locked, pending or on a list.'],
  ['deadlock', 'A thread waits for something that no other thread will do.'],
  ['livelock', 'The threads keep running, and never finish.'],
]);

const CHECKS = new Map([
  ['compare', 'ran the function before and after the change, on the same inputs'],
  ['run', 'ran the function on inputs that it made for it'],
  ['litmus', 'ran the litmus test under its memory model'],
]);

export interface RuleText {
  summary: string;
  help: string;
}

/** Without a `property`, the rule is the check as a whole. */
export function ruleText(check: string, property?: string): RuleText {
  const ran = `Patchsim ${CHECKS.get(check) ?? `ran the code in the scenario ${check}`}`;
  if (property === undefined)
    return {
      summary: `The outcome of the check ${check}.`,
      help: `${ran}. This result is not a fault: it says that the check holds, that the two sides differ, or why there is no answer.`,
    };
  const summary = BUILT_IN.get(property) ?? `The code breaks the property ${property} of ${check}.`;
  return {
    summary,
    help: `${summary} ${ran}. The message says what went wrong, and the code flow is the run that shows it. For the trace with its values, bounds and assumptions, run "patchsim check" on the same input.`,
  };
}
