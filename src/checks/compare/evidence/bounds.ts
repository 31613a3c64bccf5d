// Words what a search covered, and what it took for granted.

import { assumptionText } from '../../../report/sentences/assumptions';
import { reachedSites, unreachedLines } from '../../coverage';
import type { Result } from '../../../model/report';
import type { Evidence } from './doubts';

function assumptionsOf({ built: { harness, runners }, sides }: Evidence): string[] {
  const met = sides.flatMap((side) =>
    reachedSites(side, 'assumption').map(({ assumption }) =>
      assumption ? assumptionText(assumption) : '',
    ),
  );
  const unmatched = runners.flatMap(({ shapes }) => [...shapes.unmatched]);
  const isInput = (text: string): boolean =>
    harness.space.slots.some(({ name }) => text.startsWith(`${name} has no definition`));
  return [
    harness.guessed && 'structs are filled in by guess, with at most two objects of each type',
    unmatched.length > 0 &&
      `only one side has these members, so their values are not compared: ${unmatched.join(', ')}`,
    runners.length > 1 &&
      harness.mentions(/\b(pr_|dev_(err|warn|info)|trace_|printk)/) &&
      'messages and tracepoints are not compared',
    ...harness.unset.map((name) => `${name} cannot be compiled, so the variable starts as zeros`),
    ...met.filter((text) => !text.includes('replaced by the scenario') && !isInput(text)),
  ].filter((text) => typeof text === 'string');
}

/** `reached` are the changed lines of the new side that count. */
export function describeSearch(evidence: Evidence, reached: Set<string>, result: Result): void {
  const { context, search, built, sides } = evidence;
  const { space, guessed } = built.harness;
  const used = context.edits.filter(({ item }) =>
    sides[0]?.program.definitions.some((each) => each.item === item),
  );
  result.unreached = unreachedLines(used, reached);
  result.stats.runs = search.tried * sides.length;
  const { level, inputs } = search.listing;
  const listed = level < 1 ? [] : [`all ${inputs.length} that are within ${level} of the least`];
  const sampled = guessed
    ? 'seeded samples, steered to the branches not yet taken'
    : 'seeded samples from the ranges';
  result.bounds.inputs = [...listed, `${search.sampled} ${sampled}`].join(', and ');
  const ranges = Object.entries(result.ranges ?? {}).filter(([name]) =>
    space.slots.some((slot) => slot.name === name && !slot.quiet),
  );
  if (ranges.length > 0)
    result.bounds.ranges = ranges
      .map(([name, [low, high]]) => `${name} ${low} to ${high}`)
      .join(', ');
  result.bounds['valid inputs'] = `${search.valid} of ${search.tried}`;
  result.bounds.threads = 1;
  result.assumptions = [...new Set([...result.assumptions, ...assumptionsOf(evidence)])];
}
