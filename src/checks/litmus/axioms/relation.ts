// A relation between events, as a square matrix of bits.

export class Relation {
  private readonly width: number;
  private readonly bits: Int32Array;

  constructor(readonly size: number) {
    this.width = (size + 31) >> 5;
    this.bits = new Int32Array(size * this.width);
  }

  static of(size: number, holds: (from: number, to: number) => boolean): Relation {
    const made = new Relation(size);
    for (let from = 0; from < size; from++)
      for (let to = 0; to < size; to++) if (holds(from, to)) made.add(from, to);
    return made;
  }

  add(from: number, to: number): void {
    const at = from * this.width + (to >> 5);
    this.bits[at] = (this.bits[at] ?? 0) | (1 << (to & 31));
  }

  has(from: number, to: number): boolean {
    return (((this.bits[from * this.width + (to >> 5)] ?? 0) >> (to & 31)) & 1) === 1;
  }

  or(...others: Relation[]): Relation {
    return others.reduce((all, other) => all.combine(other, (a, b) => a | b), this);
  }

  and(other: Relation): Relation {
    return this.combine(other, (a, b) => a & b);
  }

  minus(other: Relation): Relation {
    return this.combine(other, (a, b) => a & ~b);
  }

  /** A step of this relation, followed by a step of each of the others. */
  seq(...others: Relation[]): Relation {
    return others.reduce((first, second) => {
      const made = new Relation(this.size);
      first.forEach((from, via) => made.addRow(from, second, via));
      return made;
    }, this);
  }

  inverse(): Relation {
    const made = new Relation(this.size);
    this.forEach((from, to) => made.add(to, from));
    return made;
  }

  /** One step or none. */
  optional(): Relation {
    const made = this.or(this);
    for (let at = 0; at < this.size; at++) made.add(at, at);
    return made;
  }

  /** Any number of steps, or none. */
  repeated(): Relation {
    const made = this.optional();
    for (let via = 0; via < this.size; via++)
      for (let from = 0; from < this.size; from++)
        if (made.has(from, via)) made.addRow(from, made, via);
    return made;
  }

  /** The events that are related to themselves. */
  loops(): number[] {
    return Array.from({ length: this.size }, (_, at) => at).filter((at) => this.has(at, at));
  }

  isEmpty(): boolean {
    return this.bits.every((word) => word === 0);
  }

  pairs(): [number, number][] {
    const pairs: [number, number][] = [];
    this.forEach((from, to) => pairs.push([from, to]));
    return pairs;
  }

  private forEach(visit: (from: number, to: number) => void): void {
    const { bits, width } = this;
    for (let at = 0; at < bits.length; at++)
      for (let word = bits[at] ?? 0; word !== 0; word &= word - 1)
        visit(Math.floor(at / width), (at % width) * 32 + 31 - Math.clz32(word & -word));
  }

  private addRow(row: number, other: Relation, theirs: number): void {
    const { bits, width } = this;
    for (let at = 0; at < width; at++)
      bits[row * width + at] =
        (bits[row * width + at] ?? 0) | (other.bits[theirs * width + at] ?? 0);
  }

  private combine(other: Relation, merge: (a: number, b: number) => number): Relation {
    const made = new Relation(this.size);
    for (let at = 0; at < this.bits.length; at++)
      made.bits[at] = merge(this.bits[at] ?? 0, other.bits[at] ?? 0);
    return made;
  }
}
