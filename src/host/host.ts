// What a review borrows from Node: the tree, the shipped files and the user's scenarios.

import type { Host } from '../checks/request';
import { reproducer } from '../report/reproducer';
import type { SourceFile, Tree } from '../source/model';
import { Cache } from './cache';
import { CacheFolder } from './cache-folder';
import { buildId, precompiledFolder, readWasm, shippedRoot } from './shipped';
import { diskTree } from './tree';

export interface HostOptions {
  /** The root of the source tree. */
  tree?: string;
  /** Whether git may be run in the tree. Never in Restricted Mode. */
  git?: boolean;
  /** Another folder whose `.patchsim/` is read, such as a workspace that is not a tree. */
  folder?: string;
  /** More scenario files. Each takes the place of a file with the same base name. */
  scenarios?: SourceFile[];
  /** How many threads may share a search. Unset or 0: one for each core, up to 8. */
  threads?: number;
  /** The folder for compiled code. Unset: it is kept only in memory. False: it is not kept. */
  cache?: string | false;
}

const SCENARIO_FOLDER = '.patchsim';

/** Trees outlive a review, and so do the files that they have read. */
const trees = new Map<string, Tree>();

function openTree(root: string, git = false): Tree {
  const key = `${git} ${root}`;
  const tree = trees.get(key) ?? diskTree(root, { git });
  trees.set(key, tree);
  return tree;
}

const caches = new Map<string | undefined, Cache>();

export function openCache(path: HostOptions['cache']): Cache | undefined {
  if (path === false) return undefined;
  const open = (folder: string | undefined): CacheFolder | undefined =>
    folder === undefined ? undefined : new CacheFolder(folder, buildId());
  const cache = caches.get(path) ?? new Cache(open(path), open(precompiledFolder));
  caches.set(path, cache);
  return cache;
}

function scenariosIn(root: string | undefined): SourceFile[] {
  if (root === undefined) return [];
  const tree = openTree(root);
  return tree
    .list(SCENARIO_FOLDER)
    .filter((name) => name.endsWith('.sim.c'))
    .flatMap((name) => {
      const path = `${SCENARIO_FOLDER}/${name}`;
      const text = tree.read(path);
      return text === undefined ? [] : [{ path, text }];
    });
}

export function nodeHost({ tree, git, folder, scenarios = [], cache }: HostOptions = {}): Host {
  const all = [...scenariosIn(folder), ...scenariosIn(tree), ...scenarios];
  const shipped = openTree(shippedRoot);
  return {
    tree: tree === undefined ? undefined : openTree(tree, git),
    shipped,
    store: openCache(cache),
    wasm: readWasm,
    reproducer: (side, fault, subject) => reproducer(side, fault, subject, shipped),
    scenarios: [...new Map(all.map((file) => [file.path.split('/').at(-1), file])).values()],
  };
}
