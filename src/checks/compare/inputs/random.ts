// Seeded random numbers, so that the same input always gives the same report.

/** Mixes one more word into a hash. */
export function mix(hash: number, word: number): number {
  const product = Math.imul(hash ^ word, 0x9e3779b1);
  return Math.imul(product ^ (product >>> 15), 0x85ebca6b) + 0x7f4a7c15;
}

export function hashOf(text: string): number {
  let hash = 1;
  for (let at = 0; at < text.length; at++) hash = mix(hash, text.charCodeAt(at)) | 0;
  return hash;
}

export class Random {
  constructor(private count = 0) {}

  /** 32 random bits. */
  word(): number {
    const word = mix(mix(0, ++this.count), 0x5bd1e995);
    return (word ^ (word >>> 16)) >>> 0;
  }

  below(limit: number): number {
    return Math.floor((this.word() / 2 ** 32) * limit);
  }

  between(low: number, high: number): number {
    return low + this.below(high - low + 1);
  }

  oneIn(count: number): boolean {
    return this.below(count) === 0;
  }

  pick<T>(items: readonly T[]): T | undefined {
    return items[this.below(items.length)];
  }
}
