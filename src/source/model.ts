// What a change is made of, once its hunks have been placed on a base.

import type { BaseAssumption } from './assumptions';

/** Read-only access to a source tree. Paths are relative to its root, with forward slashes. */
export interface Tree {
  /** Undefined for a missing file, and for any path that would lead out of the tree. */
  read(path: string): string | undefined;
  /** Names of the files directly in a folder. */
  list(folder: string): string[];
  /** The text of a git blob by (abbreviated) id. Absent where git may not be run. */
  blob?(id: string): string | undefined;
  /** Likewise absent. */
  history?: History;
}

export interface Commit {
  id: string;
  /** The first parent. Absent at a root, and at the boundary of a shallow clone. */
  parent?: string;
  subject: string;
}

/** The git repository that holds a tree. */
export interface History {
  /** The tree's folder in the repository, ending in a slash; empty at its top. */
  prefix(): string;
  /** By (abbreviated) id. */
  commit(id: string): Commit | undefined;
  /** The latest commits of the checkout and of the local branches, likeliest first. */
  recent(): Commit[];
  /** For each commit, by full id, the id of the blob at `path` in the tree. */
  blobsAt(commits: string[], path: string): (string | undefined)[];
  /** The tree as a commit has it, by full id. Undefined if the clone lacks some of its sources. */
  treeAt(id: string): Tree | undefined;
}

/** Which tree a message is about: the checkout, unless there is a `commit`. */
export interface TreeName {
  /** From the kernel's Makefile. */
  version?: string;
  commit?: string;
}

/** A hunk by its number in its file, from 1, and the line of its header in the input. */
export interface HunkName {
  path: string;
  number: number;
  line: number;
}

/** Why a change does not fit a tree. */
export type Misfit = { tree: TreeName } & (
  | { kind: 'hunk-fails'; hunk: HunkName }
  | { kind: 'file-missing'; path: string }
  /** `line` is in the input, and `error` is the compiler's message. */
  | { kind: 'does-not-compile'; hunk?: HunkName; line?: number; error: string }
);

/** Where the files come from that a change does not hold. */
export type TreeChoice = { kind: 'checkout' } | { kind: 'commit'; id: string } | { kind: 'none' };

/**
 * One version of one file. All line numbers are 1-based.
 *
 * A `partial` file is rebuilt from hunks alone. Its text is still well-formed C, with markers:
 * - `__sim_hole();` stands for unseen statements;
 * - `switch (__sim_unseen) { default:` and `while (__sim_unseen) {` stand for unseen openings;
 * - `f(int a, __sim_unseen)` is a signature that is cut short;
 * - `__sim_unseen;` in a struct or union, and `__sim_unseen,` in an enum, are unseen members.
 */
export interface SourceFile {
  path: string;
  text: string;
  /** What the user wrote, line for line, if a check has added code to `text`. */
  shown?: string;
  partial?: boolean;
  /** For each line of `text`, its number in the real file. Absent when the two are the same. */
  fileLines?: readonly number[];
  /** Line of `text` → line of the input document that shows it. */
  inputLines?: ReadonlyMap<number, number>;
  /** Lines of `text` that the change adds (new side) or removes (old side). */
  changed?: ReadonlySet<number>;
}

/** The files that a change touches, on one side of it. Everything else is read from the tree. */
export interface Revision {
  files: SourceFile[];
}

export interface Origin {
  kind: 'patch' | 'snippet' | 'source';
  /** First line in the input. */
  line: number;
}

export type BaseKind = 'blob' | 'tree' | 'applied' | 'thread' | 'hunks' | 'frame' | 'none';

/** Something mended in the input. */
export interface Repair {
  line: number;
  kind: string;
  message: string;
}

/** Something that was not checked. */
export interface Skipped {
  line?: number;
  subject?: string;
  reason: string;
}

/** A patch, a proposal in a reply or a source file, ready to run. */
export interface Change {
  origin: Origin;
  /** Line ranges of every copy of this change in the input, the origin's included. */
  copies: { first: number; last: number }[];
  /** A short name for the table of versions. */
  title: string;
  /** The weakest base that any of its files needed. */
  base: BaseKind;
  /** Its checks must get their tree from `treeFor`. */
  tree: TreeChoice;
  /** What did not fit. Unless `tree` is `none`, the rest of the change did. */
  misfit?: Misfit & { earlierPatch?: number };
  /** For messages: its hunks, each with the last line that it takes in the input. */
  hunks?: (HunkName & { last: number })[];
  /** Absent for a source file or a lone snippet, which have no old side. */
  before?: Revision;
  after: Revision;
  assumptions: BaseAssumption[];
  /** Set when two readings of damaged text would behave differently: no verdict may be given. */
  ambiguous?: string;
}

export const CHECKOUT: TreeChoice = { kind: 'checkout' };

/** For a check that runs on the tree as it is. */
export function noChange(title: string): Change {
  const origin: Origin = { kind: 'source', line: 1 };
  const [tree, after] = [CHECKOUT, { files: [] }];
  return { origin, copies: [], title, base: 'none', tree, after, assumptions: [] };
}

export function listLines(lines: number[]): string {
  if (lines.length === 1) return `line ${lines[0]}`;
  const more = lines.length > 5 ? ` and ${lines.length - 5} more` : '';
  return `lines ${lines.slice(0, 5).join(', ')}${more}`;
}
