// Replays a run for the report, with the drawing that its scenario asked for.

import type { Executable } from '../engine/machine';
import { NO_TERMINATION, type Violation } from '../engine/search/outcome';
import { replay, type Replay, type ReplayOptions } from '../engine/trace/replay';
import type { Choices, InputValue } from '../engine/trace/steps';
import { assumptionTexts } from '../report/sentences/assumptions';
import type { BitmapView, Finding, ShownRun, Status } from '../model/report';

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

export function shownRun(played: Replay, side: ShownRun['side']): ShownRun {
  const bitmap = bitmapOf(played);
  const text = (name: string): string | undefined => {
    const value = played.views[name];
    return typeof value === 'string' ? value : undefined;
  };
  return {
    ...played.run,
    assumptions: assumptionTexts(played.run.assumptions),
    side,
    bitmap,
    expected: text('expected') ?? visits(bitmap?.expected),
    actual: text('actual') ?? visits(bitmap?.visited),
  };
}

export function play(
  executable: Executable,
  side: ShownRun['side'],
  choices: Choices,
  options?: ReplayOptions,
): ShownRun | undefined {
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
export function findingOf(
  executable: Executable,
  violation: Violation,
  status: Status,
): Finding | undefined {
  const played = playViolation(executable, violation);
  const { failure } = played.run;
  if (failure?.property !== violation.property) return undefined;
  const { property, message, place } = failure;
  return {
    property,
    status,
    assumed: played.assumed,
    message,
    place,
    ...shownRun(played, status === 'fixed' ? 'old' : 'new'),
  };
}
