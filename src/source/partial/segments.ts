// The stretches of a file that hunks show, joined with what earlier patches showed of it.

import type { Hunk, Mark } from '../../mail/model';
import { sameCode } from '../patch/rows';

export interface DiffLine {
  mark: Mark;
  text: string;
  input: number;
  /** An earlier patch added it, or removed the line before it. */
  touched?: boolean;
}

/** Consecutive lines of the file. Between two segments, at least one line is unseen. */
export interface Segment {
  oldStart: number;
  newStart: number;
  heading: string;
  /** The line of the input that holds the heading. */
  input: number;
  lines: DiffLine[];
  atEnd: boolean;
  reindented?: boolean;
  /** It starts in the definition that the segment before it left open. */
  continues?: boolean;
}

const GIT_CONTEXT = 3;

function oldLength(lines: DiffLine[]): number {
  return lines.reduce((count, line) => count + (line.mark === '+' ? 0 : 1), 0);
}

function fromHunks(hunks: Hunk[]): Segment[] {
  const lead = (hunk: Hunk): number => hunk.lines.findIndex((line) => line.mark !== ' ');
  const context = hunks.some((hunk) => lead(hunk) >= GIT_CONTEXT) ? GIT_CONTEXT : 0;
  return hunks.map((hunk) => {
    const lines = hunk.lines.map(({ mark, text, line }) => ({ mark, text, input: line }));
    const trailing = lines.length - 1 - lines.findLastIndex((line) => line.mark !== ' ');
    const atEnd = trailing < context && oldLength(lines) === hunk.oldCount;
    const oldStart = hunk.oldStart + (hunk.oldCount === 0 ? 1 : 0);
    const { heading, reindented } = hunk;
    return { oldStart, newStart: 0, heading, input: hunk.first, lines, atEnd, reindented };
  });
}

/** Takes out of `known` the lines that the hunks show too. False if the two disagree. */
function subtract(known: Map<number, Segment>, own: Segment[]): boolean {
  for (const segment of own) {
    let number = segment.oldStart;
    for (const line of segment.lines) {
      if (line.mark === '+') continue;
      const earlier = known.get(number)?.lines[0];
      known.delete(number++);
      if (!earlier) continue;
      if (!sameCode(earlier.text, line.text)) return false;
      line.touched = earlier.touched;
      if (earlier.text.includes('&')) line.text = earlier.text;
    }
  }
  return true;
}

/** Undefined when the hunks contradict `earlier`, which is the new side of their base. */
export function toSegments(hunks: Hunk[], earlier: Segment[] = []): Segment[] | undefined {
  const own = fromHunks(hunks);
  const known = new Map<number, Segment>();
  for (const segment of earlier)
    segment.lines.forEach((line, at) => {
      const [oldStart, atEnd] = [segment.newStart + at, segment.atEnd && !segment.lines[at + 1]];
      known.set(oldStart, { ...segment, oldStart, lines: [line], atEnd });
    });
  if (!subtract(known, own)) return undefined;
  const segments: Segment[] = [];
  let [next, drift] = [-1, 0];
  for (const part of [...own, ...known.values()].sort((a, b) => a.oldStart - b.oldStart)) {
    const last = segments.at(-1);
    if (last && part.oldStart === next) {
      for (const line of part.lines) last.lines.push(line);
      last.atEnd = part.atEnd;
    } else segments.push({ ...part, newStart: part.oldStart + drift, lines: [...part.lines] });
    next = part.oldStart + oldLength(part.lines);
    drift += part.lines.filter((line) => line.mark !== '-').length - oldLength(part.lines);
  }
  return segments;
}

/** What the segments show once their changes are made. */
export function newSide(segments: Segment[]): Segment[] {
  return segments.map((segment) => {
    const lines = segment.lines.flatMap((line, at): DiffLine[] => {
      const touched = line.touched || line.mark === '+' || segment.lines[at - 1]?.mark === '-';
      return line.mark === '-' ? [] : [{ ...line, mark: ' ', touched }];
    });
    return { ...segment, oldStart: segment.newStart, lines };
  });
}
