// Context and assertions: code sleeps where it may not, or asserts a lock that it no longer holds.

import type { Audit } from './audit';
import { isLeftToCallers } from './duties';
import type { Case, Pair, Suspect } from './rule';

export function* sleepsInAtomic({ pairs }: Case): Generator<Suspect> {
  const isWrong = (audit: Audit | undefined): boolean =>
    audit?.sleeps.some(({ cause }) => cause) ?? false;
  // If the other side does it too, on any input, the context is more likely misread than broken.
  const isOld = pairs.some(({ other }) => isWrong(other));
  for (const { input, own, other } of pairs) {
    const wrong = own.sleeps.find(({ cause }) => cause);
    if (wrong && !(isOld && (isWrong(other) || wrong.cause?.kind !== 'held'))) {
      const { at, from, cause } = wrong;
      yield { property: 'sleep-in-atomic', breach: { kind: 'sleeps', at, cause }, input, at: from };
    }
  }
  // Someone had a reason for an allocation that does not sleep.
  const allocations = ({ journal }: Audit): number =>
    journal.events.filter((it) => it.kind === 'allocated' || (it.kind === 'call' && it.flags))
      .length;
  for (const { input, own, other } of pairs.filter(newlySleeps)) {
    const sleep = own.sleeps.find(({ isAllocation }) => isAllocation);
    if (sleep && other && allocations(own) === allocations(other))
      yield {
        property: 'sleep-in-atomic',
        breach: { kind: 'sleeps', at: sleep.at },
        input,
        at: sleep.from,
        doubt: { kind: 'context-unknown' },
      };
  }
}

export const newlySleeps = ({ own, other }: Pair): boolean =>
  own.sleeps.length > 0 && other?.sleeps.length === 0 && other.journal.ending !== undefined;

/** The other side shows that the lock is this function's to take, and not its callers'. */
export function* falseAssertions({ context, subject, pairs }: Case): Generator<Suspect> {
  for (const { input, own, other } of pairs)
    for (const { name, at, from, isHeld } of own.assertions) {
      const theirs = other?.assertions.filter((each) => each.name === name) ?? [];
      if (isHeld || theirs.length === 0 || !theirs.every((each) => each.isHeld)) continue;
      if (!isLeftToCallers(context, subject))
        yield {
          property: 'lockdep-assert',
          breach: { kind: 'assertion', name, at },
          input,
          at: from,
        };
    }
}
