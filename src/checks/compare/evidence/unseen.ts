// Notices a change that equal results do not vouch for: one that only a second CPU could see, a read
// that moves across a call which is not run, or the use of memory that no input sets.

import type { Program } from '../../../c/ir';
import { tokensOf } from '../../edits';
import type { Footprint } from '../observe/footprint';
import type { Runner } from '../observe/runner';

/** Names whose effect no run with one thread shows. */
const UNSEEN: [pattern: RegExp, what: string][] = [
  [/\b(s?rcu_\w+|synchronize_\w+|(call|kfree)_rcu)\b/g, 'its use of RCU'],
  [
    /\b(preempt_\w+|local_(irq|bh)_\w+|\w+_(irq|irqsave|irqrestore|bh)|[gp][eu]t_cpu)\b/g,
    'what it masks',
  ],
  [/\b(barrier|cond_resched|cpu_relax)\b/g, 'where it yields or stops the compiler'],
  [
    /\b(lockdep_\w+|might_sleep\w*|raw_cpu_\w+|raw_smp_processor_id)\b/g,
    'what a debugging kernel checks',
  ],
  [/\bkv([mzc]alloc|free)/g, 'which allocator it uses'],
  [/\b_*GFP_(?!ZERO)\w+/g, 'its allocation flags'],
];

/** Names of calls after which an object may belong to someone else. */
const LETS_GO =
  /free|put_(tag|rq|request)|_put\(|end|complete|destroy|release|exit|finish|queue_rq|submit/;

const spell = (set: Iterable<string>): string => [...set].sort().join();

const alters = (what: string): string =>
  `both sides do the same on one CPU, but the change alters ${what}, which a comparison cannot judge`;

function reordered(fresh: Footprint, stale: Footprint): string | undefined {
  if (
    spell([...fresh.flags].map(String)) !== spell([...stale.flags].map(String)) &&
    stale.flags.size > 0
  )
    return alters('its allocation flags');
  const differs =
    fresh.events.join() !== stale.events.join() ||
    spell(fresh.marked) !== spell(stale.marked) ||
    (fresh.isOrdered &&
      [...fresh.plain].some(
        ([key, where]) => spell(stale.plain.get(key) ?? where) !== spell(where),
      ));
  return differs ? alters('its barriers, locks or atomic accesses, or what they order') : undefined;
}

/** A call that is not run is taken to write nothing, so a read that crosses it would seem harmless. */
function movedRead(fresh: Footprint, stale: Footprint): string | undefined {
  for (const [field, { isPointer, calls: own }] of fresh.after) {
    const other = stale.after.get(field)?.calls ?? own;
    const later = [...own].filter((call) => !other.has(call));
    const earlier = [...other].filter((call) => !own.has(call));
    // A pointer seldom changes, so it matters only if its struct may be gone by the time it is read.
    const moved = isPointer ? later.filter((call) => LETS_GO.test(call)) : [...later, ...earlier];
    const callee = (
      moved.find(Boolean) ?? (moved.length > 0 ? [...own, ...other].find(Boolean) : undefined)
    )?.split('#')[0];
    if (callee)
      return `it reads ${field} on the other side of a call to ${callee}, which is not run and may change it`;
  }
  return undefined;
}

function blankUse(...prints: [Footprint, Footprint]): string | undefined {
  for (const [side, { blanks }] of prints.entries()) {
    const use = [...blanks].find((each) => !prints[1 - side]?.blanks.has(each));
    if (use) return `only the ${side ? 'old' : 'new'} side ${use}, which no input sets`;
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
export function unseenChange(runners: Runner[], runs: number[][]): string | undefined {
  const codes = runners.map(({ executable }) => codeOf(executable.program));
  for (const [pattern, what] of UNSEEN)
    if (new Set(codes.map((code) => spell(code.match(pattern) ?? []))).size > 1)
      return alters(what);
  for (const picks of runs) {
    const [fresh, stale] = runners.map((runner) => runner.footprint(picks));
    const reason =
      fresh &&
      stale &&
      (reordered(fresh, stale) ?? movedRead(fresh, stale) ?? blankUse(fresh, stale));
    if (reason) return reason;
  }
  return undefined;
}
