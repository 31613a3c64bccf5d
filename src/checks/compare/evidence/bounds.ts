// What a comparison's search covered, and what it took for granted.

import type { Assumption } from '../../../model/assumptions';
import type { Bound } from '../../../model/bounds';
import { assumptionsMet } from '../../coverage';
import type { Searched } from './doubts';

export function assumptionsOf({ built: { harness, runners } }: Searched): Assumption[] {
  const assumptions: Assumption[] = harness.guessed ? [{ kind: 'guessed-structs' }] : [];
  const members = runners.flatMap(({ shapes }) => [...shapes.unmatched]);
  if (members.length > 0) assumptions.push({ kind: 'unmatched-members', members });
  if (runners.length > 1 && harness.mentions(/\b(pr_|dev_(err|warn|info)|trace_|printk)/))
    assumptions.push({ kind: 'messages-not-compared' });
  for (const name of harness.unset) assumptions.push({ kind: 'initialiser-left-out', name });
  return assumptions;
}

/** What the runs of one side took for granted, other than the harness itself. */
export function metBy({ built: { harness }, sides }: Searched, side: number): Assumption[] {
  const isInput = (it: Assumption): boolean =>
    it.kind === 'undefined-variable' && harness.space.slots.some(({ name }) => name === it.name);
  const met = sides[side] ? assumptionsMet(sides[side]) : [];
  return met.filter((it) => it.kind !== 'override' && !isInput(it));
}

export function boundsOf({ search, built }: Searched): Bound[] {
  const { space, guessed } = built.harness;
  const { listing, sampled, valid, tried } = search;
  const ranges = Object.entries(space.ranges()).filter(([name]) =>
    space.slots.some((slot) => slot.name === name && !slot.quiet),
  );
  const { level, inputs } = listing;
  return [
    { kind: 'inputs', listed: inputs.length, level, sampled, isSteered: guessed },
    ...(ranges.length > 0 ? [{ kind: 'ranges', ranges: Object.fromEntries(ranges) } as const] : []),
    { kind: 'valid-inputs', valid, tried },
    { kind: 'one-thread' },
  ];
}
