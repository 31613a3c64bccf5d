// Edits a raw trace for reading: drops accesses that no other thread cared about, marks the few
// steps that tell the story, and shortens what is very long.

import type { Step } from './steps';
import type { Touch } from './tracer';

const MAX_SHOWN = 3000;
const KEPT_AT_END = 400;
const LAST_READS = 2;

export interface Story {
  trace: Step[];
  omitted: number;
}

/** Shared or not: the write behind each change of state, and the last numbers that the failing thread read. */
function causes(steps: Step[], touches: Touch[]): Step[] {
  const inKernel = touches.filter((touch) => touch.inKernel && !touch.hushed);
  const kernelSteps = new Set(inKernel.map(({ step }) => step));
  const writes: Step[] = [];
  let write: Step | undefined;
  for (const step of steps)
    if (step.kind === 'state' && write?.thread === step.thread && isMentioned(step, write))
      writes.push(write);
    else if (kernelSteps.has(step)) write = step.kind === 'read' ? undefined : step;
  const failing = steps.findLast(({ kind }) => kind === 'fail')?.thread;
  const reads = inKernel.filter(
    ({ step, isPointer }) =>
      step.kind === 'read' && step.zone === 'review' && step.thread === failing && !isPointer,
  );
  return [...writes, ...reads.slice(-LAST_READS).map(({ step }) => step)];
}

const isMentioned = (state: Step, write: Step): boolean =>
  state.value !== undefined && write.value?.includes(state.value) === true;

export function tell(steps: Step[], touches: Touch[], threaded: boolean): Story {
  const byLocation = new Map<string, Touch[]>();
  for (const touch of touches) {
    const list = byLocation.get(touch.location) ?? [];
    byLocation.set(touch.location, list);
    list.push(touch);
  }
  // Where a store was missed, the barriers and accesses that pair up may be in any file.
  const reordered = touches.some(({ missed }) => missed);
  const matters = ({ zone }: Step): boolean => zone === 'review' || (reordered && zone === 'tree');
  const dropped = new Set<Step>();
  const changes = ({ step }: Touch): boolean =>
    step.kind !== 'read' && step.value !== step.previous;
  for (const list of threaded ? byLocation.values() : []) {
    const writers = new Set(list.filter(changes).map(({ step }) => step.thread));
    const shared = writers.size > 0 && new Set(list.map(({ step }) => step.thread)).size > 1;
    // What the reviewed code uses matters wherever else the kernel touches it.
    const reviewed = list.some(({ step }) => step.zone === 'review');
    const lastSeen = new Map<number, Step | undefined>();
    for (const touch of list) {
      const { step, saw, missed } = touch;
      if (!shared && !missed) dropped.add(step);
      const crosses =
        step.kind === 'read'
          ? [...writers].some((thread) => thread !== step.thread)
          : changes(touch);
      // A thread that reads again what it has already seen learns nothing.
      const repeats =
        step.kind === 'read' && lastSeen.has(step.thread) && lastSeen.get(step.thread) === saw;
      lastSeen.set(step.thread, step.kind === 'read' ? saw : step);
      if (
        missed ||
        (shared &&
          (matters(step) || (reviewed && touch.inKernel)) &&
          crosses &&
          !repeats &&
          !touch.hushed)
      )
        step.key = true;
      if (missed) missed.key = true;
    }
  }
  for (const step of threaded ? causes(steps, touches) : []) {
    dropped.delete(step);
    step.key = true;
  }
  // What a thread did just before it lost the CPU matters, even in a helper outside the patch.
  const kept = threaded ? touches.filter(({ step }) => !dropped.has(step)) : [];
  const lastOf = new Map(kept.map(({ step }) => [step.thread, step]));
  kept.forEach(({ step, hushed }, at) => {
    const isCut = kept[at + 1]?.step.thread !== step.thread && lastOf.get(step.thread) !== step;
    if (isCut && step.zone === 'tree' && !hushed) step.key = true;
  });
  for (const step of steps) {
    const said = ['state', 'event', 'note', 'fail', 'blocked'].includes(step.kind);
    if (said || (step.kind === 'fence' && matters(step))) step.key = true;
  }
  let trace = steps.filter((step) => !dropped.has(step));
  const excess = trace.length - MAX_SHOWN;
  const before = trace.length;
  if (excess > 0) {
    const start = MAX_SHOWN - KEPT_AT_END;
    trace = trace.filter(
      (step, at) => at < start || at >= start + excess || (threaded && step.key),
    );
  }
  const index = new Map(trace.map((step, at) => [step, at]));
  for (const { step, saw, missed } of touches) {
    if (saw && index.has(saw)) step.saw = index.get(saw);
    if (missed && index.has(missed)) step.missed = index.get(missed);
  }
  return { trace, omitted: before - trace.length };
}
