// What is taken for granted in making the two sides of a change from its input.

export type BaseAssumption =
  | { kind: 'hunks-moved'; path: string; offset: number; fuzz: number }
  /** `inThread`: the hunks of earlier patches are known too. */
  | { kind: 'hunks-only'; path: string; inThread: boolean }
  | { kind: 'earlier-patch-left-out' | 'path-outside-tree'; path: string }
  /** The tree is that of a commit: the `parent` of the patch's own, or its `base-commit:`. */
  | { kind: 'tree-of-commit'; commit: string; role: 'parent' | 'base' }
  | { kind: 'base-commit-missing'; commit: string }
  /** The old side of `path` is from git, and the files around it are of another version. */
  | { kind: 'blob-in-other-tree'; path: string }
  /** The input lacks patches that come before this one, which has `number` in its series. */
  | { kind: 'series-incomplete'; number: number }
  | { kind: 'series-too-long'; limit: number }
  | { kind: 'patch-incomplete' | 'patch-quoted' }
  /** `doubtful`: the lines of the input where another reading fits too. */
  | { kind: 'patch-reflowed'; doubtful: number[] }
  /** Lines of the input. */
  | { kind: 'lines-left-out'; lines: number[] }
  /** The code on `line` of the input replaces a loop of the function `name`, or all of it. */
  | { kind: 'proposal'; line: number; name: string; isLoop: boolean; patchLine: number }
  | { kind: 'lone-proposal'; isLoop: boolean };
