// What has happened to each bit of a bitmap by a given step.

import type { Step } from '../../engine/trace/steps';
import type { BitmapView } from '../../model/report';

export type BitMark = 'visited' | 'missed' | 'extra' | 'due';

export interface Progress {
  marks: Map<number, BitMark>;
  /** The bit of the latest visit. */
  cursor?: number;
}

/** `steps` is the trace so far. Without it, the run has ended. */
export function progressOf(bitmap: BitmapView, steps?: Step[]): Progress {
  const visits =
    steps
      ?.filter((step) => step.kind === 'event' && step.name === 'visit')
      .map((step) => Number(step.value)) ??
    bitmap.visited ??
    [];
  const marks = new Map<number, BitMark>();
  for (const bit of bitmap.expected ?? []) marks.set(bit, steps ? 'due' : 'missed');
  const seen = new Set<number>();
  for (const bit of visits) {
    const wanted = !bitmap.expected || (marks.has(bit) && !seen.has(bit));
    marks.set(bit, wanted ? 'visited' : 'extra');
    seen.add(bit);
  }
  return { marks, cursor: steps && visits.at(-1) };
}

/** The bits to draw. Garbage past the size is drawn too, since it may be the cause. */
export function extentOf({ size, rows }: BitmapView): number {
  return Math.max(size, ...rows.map(({ bits }) => (bits.at(-1) ?? -1) + 1));
}

export function toggled(bits: number[], bit: number): number[] {
  return bits.includes(bit) ? bits.filter((b) => b !== bit) : [...bits, bit].sort((a, b) => a - b);
}

/** Reads "0, 3, 8-11". Undefined if the text is anything else. */
export function parseBits(text: string): number[] | undefined {
  const bits = new Set<number>();
  for (const piece of text.split(/[\s,]+/).filter(Boolean)) {
    const [, first, last = first] = /^(\d{1,4})(?:[-–](\d{1,4}))?$/.exec(piece) ?? [];
    if (first === undefined || Number(last) < Number(first)) return undefined;
    for (let bit = Number(first); bit <= Number(last); bit++) bits.add(bit);
  }
  return [...bits].sort((a, b) => a - b);
}

/** The reverse of `parseBits`. */
export function formatBits(bits: number[]): string {
  const pieces: string[] = [];
  for (let first = 0, last = 0; first < bits.length; first = ++last) {
    while (bits[last + 1] === (bits[last] ?? 0) + 1) last++;
    const span = bits.slice(first, last + 1);
    pieces.push(span.length > 2 ? `${span[0]}-${span.at(-1)}` : span.join(', '));
  }
  return pieces.join(', ');
}
