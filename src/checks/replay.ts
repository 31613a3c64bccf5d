// Replays a run for the report, with the drawing that its scenario asked for.

import type { Executable } from '../engine/machine';
import { NO_TERMINATION, type Violation } from '../engine/search/outcome';
import { replay, type Replay, type ReplayOptions } from '../engine/trace/replay';
import type { Choices, InputValue } from '../engine/trace/steps';
import type { Fault, Replayed } from '../model/evidence';
import type { SideName } from '../model/reasons';
import type { BitmapView } from '../model/report';

const MAX_LISTED = 16;

const number = (value: InputValue | undefined): number | undefined =>
  typeof value === 'number' ? value : undefined;

function bitmapOf({ run, views }: Replay): BitmapView | undefined {
  const size = number(views.size);
  if (size === undefined) return undefined;
  const rows = Object.entries(run.inputs).flatMap(([input, bits]) =>
    Array.isArray(bits) ? [{ input, bits }] : [],
  );
  const bitmap: BitmapView = {
    size,
    wordBits: number(views['word bits']) ?? 64,
    rows,
    start: number(views.start),
  };
  if (!Array.isArray(views.expected)) return bitmap;
  const visited = run.trace
    .filter(({ kind, name }) => kind === 'event' && name === 'visit')
    .map(({ value }) => Number(value));
  return { ...bitmap, expected: views.expected, visited };
}

function visits(bits: number[] | undefined): string | undefined {
  if (!bits || bits.length === 0) return bits && 'no visits';
  return `visits bit${bits.length > 1 ? 's' : ''} ${bits.slice(0, MAX_LISTED).join(', ')}${bits.length > MAX_LISTED ? ', …' : ''}`;
}

export function shownRun(played: Replay, side: SideName): Replayed {
  const bitmap = bitmapOf(played);
  const text = (name: string): string | undefined => {
    const value = played.views[name];
    return typeof value === 'string' ? value : undefined;
  };
  return {
    ...played.run,
    side,
    bitmap,
    expected: text('expected') ?? visits(bitmap?.expected),
    actual: text('actual') ?? visits(bitmap?.visited),
  };
}

export function play(
  executable: Executable,
  side: SideName,
  choices: Choices,
  options?: ReplayOptions,
): Replayed | undefined {
  const played = replay(executable, choices, options);
  return played.discarded ? undefined : shownRun(played, side);
}

export function playViolation(executable: Executable, violation: Violation): Replay {
  const { choices, cycleTurn, property, preemptions } = violation;
  const played = replay(executable, choices, { cycleTurn, endless: property === NO_TERMINATION });
  if (preemptions !== undefined) played.run.preemptions = preemptions;
  return played;
}

/** Undefined if the replay does not break the same property, which would be a fault of ours. */
export function faultOf(
  executable: Executable,
  violation: Violation,
  side: SideName,
  otherSide: Fault['otherSide'],
): Fault | undefined {
  const played = playViolation(executable, violation);
  const { run, assumed, isBelowObject } = played;
  if (run.failure?.property !== violation.property) return undefined;
  return { ...run.failure, ...shownRun(played, side), otherSide, assumed, isBelowObject };
}
