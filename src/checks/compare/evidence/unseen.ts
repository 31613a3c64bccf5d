// Notices a change that equal results do not vouch for: one that only a second CPU could see, a read
// that moves across a call which is not run, or the use of memory that no input sets.

import type { Program } from '../../../c/ir';
import type { Invisible, Reason } from '../../../model/reasons';
import { tokensOf } from '../../change/edits';
import type { Footprint } from '../observe/footprint';
import type { Runner } from '../observe/runner';

/** Names whose effect no run with one thread shows. */
const UNSEEN: [pattern: RegExp, what: Invisible][] = [
  [/\b(s?rcu_\w+|synchronize_\w+|call_s?rcu|kv?free_rcu\w*)\b/g, 'rcu'],
  [
    /\b(preempt_\w+|local_(irq|bh)_\w+|\w+_(irq|irqsave|irqrestore|bh)|[gp][eu]t_cpu)\b/g,
    'masking',
  ],
  [/\b(barrier|cond_resched|cpu_relax)\b/g, 'yielding'],
  [/\b(lockdep_\w+|might_sleep\w*|raw_cpu_\w+|raw_smp_processor_id)\b/g, 'debugging'],
  [/\bkv([mzc]alloc|free)/g, 'allocator'],
  [/\b_*GFP_(?!ZERO)\w+/g, 'allocation-flags'],
];

/** Names of calls after which an object may belong to someone else. */
const LETS_GO =
  /free|put_(tag|rq|request)|_put\(|end|complete|destroy|release|exit|finish|queue_rq|submit/;

const spell = (set: Iterable<string>): string => [...set].sort().join();

const alters = (what: Invisible): Reason => ({ kind: 'invisible-change', what });

function reordered(now: Footprint, then: Footprint): Reason | undefined {
  if (
    spell([...now.flags].map(String)) !== spell([...then.flags].map(String)) &&
    then.flags.size > 0
  )
    return alters('allocation-flags');
  const differs =
    now.events.join() !== then.events.join() ||
    spell(now.marked) !== spell(then.marked) ||
    (now.isOrdered &&
      [...now.plain].some(([key, where]) => spell(then.plain.get(key) ?? where) !== spell(where)));
  return differs ? alters('ordering') : undefined;
}

/** A call that is not run is taken to write nothing, so a read that crosses it would seem harmless. */
function movedRead(now: Footprint, then: Footprint): Reason | undefined {
  for (const [field, { isPointer, calls: own }] of now.after) {
    const other = then.after.get(field)?.calls ?? own;
    const later = [...own].filter((call) => !other.has(call));
    const earlier = [...other].filter((call) => !own.has(call));
    // A pointer seldom changes, so it matters only if its struct may be gone by the time it is read.
    const moved = isPointer ? later.filter((call) => LETS_GO.test(call)) : [...later, ...earlier];
    const callee = (
      moved.find(Boolean) ?? (moved.length > 0 ? [...own, ...other].find(Boolean) : undefined)
    )?.split('#')[0];
    if (callee) return { kind: 'moved-read', field, callee };
  }
  return undefined;
}

function blankUse(...prints: [Footprint, Footprint]): Reason | undefined {
  for (const [side, { blanks }] of prints.entries()) {
    for (const [name, access] of blanks)
      if (prints[1 - side]?.blanks.get(name) !== access)
        return { kind: 'unset-memory-used', side: side ? 'old' : 'new', access, name };
  }
  return undefined;
}

function codeOf({ definitions, functions }: Program): string {
  const run = new Set(functions.map(({ definition }) => definition.item));
  return definitions
    .filter(
      ({ layer, item }) => /review|tree/.test(layer) && (item.kind === 'macro' || run.has(item)),
    )
    .flatMap((definition) => tokensOf(definition).map(({ text }) => text))
    .join(' ');
}

/** Why the comparison cannot judge the change, as seen on the runs of these picks. */
export function unseenChange(runners: Runner[], runs: number[][]): Reason | undefined {
  const codes = runners.map(({ executable }) => codeOf(executable.program));
  for (const [pattern, what] of UNSEEN)
    if (new Set(codes.map((code) => spell(code.match(pattern) ?? []))).size > 1)
      return alters(what);
  for (const picks of runs) {
    const [now, then] = runners.map((runner) => runner.footprint(picks));
    const reason =
      now && then && (reordered(now, then) ?? movedRead(now, then) ?? blankUse(now, then));
    if (reason) return reason;
  }
  return undefined;
}
