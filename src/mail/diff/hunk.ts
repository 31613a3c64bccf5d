// Reads the body of one hunk.
//
// A clean hunk is read by its counts. In a damaged one, a line with no mark may be context that
// lost its space, the rest of a wrapped line, or a stray blank. Each choice has a cost, and the
// cheapest reading wins; one that adds up to the header's counts is much cheaper.

import { candidates, joinCost, markOf, NEXT_PART, type Candidate, type Source } from './hunk-lines';
import type { Hunk, HunkLine, Mark, Repair } from '../model';

export const HUNK_HEADER = /^@@ -(\d{1,9})(?:,(\d{1,9}))? \+(\d{1,9})(?:,(\d{1,9}))? @@ ?(.*)/;
const BEAM = 24;
const CUT_SHORT = 9;
/** Readings whose costs are closer than this are both believable. */
const DOUBT = 0.75;

interface Reading {
  cost: number;
  old: number;
  fresh: number;
  /** Of its last line. */
  mark: Mark;
  /** Of which lines of code it adds and removes. */
  hash: number;
  /** A line where it only just beat a reading with other code. */
  doubt?: number;
  step?: { candidate: Candidate; action: 'own' | 'join' | 'skip'; previous: Reading };
}

const EMPTY: Reading = { cost: 0, old: 0, fresh: 0, mark: ' ', hash: 0 };

function toLine(text: string, at: number): HunkLine {
  return { mark: markOf(text), text: /^[ +-]/.test(text) ? text.slice(1) : text, line: at + 1 };
}

function readClean({ lines, depth, pad, end }: Source, hunk: Hunk): HunkLine[] | undefined {
  const body: HunkLine[] = [];
  let [old, fresh, at] = [hunk.oldCount, hunk.newCount, hunk.first];
  for (; old > 0 || fresh > 0; at++) {
    if (at >= end || lines.depth(at) < depth) return undefined;
    const text = lines.text(at, depth, pad);
    if (text.startsWith('\\ ')) continue;
    if (!/^(?:[ +-]|$)/.test(text) || (depth > 0 && text.includes(' @@ -'))) return undefined;
    const line = toLine(text, at);
    if (line.mark !== '+') old--;
    if (line.mark !== '-') fresh--;
    body.push(line);
  }
  if (old < 0 || fresh < 0 || body.every((line) => line.mark === ' ')) return undefined;
  // The last line may be wrapped, or a signature may have made up for a missing line.
  const next = at < end && lines.depth(at) === depth ? lines.text(at, depth, pad) : '';
  if (!NEXT_PART.test(next) && joinCost(lines.raw[at - 1] ?? '', next) === 0) return undefined;
  return body;
}

function advance(readings: Reading[], candidate: Candidate, hunk: Hunk): Reading[] {
  const mark = markOf(candidate.text);
  const best = new Map<number, Reading>();
  for (const previous of readings)
    for (const action of ['own', 'join', 'skip'] as const) {
      const cost = previous.cost + candidate[action];
      const old = previous.old + (action === 'own' && mark !== '+' ? 1 : 0);
      const fresh = previous.fresh + (action === 'own' && mark !== '-' ? 1 : 0);
      if (old > hunk.oldCount || fresh > hunk.newCount) continue;
      if (action !== 'join' && isFull(previous, hunk)) continue;
      const key = old * 2 ** 26 + fresh;
      if (cost === Infinity) continue;
      const side = action === 'own' ? mark : previous.mark;
      const changes = candidate.code && action !== 'skip' && side !== ' ';
      const hash = changes
        ? (Math.imul(previous.hash, 31) + 2 * candidate.at + (side === '+' ? 1 : 0)) | 0
        : previous.hash;
      const { doubt } = previous;
      const reading = {
        cost,
        old,
        fresh,
        mark: side,
        hash,
        doubt,
        step: { candidate, action, previous },
      };
      const rival = best.get(key) ?? reading;
      const winner: Reading = cost < rival.cost ? reading : rival;
      if (rival.hash !== hash && Math.abs(rival.cost - cost) < DOUBT)
        winner.doubt ??= candidate.at + 1;
      best.set(key, winner);
    }
  return [...best.values()].sort((a, b) => a.cost - b.cost).slice(0, BEAM);
}

function isFull(reading: Reading, hunk: Hunk): boolean {
  return reading.old === hunk.oldCount && reading.fresh === hunk.newCount;
}

/** The cost of ending the hunk just before this line. */
function leftOver({ text, join, own }: Candidate): number {
  if (/^(?:\+|-\s*\S|[ \t]+\S)/.test(text)) return 6;
  return join < 1 || (own < 8 && /[;{}(),*]/.test(text)) ? 3 : 0;
}

function bestReading(source: Source, hunk: Hunk): Reading {
  let readings: Reading[] = [EMPTY];
  let best: Reading | undefined;
  const consider = (reading: Reading, extra: number): void => {
    if (!best || reading.cost + extra < best.cost)
      best = { ...reading, cost: reading.cost + extra };
  };
  for (const candidate of candidates(source, hunk.first, hunk.heading)) {
    for (const reading of readings)
      if (isFull(reading, hunk)) consider(reading, leftOver(candidate));
    const next = advance(readings, candidate, hunk);
    if (next.length === 0 || (best && (next[0]?.cost ?? 0) > best.cost)) {
      if (best) return best;
      break;
    }
    readings = next;
  }
  for (const reading of readings) consider(reading, isFull(reading, hunk) ? 0 : CUT_SHORT);
  return best ?? EMPTY;
}

function readDamaged(source: Source, hunk: Hunk, repairs: Repair[]): void {
  const reading = bestReading(source, hunk);
  const steps = [];
  for (let step = reading.step; step; step = step.previous.step) steps.push(step);
  const bare: number[] = [];
  for (const { candidate, action } of steps.reverse()) {
    const { at, text } = candidate;
    const last = hunk.lines.at(-1);
    if (action === 'skip') continue;
    if (action === 'own') {
      hunk.lines.push(toLine(text.trimEnd(), at));
      if (/^[^ +-]/.test(text)) bare.push(at + 1);
    } else {
      if (last) last.text += ` ${text.trimEnd()}`;
      else hunk.heading += ` ${text.trimEnd()}`;
      const message = `A wrapped line was joined to line ${last?.line ?? hunk.first}.`;
      repairs.push({ line: at + 1, kind: 'wrapped', message });
    }
    source.lines.taken[at] = 1;
    hunk.last = at + 1;
  }
  if (bare[0] !== undefined) {
    const count = bare.length === 1 ? 'A context line' : `${bare.length} context lines`;
    const message = `${count} of this hunk had lost the leading space.`;
    repairs.push({ line: bare[0], kind: 'context', message });
  }
  if (reading.doubt !== undefined) {
    const message =
      'The hunk has two readings: a line here or above may be context, or the rest of a wrapped line.';
    repairs.push({ line: Math.min(reading.doubt, hunk.last), kind: 'ambiguous', message });
  }
  if (isFull(reading, hunk)) return;
  // Only trailing context is missing if both sides lack the same few lines.
  const missing = hunk.oldCount - reading.old;
  const lastChange = hunk.lines.findLastIndex((line) => line.mark !== ' ');
  const trailing = hunk.lines.length - 1 - lastChange + missing;
  hunk.complete = lastChange >= 0 && missing === hunk.newCount - reading.fresh && trailing <= 3;
  const message = 'The hunk lacks its last lines, which were taken to be context.';
  if (hunk.complete) repairs.push({ line: hunk.last, kind: 'trimmed', message });
}

/** Reads the hunk whose header is at index `at`, and marks its lines as taken. */
export function readHunk(source: Source, at: number, repairs: Repair[]): Hunk | undefined {
  const header = HUNK_HEADER.exec(source.lines.text(at, source.depth, source.pad));
  if (!header) return undefined;
  const hunk: Hunk = {
    oldStart: Number(header[1]),
    oldCount: Number(header[2] ?? 1),
    newStart: Number(header[3]),
    newCount: Number(header[4] ?? 1),
    heading: header[5]?.trimEnd() ?? '',
    lines: [],
    complete: true,
    first: at + 1,
    last: at + 1,
  };
  source.lines.taken[at] = 1;
  const clean = readClean(source, hunk);
  if (clean) {
    hunk.lines = clean;
    hunk.last = clean.at(-1)?.line ?? hunk.last;
    source.lines.taken.fill(1, at, hunk.last);
  } else readDamaged(source, hunk, repairs);
  return hunk;
}
