// Places hunks on the full text of a file, as `patch` does, and keeps where each line went.

import type { Hunk, HunkLine } from '../../mail/model';
import { Stream } from './reline';
import { eat, squeeze, type Row } from './rows';

export interface Applied {
  before: Row[];
  after: Row[];
  /** The text was the new side already. */
  reversed: boolean;
  /** The furthest that a hunk stood from its stated line. */
  offset: number;
  /** The most context lines that were ignored at an end of a hunk. */
  fuzz: number;
}

interface Place {
  at: number;
  lines: HunkLine[];
  offset: number;
  fuzz: number;
}

/** The lines of a file as a hunk may show them: intact, or with `&name` eaten. */
interface Keys {
  whole: string[];
  eaten: (string | undefined)[];
  stream?: Stream;
  /** For each line, the name in the heading that `diff -p` would give a hunk that starts there. */
  headings: (string | undefined)[];
}

const MAX_FUZZ = 2;
/** How many lines may have come between two changes of one hunk. */
const MAX_SPREAD = 8;
const MIN_TELLING = 2;

function reverse(hunk: Hunk): Hunk {
  const flipped = { ' ': ' ', '+': '-', '-': '+' } as const;
  const lines = hunk.lines.map((line) => ({ ...line, mark: flipped[line.mark] }));
  return { ...hunk, oldStart: hunk.newStart, oldCount: hunk.newCount, lines };
}

const nameIn = (heading: string): string | undefined => /(\w+)\s*\(/.exec(heading)?.[1];

function headingsOf(base: readonly string[]): Keys['headings'] {
  const headings: Keys['headings'] = [undefined];
  for (const line of base)
    headings.push(/^[A-Za-z_$]/.test(line) && !/^\w+:/.test(line) ? nameIn(line) : headings.at(-1));
  return headings;
}

function keysOf(base: readonly string[]): Keys {
  const eaten = base.map((line) => (line.includes('&') ? squeeze(eat(line)) : undefined));
  return { whole: base.map(squeeze), eaten, headings: headingsOf(base) };
}

/** The nearest place to `wanted`, at or after `from`, where `part` stands in `keys`. */
function nearest(
  keys: Keys,
  part: string[],
  wanted: number,
  from: number,
  heading?: string,
): number | undefined {
  const end = keys.whole.length - part.length;
  const fits = (at: number): boolean =>
    at >= from &&
    at <= end &&
    (heading === undefined || keys.headings[at] === heading) &&
    part.every((key, n) => keys.whole[at + n] === key || keys.eaten[at + n] === key);
  const start = Math.max(from, Math.min(wanted, end));
  for (let step = 0; start - step >= from || start + step <= end; step++) {
    if (fits(start + step)) return start + step;
    if (fits(start - step)) return start - step;
  }
  return undefined;
}

/** Whether each change starts a definition of its own, so that it matters little which comes before. */
function isTopLevel({ lines }: Hunk): boolean {
  const shown = lines.filter(({ text }) => text.trim() !== '');
  return shown.every(
    ({ mark, text }, at) =>
      mark === ' ' || shown[at - 1]?.mark === mark || /^(?!\w+:)[\w/#]/.test(text),
  );
}

function placeHunk(
  keys: Keys,
  hunk: Hunk,
  drift: number,
  from: number,
  maxFuzz: number,
): Place | undefined {
  const lead = hunk.lines.findIndex((line) => line.mark !== ' ');
  const trail = hunk.lines.length - 1 - hunk.lines.findLastIndex((line) => line.mark !== ' ');
  for (let fuzz = 0; fuzz <= maxFuzz; fuzz++) {
    const head = Math.max(0, Math.min(fuzz, lead));
    const lines = hunk.lines.slice(head, hunk.lines.length - Math.min(fuzz, trail));
    const part = lines.filter((line) => line.mark !== '+').map((line) => squeeze(line.text));
    // Braces and blank lines stand everywhere: they cannot place a hunk.
    if (fuzz > 0 && !part.some((key) => /\w\w/.test(key))) return undefined;
    const stated = hunk.oldStart - (hunk.oldCount > 0 ? 1 : 0) + head;
    if (hunk.reindented) {
      const found = (keys.stream ??= new Stream(keys.whole)).reline(lines, stated + drift, from);
      if (found) return { ...found, offset: found.at - stated, fuzz };
    }
    // Another function may have the same few lines. With fuzz, so few do not place a hunk there.
    const heading = nameIn(hunk.heading);
    const isTelling =
      fuzz === 0 ||
      isTopLevel(hunk) ||
      part.filter((key) => /\w\w.*[;(]/.test(key)).length >= MIN_TELLING;
    const at =
      nearest(keys, part, stated + drift, from, heading) ??
      (isTelling ? nearest(keys, part, stated + drift, from) : undefined);
    if (at !== undefined) return { at, lines, offset: at - stated, fuzz };
  }
  return undefined;
}

/** The places of the hunks, or the index of the first that has none. */
function placeAll(keys: Keys, hunks: Hunk[], maxFuzz: number): Place[] | number {
  const places: Place[] = [];
  let from = 0;
  for (const [index, hunk] of hunks.entries()) {
    const drift = places.at(-1)?.offset ?? 0;
    const place = placeHunk(keys, hunk, drift, from, maxFuzz);
    const found = place ? [place] : maxFuzz === MAX_FUZZ && placeParts(keys, hunk, drift, from);
    if (!found) return index;
    for (const part of found) {
      places.push(part);
      from = endOf(part);
    }
  }
  return places;
}

function endOf({ at, lines }: Place): number {
  return at + lines.filter((line) => line.mark !== '+').length;
}

/** When context in the middle of a hunk differs, each of its changes is placed by itself. */
function placeParts(keys: Keys, hunk: Hunk, drift: number, from: number): Place[] | undefined {
  const changes = hunk.lines.flatMap((line, at) => (line.mark === ' ' ? [] : at));
  const cuts = changes.flatMap((at, n) => {
    const previous = changes[n - 1] ?? at;
    return at - previous > 2 ? Math.ceil((previous + at) / 2) : [];
  });
  if (cuts.length === 0) return undefined;
  const places: Place[] = [];
  let { oldStart } = hunk;
  for (const [n, start] of [0, ...cuts].entries()) {
    const lines = hunk.lines.slice(start, cuts[n]);
    const last = places.at(-1);
    const place = placeHunk(
      keys,
      { ...hunk, oldStart, lines },
      last?.offset ?? drift,
      last ? endOf(last) : from,
      MAX_FUZZ,
    );
    if (!place || (last && Math.abs(place.offset - last.offset) > MAX_SPREAD)) return undefined;
    places.push({ ...place, fuzz: MAX_FUZZ });
    oldStart += lines.filter((line) => line.mark !== '+').length;
  }
  return places;
}

function rewrite(base: readonly string[], places: Place[], reversed: boolean): Applied {
  const given: Row[] = [];
  const made: Row[] = [];
  const add = (rows: Row[], text: string, line?: HunkLine): void => {
    rows.push({
      text,
      file: rows.length + 1,
      input: line?.line,
      changed: line && line.mark !== ' ',
    });
  };
  const copyUpTo = (end: number): void => {
    for (const text of base.slice(given.length, end)) {
      add(given, text);
      add(made, text);
    }
  };
  for (const place of places) {
    copyUpTo(place.at);
    for (const line of place.lines) {
      const text = line.mark === '+' ? line.text : (base[given.length] ?? '');
      if (line.mark !== '+') add(given, text, line);
      if (line.mark !== '-') add(made, text, line);
    }
  }
  copyUpTo(base.length);
  const offset = places.reduce((most, place) => Math.max(most, Math.abs(place.offset)), 0);
  const fuzz = places.reduce((most, place) => Math.max(most, place.fuzz), 0);
  const [before, after] = reversed ? [made, given] : [given, made];
  return { before, after, reversed, offset, fuzz };
}

/** The first lines of the functions that go. A file that still has one has not had the patch. */
function removedSignatures(hunks: Hunk[]): string[] {
  const marked = (mark: string): string[] =>
    hunks
      .flatMap(({ lines }) =>
        lines.filter((line) => line.mark === mark && /^[a-z].* \*?\w+\(/.test(line.text)),
      )
      .map(({ text }) => squeeze(text));
  return marked('-').filter((key) => !marked('+').includes(key));
}

/** Undefined when a hunk fits nowhere. With `only`, there is one direction and no fuzz. */
export function applyHunks(
  base: readonly string[],
  hunks: Hunk[],
  only?: 'forward' | 'backward',
): Applied | undefined {
  const keys = keysOf(base);
  const attempt = (reversed: boolean, fuzz: number): Applied | undefined => {
    const places = placeAll(keys, reversed ? hunks.map(reverse) : hunks, fuzz);
    return Array.isArray(places) ? rewrite(base, places, reversed) : undefined;
  };
  if (only) return attempt(only === 'backward', 0);
  const added = hunks.reduce((sum, hunk) => sum + hunk.newCount - hunk.oldCount, 0);
  const isUndone = removedSignatures(hunks).some((key) => keys.whole.includes(key));
  for (let fuzz = 0; fuzz <= MAX_FUZZ; fuzz++) {
    const [forward, backward] = [
      attempt(false, fuzz),
      fuzz > 0 && isUndone ? undefined : attempt(true, fuzz),
    ];
    if (forward && backward) {
      // Both fit in repetitive code: believe the nearer, then the one that matched more lines.
      const nearer = backward.offset - forward.offset;
      return nearer < 0 || (nearer === 0 && added > 0) ? backward : forward;
    }
    if (forward ?? backward) return forward ?? backward;
  }
  return undefined;
}

/** Of hunks that do not apply, the index of the first to fail. */
export function failingHunk(base: readonly string[], hunks: Hunk[]): number {
  const places = placeAll(keysOf(base), hunks, MAX_FUZZ);
  return Array.isArray(places) ? 0 : places;
}
