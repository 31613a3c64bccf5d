// Sets V8 up for a process that lives for one review. The editor's process is not ours to tune.

import { setFlagsFromString } from 'node:v8';

/**
 * The compiler is many functions that each run for a moment. Left alone, V8 spends more time on
 * optimising them than it wins back. Searches run in WebAssembly, which these flags leave alone.
 */
export function tuneForOneReview(): void {
  setFlagsFromString('--no-turbo-inlining');
  // Later releases have no such flag, and would complain of it.
  if (process.versions.v8.startsWith('11.3.')) setFlagsFromString('--interrupt-budget=400000');
}
