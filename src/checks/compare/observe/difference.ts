// Finds the first thing that two runs did differently, and words it.

import { RESULT } from '../harness/harness';
import type { Entries } from './memory';
import { LEAKED, type Account, type Call } from './runner';

const MAX_LISTED = 6;

export interface Difference {
  /** What differs, gravest first. */
  what: 'result' | 'calls' | 'memory' | 'lone';
  message: string;
  old: string;
  new: string;
}

/** A value that neither side wrote is not theirs to answer for, even if their set-ups differ. */
function firstWritten(
  fresh: Entries,
  stale: Entries,
  wanted: (name: string) => boolean = () => true,
): { name: string; now: string; then: string } | undefined {
  for (const name of new Set([...fresh.keys(), ...stale.keys()])) {
    const [now, then] = [fresh.get(name), stale.get(name)];
    if (wanted(name) && now?.text !== then?.text && (now?.changed || then?.changed))
      return { name, now: now?.text ?? 'left alone', then: then?.text ?? 'left alone' };
  }
  return undefined;
}

const callText = ({ name, args }: Call): string => `${name}(${args.join(', ')})`;

function callsFrom(calls: Call[], at: number): string {
  const listed = calls.slice(at, at + MAX_LISTED).map(callText);
  if (listed.length === 0) return at === 0 ? 'no calls' : 'no further calls';
  return `calls ${at > 0 ? '…, ' : ''}${listed.join(', ')}${calls.length > at + MAX_LISTED ? ', …' : ''}`;
}

/** Runs both sides again, for the memory that they hand to one call. */
export type Closer = (call: number) => (Entries | undefined)[];

function inCalls(fresh: Call[], stale: Call[], closer: Closer): Difference | undefined {
  for (let at = 0; at < Math.max(fresh.length, stale.length); at++) {
    const [now, then] = [fresh[at], stale[at]];
    if (!now || !then || callText(now) !== callText(then)) {
      const which = at === 0 ? 'Its first call' : `Its call number ${at + 1}`;
      const message = !then
        ? `It calls ${now && callText(now)}, which the old side does not.`
        : !now
          ? `It no longer calls ${callText(then)}.`
          : `${which} is ${callText(now)}, where the old side's is ${callText(then)}.`;
      return { what: 'calls', message, new: callsFrom(fresh, at), old: callsFrom(stale, at) };
    }
    const [own, other] = now.hash === then.hash ? [] : closer(at);
    const seen = own && other && firstWritten(own, other);
    if (!seen) continue;
    const [name, is, was] = [seen.name, seen.now, seen.then].map((text) =>
      text.replace(
        /argument (\d+)/,
        (label, number: string) => now.params[Number(number) - 1] ?? label,
      ),
    );
    return {
      what: 'calls',
      message: `When ${now.name}() is called, ${name} is ${is}, where on the old side it is ${was}.`,
      new: `${name} is ${is} at the call`,
      old: `${name} is ${was} at the call`,
    };
  }
  return undefined;
}

function inLone({ lone: now }: Account, { lone: then }: Account): Difference | undefined {
  const message = now
    ? `It writes ${now}, which only the new side has.`
    : `It no longer writes ${then}, which only the old side has.`;
  const writes = (name: string | undefined): string =>
    name ? `writes ${name}` : 'has no such write';
  return (now ?? then) ? { what: 'lone', message, new: writes(now), old: writes(then) } : undefined;
}

export function differenceOf(
  fresh: Account,
  stale: Account,
  closer: Closer,
): Difference | undefined {
  if (fresh.isCut || stale.isCut) {
    // The calls of a run that was cut short say nothing of those that it would have made next.
    const known = Math.min(
      ...[fresh, stale].map(({ isCut, calls }) => (isCut ? calls.length : Infinity)),
    );
    return inCalls(fresh.calls.slice(0, known), stale.calls.slice(0, known), closer);
  }
  const result = firstWritten(fresh.memory, stale.memory, (name) => name === RESULT);
  if (result) {
    const message = `It returns ${result.now}, where the old side returns ${result.then}.`;
    return { what: 'result', message, new: `returns ${result.now}`, old: `returns ${result.then}` };
  }
  const calls = inCalls(fresh.calls, stale.calls, closer);
  const knowsLeaks = fresh.memory.has(LEAKED) && stale.memory.has(LEAKED);
  const wanted = (name: string): boolean => knowsLeaks || name !== LEAKED;
  const written = calls ? undefined : firstWritten(fresh.memory, stale.memory, wanted);
  if (!written) return calls ?? inLone(fresh, stale);
  const { now, then } = written;
  const name = written.name.replace(RESULT, 'the result');
  const message = `Afterwards ${name} is ${now}, where on the old side it is ${then}.`;
  return { what: 'memory', message, new: `${name} is ${now}`, old: `${name} is ${then}` };
}

/** What a run gave, in a few words. */
export function summaryOf({ memory, calls }: Account): string {
  const result = memory.get(RESULT);
  const written = [...memory]
    .filter(([name, { changed }]) => changed && name !== RESULT && !name.startsWith('the '))
    .map(([name, { text }]) => `${name.replace(RESULT, 'the result')} = ${text}`);
  const parts = [
    result ? `returns ${result.text}` : 'returns',
    ...written.slice(0, MAX_LISTED),
    ...(written.length > MAX_LISTED ? ['…'] : []),
    ...(calls.length > 0 ? [callsFrom(calls, 0)] : []),
  ];
  return parts.join('; ');
}
