// Notices a change to what only a second CPU could see: barriers, locks, atomicity, and the side of
// a barrier on which an access falls. A comparison on one CPU cannot say that such a change holds.

import { isConstant, type Program } from '../../c/ir';
import { ACCESS, LAYOUT } from '../../engine/layout';
import { Machine, type Executable } from '../../engine/machine';
import type { Survey } from './survey';

const [PLAIN, ONCE] = [0, 1];
/** Names whose effect no run with one thread shows. */
const UNSEEN: [pattern: RegExp, what: string][] = [
  [/\b(s?rcu_\w+|synchronize_\w+|(call|kfree)_rcu)\b/g, 'its use of RCU'],
  [
    /\b(preempt_\w+|local_(irq|bh)_\w+|\w+_(irq|irqsave|irqrestore|bh)|[gp][eu]t_cpu)\b/g,
    'what it masks',
  ],
  [/\b(barrier|cond_resched|cpu_relax)\b/g, 'where it yields or stops the compiler'],
  [/\b_*GFP_(?!ZERO)\w+/g, 'its allocation flags'],
];

/** By site number: how an access is ordered. An atomic update has 10 added. */
function ordersOf({ functions }: Program): Map<number, number> {
  const orders = new Map<number, number>();
  for (const instruction of functions.flatMap(({ blocks }) => blocks.flatMap(({ code }) => code))) {
    const { op, args } = instruction;
    if ((op === 'load' || op === 'store') && instruction.order !== PLAIN)
      orders.set(instruction.site.id + 1, instruction.order);
    if (op === 'runtime' && /^rt_(update|fence|lock|trylock)$/.test(instruction.name))
      orders.set(
        instruction.site.id + 1,
        10 + (args[3] && isConstant(args[3]) ? Number(args[3].value) : 0),
      );
  }
  return orders;
}

interface Pattern {
  /** Barriers, locks and marked writes, in order. */
  events: string[];
  /** For each location, where among those it is accessed in other ways. */
  marked: Set<string>;
  plain: Map<string, Set<string>>;
  isOrdered: boolean;
}

function patternOf(executable: Executable, orders: Map<number, number>, picks: number[]): Pattern {
  const pattern: Pattern = { events: [], marked: new Set(), plain: new Map(), isOrdered: false };
  const { events, marked, plain } = pattern;
  let [begun, fences, locks] = [false, 0, 0];
  const machine: Machine = new Machine(executable.compiled(true), {
    outcome: () => (begun = true),
    fence(_, kind) {
      if (!begun) return;
      events.push(`barrier ${kind}`);
      pattern.isOrdered = ++fences > 0;
    },
    lock(_, __, taken) {
      if (!begun || taken > 1) return;
      events.push(`lock ${taken}`);
      locks += taken ? 1 : -1;
      pattern.isOrdered = true;
    },
    access(number, kind, pointer) {
      const { image } = machine;
      const { object } = image.split(pointer);
      const global = image.objects[object];
      if (!begun || object >= LAYOUT.FIRST_THREAD_OBJECT || global?.name.startsWith('__')) return;
      const { field } = executable.site(number) ?? {};
      const location = field ?? global?.name ?? String(object - image.objects.length);
      const order = orders.get(number) ?? PLAIN;
      if (order > ONCE || (order === ONCE && kind !== ACCESS.READ)) {
        events.push(`${location} ${order} ${order < 10 && kind}`);
        pattern.isOrdered ||= order % 10 > ONCE;
        if (order < 10 && order > ONCE) fences++;
      } else if (order === ONCE && field) marked.add(`${location} ${events.length}`);
      else {
        const key = `${location} ${kind}`;
        const where = kind === ACCESS.READ ? `${fences} ${locks}` : String(events.length);
        plain.set(key, (plain.get(key) ?? new Set<string>()).add(where));
      }
    },
  });
  machine.exports.rt_start();
  machine.choose(picks);
  machine.exports.rt_once();
  return pattern;
}

const spell = (set: Iterable<string>): string => [...set].sort().join();

function differs(fresh: Pattern, stale: Pattern): boolean {
  if (fresh.events.join() !== stale.events.join() || spell(fresh.marked) !== spell(stale.marked))
    return true;
  return (
    fresh.isOrdered &&
    [...fresh.plain].some(([key, where]) => spell(stale.plain.get(key) ?? where) !== spell(where))
  );
}

/** What the change alters that the comparison cannot judge, as seen on the runs of these picks. */
export function unseenChange(
  surveys: Survey[],
  executables: Executable[],
  runs: number[][],
): string | undefined {
  const orders = executables.map(({ program }) => ordersOf(program));
  for (const picks of orders.some(({ size }) => size > 0) ? runs : []) {
    const [fresh, stale] = executables.map((each, side) =>
      patternOf(each, orders[side] ?? new Map(), picks),
    );
    if (fresh && stale && differs(fresh, stale))
      return 'its barriers, locks or atomic accesses, or what they order';
  }
  return UNSEEN.find(([pattern]) => {
    const [fresh, stale] = surveys.map(({ code }) => spell(code.match(pattern) ?? []));
    return fresh !== stale;
  })?.[1];
}
