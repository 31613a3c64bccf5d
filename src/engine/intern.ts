// Growable typed arrays, and a table that numbers vectors of words.

/** A list of 32-bit integers in pages, so that growing never copies. Unset entries are 0. */
export class IntList {
  length = 0;
  private readonly pages: Int32Array[] = [];

  get(index: number): number {
    return this.pages[index >>> 14]?.[index & 0x3fff] ?? 0;
  }

  set(index: number, value: number): void {
    (this.pages[index >>> 14] ??= new Int32Array(0x4000))[index & 0x3fff] = value;
  }

  push(value: number): number {
    this.set(this.length, value);
    return this.length++;
  }

  get bytes(): number {
    return this.pages.length * 0x10000;
  }
}

const PAGE_BITS = 10;
const PAGE_MASK = (1 << PAGE_BITS) - 1;

/** Equal vectors get equal numbers, from 0 up. Vectors are compared whole, never by hash alone. */
export class Interner {
  count = 0;
  private readonly pages: Int32Array[] = [];
  private slots = new Int32Array(256);

  constructor(private readonly width: number) {}

  /** The array that holds vector `id`, from `offsetOf(id)`. */
  pageOf(id: number): Int32Array {
    return (this.pages[id >>> PAGE_BITS] ??= new Int32Array(this.width << PAGE_BITS));
  }

  offsetOf(id: number): number {
    return (id & PAGE_MASK) * this.width;
  }

  get bytes(): number {
    return this.slots.byteLength + ((this.pages.length * this.width * 4) << PAGE_BITS);
  }

  intern(source: Int32Array, start: number): number {
    const { slots, width } = this;
    const mask = slots.length - 1;
    let slot = this.hash(source, start) & mask;
    for (let entry; (entry = slots[slot]); slot = (slot + 1) & mask) {
      const page = this.pageOf(entry - 1);
      const offset = this.offsetOf(entry - 1);
      let same = 0;
      while (same < width && page[offset + same] === source[start + same]) same++;
      if (same === width) return entry - 1;
    }
    const id = this.count++;
    const page = this.pageOf(id);
    const offset = this.offsetOf(id);
    for (let at = 0; at < width; at++) page[offset + at] = source[start + at] ?? 0;
    slots[slot] = id + 1;
    if (this.count * 2 > slots.length) this.grow();
    return id;
  }

  private hash(source: Int32Array, start: number): number {
    let hash = 0;
    for (let at = start; at < start + this.width; at++) {
      hash = Math.imul(hash ^ (source[at] ?? 0), 0x9e3779b1);
      hash ^= hash >>> 15;
    }
    return hash;
  }

  private grow(): void {
    const slots = (this.slots = new Int32Array(this.slots.length * 2));
    const mask = slots.length - 1;
    for (let id = 0; id < this.count; id++) {
      let slot = this.hash(this.pageOf(id), this.offsetOf(id)) & mask;
      while (slots[slot]) slot = (slot + 1) & mask;
      slots[slot] = id + 1;
    }
  }
}
