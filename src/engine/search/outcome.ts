// What a search finds.

import { REASON } from '../layout';
import { DEEP_CALLS, gapMessage, recursiveCall } from '../limits';
import type { Executable, Machine } from '../machine';
import type { Choices } from '../trace/steps';
import type { Stop } from './stop';

/** The run met something that the engine cannot judge. */
export const UNSUPPORTED = 'unsupported';
export const NO_TERMINATION = 'no-termination';

export interface Violation {
  property: string;
  choices: Choices;
  /** The scenario's own choices, which select the same input or variant on the other side. */
  picks: number[];
  inputClass?: string;
  preemptions?: number;
  /** For a livelock, the turn at which the cycle starts. */
  cycleTurn?: number;
  /** Found by the quick first round. The full search's own, if it gets there, takes its place. */
  isShallow?: boolean;
}

export interface Gap {
  message: string;
  /** Its number. */
  site: number;
}

export interface Transition {
  from: string;
  to: string;
  by: string;
}

export interface Outcome {
  /** In the order found: least first. One for each property and class of input, or variant. */
  violations: Violation[];
  /** Why some runs could not be judged. */
  gaps: Gap[];
  stopped?: Stop;
  runs: number;
  states: number;
  /** By site number. */
  marks: Uint8Array;
  /** The values passed to `sim_outcome`. */
  outcomes: Set<bigint>;
  transitions: Transition[];
  /** The scenario's bound, if some schedule was cut by it. */
  preemptionBound?: number;
  /** The least input of each property in the class that `flag` picks out. */
  flagged: Violation[];
  /** `done` if it was searched to the end. */
  variants: { picks: number[]; done?: boolean }[];
  /** A run that broke nothing, to step through. */
  sample?: Choices;
}

export interface Share {
  /** Units of work are asked for in rising order. */
  claim(unit: number, isLast?: boolean): boolean;
}

export interface SearchOptions {
  /** On the clock of `performance.now()`. */
  deadline: number;
  /** Called when a property first fails. */
  found?(violation: Violation): void;
  /** Called every few milliseconds. */
  tick?(): void;
  /** Unset: all the work is this search's. */
  share?: Share;
  /** False leaves out what only makes a first answer quicker or nicer. */
  leads?: boolean;
}

export function emptyOutcome({ program }: Executable): Outcome {
  const marks = new Uint8Array(program.sites.length + 1);
  const nothing = { violations: [], gaps: [], transitions: [], flagged: [], variants: [] };
  return { ...nothing, runs: 0, states: 0, marks, outcomes: new Set() };
}

const PROPERTIES: Record<number, string> = {
  [REASON.NULL_POINTER]: 'bad-access',
  [REASON.OUTSIDE]: 'bad-access',
  [REASON.DANGLING]: 'bad-access',
  [REASON.BAD_FREE]: 'bad-access',
  [REASON.BAD_CALL]: 'bad-access',
  [REASON.UNINITIALISED]: 'uninitialised-read',
  [REASON.OUT_OF_FUEL]: NO_TERMINATION,
  [REASON.DEADLOCK]: 'deadlock',
  [REASON.BAD_UNLOCK]: 'bad-unlock',
};

export function propertyOf(executable: Executable, reason: number, siteNumber: number): string {
  if (reason !== REASON.AT_SITE) return PROPERTIES[reason] ?? UNSUPPORTED;
  const site = executable.site(siteNumber);
  return site?.kind === 'fault' ? (site.name ?? UNSUPPORTED) : UNSUPPORTED;
}

/** The property that the machine's last run broke. */
export function failedProperty(executable: Executable, machine: Machine): string {
  return propertyOf(executable, machine.get('reason'), machine.get('failed_site'));
}

function addGap({ gaps }: Outcome, gap: Gap): void {
  if (!gaps.some(({ site }) => site === gap.site)) gaps.push(gap);
}

export function noteGap(outcome: Outcome, executable: Executable, machine: Machine): void {
  const site = machine.get('failed_site');
  addGap(outcome, { message: gapMessage(machine.get('reason'), executable.site(site)), site });
}

/** A thread's frames did not fit the room that it has to save them. */
export class FramesOverflow extends RangeError {}

/** Runs `body`. Recursion that overflows the host's stack is a gap, not a crash. */
export function guarded({ program }: Executable, outcome: Outcome, body: () => void): void {
  try {
    body();
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    // V8 tells a full stack from a failed allocation only in words.
    const isDeep = error instanceof FramesOverflow || error.message.includes('stack');
    outcome.stopped = { kind: isDeep ? 'deep-calls' : 'out-of-memory' };
    const call = isDeep ? recursiveCall(program) : undefined;
    if (call) addGap(outcome, { message: DEEP_CALLS, site: call.id + 1 });
  }
}
