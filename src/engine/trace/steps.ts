// What a replayed run looks like. Plain data: it is saved in reports and posted to the panel.

/** A line of source. `inputLine` is set when the input document shows that line. */
export interface Place {
  file: string;
  line: number;
  inputLine?: number;
}

/** A number, a flag, a name, or the set bits of a bitmap. Integers past 2^53 are hex strings. */
export type InputValue = number | boolean | string | number[];
export type Inputs = Record<string, InputValue>;

export type StepKind =
  | 'line' // a statement or condition is about to run
  | 'call' // `function` was entered; `changes` holds its arguments
  | 'return' // `function` is left; `value` holds its result
  | 'read'
  | 'write'
  | 'update' // an atomic read-modify-write
  | 'fence' // a barrier, named by `name`
  | 'begin' // a lock or RCU section named `name` opens
  | 'end' // and closes
  | 'state' // the watched `name` (a request, a timer, a queue's share) became `value`
  | 'event' // the scenario saw `name` with `value`, such as a visit to a bit
  | 'note' // a sentence from the scenario, in `name`
  | 'blocked' // the thread waits here for ever
  | 'fail';

export interface Step {
  kind: StepKind;
  /** Index into `Run.threads`. */
  thread: number;
  function: string;
  /** Call depth in this thread, from 0. A `call` and its `return` have the callee's depth. */
  depth: number;
  place: Place;
  /** The source line, trimmed. */
  code: string;
  /** Whose line it is: a file under review, the rest of the tree, or the scenario. */
  zone: 'review' | 'tree' | 'scenario';
  /** Variables of this frame that changed since its last step, with their new values. */
  changes?: Record<string, string>;
  /** The location, lock, barrier or event. */
  name?: string;
  /** Decoded: enum names, and packed words as fields. */
  value?: string;
  /** For a write or an update, the value before it. */
  previous?: string;
  /** For a read or an update, the index of the step whose write it saw, if that is in the trace. */
  saw?: number;
  /** The thread that made that write. Absent: the first value. */
  writer?: number;
  /**
   * Under weak memory, the index of a write that was not yet visible. A read saw an older value.
   * A write was overtaken by it, and so never shows.
   */
  missed?: number;
  /** One of the few steps that tell the story. */
  key?: boolean;
}

/** The lines of one function that a run passed through, so that a saved report stands alone. */
export interface Listing {
  file: string;
  function: string;
  lines: { line: number; text: string; inputLine?: number }[];
}

/** One turn of one thread: how many points it passes before it yields, and what it chose. */
export interface Turn {
  thread: number;
  points: number;
  picks: number[];
}

/** All that is needed to run a counterexample again. */
export interface Choices {
  picks: number[];
  schedule?: Turn[];
  /** Under weak memory, the table of the locations that have a history. */
  cells?: number[];
}

export interface Failure {
  property: string;
  /** One sentence on what went wrong. */
  message: string;
  place?: Place;
}

/** A replay gives its assumptions as data, and a report as sentences. */
export interface Run<Assumption = string> {
  inputs: Inputs;
  choices: Choices;
  /** Thread names. A loop has one thread. */
  threads: string[];
  trace: Step[];
  listings: Listing[];
  /** Absent when the run broke no property. */
  failure?: Failure;
  /** Holes, stand-ins and unknown functions that this run passed through. */
  assumptions: Assumption[];
  preemptions?: number;
  /** The steps from this index to the end repeat for ever. */
  cycleStart?: number;
  /** Steps left out of the middle of a very long trace. */
  omitted?: number;
}
