// What is taken for granted in making the two sides of a change from its input.

export type BaseAssumption =
  | { kind: 'hunks-moved'; path: string; offset: number; fuzz: number }
  /** `inThread`: the hunks of earlier patches are known too. */
  | { kind: 'hunks-only'; path: string; inThread: boolean }
  | { kind: 'earlier-patch-left-out' | 'path-outside-tree' | 'hunks-do-not-apply'; path: string }
  | { kind: 'file-not-in-tree'; path: string }
  | { kind: 'series-too-long'; limit: number }
  | { kind: 'patch-incomplete' | 'patch-quoted' | 'patch-reflowed' }
  /** Lines of the input. */
  | { kind: 'lines-left-out'; lines: number[] }
  /** The code on `line` of the input replaces a loop of the function `name`, or all of it. */
  | { kind: 'proposal'; line: number; name: string; isLoop: boolean; patchLine: number }
  | { kind: 'lone-proposal'; isLoop: boolean };
