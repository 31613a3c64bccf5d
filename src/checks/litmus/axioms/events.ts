// What the kernel's memory model speaks of: the events of each process, and how they communicate.

/** `no-return` marks an update that gives no value. */
export type Order = 'plain' | 'once' | 'acquire' | 'release' | 'full' | 'no-return';

export type Fence =
  | 'mb'
  | 'rmb'
  | 'wmb'
  | 'before-atomic'
  | 'after-atomic'
  | 'after-spinlock'
  | 'after-unlock-lock'
  | 'after-srcu-unlock'
  | 'rcu-lock'
  | 'rcu-unlock'
  | 'sync-rcu'
  | 'sync-srcu';

/** Earlier reads of the same process, with a bit for each by its place in the path. */
export type Sources = bigint;

export interface Event {
  kind: 'read' | 'write' | Fence;
  line: number;
  /** What is accessed, or the `srcu_struct`. */
  location?: string;
  value?: bigint;
  order?: Order;
  /** The ends of an SRCU section count as a read and a write, but pass no value. */
  role?: 'atomic' | 'lock' | 'srcu';
  /** A read that makes one update with the write that follows it. */
  updates?: boolean;
  address?: Sources;
  data?: Sources;
  control?: Sources;
}

/** One way through a process, for one choice of what its reads return. */
export interface Path {
  events: Event[];
  /** The last values of the registers that the test asks about. */
  registers: Map<string, bigint>;
  /** The line on which it ends early, with a bad access or the like. */
  fault?: number;
}

/** The accesses to one location, each by its place among the events of all the paths. */
export interface History {
  location: string;
  /** In coherence order, after the first value. */
  writes: number[];
  /** `after` counts the writes up to the one that it reads. */
  reads: { read: number; after: number }[];
  last: bigint;
}

export const isAccess = ({ kind, role }: Event): boolean =>
  (kind === 'read' || kind === 'write') && role !== 'srcu';
