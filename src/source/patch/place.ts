// Finds the best base for the hunks of one file, and builds its two sides there.

import type { FileDiff, Patch } from '../../mail/model';
import type { BaseAssumption } from '../assumptions';
import { applyHunks, failingHunk, type Applied } from './apply';
import { sameBlob } from './copies';
import type { BaseKind, Tree } from '../model';
import { buildPartial, newSide, toSegments, type Segment } from '../partial';
import { splitLines, squeeze, textOf, type Row } from './rows';

export interface Placed {
  base: BaseKind;
  before: Row[];
  after: Row[];
  /** For a file that is known from hunks alone: what they show of its new side. */
  shown?: Segment[];
  blob?: string;
  /** Every old line of the hunks was found in a whole file. */
  exact: boolean;
  assumptions: BaseAssumption[];
  /** Changed lines of the input that are in neither side. */
  dropped: number[];
  /** Why the tree could not be used: it has no such file, or the hunk with this index fails. */
  failure?: 'no-file' | number;
}

export interface Context {
  tree: Tree | undefined;
  /** The file as the patches before this one left it. */
  earlier: Placed | undefined;
  /** The file as the patch under review left it, for a diff in a reply. */
  answered: Placed | undefined;
  later: Patch[];
}

/** A path that stays inside whatever folder it is joined to. */
export function isSafePath(path: string): boolean {
  return !/^(?:[/\\~]|[A-Za-z]:)|(?:^|[/\\])\.\.(?:[/\\]|$)|\0/.test(path);
}

/**
 * The name under which a file is shown. `diff -u` names it with the folder that held the tree, so
 * leading folders are dropped until the tree has it.
 */
export function resolvePath(path: string, tree: Tree | undefined): string {
  const parts = path.split(/[/\\]/).filter((part) => !/^(?:\.{0,2}|~|[A-Za-z]:)$/.test(part));
  if (isSafePath(path))
    for (let drop = 0; tree && drop < Math.min(parts.length, 3); drop++) {
      const rest = parts.slice(drop).join('/');
      if (tree.read(rest) !== undefined) return rest;
    }
  return parts.join('/').replaceAll('\0', '');
}

function placed(base: BaseKind, applied: Applied, path: string): Placed {
  const { before, after, offset, fuzz } = applied;
  const assumptions: BaseAssumption[] =
    fuzz + offset > 0 ? [{ kind: 'hunks-moved', path, offset, fuzz }] : [];
  return { base, before, after, assumptions, dropped: [], exact: fuzz === 0 };
}

function onEarlier(diff: FileDiff, path: string, earlier: Placed | undefined): Placed | undefined {
  if (!earlier || earlier.shown) return undefined;
  const applied = applyHunks(
    earlier.after.map((row) => row.text),
    diff.hunks,
  );
  if (!applied || applied.reversed) return undefined;
  const result = placed('thread', applied, path);
  return { ...result, assumptions: [...earlier.assumptions, ...result.assumptions] };
}

function onBlob(diff: FileDiff, path: string, tree: Tree | undefined): Placed | undefined {
  for (const id of [diff.oldBlob, diff.newBlob]) {
    const text = id === undefined ? undefined : tree?.blob?.(id);
    const reversed = id !== diff.oldBlob;
    const applied =
      text === undefined
        ? undefined
        : applyHunks(splitLines(text), diff.hunks, reversed ? 'backward' : 'forward');
    if (applied) return placed('blob', applied, path);
  }
  return undefined;
}

/** The lines of a file without those of the `later` patches that it has; undefined if it has none. */
export function unwind(
  lines: string[],
  path: string | undefined,
  later: Patch[],
): string[] | undefined {
  let unwound: string[] | undefined;
  for (const { files } of later.toReversed()) {
    const file = files.find(({ newPath }) => newPath === path);
    const direction = file?.oldPath === undefined ? 'backward' : undefined;
    const applied = file && applyHunks(unwound ?? lines, file.hunks, direction);
    if (applied?.reversed) unwound = applied.before.map((row) => row.text);
  }
  return unwound;
}

function onTree(diff: FileDiff, path: string, text: string, later: Patch[]): Placed | undefined {
  // Where a whole series is applied already, its later patches come off first.
  const lines = splitLines(text);
  const direct = applyHunks(lines, diff.hunks);
  const unwound = !direct || direct.reversed ? unwind(lines, diff.newPath, later) : undefined;
  const applied = (unwound && applyHunks(unwound, diff.hunks)) ?? direct;
  return applied && placed(applied.reversed ? 'applied' : 'tree', applied, path);
}

function onHunks(diff: FileDiff, path: string, earlier: Segment[] | undefined): Placed {
  const merged = earlier && toSegments(diff.hunks, earlier);
  const segments = merged ?? toSegments(diff.hunks) ?? [];
  const sides = buildPartial(segments);
  const assumptions: BaseAssumption[] = [
    { kind: 'hunks-only', path, inThread: merged !== undefined },
  ];
  if (earlier && !merged) assumptions.push({ kind: 'earlier-patch-left-out', path });
  return {
    ...sides,
    exact: false,
    base: merged ? 'thread' : 'hunks',
    shown: newSide(segments),
    assumptions,
  };
}

/** A new or a deleted file is shown whole. */
function whole(diff: FileDiff, path: string): Placed | undefined {
  const [hunk] = diff.hunks;
  const creates =
    diff.oldPath === undefined ||
    (hunk?.oldStart === 0 && hunk.oldCount === 0 && diff.hunks.length === 1 && !diff.oldBlob);
  if (!creates && diff.newPath !== undefined) return undefined;
  const old = diff.hunks.flatMap(({ lines }) =>
    lines.flatMap(({ mark, text }) => (mark === '+' ? [] : text)),
  );
  const applied = applyHunks(old, diff.hunks, 'forward');
  return applied && { ...placed('none', applied, path), assumptions: [], exact: false };
}

export function placeFile(diff: FileDiff, path: string, context: Context): Placed {
  const { tree, answered } = context;
  const amends = answered?.blob && diff.oldBlob ? sameBlob(answered.blob, diff.oldBlob) : true;
  const earlier = context.earlier;
  const paths = [diff.oldPath, diff.newPath].flatMap((name) => name ?? []);
  const safe = paths.every(isSafePath);
  const created = whole(diff, path);
  if (created) return created;
  const texts = paths.map((name) => (safe ? tree?.read(resolvePath(name, tree)) : undefined));
  const text = texts.find((found) => found !== undefined);
  const fromBlob = onBlob(diff, path, safe ? tree : undefined);
  if (fromBlob && !earlier && !isEitherSide(text, fromBlob))
    fromBlob.assumptions.push({ kind: 'blob-in-other-tree', path });
  const known = fromBlob ?? onEarlier(diff, path, earlier);
  if (known) return known;
  const fromTree = text === undefined ? undefined : onTree(diff, path, text, context.later);
  // The tree lacks what an earlier patch did to this file, unless it has this one too.
  if (fromTree && (!earlier || fromTree.base === 'applied')) return fromTree;
  const amended = onEarlier(diff, path, answered);
  if (amended) return amended;
  const reviewed =
    amends && answered?.shown && overlaps(diff, answered.shown) ? answered.shown : undefined;
  const result = onHunks(diff, path, earlier?.shown ?? reviewed);
  if (!safe) result.assumptions.push({ kind: 'path-outside-tree', path });
  if (!tree) return result;
  const base = earlier && !earlier.shown ? textOf(earlier.after) : text;
  const failure = base === undefined ? 'no-file' : failingHunk(splitLines(base), diff.hunks);
  return { ...result, failure };
}

function isEitherSide(text: string | undefined, { before, after }: Placed): boolean {
  return (
    text !== undefined && [before, after].some((rows) => squeeze(textOf(rows)) === squeeze(text))
  );
}

/** Whether a diff agrees with `shown`, and holds a line that only the patch behind it has. */
function overlaps(diff: FileDiff, shown: Segment[]): boolean {
  const inHunk = (line: number): boolean =>
    diff.hunks.some(({ oldStart, oldCount }) => line >= oldStart && line < oldStart + oldCount);
  const touches = shown.some(({ newStart, lines }) =>
    lines.some((line, at) => line.touched && inHunk(newStart + at)),
  );
  return touches && toSegments(diff.hunks, shown) !== undefined;
}
