// Whether the axioms of the kernel's memory model allow an outcome of a program from programs.ts.

import type { Event, Fence, Order, Path } from '../../../src/checks/litmus/axioms/events';
import { executions } from '../../../src/checks/litmus/axioms/executions';

interface Operation {
  kind: 'fence' | 'load' | 'store' | 'failed' | 'exchange' | 'lock' | 'unlock';
  name?: string;
  order?: Order;
  at?: number;
  value?: number;
  /** Its number among the reads, and that of the read which it depends on. */
  read?: number;
  source?: number;
}

const FENCES: Record<string, Fence> = {
  smp_mb: 'mb',
  smp_rmb: 'rmb',
  smp_wmb: 'wmb',
  smp_mb__before_atomic: 'before-atomic',
  smp_mb__after_atomic: 'after-atomic',
  smp_mb__after_spinlock: 'after-spinlock',
  rcu_read_lock: 'rcu-lock',
  rcu_read_unlock: 'rcu-unlock',
  synchronize_rcu: 'sync-rcu',
};

function pathOf(operations: Operation[], reads: number[]): Path {
  const events: Event[] = [];
  const places = new Map<number | undefined, bigint>();
  for (const { kind, name = '', order, at, value = 0, read, source } of operations) {
    const sources = places.get(source);
    if (read !== undefined) places.set(read, 1n << BigInt(events.length));
    const common = { line: 0, location: String(at), order };
    const seen = BigInt(reads[read ?? -1] ?? 0);
    const load: Event = { ...common, kind: 'read', value: seen, address: sources };
    const store: Event = { ...common, kind: 'write', value: BigInt(value) };
    const made: Record<Operation['kind'], Event[]> = {
      fence: [{ kind: FENCES[name] ?? 'mb', line: 0 }],
      load: [load],
      store: [{ ...store, data: sources }],
      failed: [{ ...load, role: 'atomic', order: 'once' }],
      exchange: [
        { ...load, role: 'atomic', updates: true, order: order === 'release' ? 'once' : order },
        { ...store, role: 'atomic', address: sources, order: order === 'acquire' ? 'once' : order },
      ],
      lock: [
        { ...load, role: 'lock', order: 'acquire', updates: true },
        { ...store, role: 'lock', order: 'once', value: 1n },
      ],
      unlock: [{ ...store, role: 'lock', order: 'release' }],
    };
    events.push(...made[kind]);
  }
  return { events, registers: new Map() };
}

export function allows(
  threads: Operation[][],
  { finals, reads }: { finals: number[]; reads: number[] },
): boolean {
  const paths = threads.map((operations) => [pathOf(operations, reads)]);
  const used = new Set(threads.flat().map(({ at }) => at));
  const [found] = executions({ paths, firstValue: () => 0n, tick() {} }, ({ lastValue }) =>
    finals.every(
      (value, at) => !used.has(at) || (lastValue(String(at)) ?? BigInt(value)) === BigInt(value),
    ),
  );
  return found !== undefined;
}
