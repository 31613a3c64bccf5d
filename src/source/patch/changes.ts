// From what the reader found to the changes that can be run.

import type { FileDiff, InputDocument, Patch, Span } from '../../mail/model';
import { findVersions, hunksOf, type Version } from './copies';
import { EntityMender } from './entities';
import {
  listLines,
  type BaseKind,
  type Change,
  type Repair,
  type Skipped,
  type SourceFile,
  type Tree,
} from '../model';
import { placeFile, resolvePath, type Placed } from './place';
import { findProposals, quotedFunctions, type Proposal } from './proposals';
import { isC, toFile } from './rows';
import { scan } from '../index/scan';
import { isReply, linkPatches, MAX_STACK, Threads, topic, type Links } from './series';

export { functionText, sourceChange, withAlternative } from './edit';

export interface Found {
  changes: Change[];
  repairs: Repair[];
  skipped: Skipped[];
}

/** `Found`, with what each change was made from. */
export interface Analysis extends Found {
  versions: (Version & { change: Change })[];
  proposals: Proposal[];
  fragments: Span[];
}

/** The files that a patch and those before it have changed, by path. */
type State = Map<string, { placed: Placed; file: SourceFile }>;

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

class Builder {
  readonly repairs: Repair[] = [];
  readonly skipped: Skipped[] = [];
  readonly changes = new Map<Patch, Change>();
  readonly mender: EntityMender;
  /** How many patches lie on top of one another, up to each. */
  private readonly heights = new Map<Patch | undefined, number>();
  private readonly states = new Map<Patch | undefined, State>();

  constructor(
    doc: InputDocument,
    private readonly tree: Tree | undefined,
  ) {
    this.mender = new EntityMender(doc, tree);
  }

  add(patch: Patch, links: Links): void {
    const below = this.heights.get(links.parent ?? links.answered) ?? 0;
    const tooHigh = below >= MAX_STACK;
    if (tooHigh) links = { later: links.later };
    this.heights.set(patch, tooHigh ? 1 : below + 1);
    const state: State = new Map(this.states.get(links.parent));
    const change: Change & Required<Pick<Change, 'before'>> = {
      origin: { kind: 'patch', line: patch.first },
      copies: [],
      title: titleOf(patch),
      base: 'none',
      before: { files: [] },
      after: { files: [] },
      assumptions: tooHigh ? [{ kind: 'series-too-long', limit: MAX_STACK }] : [],
    };
    const skipped: Skipped[] = [];
    let confirmed = patch.complete;
    for (const whole of patch.files) {
      const diff = usableHunks(whole);
      const name = diff.newPath ?? diff.oldPath ?? '';
      const skip = (reason: string, line = diff.line): number =>
        skipped.push({ line, subject: name, reason });
      if (!isC(name)) skip('It is not a C file.');
      else if (whole.hunks.length === 0) skip('The diff shows none of its lines.');
      else if (diff !== whole) {
        const cut = whole.hunks
          .filter((hunk) => !diff.hunks.includes(hunk))
          .map((hunk) => hunk.first);
        skip(`A hunk is cut short, so the change at ${listLines(cut)} was left out.`, cut[0]);
      }
      if (!isC(name) || diff.hunks.length === 0) continue;
      const { dropped, exact } = this.addFile(change, diff, state, links);
      confirmed &&= exact;
      if (dropped.length > 0)
        skip(
          `The hunks show only part of the statement or definition at ${listLines(dropped)}.`,
          dropped[0],
        );
    }
    const own = [...change.before.files, ...change.after.files];
    if (!patch.complete && !changesFunction(own)) return;
    for (const entry of skipped) this.skipped.push(entry);
    this.states.set(patch, state);
    if (own.length === 0) return;
    if (!patch.complete) change.assumptions.push({ kind: 'patch-incomplete' });
    else if (patch.depth > 0) change.assumptions.push({ kind: 'patch-quoted' });
    // A misread line would not match the file, so hunks that apply as they stand were read right.
    if (!confirmed && patch.ambiguous) change.ambiguous = patch.ambiguous;
    if (!confirmed && hunksOf(patch).some((hunk) => hunk.reindented))
      change.assumptions.push({ kind: 'patch-reflowed' });
    const paths = new Set(own.map((file) => file.path));
    for (const [path, { file }] of state) {
      if (paths.has(path)) continue;
      change.before.files.push(file);
      change.after.files.push(file);
    }
    if (change.base === 'none') change.base = this.tree ? 'tree' : 'hunks';
    this.changes.set(patch, change);
  }

  private addFile(change: Change, diff: FileDiff, state: State, links: Links): Placed {
    const { tree } = this;
    const path = resolvePath(
      diff.newPath ?? diff.oldPath ?? '',
      diff.oldBlob || !diff.oldPath ? undefined : tree,
    );
    const oldPath =
      diff.oldPath === diff.newPath || !state.has(diff.oldPath ?? '') ? path : (diff.oldPath ?? '');
    const reviewed = this.states.get(links.answered);
    const context = {
      tree,
      later: links.later,
      earlier: state.get(oldPath)?.placed,
      answered: reviewed?.get(path)?.placed,
    };
    const placed = { ...placeFile(diff, path, context), blob: diff.newBlob };
    if (placed.base === 'thread' && !context.earlier)
      for (const [other, entry] of reviewed ?? []) if (!state.has(other)) state.set(other, entry);
    if (placed.dropped.length > 0)
      change.assumptions.push({ kind: 'lines-left-out', lines: placed.dropped });
    const partial = placed.shown !== undefined;
    for (const side of ['before', 'after'] as const) {
      const { repairs, ambiguous } = this.mender.mend(placed[side], path);
      for (const repair of repairs) this.repairs.push(repair);
      if (ambiguous) change.ambiguous ??= ambiguous;
    }
    const file = toFile(path, placed.after, partial);
    change.before?.files.push(toFile(path, placed.before, partial));
    change.after.files.push(file);
    change.assumptions.push(...placed.assumptions);
    if (STRONGEST_FIRST.indexOf(placed.base) > STRONGEST_FIRST.indexOf(change.base))
      change.base = placed.base;
    state.set(path, { placed: { ...placed, before: [] }, file: { ...file, changed: undefined } });
    return placed;
  }
}

function distinct(repairs: Repair[]): Repair[] {
  const byText = new Map(repairs.map((repair) => [`${repair.line} ${repair.message}`, repair]));
  return [...byText.values()].sort((a, b) => a.line - b.line);
}

/** A reply may put its own code in the middle of a quoted patch: those lines are not the patch's. */
function separateCopies(changes: Change[]): void {
  const all = changes.flatMap((change) => change.copies.map((copy) => ({ change, copy })));
  for (const change of changes) change.copies = [];
  const open: typeof all = [];
  for (const entry of all.sort((a, b) => a.copy.first - b.copy.first)) {
    while (open.length > 0 && (open.at(-1)?.copy.last ?? 0) < entry.copy.first) open.pop();
    const outer = open.at(-1);
    if (outer && outer.change !== entry.change && outer.copy.last > entry.copy.last) {
      const rest = { first: entry.copy.last + 1, last: outer.copy.last };
      outer.copy.last = entry.copy.first - 1;
      outer.change.copies.push((outer.copy = rest));
    }
    entry.change.copies.push(entry.copy);
    open.push(entry);
  }
}

function describeLeftovers(analysis: Analysis, doc: InputDocument): Skipped[] {
  const { changes, fragments, proposals } = analysis;
  const small = proposals
    .filter(({ copies }) => copies[0].kind === 'statements')
    .map(({ copies }) => copies[0]);
  const pieces = [...fragments, ...(changes.length > 0 ? [] : doc.snippets)];
  if (changes.length === 0 && pieces.length > 0) {
    const lines = pieces.map(({ first }) => first).sort((a, b) => a - b);
    const reason = `The input holds only fragments of code (${listLines(lines)}): no whole patch, function or loop.`;
    return [{ line: lines[0], reason }];
  }
  if (doc.patches.length === 0 && changes.length === 0)
    return [{ reason: 'The input holds no patch and no code.' }];
  return [
    ...fragments.map(({ first }) => ({
      line: first,
      reason: 'This is a fragment of a patch that the input does not hold whole.',
    })),
    ...small.map(({ first }) => ({
      line: first,
      reason: 'This code is not a whole loop or function. Try it as an alternative.',
    })),
  ];
}

export function analyse(doc: InputDocument, tree?: Tree): Analysis {
  const found = findVersions(doc);
  const patches = found.versions.map((version) => version.patch);
  const threads = new Threads(patches);
  const builder = new Builder(doc, tree);
  for (const [patch, links] of linkPatches(patches, threads)) builder.add(patch, links);
  const versions = found.versions.flatMap((version) => {
    const change = builder.changes.get(version.patch);
    if (!change) return [];
    change.copies = [version.patch, ...version.copies].map(({ first, last }) => ({ first, last }));
    return [{ ...version, change }];
  });
  const cut = patches.filter(
    (patch) => !patch.complete && !builder.changes.has(patch) && hunksOf(patch).length > 0,
  );
  const fragments = [...found.strays, ...cut];
  const quoted = [
    ...found.strays.flatMap(({ message, lines }) => quotedFunctions(message, lines)),
    ...cut.flatMap((patch) =>
      hunksOf(patch).flatMap(({ lines }) => quotedFunctions(patch.message, lines)),
    ),
  ];
  const proposals = findProposals(
    doc.snippets.concat(quoted),
    { threads, changes: builder.changes, mender: builder.mender },
    builder.repairs,
  );
  const changes = [...versions, ...proposals]
    .flatMap(({ change }) => change ?? [])
    .sort((a, b) => a.origin.line - b.origin.line);
  separateCopies(changes);
  const analysis = {
    changes,
    repairs: distinct(doc.repairs.concat(builder.repairs)),
    skipped: builder.skipped,
    versions,
    proposals,
    fragments,
  };
  analysis.skipped = [...builder.skipped, ...describeLeftovers(analysis, doc)].sort(
    (a, b) => (a.line ?? 0) - (b.line ?? 0),
  );
  return analysis;
}

/** The changes of an input, in its order, each on the best base at hand. */
export function findChanges(doc: InputDocument, tree?: Tree): Found {
  const { changes, repairs, skipped } = analyse(doc, tree);
  return { changes, repairs, skipped };
}
