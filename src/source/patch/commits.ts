// Finds the commit that a patch was made from, or that was made from it.
//
// `git format-patch` and `git show` name it. A mail does not: b4 pipes one patch of a series at a
// time, while the series lies on a branch that need not be checked out.

import type { FileDiff, Patch } from '../../mail/model';
import type { Commit, History, Tree } from '../model';
import { applyHunks } from './apply';
import { pathIn } from './build';
import { sameBlob } from './copies';
import { isC, splitLines, squeeze, textOf } from './rows';
import { topic } from './series';

/** How many commits with the right subject or blob are compared with the patch. */
const MAX_CANDIDATES = 8;

/** Git leaves the leading `[PATCH …]` out of a commit's subject. */
function bare(subject: string): string {
  return squeeze(subject.replace(/^(?:\s*\[[^\]]*\])+/, ''));
}

export class CommitFinder {
  private recent: Commit[] | undefined;

  constructor(
    private readonly tree: Tree,
    private readonly history: History,
  ) {}

  /** The parent of the commit that does to each C file just what the patch does. */
  parentOf(patch: Patch): string | undefined {
    const diffs = patch.files.filter(
      ({ oldPath, newPath, hunks }) => isC(newPath ?? oldPath ?? '') && hunks.length > 0,
    );
    if (!patch.complete || diffs.length === 0) return undefined;
    for (const commit of this.candidates(patch, diffs))
      if (diffs.every((diff) => this.makes(commit, diff))) return commit.parent;
    return undefined;
  }

  private *candidates({ message }: Patch, diffs: FileDiff[]): Generator<Commit> {
    const named = message.commit && this.history.commit(message.commit);
    if (named) yield named;
    const recent = (this.recent ??= this.history.recent());
    const subject = bare(topic(message));
    if (subject)
      yield* recent.filter((it) => bare(it.subject) === subject).slice(0, MAX_CANDIDATES);
    const diff = diffs.find(({ newBlob }) => newBlob !== undefined);
    const blob = diff?.newBlob;
    if (!diff || !blob || this.tree.blob?.(blob) === undefined) return;
    const ids = [...new Set(recent.flatMap(({ id, parent }) => (parent ? [id, parent] : id)))];
    const blobs = this.history.blobsAt(ids, pathIn(this.tree, diff));
    const having = new Set(ids.filter((_, at) => sameBlob(blobs[at] ?? '-', blob)));
    yield* recent
      .filter(({ id, parent = '' }) => having.has(id) && !having.has(parent))
      .slice(0, MAX_CANDIDATES);
  }

  private makes({ id, parent }: Commit, diff: FileDiff): boolean {
    if (parent === undefined) return false;
    const textAt = (commit: string, newPath: string | undefined): string | undefined => {
      if (newPath === undefined) return '';
      const [blob] = this.history.blobsAt([commit], pathIn(this.tree, { ...diff, newPath }));
      return blob && this.tree.blob?.(blob);
    };
    const [before, after] = [textAt(parent, diff.oldPath), textAt(id, diff.newPath)];
    if (before === undefined || after === undefined) return false;
    const applied = applyHunks(splitLines(before), diff.hunks, 'forward');
    return applied !== undefined && squeeze(textOf(applied.after)) === squeeze(after);
  }
}
