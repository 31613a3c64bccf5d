// A trace records only what changed. This rebuilds the variables of a frame from it.

import type { Step } from '../engine/trace/steps';

export interface Variable {
  name: string;
  value: string;
  previous?: string;
  /** The index of the step that last changed it. */
  changedAt: number;
}

export type Locals = Map<string, Variable>;

/** Each step's index, with its frame as it stands then. The frame is reused: copy what you keep. */
export function* frames(trace: Step[]): Generator<[index: number, step: Step, frame: Locals]> {
  const stacks: { name: string; frame: Locals }[][] = [];
  for (const [index, step] of trace.entries()) {
    const stack = (stacks[step.thread] ??= []);
    let top = stack[step.depth];
    if (step.kind === 'call' || top?.name !== step.function)
      top = stack[step.depth] = { name: step.function, frame: new Map() };
    for (const [name, value] of Object.entries(step.changes ?? {}))
      top.frame.set(name, { name, value, previous: top.frame.get(name)?.value, changedAt: index });
    yield [index, step, top.frame];
  }
}

export function variablesAt(trace: Step[], wanted: number): Variable[] {
  for (const [index, , frame] of frames(trace)) if (index === wanted) return [...frame.values()];
  return [];
}
