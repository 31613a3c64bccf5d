// Lock order: the change waits for one class while it holds another, and other runs close the cycle.
// No schedule has to hit it. Work, timers, completions, a freeze and reclaim count as locks.

import { QUEUE_FREEZE, QUEUE_USERS, RECLAIM } from '../../../kernel/vocabulary';
import type { Dependency } from '../../../model/breach';
import { pendingName, type Audit } from './audit';
import { wordOf } from './names';
import type { Neighbour, Route } from './neighbours';
import { firstOf, MAX_PEERS, type Case, type Suspect } from './rule';

/** Reclaim writes pages out, and so has to enter the queue. */
const GIVEN: Dependency[] = [{ held: RECLAIM, wanted: QUEUE_FREEZE }];
const MAX_NEW = 3;

const keyOf = ({ held, wanted }: Dependency): string => `${held} > ${wanted}`;

/** The shortest chain of dependencies from one class to another. */
function chain(from: string, to: string, all: Dependency[]): Dependency[] | undefined {
  const paths = new Map<string, Dependency[]>([[from, []]]);
  for (const [name, path] of paths)
    for (const next of all.filter(({ held }) => held === name)) {
      if (next.wanted === to) return [...path, next];
      if (!paths.has(next.wanted)) paths.set(next.wanted, [...path, next]);
    }
  return undefined;
}

function usersOf(name: string, isHolder: boolean, { neighbours, pairs }: Case): Neighbour[] {
  const calling = (...names: string[]): Neighbour[] =>
    names.flatMap((each) => neighbours.naming(each));
  const [enter, freeze] = [['blk_queue_enter', 'bio_queue_enter'], ['blk_mq_freeze_queue']];
  if (name === QUEUE_USERS) return calling(...(isHolder ? enter : freeze));
  if (name === QUEUE_FREEZE) return calling(...(isHolder ? freeze : [...enter, 'GFP_KERNEL']));
  if (name === RECLAIM) return isHolder ? [] : calling('GFP_KERNEL');
  const word = wordOf(name);
  const handlers = isHolder && name === pendingName(word) ? neighbours.handlersOf(word) : [];
  return handlers.length > 0
    ? handlers
    : calling(word, ...new Set(pairs.flatMap(({ own }) => own.helpers.get(name) ?? [])));
}

/** The functions that may hold what this dependency wants, and go on to want what it holds. */
function opposing({ held, wanted }: Dependency, it: Case): Route[] {
  const { neighbours, subject } = it;
  const holders = usersOf(wanted, true, it);
  const routes = neighbours.routesTo(usersOf(held, false, it));
  return firstOf(
    routes,
    2 * MAX_PEERS,
    ({ start }) => holders.includes(start) && start.item !== subject.item,
  );
}

export function* lockCycles(it: Case): Generator<Suspect> {
  const dependenciesOf = (audits: (Audit | undefined)[]): Dependency[] =>
    audits.flatMap((audit) => audit?.dependencies ?? []);
  const known = new Set(dependenciesOf(it.pairs.map(({ other }) => other)).map(keyOf));
  const all = [...GIVEN, ...dependenciesOf(it.pairs.map(({ own }) => own))];
  let [tried, peers] = [0, 0];
  for (const { input, own } of it.pairs)
    for (const dependency of own.dependencies) {
      if (known.has(keyOf(dependency))) continue;
      known.add(keyOf(dependency));
      const { held, wanted, from } = dependency;
      let back = chain(wanted, held, all);
      for (const route of back || tried++ >= MAX_NEW ? [] : opposing(dependency, it)) {
        if (peers++ >= 2 * MAX_PEERS) break;
        all.push(...dependenciesOf(it.runPeer(route)));
        if ((back = chain(wanted, held, all))) break;
      }
      if (back)
        yield {
          property: 'lock-order',
          breach: { kind: 'lock-cycle', cycle: [dependency, ...back] },
          input,
          at: from,
        };
    }
}
