// Tells which patches and fragments of an input are copies of one another.

import type { Fragment, Hunk, HunkLine, InputDocument, Patch, Span } from '../../mail/model';
import { eat, sameCode, squeeze } from './rows';

export interface Copy extends Span {
  lines: HunkLine[];
  /** Where a whole patch is quoted, its hunks. */
  hunks: Hunk[];
}

/** A patch, as its best copy gives it, and all its other copies. */
export interface Version {
  patch: Patch;
  copies: Copy[];
}

/** How many patches that share a hunk header or a line are compared in full. */
const MAX_RIVALS = 50;

export function lineKey(text: string): string {
  return squeeze(text.includes('&') ? eat(text) : text);
}

export function hunksOf(patch: Patch): Hunk[] {
  return patch.files.flatMap((file) => file.hunks);
}

export function hunkKey({ oldStart, oldCount, newStart, newCount }: Hunk): string {
  return `${oldStart},${oldCount},${newStart},${newCount}`;
}

function changes(lines: HunkLine[], mark: '+' | '-'): string {
  return lines.flatMap((line) => (line.mark === mark ? line.text : [])).join('\n');
}

/** Whether the changed lines of `part` all stand in `whole`, in order. Its last may be cut short. */
function isPartOf(part: HunkLine[], whole: HunkLine[]): boolean {
  return (['+', '-'] as const).every((mark) => {
    const keys = whole.flatMap((line) => (line.mark === mark ? lineKey(line.text) : []));
    let at = 0;
    return part.every((line) => {
      const key = lineKey(line.text);
      if (line.mark !== mark || key === '') return true;
      // With no counts to go by, a wrapped line may have been left in two.
      const finished = /[;{}]$/.test(key);
      while (at < keys.length && !(finished ? keys[at] === key : keys[at]?.startsWith(key))) at++;
      return at++ < keys.length;
    });
  });
}

function sameHunk(copy: Hunk, hunk: Hunk): boolean {
  if (!copy.complete || !hunk.complete) return isPartOf(copy.lines, hunk.lines);
  return (['+', '-'] as const).every((mark) =>
    sameCode(changes(copy.lines, mark), changes(hunk.lines, mark)),
  );
}

export function sameBlob(a: string, b: string): boolean {
  return a.startsWith(b) || b.startsWith(a);
}

function isCopy(copy: Patch, patch: Patch): boolean {
  // Only a reply leaves hunks out. A posted patch with fewer of them is another version.
  if (copy.depth === 0 && copy.complete && hunksOf(copy).length !== hunksOf(patch).length)
    return false;
  const all = new Map<string, Hunk[]>();
  for (const hunk of hunksOf(patch))
    all.set(hunkKey(hunk), [...(all.get(hunkKey(hunk)) ?? []), hunk]);
  return copy.files.every((file) => {
    const twin = patch.files.find((other) => other.newPath === file.newPath);
    if (!twin || (file.newBlob && twin.newBlob && !sameBlob(file.newBlob, twin.newBlob)))
      return false;
    // A reply may trim a file's header away, so its hunks are looked for in every file.
    return file.hunks.every((hunk) =>
      all.get(hunkKey(hunk))?.some((other) => sameHunk(hunk, other)),
    );
  });
}

function asCopy(patch: Patch): Copy {
  const hunks = hunksOf(patch);
  return {
    first: patch.first,
    last: patch.last,
    hunks,
    lines: hunks.flatMap((hunk) => hunk.lines),
  };
}

class Index {
  private readonly map = new Map<string, Version[]>();

  add(key: string, version: Version): void {
    const versions = this.map.get(key);
    if (!versions) this.map.set(key, [version]);
    else if (versions.length < MAX_RIVALS && versions.at(-1) !== version) versions.push(version);
  }

  get(key: string): Version[] {
    return this.map.get(key) ?? [];
  }
}

function groupPatches(patches: Patch[]): Version[] {
  const size = new Map(patches.map((patch) => [patch, asCopy(patch).lines.length]));
  const fullestFirst = patches.toSorted(
    (a, b) =>
      Number(b.complete) - Number(a.complete) ||
      Math.sign(a.depth) - Math.sign(b.depth) ||
      (size.get(b) ?? 0) - (size.get(a) ?? 0) ||
      a.depth - b.depth,
  );
  const versions: Version[] = [];
  const index = new Index();
  for (const patch of fullestFirst) {
    const keys = patch.files.flatMap(({ hunks, newPath }) => [
      ...hunks.map(hunkKey),
      newPath ?? '',
    ]);
    const original = index.get(keys[0] ?? '').find((version) => isCopy(patch, version.patch));
    if (original) original.copies.push(asCopy(patch));
    else {
      const version = { patch, copies: [] };
      versions.push(version);
      for (const key of keys) index.add(key, version);
    }
  }
  return versions.sort((a, b) => a.patch.first - b.patch.first);
}

/** The versions in an input, and the fragments that belong to none of them. */
export function findVersions(doc: InputDocument): { versions: Version[]; strays: Fragment[] } {
  const versions = groupPatches(doc.patches);
  if (doc.fragments.length === 0) return { versions, strays: [] };
  const changed = (lines: HunkLine[]): string[] =>
    lines.flatMap((line) => (line.mark === ' ' ? [] : lineKey(line.text)));
  const index = new Index();
  const lines = new Map(versions.map((version) => [version, asCopy(version.patch).lines]));
  for (const [version, own] of lines) for (const key of changed(own)) index.add(key, version);
  const strays = doc.fragments.filter((fragment) => {
    const rivals = changed(fragment.lines)
      .map((key) => index.get(key))
      .filter((found) => found.length > 0)
      .reduce((a, b) => (a.length > 0 && a.length <= b.length ? a : b), []);
    const fitting = rivals.filter((version) => isPartOf(fragment.lines, lines.get(version) ?? []));
    const subject = fragment.message.subject ?? '';
    const answered = fitting.find(({ patch }) => subject.endsWith(patch.message.subject ?? ''));
    const { first, last } = fragment;
    (answered ?? fitting[0])?.copies.push({ first, last, lines: fragment.lines, hunks: [] });
    return fitting.length === 0;
  });
  return { versions, strays };
}

/** For each line of the input that shows `patch`, the line where `copy` shows the same. */
export function alignCopy(patch: Patch, copy: Copy): Map<number, number> {
  const map = new Map([[patch.first, copy.first]]);
  const hunks = hunksOf(patch);
  const align = (own: HunkLine[], copied: HunkLine[]): void => {
    const keys = own.map(({ mark, text }) => mark + lineKey(text));
    // Short lines such as `}` stand everywhere, so only a telling one may jump ahead.
    let next = 0;
    for (const { mark, text, line } of copied) {
      const key = mark + lineKey(text);
      const at =
        key.length > 12 ? keys.indexOf(key, next) : keys.slice(next, next + 3).indexOf(key) + next;
      if (at < next) continue;
      map.set(own[at]?.line ?? 0, line);
      next = at + 1;
    }
  };
  if (copy.hunks.length === 0)
    align(
      hunks.flatMap((hunk) => hunk.lines),
      copy.lines,
    );
  for (const copied of copy.hunks) {
    const own = hunks.find((hunk) => hunkKey(hunk) === hunkKey(copied) && sameHunk(copied, hunk));
    if (!own) continue;
    map.set(own.first, copied.first);
    align(own.lines, copied.lines);
  }
  return map;
}
