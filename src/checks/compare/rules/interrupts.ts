// Interrupt safety: a lock that an interrupt, a softirq or a timer takes is now taken with those enabled.

import type { Breach } from '../../../model/breach';
import { tokensOf } from '../../change/edits';
import type { Audit, LockUse } from './audit';
import { isLeftToCallers } from './duties';
import { wordOf } from './names';
import type { Route } from './neighbours';
import { firstOf, MAX_PEERS, type Case, type Suspect } from './rule';

type Level = 'hardirq' | 'softirq';
type Handler = NonNullable<Extract<Breach, { kind: 'interrupts-enabled' }>['handler']>;

const keepsOut = ({ masked }: LockUse, level: Level): boolean =>
  masked.includes('interrupts') || (level === 'softirq' && masked.includes('softirqs'));

/** A handler that takes the lock, and can break in here. */
function handlerOf(use: LockUse, { neighbours, runPeer }: Case): [Handler, Level] | undefined {
  const levelOf = (route: Route): Level | undefined => {
    const { context } = neighbours.entryOf(route.start) ?? {};
    return (context === 'hardirq' || context === 'softirq') && !keepsOut(use, context)
      ? context
      : undefined;
  };
  const routes = firstOf(
    neighbours.routesTo(neighbours.naming(wordOf(use.name))),
    2 * MAX_PEERS,
    (it) => !!levelOf(it),
  );
  for (const route of routes) {
    const taken = runPeer(route)
      .flatMap(({ spins }) => spins)
      .find(({ name }) => name === use.name);
    const level = levelOf(route);
    if (taken && level) return [{ name: route.start.name, at: taken.at }, level];
  }
  return undefined;
}

/** An interrupt that spins on an outer lock waits just as long, if that lock's holder waits for this one. */
function outerHandlerOf(use: LockUse, it: Case): [Handler, Level] | undefined {
  const { neighbours, subject, runPeer } = it;
  const routes = neighbours.routesTo(neighbours.naming(wordOf(use.name)));
  const nests = ({ start }: Route): boolean =>
    start.item !== subject.item &&
    [...start.words].filter((word) => /lock$/.test(word) && !/^spin_|^rcu_/.test(word)).length > 1;
  const tried = new Set<string>();
  for (const audit of firstOf(routes, MAX_PEERS, nests).flatMap(runPeer))
    for (const { held, wanted, at } of audit.dependencies) {
      const spins =
        audit.spins.some(({ name }) => name === held) ||
        audit.assertions.some(({ name }) => name === held);
      if (wanted !== use.name || !spins || !at || tried.has(held)) continue;
      tried.add(held);
      const [handler, level] = handlerOf({ ...use, name: held }, it) ?? [];
      if (handler && level) return [{ ...handler, outer: { name: held, at } }, level];
    }
  return undefined;
}

export function* unsafeLocks(it: Case): Generator<Suspect> {
  const { context, subject, pairs, neighbours } = it;
  const entry = neighbours.entryOf(subject)?.context;
  if (entry === 'hardirq' || isLeftToCallers(context, subject)) return;
  const audits = pairs.flatMap(({ own, other }): Audit[] => [own, ...(other ? [other] : [])]);
  const tried = new Set<string>();
  for (const { input, own, other } of pairs)
    for (const use of own.spins.filter((each) => !keepsOut(each, 'hardirq'))) {
      const theirs = pairs
        .flatMap((pair) => pair.other?.spins ?? [])
        .filter(({ name }) => name === use.name);
      const isAsOpen = (level: Level): boolean =>
        keepsOut(use, level) ||
        theirs.some((each) => each.at.within === use.at.within && !keepsOut(each, level));
      if ((isAsOpen('hardirq') && isAsOpen('softirq')) || tried.has(use.name)) continue;
      tried.add(use.name);

      // The forms that unmask without asking show that nothing was masked on entry.
      const removed = context.oldEdits.flatMap((edit) =>
        tokensOf(edit).flatMap(({ text, line }) => (edit.file.changed?.has(line) ? text : [])),
      );
      const wasMasked = other?.spins.some(
        (each) => each.name === use.name && each.masked.length > use.masked.length,
      );
      const isOpenOnEntry =
        entry === 'task' ||
        entry === 'softirq' ||
        audits.some(({ unmaskedOnEntry }) => unmaskedOnEntry.size > 0) ||
        (wasMasked &&
          removed.some((word) => /_(lock_irq|lock_bh|irq_disable|bh_disable)$/.test(word)));
      if (!wasMasked && !isOpenOnEntry) continue;
      const [handler, level] =
        handlerOf(use, it) ?? (wasMasked ? outerHandlerOf(use, it) : undefined) ?? [];
      if (level && (isAsOpen(level) || level === entry)) continue;
      if (!handler && !wasMasked) continue;
      yield {
        property: 'irq-unsafe-lock',
        breach: {
          kind: 'interrupts-enabled',
          name: use.name,
          at: use.at,
          mask: level ?? (isAsOpen('hardirq') ? 'softirq' : 'hardirq'),
          handler,
        },
        input,
        at: use.from,
        doubt: !handler
          ? { kind: 'no-handler-found' }
          : isOpenOnEntry
            ? undefined
            : { kind: 'callers-may-mask' },
      };
    }
}
