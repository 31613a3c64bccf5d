// A broken rule, in words that follow the kernel's own reports.

import type { AtomicCause, Breach, Dependency, Point } from '../../model/breach';
import { capital } from '../wording';

const INTERRUPTS = { hardirq: 'an interrupt', softirq: 'a softirq or a timer' };
const MASKS = ['interrupts', 'softirqs', 'preemption'];

const at = ({ place, within }: Point): string =>
  `in ${within}() at ${place.file.replace(/^.*\//, '')}:${place.line}`;

function causeText(cause: AtomicCause): string {
  if (cause.kind === 'registered')
    return cause.context === 'atomic'
      ? `${cause.name}() is called in an RCU section`
      : `${cause.name}() runs in ${INTERRUPTS[cause.context]}`;
  const state = MASKS.includes(cause.name)
    ? `it runs with ${cause.name} off`
    : `${cause.name} is held`;
  return `${state}, ${cause.kind === 'asserted' ? 'as is asserted' : 'since the call'} ${at(cause.since)}`;
}

function dependencyText({ held, wanted, since, at: where }: Dependency): string {
  if (!since || !where) return `${held} may wait for ${wanted}`;
  return `${wanted} is waited for ${at(where)}, under ${held} (${at(since)})`;
}

export function breachText(it: Breach): string {
  switch (it.kind) {
    case 'still-held':
      return MASKS.includes(it.name)
        ? `It returns with ${it.name} still off, since the call ${at(it.at)}.`
        : `It returns still holding ${it.name}, which it took ${at(it.at)}.`;
    case 'not-held':
      return MASKS.includes(it.name)
        ? `It enables ${it.name} ${at(it.at)}, without having disabled them.`
        : `It gives back ${it.name} ${at(it.at)}, without having taken it.`;
    case 'allocation-lost':
      return `It returns without freeing the memory that was allocated ${at(it.at)}.`;
    case 'not-given-back': {
      const { taken, givenBackBy } = it;
      const what = taken
        ? `, so what was taken ${taken.by && `by ${taken.by}() `}${at(taken.at)} is never given back`
        : '';
      return `It returns without calling ${givenBackBy}()${what}.`;
    }
    case 'failure-ignored':
      return `An allocation fails ${at(it.at)}, and it goes on to report success.`;
    case 'sleeps':
      return `It may sleep ${at(it.at)}${it.cause ? `, but ${causeText(it.cause)}` : ', where the allocation was atomic'}.`;
    case 'assertion':
      return `${capital(it.name)} is asserted ${at(it.at)}, but is not held.`;
    case 'lock-cycle':
      return (
        [
          'The order of locks has a cycle, so it can deadlock',
          ...it.cycle.map(dependencyText).map(capital),
        ].join('. ') + '.'
      );
    case 'interrupts-enabled': {
      const taken = `It takes ${it.name} ${at(it.at)} with ${it.mask === 'hardirq' ? 'interrupts' : 'softirqs'} enabled.`;
      if (!it.handler) return taken;
      const { name, at: where, outer } = it.handler;
      if (outer)
        return `${taken} ${name}() runs in ${INTERRUPTS[it.mask]} and takes ${outer.name} ${at(where)}. Another CPU can hold that lock while it waits for this one, ${at(outer.at)}, so the two can spin for ever.`;
      return `${taken} ${name}() runs in ${INTERRUPTS[it.mask]} and takes it too, ${at(where)}, so it can spin for ever on the same CPU.`;
    }
    case 'race':
      return `It ${it.writes ? 'writes' : 'reads'} ${it.field} ${at(it.at)} without ${it.guard}. Another CPU can write it under that lock, ${at(it.writer)}.`;
  }
}
