// Balance: a path returns with a lock, a section, a mask, a freeze or a reference that the other side
// gives back, or gives back one that it lacks.

import { GIVES_BACK, TAKES } from '../../../kernel/vocabulary';
import type { Audit } from './audit';
import { isAddedElsewhere, isLeftToCallers } from './duties';
import type { Case, Suspect } from './rule';

const UNDOES = /unfreeze|unquiesce|restore/;
const DOES = /(?<!un)(freeze|quiesce)|_save/;

const keysOf = ({ balance, journal }: Audit): string[] =>
  [...balance].map(([name, { count }]) => `${name} ${Math.sign(count)} ${journal.ending}`);

export function* unbalanced({ context, subject, pairs }: Case): Generator<Suspect> {
  const whole = pairs.filter(({ own, other }) => own.journal.ending && other?.journal.ending);
  // A function may return with a lock by design, as one that succeeds in taking it does.
  const designed = new Set(whole.flatMap(({ other }) => (other ? keysOf(other) : [])));
  for (const { input, own, other } of whole)
    // A lock says more than the mask that comes with it.
    for (const [name, { count, at, kind }] of [...own.balance].sort(
      ([, a], [, b]) => Number(a.kind === 'mask') - Number(b.kind === 'mask'),
    )) {
      const theirs = other?.balance.get(name)?.count ?? 0;
      const isSamePath = other?.journal.ending === own.journal.ending;
      const isDesigned = designed.has(`${name} ${Math.sign(count)} ${own.journal.ending}`);
      if (
        Math.abs(count) <= Math.abs(theirs) ||
        (isDesigned && !(isSamePath && own.journal.ending === 'failure'))
      )
        continue;
      if (isLeftToCallers(context, subject)) continue;
      const partner = count > 0 ? [GIVES_BACK, UNDOES] : [TAKES, DOES];
      if (kind === 'count' && partner.some((calls) => isAddedElsewhere(context, subject, calls)))
        continue;
      // A reference that is new may well be kept for later, or be the callers' own.
      const isKept =
        kind === 'count' &&
        own.journal.ending !== 'failure' &&
        !other?.journal.events.some(
          (it) =>
            it.at.within === at.within &&
            it.kind === 'reference' &&
            Math.sign(it.change) === -Math.sign(count),
        ) &&
        name.startsWith('a reference');
      yield {
        property: 'unbalanced',
        breach: { kind: count > 0 ? 'still-held' : 'not-held', name, at },
        input,
        at: count > 0 ? (own.journal.exit ?? at) : at,
        doubt: isKept ? { kind: 'may-be-kept' } : undefined,
      };
    }
}
