// The memory that the leader of a search shares with its replicas: a snapshot of its machine, the
// leaves and groups that it has interned, and a ring of trays that carry slices there and back.

import { LAYOUT } from '../layout';
import type { Instance } from '../machine';
import { List } from './list';

/** Cells of `control`. */
export const CONTROL = {
  /** Counts what the leader has posted, for replicas to wait on. */
  BELL: 0,
  CLOSED: 1,
  REPLICAS: 2,
  /** Numbers the snapshots. It is odd while one is being written. */
  EPOCH: 3,
  /** The last snapshot that a replica has outgrown. */
  STALE: 4,
  /** Which of the programs the snapshot is of, how many sites that has, and the snapshot's size. */
  PROGRAM: 5,
  SITES: 6,
  SNAPSHOT_SIZE: 7,
  /** How many items each log holds. */
  LOGS: 8,
} as const;

/** Cells of a tray's `header`. */
export const TRAY = { STATE: 0, EPOCH: 1, TICKET: 2, JOBS: 3, SUCCESSORS: 4 } as const;

/** A tray is the replica's while it is TAKEN or UNWANTED, and the leader's otherwise. */
export const STATE = {
  FREE: 0,
  POSTED: 1,
  TAKEN: 2,
  ANSWERED: 3,
  REFUSED: 4,
  UNWANTED: 5,
} as const;

/** The runtime's interners that are logged. A group is made of leaves, so they come first. */
export const LOGGED = ['leaves', 'groups'];

const TRAYS = 16;
const PAGE_WORDS = 1024;
/** Each header has a cache line of its own. */
const HEADER_BYTES = 64;
/** The sizes of `struct job` and `struct successor`, and of a page of the latter. */
const JOB_BYTES = 64;
const SUCCESSORS_BYTES = 40 << LAYOUT.PAGE_BITS;
const TRAY_BYTES = HEADER_BYTES + LAYOUT.SLICE * JOB_BYTES + SUCCESSORS_BYTES;
/** The fixed part of memory, and the store's tables of slots. */
const SNAPSHOT_BYTES = LAYOUT.END + LAYOUT.STATE_END;
/** Pages that are never written cost nothing. */
const LOG_BYTES = 32 << 20;

/** Writes only the pages that differ. Most of a machine's are zero, and cost nothing until written. */
export function copyPages(from: Int32Array, to: Int32Array, bytes: number): void {
  for (let start = 0; start < bytes / 4; start += PAGE_WORDS) {
    const end = Math.min(start + PAGE_WORDS, bytes / 4);
    let at = start;
    while (at < end && from[at] === to[at]) at++;
    if (at < end) to.set(from.subarray(at, end), at);
  }
}

export class Tray {
  readonly header: Int32Array;
  private readonly jobs: Uint8Array;
  private readonly successors: Uint8Array;

  constructor(buffer: SharedArrayBuffer, start: number) {
    this.header = new Int32Array(buffer, start, HEADER_BYTES / 4);
    this.jobs = new Uint8Array(buffer, start + HEADER_BYTES, LAYOUT.SLICE * JOB_BYTES);
    this.successors = new Uint8Array(
      buffer,
      start + TRAY_BYTES - SUCCESSORS_BYTES,
      SUCCESSORS_BYTES,
    );
  }

  get state(): number {
    return Atomics.load(this.header, TRAY.STATE);
  }

  set state(state: number) {
    Atomics.store(this.header, TRAY.STATE, state);
  }

  /** Changes the state if it is `from`, and says whether it was. */
  move(from: number, to: number): boolean {
    return Atomics.compareExchange(this.header, TRAY.STATE, from, to) === from;
  }

  /** Copies the instance's slice into the tray. */
  fill(instance: Instance): void {
    const [jobs, start] = [instance.get('job_count'), instance.indexOf('jobs') * 4];
    const successors = new List(instance, 'successors');
    this.jobs.set(instance.bytes.subarray(start, start + jobs * JOB_BYTES));
    this.successors.set(successors.from(0));
    this.header[TRAY.JOBS] = jobs;
    this.header[TRAY.SUCCESSORS] = successors.count;
  }

  /** Makes what is in the tray the instance's slice. */
  empty(instance: Instance): void {
    const jobs = this.header[TRAY.JOBS] ?? 0;
    const successors = new List(instance, 'successors');
    instance.set('job_count', jobs);
    successors.count = this.header[TRAY.SUCCESSORS] ?? 0;
    instance.bytes.set(this.jobs.subarray(0, jobs * JOB_BYTES), instance.indexOf('jobs') * 4);
    const page = successors.from(0);
    page.set(this.successors.subarray(0, page.length));
  }
}

export class Exchange {
  readonly control: Int32Array;
  readonly trays: Tray[];
  readonly snapshot: Int32Array;
  /** One for each of LOGGED. */
  readonly logs: Uint8Array[];

  constructor(
    readonly buffer = new SharedArrayBuffer(
      HEADER_BYTES + TRAYS * TRAY_BYTES + SNAPSHOT_BYTES + LOGGED.length * LOG_BYTES,
    ),
  ) {
    let used = HEADER_BYTES;
    const take = (size: number): number => (used += size) - size;
    this.control = new Int32Array(buffer, 0, HEADER_BYTES / 4);
    this.trays = Array.from({ length: TRAYS }, () => new Tray(buffer, take(TRAY_BYTES)));
    this.snapshot = new Int32Array(buffer, take(SNAPSHOT_BYTES), SNAPSHOT_BYTES / 4);
    this.logs = LOGGED.map(() => new Uint8Array(buffer, take(LOG_BYTES), LOG_BYTES));
  }

  get(cell: number): number {
    return Atomics.load(this.control, cell);
  }

  set(cell: number, value: number): void {
    Atomics.store(this.control, cell, value);
  }

  ring(): void {
    Atomics.add(this.control, CONTROL.BELL, 1);
    Atomics.notify(this.control, CONTROL.BELL);
  }

  /** Sends the replicas home. */
  close(): void {
    this.set(CONTROL.CLOSED, 1);
    this.ring();
  }
}
