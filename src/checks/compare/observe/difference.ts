// Finds the first thing that two runs did differently.

import type { Divergence } from '../../../model/difference';
import { RESULT } from '../harness/harness';
import type { Entries } from './memory';
import { LEAKED, type Account, type Call } from './runner';

const MAX_LISTED = 6;

export interface Mismatch {
  /** What differs, gravest first. */
  what: 'result' | 'calls' | 'memory' | 'lone';
  divergence: Divergence;
  /** What each side gave, in a few words. */
  old: string;
  new: string;
}

/** A value that neither side wrote is not theirs to answer for, even if their set-ups differ. */
function firstWritten(
  after: Entries,
  before: Entries,
  wanted: (name: string) => boolean = () => true,
): { name: string; now: string; then: string } | undefined {
  for (const name of new Set([...after.keys(), ...before.keys()])) {
    const [now, then] = [after.get(name), before.get(name)];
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

function inCalls(after: Call[], before: Call[], closer: Closer): Mismatch | undefined {
  for (let at = 0; at < Math.max(after.length, before.length); at++) {
    const [now, then] = [after[at], before[at]];
    if (!now || !then || callText(now) !== callText(then)) {
      const divergence: Divergence = {
        kind: 'call',
        number: at + 1,
        new: now && callText(now),
        old: then && callText(then),
      };
      return { what: 'calls', divergence, new: callsFrom(after, at), old: callsFrom(before, at) };
    }
    const [own, other] = now.hash === then.hash ? [] : closer(at);
    const seen = own && other && firstWritten(own, other);
    if (!seen) continue;
    const [name = '', is = '', was = ''] = [seen.name, seen.now, seen.then].map((text) =>
      text.replace(
        /argument (\d+)/,
        (label, number: string) => now.params[Number(number) - 1] ?? label,
      ),
    );
    return {
      what: 'calls',
      divergence: { kind: 'memory', name, new: is, old: was, atCallTo: now.name },
      new: `${name} is ${is} at the call`,
      old: `${name} is ${was} at the call`,
    };
  }
  return undefined;
}

function inLone({ lone: now }: Account, { lone: then }: Account): Mismatch | undefined {
  const written = now ?? then;
  if (!written) return undefined;
  const divergence: Divergence = { kind: 'lone-write', side: now ? 'new' : 'old', name: written };
  const writes = (name: string | undefined): string =>
    name ? `writes ${name}` : 'has no such write';
  return { what: 'lone', divergence, new: writes(now), old: writes(then) };
}

export function differenceOf(
  after: Account,
  before: Account,
  closer: Closer,
): Mismatch | undefined {
  if (after.isCut || before.isCut) {
    // The calls of a run that was cut short say nothing of those that it would have made next.
    const known = Math.min(
      ...[after, before].map(({ isCut, calls }) => (isCut ? calls.length : Infinity)),
    );
    return inCalls(after.calls.slice(0, known), before.calls.slice(0, known), closer);
  }
  const result = firstWritten(after.memory, before.memory, (name) => name === RESULT);
  if (result) {
    const divergence: Divergence = { kind: 'result', new: result.now, old: result.then };
    return {
      what: 'result',
      divergence,
      new: `returns ${result.now}`,
      old: `returns ${result.then}`,
    };
  }
  const calls = inCalls(after.calls, before.calls, closer);
  const knowsLeaks = after.memory.has(LEAKED) && before.memory.has(LEAKED);
  const wanted = (name: string): boolean => knowsLeaks || name !== LEAKED;
  const written = calls ? undefined : firstWritten(after.memory, before.memory, wanted);
  if (!written) return calls ?? inLone(after, before);
  const { now, then } = written;
  const name = written.name.replace(RESULT, 'the result');
  const divergence: Divergence = { kind: 'memory', name, new: now, old: then };
  return { what: 'memory', divergence, new: `${name} is ${now}`, old: `${name} is ${then}` };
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
