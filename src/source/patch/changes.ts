// From what the reader found to the changes that can be run.

import type { InputDocument, Patch, Span } from '../../mail/model';
import { buildPatches } from './bases';
import { findVersions, hunksOf, type Version } from './copies';
import { EntityMender } from './entities';
import { listLines, type Change, type Repair, type Skipped, type Tree } from '../model';
import { findProposals, quotedFunctions, type Proposal } from './proposals';
import { linkPatches, Threads } from './series';
import type { CompileCheck } from '../trees';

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

/** What `git show` prints of a merge has two old sides, and only the lines that conflicted. */
function combinedDiff({ text, rebuilt }: InputDocument): Skipped | undefined {
  const line = (rebuilt ?? text).split('\n').findIndex((it) => it.startsWith('@@@ -')) + 1;
  const reason =
    'This is the combined diff of a merge, which has no one old side. Give "git diff MERGE^ MERGE" instead.';
  return line > 0 ? { line, reason } : undefined;
}

function describeLeftovers(analysis: Analysis, doc: InputDocument): Skipped[] {
  const { changes, fragments, proposals } = analysis;
  const merge = doc.patches.length > 0 ? undefined : combinedDiff(doc);
  if (merge) return [merge];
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

export function analyse(doc: InputDocument, tree?: Tree, compile?: CompileCheck): Analysis {
  const found = findVersions(doc);
  const patches = found.versions.map((version) => version.patch);
  const threads = new Threads(patches);
  const surroundings = { tree, compile, mender: new EntityMender(doc) };
  const built = buildPatches(linkPatches(patches, doc.messages, threads), surroundings);
  const made = new Map<Patch, Change>();
  for (const [patch, { change }] of built) if (change) made.set(patch, change);
  const repairs = [...built.values()].flatMap((each) => each.repairs);
  const skipped = [...built.values()].flatMap((each) => each.skipped);
  const versions = found.versions.flatMap((version) => {
    const change = made.get(version.patch);
    if (!change) return [];
    change.copies = [version.patch, ...version.copies].map(({ first, last }) => ({ first, last }));
    return [{ ...version, change }];
  });
  const cut = patches.filter(
    (patch) => !patch.complete && !made.has(patch) && hunksOf(patch).length > 0,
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
    { ...surroundings, threads, changes: made },
    repairs,
  );
  const changes = [...versions, ...proposals]
    .flatMap(({ change }) => change ?? [])
    .sort((a, b) => a.origin.line - b.origin.line);
  separateCopies(changes);
  const analysis = {
    changes,
    repairs: distinct(doc.repairs.concat(repairs)),
    skipped,
    versions,
    proposals,
    fragments,
  };
  analysis.skipped = [...skipped, ...describeLeftovers(analysis, doc)].sort(
    (a, b) => (a.line ?? 0) - (b.line ?? 0),
  );
  return analysis;
}

/** The changes of an input, in its order, each on the best base at hand. */
export function findChanges(doc: InputDocument, tree?: Tree, compile?: CompileCheck): Found {
  const { changes, repairs, skipped } = analyse(doc, tree, compile);
  return { changes, repairs, skipped };
}
