// What the measurements share: the trees, their functions, and a review in this process.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { nodeHost } from '../../src/host/host';
import { review } from '../../src/host/review';
import { functionsOf } from '../../src/checks/change/edits';
import type { Report } from '../../src/model/report';
import type { Request } from '../../src/checks/request';
import { kernelTree } from '../../test/system/trees/trees';

export type Version = '6.1' | '6.12';

export const BITMAP_FILES = [
  'lib/sbitmap.c',
  'include/linux/sbitmap.h',
  'lib/find_bit.c',
  'lib/bitmap.c',
];
export const TAG_FILES = ['block/blk-mq.c', 'block/blk-mq-tag.c'];

const trees = new Map<Version, string>();

export function treeOf(version: Version): string {
  const tree = trees.get(version) ?? kernelTree(version);
  trees.set(version, tree);
  return tree;
}

/** The versions that the arguments name, or both. */
export function versionsIn(args: string[]): Version[] {
  const all: Version[] = ['6.1', '6.12'];
  const named = all.filter((version) => args.includes(version));
  return named.length > 0 ? named : all;
}

export function sourceOf(version: Version, path: string): { path: string; text: string } {
  return { path, text: readFileSync(join(treeOf(version), path), 'utf8') };
}

export function functionsIn(version: Version, path: string): ReturnType<typeof functionsOf> {
  return functionsOf({ files: [sourceOf(version, path)] });
}

export function check(version: Version, request: Request): Promise<Report> {
  // The effort of a comparison is fixed, so a busy machine should only make it slower.
  return review({ timeout: 600, ...request }, nodeHost({ tree: treeOf(version) }));
}

export function blames({ results }: Report): boolean {
  return results.some(({ findings }) =>
    findings.some(({ status }) => status === 'introduced' || status === 'present'),
  );
}

export function share(part: number, whole: number): string {
  return `${part} of ${whole} (${((100 * part) / whole).toFixed(1)}%)`;
}
