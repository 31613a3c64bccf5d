// Opens the store of states, which lives in runtime/store.c. This side decides which chunks of
// memory are grouped together. A group that mixes two threads takes the product of their values,
// so each thread's chunks are kept apart where there are groups enough.

import { LAYOUT } from '../layout';
import type { Machine } from '../machine';

const { CHUNK, GROUPS, STATE, THREADS, THREAD_SIZE, OBJECTS, MODEL, SHADOW, MAIN } = LAYOUT;
const CHUNKS = (LAYOUT.STATE_END - STATE) / CHUNK;
const FIRST_WIDTH = 32;
const OBJECT_SIZE = 16;

/** The number of the thread whose own chunk this is. Shared data is -1, and the memory model's -2. */
function ownerOf(chunk: number): number {
  const address = STATE + chunk * CHUNK;
  if (address >= SHADOW) return ownerOf(chunk - (SHADOW - STATE) / CHUNK);
  if (address >= MODEL) return -2;
  const object = (address - OBJECTS) / OBJECT_SIZE - LAYOUT.FIRST_THREAD_OBJECT;
  const owner =
    address < OBJECTS ? (address - THREADS) / THREAD_SIZE : object / LAYOUT.THREAD_OBJECTS;
  return owner >= 0 && owner < MAIN ? Math.floor(owner) : -1;
}

/** Groups of at most `size` chunks. An owner's are split only if they do not fit in one. */
function pack(owners: number[][], size: number): number[][] {
  const groups: number[][] = [];
  for (const chunks of owners)
    for (let at = 0; at < chunks.length; at += size) {
      const part = chunks.slice(at, at + size);
      const last = groups.at(-1);
      if (last && last.length + part.length <= size) last.push(...part);
      else groups.push(part);
    }
  return groups;
}

/** Shared data takes the most values, so groups that are left over go to splitting it. */
function spread(groups: number[][]): number[][] {
  while (groups.length < GROUPS) {
    const [largest] = groups
      .filter(([chunk = 0]) => ownerOf(chunk) < 0)
      .sort((a, b) => b.length - a.length);
    if (!largest || largest.length < 2) break;
    groups.push(largest.splice(largest.length >> 1));
  }
  return groups;
}

/** Empties the store and goes back to the first state. An earlier pass saw `known` change. */
export function openStore(machine: Machine, known: number[]): void {
  const owners: number[][] = Array.from({ length: MAIN + 2 }, () => []);
  for (const chunk of known) owners[ownerOf(chunk) + 2]?.push(chunk);
  let size = Math.ceil(known.length / GROUPS);
  while (pack(owners, size).length > GROUPS) size += 1 + (size >> 4);
  // Some slots are left for the chunks that are yet to be met.
  const needed = Math.ceil((known.length * 1.25) / GROUPS) + 1;
  const width = known.length === 0 ? FIRST_WIDTH : (Math.max(size, needed) + 1) & ~1;
  machine.exports.rt_open_store(width);
  spread(pack(owners, size)).forEach((chunks, group) =>
    chunks.forEach((chunk, at) => machine.exports.rt_assign_slot(chunk, group * width + at)),
  );
}

/** The chunks that some turn has written. */
export function usedChunks(machine: Machine): number[] {
  const slots = machine.words.subarray(LAYOUT.END / 4);
  const chunks = [];
  for (let chunk = 0; chunk < CHUNKS; chunk++) if (slots[chunk]) chunks.push(chunk);
  return chunks;
}
