// The map of WebAssembly memory and the numbers that the runtime's C shares with TypeScript.
// Every entry is also a macro in `runtime/`.

export const LAYOUT = {
  /** The runtime's own variables. Like all below STATE, they are not part of a state. */
  VARIABLES: 0x400,
  /** One byte for each site: whether it was reached, and how. */
  MARKS: 0x40000,
  /** One byte for each site: whether its atomic section must be a scheduling point. */
  SECTIONS: 0x80000,
  MAX_SITES: 0x40000,

  STATE: 0x100000,
  STRINGS: 0x100000,
  /** A header, then the program's globals, then the heap of the set-up. */
  DATA: 0x110000,
  HEADER_SIZE: 32,
  /** For each thread: its control block, saved frames, stack and heap. */
  THREADS: 0x140000,
  THREAD_SIZE: 0x4000,
  /** Thread numbers are below this. The set-up runs as this one. */
  MAIN: 15,
  MAIN_STACK: 0x180000,
  /** Base and size of each object. A pointer is an object's number above an offset. */
  OBJECTS: 0x1a0000,
  /** For the memory model's own state. */
  MODEL: 0x1b0000,
  /** One byte for each byte from STATE to OBJECTS: not zero while it has no value. */
  SHADOW: 0x1c0000,
  STATE_END: 0x260000,

  /** Two snapshots, each the size of the state. */
  SNAPSHOTS: 0x260000,
  /** What the search has learned about each four bytes from STATE to OBJECTS. */
  GRANULES: 0x520000,
  TOUCHED: 0xa20000,
  /** A flag for each chunk of the state, and a list of those that are set. */
  DIRTY: 0xac0000,
  DIRTY_LIST: 0xad0000,
  CHUNK: 32,
  /** Under weak memory, the number of the cell that holds each byte from STATE to OBJECTS. */
  CELL_IDS: 0xb00000,
  END: 0xba0000,

  OBJECT_BITS: 12,
  /** Objects from here on belong to threads, THREAD_OBJECTS each. */
  FIRST_THREAD_OBJECT: 2048,
  THREAD_OBJECTS: 96,
  /** A function pointer is this object, with the function's number as its offset. */
  FUNCTION_OBJECT: 4094,
  MAX_CHOICES: 4096,
  /** In place of a thread: any may run without a preemption. */
  ANY_THREAD: 15,
  /** A stored state is this many numbers, each for a group of chunks. */
  GROUPS: 7,
  /** The store's lists have at most 2^ID_BITS items, in pages of 2^PAGE_BITS. */
  ID_BITS: 27,
  PAGE_BITS: 12,
  /** The most states that are expanded together. */
  SLICE: 128,
  /** Under weak memory: the locations that threads can race on, and how far back a load can read. */
  MAX_CELLS: 128,
  OLDER_VALUES: 3,
  /** Flags that a weak build adds to the order of an access. */
  FEEDS_ADDRESS: 8,
  BY_SCENARIO: 16,
} as const;

/** How a run or a turn ended. */
export const STATUS = {
  RUNNING: 0,
  SUSPENDED: 1,
  /** Suspended of its own accord, so switching away is no preemption. */
  YIELDED: 2,
  FINISHED: 3,
  BLOCKED: 4,
  /** An assumption does not hold: the run does not count. */
  DISCARDED: 5,
  FAILED: 6,
} as const;

/** Why a run failed. With AT_SITE, the site says. */
export const REASON = {
  AT_SITE: 0,
  NULL_POINTER: 1,
  OUTSIDE: 2,
  DANGLING: 3,
  UNINITIALISED: 4,
  BAD_FREE: 5,
  BAD_CALL: 6,
  OUT_OF_FUEL: 7,
  DEADLOCK: 8,
  BAD_UNLOCK: 9,
  /** From here on, the run has passed a limit of the engine. */
  OUT_OF_ROOM: 10,
  OUT_OF_OBJECTS: 11,
  OUT_OF_STACK: 12,
  OUT_OF_THREADS: 13,
  OUT_OF_CHOICES: 14,
} as const;

export const THREAD = { UNUSED: 0, READY: 1, DONE: 2, STOPPED: 3 } as const;

/** Bits of a site's byte in MARKS. */
export const MARK = { REACHED: 1, SHARED: 2, UNLOCKED: 4, LOCKED: 8, IN_SECTION: 16 } as const;

export const ACCESS = { READ: 0, WRITE: 1, UPDATE: 2 } as const;
