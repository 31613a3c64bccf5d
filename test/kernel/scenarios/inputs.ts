// Which files of a tree to check, so that a shipped scenario runs.

import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { callablesOf } from '../../../src/checks/change/edits';
import type { Scenario } from '../../../src/checks/scenario/load';

const FILES = [
  'lib/sbitmap.c',
  'block/blk-mq.c',
  'include/linux/sbitmap.h',
  'lib/find_bit.c',
  'include/linux/find.h',
  'lib/bitmap.c',
  'include/linux/bitmap.h',
];

/** One file that it is tried on, or for a contract each file that holds one of its subjects. */
export function inputsOf({ name, paths, subject }: Scenario, tree: string): string[] {
  const present = FILES.filter((path) => existsSync(join(tree, path)));
  if (!subject) return present.filter((path) => paths?.test(path)).slice(0, 1);
  // The iterator's pattern is wide, and leaves the choice to the types of the parameters.
  const candidates = name === 'sbitmap-iterator' ? ['include/linux/sbitmap.h'] : present;
  return candidates.filter((path) => {
    const files = [{ path, text: readFileSync(join(tree, path), 'utf8') }];
    return callablesOf({ files }).some(({ signature }) => subject.test(signature));
  });
}
