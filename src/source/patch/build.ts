// Makes the two sides of one patch, on one tree or on none.

import type { FileDiff, Patch } from '../../mail/model';
import { scan } from '../index/scan';
import {
  listLines,
  type BaseKind,
  type Change,
  type Repair,
  type Skipped,
  type SourceFile,
  type Tree,
  type TreeChoice,
} from '../model';
import { hunksOf } from './copies';
import type { EntityMender } from './entities';
import { placeFile, resolvePath, unwind, type Placed } from './place';
import { isC, splitLines, toFile, toRows } from './rows';
import { isReply, MAX_STACK, topic, type Links } from './series';

/** The files that a patch and those before it have changed, by path. */
export type State = Map<string, { placed: Placed; file: SourceFile }>;

export interface Ground {
  choice: TreeChoice;
  tree: Tree | undefined;
  mender: EntityMender;
  /** As the patch before it left the files. */
  earlier?: State;
  /** As the patch that it answers left them. */
  answered?: State;
}

export interface PlacedFile {
  path: string;
  diff: FileDiff;
  placed: Placed;
}

export interface Built {
  /** Absent when the patch has nothing to run. */
  change?: Change;
  files: PlacedFile[];
  state: State;
  repairs: Repair[];
  skipped: Skipped[];
}

const STRONGEST_FIRST: BaseKind[] = ['none', 'blob', 'tree', 'applied', 'thread', 'hunks'];

/** Half a change to a function is not what its author wrote, so a cut hunk takes its fellows out. */
function usableHunks(diff: FileDiff): FileDiff {
  const cut = new Set(diff.hunks.flatMap((hunk) => (hunk.complete ? [] : hunk.heading.trim())));
  if (cut.size === 0) return diff;
  const hunks = diff.hunks.filter((hunk) => !cut.has(hunk.heading.trim()));
  return { ...diff, hunks, newBlob: undefined };
}

function changesFunction(files: SourceFile[]): boolean {
  return files.some(({ text, changed = new Set<number>() }) =>
    scan(text).items.some(
      ({ kind, line, endLine }) =>
        kind === 'function' && [...changed].some((at) => at >= line && at <= endLine),
    ),
  );
}

function titleOf(patch: Patch): string {
  const subject = topic(patch.message);
  if (subject && !isReply(patch.message)) return subject;
  const paths = patch.files.map((file) => file.newPath ?? file.oldPath);
  const kind = subject
    ? 'Diff in a reply'
    : `Diff of ${paths[0]}${paths.length > 1 ? ' and others' : ''}`;
  return `${kind} at line ${patch.first}`;
}

/** The path of a file in the tree. Git's own paths are exact, but start at its top. */
export function pathIn(tree: Tree | undefined, { oldPath, newPath, oldBlob }: FileDiff): string {
  const name = newPath ?? oldPath ?? '';
  const prefix = tree?.history?.prefix() ?? '';
  const inside = name.startsWith(prefix) ? name.slice(prefix.length) : name;
  return resolvePath(inside, oldBlob || !oldPath ? undefined : tree);
}

class PatchBuilder {
  private readonly built: Built;
  private readonly change: Change & Required<Pick<Change, 'before' | 'hunks'>>;

  constructor(
    private readonly patch: Patch,
    private readonly links: Links,
    private readonly ground: Ground,
  ) {
    this.built = { files: [], state: new Map(ground.earlier), repairs: [], skipped: [] };
    this.change = {
      origin: { kind: 'patch', line: patch.first },
      copies: [],
      title: titleOf(patch),
      base: 'none',
      tree: ground.choice,
      hunks: [],
      before: { files: [] },
      after: { files: [] },
      assumptions: links.tooHigh ? [{ kind: 'series-too-long', limit: MAX_STACK }] : [],
    };
  }

  build(): Built {
    const { patch, change, built } = this;
    for (const diff of patch.files) this.addDiff(diff);
    const own = [...change.before.files, ...change.after.files];
    if (!patch.complete && !changesFunction(own))
      return { ...built, files: [], state: new Map(), skipped: [] };
    if (own.length === 0) return built;
    if (!patch.complete) change.assumptions.push({ kind: 'patch-incomplete' });
    else if (patch.depth > 0) change.assumptions.push({ kind: 'patch-quoted' });
    // A misread line would not match the file, so hunks that apply as they stand were read right.
    const confirmed = patch.complete && built.files.every(({ placed }) => placed.exact);
    if (!confirmed && patch.ambiguous) change.ambiguous = patch.ambiguous;
    if (!confirmed && hunksOf(patch).some((hunk) => hunk.reindented))
      change.assumptions.push({ kind: 'patch-reflowed', doubtful: patch.secondReadings ?? [] });
    if (!this.ground.earlier) this.takeOffLaterPatches();
    const paths = new Set(own.map((file) => file.path));
    for (const [path, { file }] of built.state) {
      if (paths.has(path)) continue;
      change.before.files.push(file);
      change.after.files.push(file);
    }
    if (change.base === 'none') change.base = this.ground.tree ? 'tree' : 'hunks';
    return { ...built, change };
  }

  private addDiff(whole: FileDiff): void {
    const diff = usableHunks(whole);
    const name = diff.newPath ?? diff.oldPath ?? '';
    const skip = (reason: string, line = diff.line): number =>
      this.built.skipped.push({ line, subject: name, reason });
    if (!isC(name)) skip('It is not a C file.');
    else if (whole.hunks.length === 0) skip('The diff shows none of its lines.');
    else if (diff !== whole) {
      const cut = whole.hunks
        .filter((hunk) => !diff.hunks.includes(hunk))
        .map((hunk) => hunk.first);
      skip(`A hunk is cut short, so the change at ${listLines(cut)} was left out.`, cut[0]);
    }
    if (!isC(name)) return;
    const path = pathIn(this.ground.tree, diff);
    if (whole.hunks.length === 0) this.rename(diff.oldPath, path);
    if (diff.hunks.length === 0) return;
    for (const [at, { first, last }] of whole.hunks.entries())
      this.change.hunks.push({ path, number: at + 1, line: first, last });
    const { dropped } = this.addFile(diff, path);
    if (dropped.length > 0)
      skip(
        `The hunks show only part of the statement or definition at ${listLines(dropped)}.`,
        dropped[0],
      );
  }

  private addFile(diff: FileDiff, path: string): Placed {
    const { change, built, ground } = this;
    const { state } = built;
    const { tree } = ground;
    const oldPath =
      diff.oldPath === diff.newPath || !state.has(diff.oldPath ?? '') ? path : (diff.oldPath ?? '');
    const context = {
      tree,
      later: this.links.later,
      earlier: state.get(oldPath)?.placed,
      answered: ground.answered?.get(path)?.placed,
    };
    const placed = { ...placeFile(diff, path, context), blob: diff.newBlob };
    if (placed.base === 'thread' && !context.earlier)
      for (const [other, entry] of ground.answered ?? [])
        if (!state.has(other)) state.set(other, entry);
    if (placed.dropped.length > 0)
      change.assumptions.push({ kind: 'lines-left-out', lines: placed.dropped });
    const partial = placed.shown !== undefined;
    for (const side of ['before', 'after'] as const) {
      const { repairs, ambiguous } = ground.mender.mend(placed[side], path, tree);
      for (const repair of repairs) built.repairs.push(repair);
      if (ambiguous) change.ambiguous ??= ambiguous;
    }
    const file = toFile(path, placed.after, partial);
    change.before.files.push(toFile(path, placed.before, partial));
    change.after.files.push(file);
    change.assumptions.push(...placed.assumptions);
    if (STRONGEST_FIRST.indexOf(placed.base) > STRONGEST_FIRST.indexOf(change.base))
      change.base = placed.base;
    state.set(path, { placed: { ...placed, before: [] }, file: { ...file, changed: undefined } });
    built.files.push({ path, diff, placed });
    return placed;
  }

  /** A file that only moves has no hunks, but later patches look for it under its new name. */
  private rename(from: string | undefined, path: string): void {
    if (from === undefined || from === path || resolvePath(from, undefined) !== from) return;
    const known = this.built.state.get(from);
    const text = this.ground.tree?.read(from);
    if (known) this.built.state.set(path, { ...known, file: { ...known.file, path } });
    else if (text !== undefined) this.keep(path, text);
  }

  /** A tree that has this patch may have the rest of its series too, in files that it leaves alone. */
  private takeOffLaterPatches(): void {
    const { built, links } = this;
    const { tree } = this.ground;
    const isInTree = ({ path, placed }: PlacedFile): boolean =>
      placed.base === 'applied' ||
      (/^(?:blob|none)$/.test(placed.base) && tree?.read(path) !== undefined);
    if (!built.files.some(isInTree)) return;
    const diffs = new Map(links.later.flatMap(({ files }) => files.map((it) => [it.newPath, it])));
    for (const [name, diff] of diffs) {
      const path = pathIn(tree, diff);
      const text = name && isC(path) && !built.state.has(path) ? tree?.read(path) : undefined;
      const lines = text && unwind(splitLines(text), name, links.later);
      if (lines) this.keep(path, lines.map((line) => `${line}\n`).join(''));
    }
  }

  /** Gives the series a whole file that differs from the tree's, and that no hunk has shown. */
  private keep(path: string, text: string): void {
    const file = { path, text };
    const sides = { before: [], after: toRows(file) };
    const placed: Placed = { ...sides, base: 'thread', exact: true, assumptions: [], dropped: [] };
    this.built.state.set(path, { placed, file });
  }
}

export function buildPatch(patch: Patch, links: Links, ground: Ground): Built {
  return new PatchBuilder(patch, links, ground).build();
}
