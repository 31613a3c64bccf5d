// What a front asks of a review, and what it lends to it.

import type { Inputs } from '../engine/trace/steps';
import type { SourceFile, Tree } from '../source/model';
import type { Helpers } from './scenario/parallel';
import type { Result } from '../model/report';

/** Plain data, so that it can be posted to a worker. */
export interface Request {
  /** The input's path: relative to the tree when it lies inside. Its ending tells C from mail. */
  name: string;
  content: Uint8Array | string;
  /** For a C file, the text of its old side, as in a diff editor. */
  base?: string;
  /** Only the change that covers this line of the input. */
  line?: number;
  function?: string;
  /** A scenario's name, or `compare`. */
  scenario?: string;
  /** Only loops (`inputs`) or only races (`schedules`). */
  kind?: Result['kind'];
  /** Unset: `sc`, and `weak` too where the change touches ordering. */
  memory?: 'sc' | 'weak';
  bits?: 32 | 64;
  /** Seconds for each check. */
  timeout?: number;
  /** `CONFIG_*` options to set. */
  config?: Record<string, string>;
  /** Run these inputs alone, instead of searching. The runs come back in `Result.sample`. */
  inputs?: Inputs;
  ranges?: Record<string, [number, number]>;
  /** Check this text in place of `function`, with the chosen change's new side as the old side. */
  alternative?: string;
  /** Compare the code with and without the barrier on this line of the input. */
  barrier?: number;
  /** Attach a C reproducer to each loop finding. */
  reproducer?: boolean;
}

export interface Host {
  tree?: Tree;
  /** Files shipped with Patchsim: `kernel/…`, `engine/runtime/…`. */
  shipped: Tree;
  /** The bytes of `web-tree-sitter.wasm` or `tree-sitter-c.wasm`. */
  wasm(name: 'web-tree-sitter.wasm' | 'tree-sitter-c.wasm'): Uint8Array;
  /** The user's `.patchsim/*.sim.c` files. */
  scenarios: SourceFile[];
  /** Threads that long searches are shared with. */
  helpers?: Helpers;
  progress?(message: string): void;
  /** A result that is still being searched, as soon as it has a counterexample. */
  early?(result: Result): void;
}

/** What a hover says about a name. */
export interface Explanation {
  name: string;
  /** Prose: what it does. */
  summary?: string;
  /** C: its signature or `#define`. */
  definition?: string;
  /** C: what this use of a macro expands to. */
  expansion?: string;
  file?: string;
  line?: number;
  /** A shipped example that shows it at work, relative to `examples/`. */
  example?: string;
}

/** Input that cannot be read, or a request that makes no sense. The message names the cause. */
export { InputError } from '../mail/errors';
