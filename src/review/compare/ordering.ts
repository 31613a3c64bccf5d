// Notices a change to what only a second CPU could see: barriers, locks, atomicity, and the side of
// a barrier on which an access falls. A comparison on one CPU cannot say that such a change holds.
// Nor can it of a read that moves across a call which is not run.

import { isConstant, type Program } from '../../c/ir';
import { ACCESS, LAYOUT } from '../../engine/layout';
import { callsRuntime } from '../../engine/link';
import { Machine, type Executable } from '../../engine/machine';
import { tokensOf } from '../edits';

const [PLAIN, ONCE] = [0, 1];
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
  /** For each integer member that is read, the calls that were last handed its struct before a read. */
  after: Map<string, Set<string>>;
}

function patternOf(executable: Executable, orders: Map<number, number>, picks: number[]): Pattern {
  const pattern: Pattern = {
    events: [],
    marked: new Set(),
    plain: new Map(),
    isOrdered: false,
    after: new Map(),
  };
  const { events, marked, plain, after } = pattern;
  let [begun, fences, locks, calls] = [false, 0, 0, 0];
  const [handed, lent] = [new Set<number>(), new Map<number, string>()];
  const machine: Machine = new Machine(executable.compiled(true), {
    outcome: () => (begun = true),
    observe(value, number) {
      const { name, types: [type] = [] } = executable.site(number) ?? {};
      const { object, offset } = machine.image.split(value);
      if (name === undefined && type?.kind === 'pointer' && offset === 0) handed.add(object);
      if (name === undefined) return;
      calls++;
      for (const each of handed) lent.set(each, `${name ? `${name}()` : 'a callback'}#${calls}`);
      handed.clear();
    },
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
      const { field, types: [type] = [] } = executable.site(number) ?? {};
      if (field && kind === ACCESS.READ && type?.kind === 'int')
        after.set(field, (after.get(field) ?? new Set<string>()).add(lent.get(object) ?? ''));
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

/** A call that is not run is taken to write nothing, so a read that crosses it would seem harmless. */
function movedRead(fresh: Pattern, stale: Pattern): string | undefined {
  for (const [field, own] of fresh.after) {
    const other = stale.after.get(field) ?? own;
    const [call] = [...own, ...other]
      .filter((each) => !own.has(each) || !other.has(each))
      .sort()
      .reverse();
    if (call !== undefined) {
      const callee = (call || [...own, ...other].find(Boolean))?.split('#')[0];
      return `it reads ${field} on the other side of a call to ${callee}, which is not run and may change it`;
    }
  }
  return undefined;
}

const alters = (what: string): string =>
  `both sides do the same on one CPU, but the change alters ${what}, which a comparison cannot judge`;

/** Why the comparison cannot judge the change, as seen on the runs of these picks. */
export function unseenChange(executables: Executable[], runs: number[][]): string | undefined {
  const orders = executables.map(({ program }) => ordersOf(program));
  const hasCalls = executables.some(({ program }) => callsRuntime(program, 'rt_observe'));
  for (const picks of hasCalls || orders.some(({ size }) => size > 0) ? runs : []) {
    const [fresh, stale] = executables.map((each, side) =>
      patternOf(each, orders[side] ?? new Map(), picks),
    );
    if (!fresh || !stale) continue;
    if (differs(fresh, stale))
      return alters('its barriers, locks or atomic accesses, or what they order');
    const moved = movedRead(fresh, stale);
    if (moved) return moved;
  }
  const codes = executables.map(({ program }) =>
    program.definitions
      .filter(({ layer }) => layer === 'review' || layer === 'tree')
      .filter(
        ({ item }) =>
          item.kind === 'macro' ||
          program.functions.some(({ definition }) => definition.item === item),
      )
      .flatMap((definition) => tokensOf(definition).map(({ text }) => text))
      .join(' '),
  );
  const [, what] =
    UNSEEN.find(([pattern]) => {
      const [fresh, stale] = codes.map((code) => spell(code.match(pattern) ?? []));
      return fresh !== stale;
    }) ?? [];
  return what && alters(what);
}
