// What a front asks of a review, and what it lends to it.

import type { Outcome } from '../engine/search/outcome';
import type { Blueprint } from '../engine/search/replica';
import type { Inputs } from '../engine/trace/steps';
import { decodeText } from '../mail';
import type { Fault, Judgement } from '../model/evidence';
import type { SourceFile } from '../source/model';
import type { Remaining, Result } from '../model/report';
import type { Side, SideSpec, Sources } from './side';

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

/** A share of one search. Plain data, posted to a helper thread. */
export interface Task {
  /** The new side, then the old one if there is one. */
  sides: SideSpec[];
  /** On the clock of `Date.now()`. */
  deadline: number;
  board: Int32Array;
  helper: number;
  /** Where the leader posts slices of its search, and its programs that have threads. */
  exchange?: SharedArrayBuffer;
  programs: (Blueprint | undefined)[];
}

export interface Helpers {
  count: number;
  /** Has helper `task.helper` call `help`. */
  run(task: Task): Promise<(Outcome | undefined)[]>;
}

export interface Host extends Sources {
  /** The bytes of `web-tree-sitter.wasm` or `tree-sitter-c.wasm`. */
  wasm(name: 'web-tree-sitter.wasm' | 'tree-sitter-c.wasm'): Uint8Array;
  /** The user's `.patchsim/*.sim.c` files. */
  scenarios: SourceFile[];
  /** Threads that long searches are shared with. */
  helpers?: Helpers;
  /** One C file that shows a fault under plain gcc, where there can be one. */
  reproducer(side: Side, fault: Fault, subject: string): string | undefined;
  /** A check is about to run. */
  progress?(check: string, subject: string): void;
  /** A result that is still being searched, as soon as it has a counterexample. */
  early?: (judgement: Judgement) => void;
  /** A result as soon as its search is over. The report may yet settle a doubt in it. */
  finished?(judgement: Judgement): void;
  remaining?(remaining: Remaining): void;
}

export function textOf({ content }: Request): string {
  return decodeText(content);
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
