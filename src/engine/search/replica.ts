// The other side of `dispatcher.ts`: a copy of the leader's machine that answers its slices.
// It runs the leader's own module, so it compiles nothing.

import { LAYOUT } from '../layout';
import { Instance } from '../machine';
import { CONTROL, copyPages, LOGGED, STATE, TRAY, type Exchange, type Tray } from './exchange';
import { List } from './list';

/** How long a replica looks for work before it sleeps. Waking it costs the leader a system call. */
const SPIN_MS = 0.3;

/** A compiled program, as far as it can be posted to another thread. */
export interface Blueprint {
  module: WebAssembly.Module;
  variables: ReadonlyMap<string, number>;
}

export class Replica {
  private readonly instances: (Instance | undefined)[] = [];
  /** The instance that holds the snapshot of `epoch`, unless it has gone stale. */
  private current: Instance | undefined;
  private epoch = 0;

  constructor(
    private readonly exchange: Exchange,
    private readonly programs: (Blueprint | undefined)[],
  ) {
    Atomics.add(exchange.control, CONTROL.REPLICAS, 1);
  }

  /** Answers slices until the leader closes the exchange. */
  serve(): void {
    const { exchange } = this;
    for (;;) {
      const bell = exchange.get(CONTROL.BELL);
      if (exchange.get(CONTROL.CLOSED)) return;
      if (this.step()) continue;
      // It watches the bell alone, so that the trays stay in the leader's cache.
      const until = performance.now() + SPIN_MS;
      while (exchange.get(CONTROL.BELL) === bell && performance.now() < until);
      Atomics.wait(exchange.control, CONTROL.BELL, bell);
    }
  }

  /** Takes the slice that has waited longest. Returns false if there is none. */
  step(): boolean {
    let tray: Tray | undefined;
    const ticket = ({ header }: Tray): number => header[TRAY.TICKET] ?? 0;
    for (const other of this.exchange.trays)
      if (other.state === STATE.POSTED && (!tray || ticket(other) < ticket(tray))) tray = other;
    if (!tray) return false;
    if (!tray.move(STATE.POSTED, STATE.TAKEN)) return true;
    // Only the leader may free a tray that it still lists.
    const isAnswered = this.answer(tray);
    if (!tray.move(STATE.TAKEN, isAnswered ? STATE.ANSWERED : STATE.REFUSED))
      tray.state = STATE.FREE;
    return true;
  }

  private answer(tray: Tray): boolean {
    const { exchange } = this;
    const epoch = tray.header[TRAY.EPOCH] ?? 0;
    if (epoch !== this.epoch) this.load(epoch);
    const instance = this.current;
    if (!instance) return false;
    this.adopt(instance);
    this.current = undefined;
    // What was read while the leader wrote a newer snapshot is never run.
    if (exchange.get(CONTROL.EPOCH) !== epoch) return false;
    tray.empty(instance);
    if (!instance.exports.rt_answer_slice()) {
      exchange.set(CONTROL.STALE, epoch);
      return false;
    }
    tray.fill(instance);
    this.current = instance;
    return true;
  }

  private load(epoch: number): void {
    const { exchange } = this;
    const [index, size] = [exchange.get(CONTROL.PROGRAM), exchange.get(CONTROL.SNAPSHOT_SIZE)];
    const [program, sites] = [this.programs[index], exchange.get(CONTROL.SITES)];
    this.epoch = epoch;
    this.current = undefined;
    if (!program) return;
    // Whatever a turn has to tell the host, the leader must hear.
    const decline = (): void => instance.set('declined', 1);
    const instance: Instance = (this.instances[index] ??= new Instance(
      program.module,
      program.variables,
      () => decline,
    ));
    instance.grow(size);
    copyPages(exchange.snapshot, new Int32Array(instance.words.buffer), size);
    if (exchange.get(CONTROL.EPOCH) !== epoch) return;
    instance.exports.rt_become_replica(sites);
    this.current = instance;
  }

  /** Catches up with the logs. The first page of successors is free to pass the items through. */
  private adopt(instance: Instance): void {
    const { exchange } = this;
    const successors = new List(instance, 'successors');
    const [start, room] = [successors.addressOf(0), successors.size << LAYOUT.PAGE_BITS];
    LOGGED.forEach((name, index) => {
      const [table, log] = [new List(instance, name), exchange.logs[index]];
      const { size } = table;
      for (const end = exchange.get(CONTROL.LOGS + index); log && table.count < end;) {
        const count = Math.min(end - table.count, Math.floor(room / size));
        instance.bytes.set(log.subarray(table.count * size, (table.count + count) * size), start);
        instance.exports.rt_adopt(table.address, start, count);
      }
    });
  }
}
