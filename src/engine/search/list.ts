// A view of one of the runtime's paged lists (runtime/tables.c), or of an interner's items.

import { LAYOUT } from '../layout';
import type { Instance } from '../machine';

const PAGE_ITEMS = 1 << LAYOUT.PAGE_BITS;

export class List {
  /** The index in `words` of its count, which its size and its pages follow. */
  private readonly at: number;

  constructor(
    private readonly instance: Instance,
    name: string,
  ) {
    this.at = instance.indexOf(name);
  }

  get address(): number {
    return this.at * 4;
  }

  get count(): number {
    return this.instance.words[this.at] ?? 0;
  }

  set count(count: number) {
    this.instance.words[this.at] = count;
  }

  /** Of an item, in bytes. */
  get size(): number {
    return this.instance.words[this.at + 1] ?? 0;
  }

  addressOf(id: number): number {
    const { words } = this.instance;
    const page = words[((words[this.at + 2] ?? 0) >>> 2) + (id >>> LAYOUT.PAGE_BITS)] ?? 0;
    return page + (id % PAGE_ITEMS) * this.size;
  }

  word(id: number, index = 0): number {
    return this.instance.words[(this.addressOf(id) >>> 2) + index] ?? 0;
  }

  /** The bytes of the items from `first` on, as far as its page goes. */
  from(first: number): Uint8Array {
    const count = Math.min(this.count - first, PAGE_ITEMS - (first % PAGE_ITEMS));
    const start = this.addressOf(first);
    return this.instance.bytes.subarray(start, start + count * this.size);
  }
}
