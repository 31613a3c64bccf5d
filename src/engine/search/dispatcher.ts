// The leader's side of splitting one pass across threads.
//
// It posts slices some way ahead of the one that it is at, and takes the answer if that is there
// when it arrives. If not, it runs the slice itself. So it never waits, and a replica that is slow,
// stale or dead costs only speed. runtime/slices.c says why the result is the same either way.

import type { Machine } from '../machine';
import { CONTROL, copyPages, LOGGED, STATE, TRAY, type Exchange, type Tray } from './exchange';
import { List } from './list';

export interface Pace {
  /** How many slices ahead of the leader the nearest is posted. */
  lead: number;
  /** Slices between two snapshots, so that taking them is a small part of the work. */
  patience: number;
}

export interface Dispatcher {
  /** For a pass that is about to start. */
  open(machine: Machine, sites: number): Dispatch;
}

/** `exchange` gives nothing until other threads have been called. They know the program by its number. */
export function dispatcherFor(
  exchange: () => Exchange | undefined,
  program: number,
  pace: Pace = { lead: 6, patience: 128 },
): Dispatcher {
  return { open: (machine, sites) => new Dispatch(machine, exchange, { program, sites }, pace) };
}

export class Dispatch {
  /** By the first node of their slices. */
  private readonly posted = new Map<number, Tray>();
  private readonly tables: List[];
  /** What the machine had learned at the last snapshot. */
  private lessons: number | undefined;
  private sinceSnapshot = 0;
  private isLogFull = false;
  private preempting = false;
  private size = 0;
  /** The first node after the slices that were posted. */
  private next = 0;
  private tickets = 0;

  constructor(
    private readonly machine: Machine,
    private readonly shared: () => Exchange | undefined,
    private readonly subject: { program: number; sites: number },
    private readonly pace: Pace,
  ) {
    this.tables = LOGGED.map((name) => new List(machine, name));
  }

  /** A sweep begins, in slices of `size` nodes. */
  begin(preempting: boolean, size: number): void {
    this.withdraw();
    this.preempting = preempting;
    this.size = size;
  }

  /**
   * Posts more of the nodes before `end`. If the slice at `first` has been answered, makes it the
   * machine's, and returns the count of lessons that the answer rests on.
   */
  exchange(first: number, end: number): number | undefined {
    const { machine } = this;
    const exchange = this.shared();
    this.sinceSnapshot++;
    if (!exchange?.get(CONTROL.REPLICAS) || this.isLogFull || machine.get('outgrown')) return;
    const isStale = exchange.get(CONTROL.STALE) === exchange.get(CONTROL.EPOCH);
    if (this.lessons !== machine.get('lessons') || isStale) {
      if (this.sinceSnapshot < this.pace.patience) return undefined;
      this.takeSnapshot(exchange);
    }
    this.post(exchange, first, end);
    const tray = this.posted.get(first);
    if (!tray) return undefined;
    this.posted.delete(first);
    const isAnswered = tray.state === STATE.ANSWERED;
    if (isAnswered) tray.empty(machine);
    recall(tray);
    return isAnswered ? this.lessons : undefined;
  }

  private withdraw(): void {
    this.shared()?.trays.forEach(recall);
    this.posted.clear();
    this.next = 0;
  }

  private takeSnapshot(exchange: Exchange): void {
    const { machine } = this;
    const [epoch, size] = [exchange.get(CONTROL.EPOCH), machine.get('tables_start')];
    this.withdraw();
    exchange.set(CONTROL.EPOCH, epoch + 1);
    copyPages(new Int32Array(machine.words.buffer), exchange.snapshot, size);
    exchange.set(CONTROL.SNAPSHOT_SIZE, size);
    exchange.set(CONTROL.PROGRAM, this.subject.program);
    exchange.set(CONTROL.SITES, this.subject.sites);
    // Within a pass the tables only grow, so their logs stand.
    if (this.lessons === undefined) LOGGED.forEach((_, log) => exchange.set(CONTROL.LOGS + log, 0));
    exchange.set(CONTROL.EPOCH, epoch + 2);
    this.lessons = machine.get('lessons');
    this.sinceSnapshot = 0;
  }

  /** Logs the leaves and groups that are new. Returns false if there is no room. */
  private log(exchange: Exchange): boolean {
    return this.tables.every((table, index) => {
      const log = exchange.logs[index];
      if (!log || table.count * table.size > log.length) return false;
      for (let id = exchange.get(CONTROL.LOGS + index); id < table.count;) {
        const bytes = table.from(id);
        log.set(bytes, id * table.size);
        id += bytes.length / table.size;
      }
      exchange.set(CONTROL.LOGS + index, table.count);
      return true;
    });
  }

  /** Keeps two slices waiting for each replica. Only a whole one is sure to be met as it was posted. */
  private post(exchange: Exchange, first: number, end: number): void {
    const { machine, size } = this;
    let wanted = 2 * exchange.get(CONTROL.REPLICAS);
    for (const tray of this.posted.values()) if (tray.state === STATE.POSTED) wanted--;
    this.next = Math.max(this.next, first + this.pace.lead * size);
    for (; wanted > 0 && this.next + size <= end; wanted--, this.next += size) {
      const tray = exchange.trays.find(({ state }) => state === STATE.FREE);
      if (!tray || (this.isLogFull = !this.log(exchange))) return;
      machine.exports.rt_plan_slice(this.next, this.next + size, Number(this.preempting));
      tray.fill(machine);
      tray.header[TRAY.EPOCH] = exchange.get(CONTROL.EPOCH);
      tray.header[TRAY.TICKET] = this.tickets++;
      tray.state = STATE.POSTED;
      this.posted.set(this.next, tray);
      exchange.ring();
    }
  }
}

/** Frees a tray, or has the replica that holds it do so. */
function recall(tray: Tray): void {
  if (tray.move(STATE.POSTED, STATE.FREE) || tray.move(STATE.TAKEN, STATE.UNWANTED)) return;
  if (!tray.move(STATE.ANSWERED, STATE.FREE)) tray.move(STATE.REFUSED, STATE.FREE);
}
