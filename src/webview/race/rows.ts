// Chooses the steps of a schedule to show, and what is held and watched at each.

import type { Run, Step } from '../../engine/trace/steps';

export type Detail = 'key' | 'shared' | 'all';

export interface Row {
  index: number;
  step: Step;
  /** For each thread, the locks and RCU sections that it is inside, outermost first. */
  held: string[][];
  /** The watched values once this row is done. */
  states: Map<string, string>;
  /** Those that this row changed. */
  changed: Set<string>;
}

const LOCAL = new Set<Step['kind']>(['line', 'call', 'return']);
const ENDINGS = new Set<Step['kind']>(['blocked', 'fail']);

function chosenSteps({ trace, cycleStart }: Run, detail: Detail): Set<number> {
  const byKey = detail === 'key' && trace.some((step) => step.key);
  const chosen = new Set<number>();
  for (const [index, step] of trace.entries()) {
    const wanted = byKey ? ENDINGS.has(step.kind) : detail === 'all' || !LOCAL.has(step.kind);
    // The engine marks the start of a cycle as key, whatever it is.
    const key = step.key && (index !== cycleStart || !LOCAL.has(step.kind));
    if (step.kind === 'state' || (!wanted && !key)) continue;
    chosen.add(index);
    // A read makes sense only beside the other thread's write that it saw, or failed to see.
    for (const source of [step.saw, step.missed])
      if (source !== undefined && trace[source]?.thread !== step.thread) chosen.add(source);
  }
  if (cycleStart !== undefined && ![...chosen].some((index) => index >= cycleStart))
    chosen.add(cycleStart);
  return chosen;
}

export function rowsOf(run: Run, detail: Detail): Row[] {
  const chosen = chosenSteps(run, detail);
  const rows: Row[] = [];
  let held: string[][] = run.threads.map(() => []);
  let states = new Map<string, string>();
  /** The last row, while its thread has the CPU. */
  let turn: Row | undefined;
  for (const [index, step] of run.trace.entries()) {
    const { kind, thread, name = '', value = '' } = step;
    const own = held[thread] ?? [];
    if (turn?.step.thread !== thread || index === run.cycleStart) turn = undefined;
    if (kind === 'begin' && thread < held.length) held = held.with(thread, [...own, name]);
    if (kind === 'state' && states.get(name) !== value) {
      const isFirstValue = rows.length === 0 && !states.has(name);
      states = new Map(states).set(name, value);
      if (isFirstValue) continue;
      // A change is shown beside the step that led to it, so it seldom needs a row.
      if (turn && !turn.changed.has(name)) turn.states = states;
      else rows.push((turn = { index, step, held, states, changed: new Set() }));
      turn.changed.add(name);
    } else if (chosen.has(index))
      rows.push((turn = { index, step, held, states, changed: new Set() }));
    if (kind === 'end' && own.includes(name))
      held = held.with(thread, own.toSpliced(own.lastIndexOf(name), 1));
  }
  return rows;
}

/** The watched names: `quantities` are numbers throughout, such as a queue's share of the tags. */
export function watchedIn(rows: Row[]): { phases: string[]; quantities: string[] } {
  const names = [...(rows.at(-1)?.states.keys() ?? [])];
  const numeric = (name: string): boolean =>
    rows.every(({ states }) => /^\d+$/.test(states.get(name) ?? '0'));
  return { phases: names.filter((name) => !numeric(name)), quantities: names.filter(numeric) };
}

export function isAtRest(state: string): boolean {
  return /^(idle|inactive|free|none|off|not pending|\w+_IDLE)$/i.test(state);
}
