// Finds lost allocations as kmemleak does: any word that looks like a pointer keeps its object.

import { LAYOUT } from '../../../engine/layout';
import type { Machine } from '../../../engine/machine';

/** Those of the objects `made` that are still allocated, and that no other object leads to. */
export function unreachable({ words }: Machine, bits: 32 | 64, made: number[]): Set<number> {
  // An object's entry is its address, two sizes and its flags. A freed one has no size.
  const entry = (object: number, field: number): number =>
    words[(LAYOUT.OBJECTS >> 2) + object * 4 + field] ?? 0;
  const lost = new Set(made.filter((object) => entry(object, 2) > 0));
  const total = lost.size > 0 ? Math.max(...made) : 0;
  const kept = new Set(
    Array.from({ length: total + 1 }, (_, at) => at).filter((at) => !lost.has(at)),
  );
  const stride = bits / 32;
  for (const object of kept) {
    const [start, end] = [entry(object, 0) >> 2, (entry(object, 0) + entry(object, 2)) >> 2];
    for (let at = start + stride - 1; at < end && lost.size > 0; at += stride) {
      const target = (words[at] ?? 0) >>> (32 - LAYOUT.OBJECT_BITS);
      if (lost.delete(target)) kept.add(target);
    }
  }
  return lost;
}
