// Where compiled code is kept for other sides, scenarios, threads and processes.

import { createHash } from 'node:crypto';

/** Entries are plain data. Any of them may be dropped at any time. */
export interface Store {
  /** What was added under this key, the newest first. Keys of one group tend to be used together. */
  get(group: string, key: string): Iterable<unknown>;
  add(group: string, key: string, entry: unknown): void;
}

/** 132 bits of SHA-256, so that not even text written for the purpose can collide. */
export function hash(text: string | Uint8Array): string {
  return createHash('sha256').update(text).digest('base64url').slice(0, 22);
}
