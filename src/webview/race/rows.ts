// Chooses the steps of a schedule to show, and what is held and watched at each.

import type { Run, Step } from '../../engine/steps';

export type Detail = 'key' | 'shared' | 'all';

export interface Row {
  index: number;
  step: Step;
  /** For each thread, the locks and RCU sections that it is inside, outermost first. */
  held: string[][];
  /** The watched values once this row is done. */
  states: Map<string, string>;
}

const LOCAL = new Set<Step['kind']>(['line', 'call', 'return']);
const ENDINGS = new Set<Step['kind']>(['blocked', 'fail']);

function chosenSteps({ trace, cycleStart }: Run, detail: Detail): Set<number> {
  const byKey = detail === 'key' && trace.some((step) => step.key);
  const chosen = new Set<number>();
  for (const [index, step] of trace.entries()) {
    const wanted = byKey ? ENDINGS.has(step.kind) : detail === 'all' || !LOCAL.has(step.kind);
    if (!wanted && !step.key) continue;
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
  let sameTurn = false;
  let states = new Map<string, string>();
  for (const [index, step] of run.trace.entries()) {
    const { kind, thread, name = '' } = step;
    const own = held[thread] ?? [];
    if (kind === 'begin' && thread < held.length) held = held.with(thread, [...own, name]);
    if (kind === 'state') states = new Map(states).set(name, step.value ?? '');
    const last = rows.at(-1);
    if (last?.step.thread !== thread) sameTurn = false;
    // The state columns show a change beside the step that made it, so that needs no row.
    const changed = kind === 'state' && last && last.states.get(name) !== step.value;
    if (changed && sameTurn && !changes(rows, name)) last.states = states;
    else if (changed || chosen.has(index)) {
      rows.push({ index, step, held, states });
      sameTurn = true;
    }
    if (kind === 'end' && own.includes(name))
      held = held.with(thread, own.toSpliced(own.lastIndexOf(name), 1));
  }
  return rows;
}

/** Whether the last row already shows a change to `name`. */
function changes(rows: Row[], name: string): boolean {
  return rows.at(-1)?.states.get(name) !== rows.at(-2)?.states.get(name);
}

export function watchedNames(rows: Row[]): string[] {
  return [...(rows.at(-1)?.states.keys() ?? [])];
}

/** Watched values that are numbers throughout, such as a queue's share of the tags. */
export function quantities(rows: Row[]): string[] {
  const numeric = (name: string): boolean =>
    rows.every(({ states }) => /^\d+$/.test(states.get(name) ?? '0'));
  return watchedNames(rows).filter(numeric);
}
