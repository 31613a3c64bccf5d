// A growing buffer, with WebAssembly's encodings of numbers, names and sections.

export class Bytes {
  private buffer = new Uint8Array(1024);
  length = 0;

  get data(): Uint8Array<ArrayBuffer> {
    return this.buffer.subarray(0, this.length);
  }

  private reserve(more: number): void {
    if (this.length + more <= this.buffer.length) return;
    const { data } = this;
    this.buffer = new Uint8Array(2 * this.length + more);
    this.buffer.set(data);
  }

  byte(value: number): void {
    if (this.length === this.buffer.length) this.reserve(1);
    this.buffer[this.length++] = value;
  }

  bytes(...values: number[]): void {
    for (const value of values) this.byte(value);
  }

  append(data: Uint8Array): void {
    this.reserve(data.length);
    this.buffer.set(data, this.length);
    this.length += data.length;
  }

  unsigned(value: number): void {
    for (; value > 0x7f; value >>>= 7) this.byte((value & 0x7f) | 0x80);
    this.byte(value);
  }

  /** An opcode and its one immediate. */
  op(code: number, immediate: number): void {
    this.byte(code);
    this.unsigned(immediate);
  }

  signed32(value: number): void {
    for (; value > 63 || value < -64; value >>= 7) this.byte((value & 0x7f) | 0x80);
    this.byte(value & 0x7f);
  }

  signed64(value: bigint): void {
    for (; value > 0x7fffffffn || value < -0x80000000n; value >>= 7n)
      this.byte(Number(value & 0x7fn) | 0x80);
    this.signed32(Number(value));
  }

  sized(inner: Bytes | string): void {
    const data = typeof inner === 'string' ? new TextEncoder().encode(inner) : inner.data;
    this.unsigned(data.length);
    this.append(data);
  }

  section<T>(id: number, items: readonly T[], write: (out: Bytes, item: T) => void): void {
    const inner = new Bytes();
    inner.unsigned(items.length);
    for (const item of items) write(inner, item);
    this.byte(id);
    this.sized(inner);
  }
}

export const OP = {
  unreachable: 0x00,
  block: 0x02,
  loop: 0x03,
  if: 0x04,
  end: 0x0b,
  br: 0x0c,
  brIf: 0x0d,
  brTable: 0x0e,
  return: 0x0f,
  call: 0x10,
  get: 0x20,
  set: 0x21,
  tee: 0x22,
  const32: 0x41,
  const64: 0x42,
} as const;

/** The type of a block that takes and leaves nothing. */
export const EMPTY = 0x40;

export const valueType = (wide: boolean): number => (wide ? 0x7e : 0x7f);
