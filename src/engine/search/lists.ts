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
