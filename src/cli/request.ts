// Turns the command line into a request, and says where its tree and scenarios are.

import { existsSync, realpathSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { defaultCacheFolder, findTree, pathInside, type HostOptions } from '../host';
import type { Request } from '../checks/request';
import { readArgument, requireFolder } from './files';
import type { CheckOptions } from './options';

function treeFor(file: string, { tree }: CheckOptions): string | undefined {
  if (tree === false) return undefined;
  if (tree === undefined) return (file === '-' ? undefined : findTree(file)) ?? findTree('.');
  requireFolder(tree);
  return resolve(tree);
}

/** A path that is not in the current folder may be given from the root of `--tree`. */
export function locate(file: string, { tree }: CheckOptions): string {
  const inTree = tree && file !== '-' && !existsSync(file) && resolve(tree, file);
  return inTree && existsSync(inTree) ? inTree : file;
}

function nameOf(file: string, tree: string | undefined): string {
  if (file === '-') return 'stdin';
  // A pipe, as in `<(git show)`, has no real path.
  const real = (path: string): string => (path.startsWith('/dev/') ? path : realpathSync(path));
  return (tree && pathInside(real(tree), real(file))) ?? basename(file);
}

async function readText(path: string): Promise<string> {
  return (await readArgument(path)).toString();
}

export async function makeJob(
  file: string,
  content: Uint8Array,
  options: CheckOptions,
): Promise<{ request: Request; host: HostOptions }> {
  const { line, memory, timeout, config, barrier, bits, scenario, alternative } = options;
  const tree = treeFor(file, options);
  const own = scenario && /[\\/]|\.c$/.test(scenario) ? locate(scenario, options) : undefined;
  const scenarios = own ? [{ text: await readText(own), path: nameOf(own, tree) }] : [];
  const request: Request = {
    name: nameOf(file, tree),
    content,
    function: options.function,
    scenario: own ? basename(own).replace(/(\.sim)?\.c$/, '') : scenario,
    bits: bits && (bits === '32' ? 32 : 64),
    alternative: alternative && (await readText(alternative)),
    reproducer: options.reproducer !== undefined,
    ...{ line, memory, timeout, config, barrier },
  };
  return {
    request,
    host: {
      tree,
      git: true,
      folder: process.cwd(),
      scenarios,
      threads: options.threads,
      cache: options.cache && defaultCacheFolder(),
    },
  };
}
