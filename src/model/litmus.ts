// What the axioms of the kernel's memory model say of a litmus test. Lines are those of the test.

/** Why they could not be applied. */
export type LitmusObstacle =
  | { kind: 'unknown-primitive'; name: string }
  /** It uses a primitive, or a kind of memory, that the axioms do not speak of. */
  | { kind: 'outside-model'; line: number }
  | { kind: 'not-compiled'; message: string; line: number }
  | { kind: 'unbounded-loop'; line: number }
  | { kind: 'too-many-executions' };

export type LitmusAnswer =
  | { kind: 'forbidden' }
  | { kind: 'allowed' }
  /** It is allowed, but only if some load reads a store that cannot run before it. */
  | { kind: 'load-buffering'; line: number }
  /** These lines race in an allowed execution, which leaves the whole test undefined. */
  | { kind: 'data-race'; location: string; lines: [number, number] }
  /** The state is forbidden, but an allowed execution makes a bad access, or the like. */
  | { kind: 'faulty'; line: number }
  /** Each one deadlocks or is filtered out. */
  | { kind: 'no-execution' }
  | LitmusObstacle;

/** Why a test neither holds nor has a trace. */
export type LitmusDoubt =
  | Exclude<LitmusAnswer, { kind: 'forbidden' | 'allowed' }>
  /** The state is allowed, but the search ended without it, or did not end. */
  | { kind: 'allowed-not-shown' | 'allowed-not-found' }
  /** The search reached a state that the axioms forbid. */
  | { kind: 'models-disagree' };
