// Lets several threads share one search.
//
// Every thread walks the same units of work in the same order (the first two choices of an input,
// or a variant) and does those that it is first to claim. A thread may join late. The merged
// outcome is the one that a single thread would have reached.

import type { Outcome, Share, Violation } from './outcome';

export const NONE_LEFT = -1;

/** `cell` holds the number of the next free unit, in memory that the threads share. */
export function shareOf(cell: Int32Array, beforeClaim?: () => void): Share {
  return {
    claim(unit, isLast) {
      if (Atomics.load(cell, 0) !== unit) return false;
      beforeClaim?.();
      return Atomics.compareExchange(cell, 0, unit, isLast ? NONE_LEFT : unit + 1) === unit;
    },
  };
}

function compareChoices(a: readonly number[], b: readonly number[]): number {
  const at = a.findIndex((value, index) => value !== b[index]);
  return at < 0 ? a.length - b.length : (a[at] ?? 0) - (b[at] ?? -1);
}

/** For each key, the violation that a single thread would have kept. */
function least(violations: Violation[], key: (violation: Violation) => string): Violation[] {
  const kept = new Map<string, Violation>();
  const inOrder = violations.toSorted(
    (a, b) =>
      compareChoices(a.choices.picks, b.choices.picks) ||
      Number(a.isShallow ?? false) - Number(b.isShallow ?? false) ||
      a.property.localeCompare(b.property),
  );
  for (const violation of inOrder)
    if (
      (violation.preemptions ?? 0) <
      (kept.get(key(violation))?.preemptions ?? (kept.has(key(violation)) ? 0 : Infinity))
    )
      kept.set(key(violation), violation);
  return [...kept.values()];
}

/** `parts` has this thread's outcome first. One part is put into the same order as many. */
export function mergeOutcomes([own, ...others]: [Outcome, ...Outcome[]]): Outcome {
  const parts = [own, ...others];
  const sum = (name: 'runs' | 'states'): number =>
    parts.reduce((total, part) => total + part[name], 0);
  const bounds = parts.flatMap(({ preemptionBound }) => preemptionBound ?? []);
  const samples = parts.flatMap(({ sample }) => sample ?? []);
  const unique = <T>(items: T[]): T[] => [
    ...new Map(items.map((item) => [JSON.stringify(item), item])).values(),
  ];
  return {
    violations: least(
      parts.flatMap(({ violations }) => violations),
      ({ property, picks, inputClass, preemptions }) =>
        `${property} ${preemptions === undefined ? inputClass : picks.join()}`,
    ),
    flagged: least(
      parts.flatMap(({ flagged }) => flagged),
      ({ property }) => property,
    ),
    gaps: unique(parts.flatMap(({ gaps }) => gaps)).sort((a, b) => a.site - b.site),
    stopped: parts.find(({ stopped }) => stopped)?.stopped,
    runs: sum('runs'),
    states: sum('states'),
    marks: own.marks.map((_, site) =>
      parts.reduce((bits, { marks }) => bits | (marks[site] ?? 0), 0),
    ),
    outcomes: new Set(parts.flatMap(({ outcomes }) => [...outcomes])),
    transitions: unique(parts.flatMap(({ transitions }) => transitions)),
    preemptionBound: bounds.length > 0 ? Math.min(...bounds) : undefined,
    variants: own.variants.map((variant, index) => ({
      ...variant,
      done: parts.some(({ variants }) => variants[index]?.done),
    })),
    sample: samples.sort((a, b) => compareChoices(a.picks, b.picks))[0],
  };
}
