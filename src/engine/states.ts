// The visited states, stored exactly but compactly.
//
// Memory is cut into chunks, and only chunks that some turn has written count. A chunk's content
// is interned to a number, a group of such numbers to another, and a state is eight group
// numbers. So a state costs about 40 bytes however large the structs are, and moving between two
// states copies only the chunks in which they differ.

import { Interner } from './intern';
import { LAYOUT } from './layout';
import type { Machine } from './machine';

const GROUPS = 8;
const WORDS = LAYOUT.CHUNK / 4;
const CHUNKS = (LAYOUT.STATE_END - LAYOUT.STATE) / LAYOUT.CHUNK;
const FIRST_WORD = LAYOUT.STATE / 4;

export class States {
  /** Set when a chunk found no room. The store must then be rebuilt from `chunks()`. */
  overflowed = false;
  private readonly width: number;
  private readonly leaves = new Interner(WORDS);
  private readonly groups: Interner;
  private readonly roots = new Interner(GROUPS);
  /** For each chunk its slot plus one, and for each slot its chunk plus one. */
  private readonly slotOf = new Int32Array(CHUNKS);
  private readonly chunkOf: Int32Array;
  /** For each slot, the number of its first content. Contents are stored XORed with it. */
  private readonly firstContent: Int32Array;
  private readonly contents: Int32Array;
  private readonly root = new Int32Array(GROUPS);
  private readonly memory: Int32Array;
  private readonly dirtyCount: number;
  private readonly homeless: number[] = [];

  /** `first` is a copy of the state's range of memory. `known` are chunks likely to change. */
  constructor(
    private readonly machine: Machine,
    private readonly first: Int32Array,
    known: number[],
  ) {
    this.memory = new Int32Array(machine.words.buffer);
    this.memory.set(first, FIRST_WORD);
    this.dirtyCount = machine.indexOf('dirty_count');
    const share = Math.ceil(known.length / GROUPS);
    this.width = known.length === 0 ? 32 : share + 2 + (share >> 2);
    this.groups = new Interner(this.width);
    this.chunkOf = new Int32Array(GROUPS * this.width);
    this.firstContent = new Int32Array(GROUPS * this.width);
    this.contents = new Int32Array(GROUPS * this.width);
    known.forEach((chunk, at) =>
      this.assign(chunk, Math.floor(at / share) * this.width + (at % share)),
    );
    this.groups.intern(this.contents, 0);
    this.roots.intern(this.root, 0);
  }

  get count(): number {
    return this.roots.count;
  }

  get bytes(): number {
    return this.leaves.bytes + this.groups.bytes + this.roots.bytes;
  }

  chunks(): number[] {
    const placed = [...this.chunkOf].filter((entry) => entry > 0).map((entry) => entry - 1);
    return [...new Set([...placed, ...this.homeless])].sort((a, b) => a - b);
  }

  /** The number of the state that memory now holds. */
  commit(): number {
    const { memory, contents, width, root } = this;
    let changed = 0;
    for (let chunk; (chunk = this.nextDirty()) >= 0;) {
      const slot = (this.slotOf[chunk] || this.place(chunk)) - 1;
      if (slot < 0) continue;
      const content =
        this.leaves.intern(memory, FIRST_WORD + chunk * WORDS) ^ (this.firstContent[slot] ?? 0);
      if (content !== contents[slot]) changed |= 1 << (slot / width);
      contents[slot] = content;
    }
    for (let group = 0; group < GROUPS; group++)
      if ((changed >> group) & 1) root[group] = this.groups.intern(contents, group * width);
    return this.roots.intern(root, 0);
  }

  /** Puts a state into memory, dropping whatever was written since the last commit. */
  restore(state: number): void {
    const { contents, width, root, groups } = this;
    for (let chunk; (chunk = this.nextDirty()) >= 0;) {
      const slot = (this.slotOf[chunk] ?? 0) - 1;
      if (slot >= 0) this.load(slot);
      else this.copy(this.first, chunk * WORDS, chunk);
    }
    const wanted = this.roots.pageOf(state);
    const start = this.roots.offsetOf(state);
    for (let group = 0; group < GROUPS; group++) {
      const id = wanted[start + group] ?? 0;
      if (id === root[group]) continue;
      root[group] = id;
      const page = groups.pageOf(id);
      const offset = groups.offsetOf(id) - group * width;
      for (let slot = group * width; slot < (group + 1) * width; slot++) {
        const content = page[offset + slot] ?? 0;
        if (content === contents[slot]) continue;
        contents[slot] = content;
        this.load(slot);
      }
    }
  }

  private nextDirty(): number {
    const { memory, dirtyCount } = this;
    const count = memory[dirtyCount] ?? 0;
    if (count === 0) return -1;
    memory[dirtyCount] = count - 1;
    const chunk = memory[LAYOUT.DIRTY_LIST / 4 + count - 1] ?? 0;
    this.machine.bytes[LAYOUT.DIRTY + chunk] = 0;
    return chunk;
  }

  private load(slot: number): void {
    const id = (this.contents[slot] ?? 0) ^ (this.firstContent[slot] ?? 0);
    this.copy(this.leaves.pageOf(id), this.leaves.offsetOf(id), (this.chunkOf[slot] ?? 1) - 1);
  }

  private copy(source: Int32Array, start: number, chunk: number): void {
    const to = FIRST_WORD + chunk * WORDS;
    for (let at = 0; at < WORDS; at++) this.memory[to + at] = source[start + at] ?? 0;
  }

  /** Finds a slot for a new chunk, beside its neighbour if it can. Returns it plus one, or 0. */
  private place(chunk: number): number {
    const { chunkOf } = this;
    const near = chunkOf.indexOf(0, this.slotOf[chunk - 1] || this.slotOf[chunk + 1]);
    const slot = near >= 0 ? near : chunkOf.indexOf(0);
    if (slot >= 0) this.assign(chunk, slot);
    else {
      this.overflowed = true;
      this.homeless.push(chunk);
    }
    return slot + 1;
  }

  private assign(chunk: number, slot: number): void {
    this.slotOf[chunk] = slot + 1;
    this.chunkOf[slot] = chunk + 1;
    this.firstContent[slot] = this.leaves.intern(this.first, chunk * WORDS);
  }
}
