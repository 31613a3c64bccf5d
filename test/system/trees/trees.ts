// Debian's kernel trees, and patches against them made at test time.

import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { structuredPatch } from 'diff';

/** The root of the tree, which is unpacked into a cache on first use. */
export function kernelTree(version: '6.1' | '6.12'): string {
  const script = resolve('scripts/kernel-tree.sh');
  return execFileSync(script, [version], { encoding: 'utf8' }).trim();
}

/** A diff as git writes it, with the enclosing definition after each `@@`. */
export function diffOf(path: string, before: string, after: string): string {
  if (before === after) throw new Error(`The edit changes nothing in ${path}`);
  const old = before.split('\n');
  const { hunks } = structuredPatch(path, path, before, after, '', '', { context: 3 });
  const lines = hunks.flatMap(({ oldStart, oldLines, newStart, newLines, lines }) => {
    const heading = old.slice(0, oldStart - 1).findLast((line) => /^[A-Za-z_$]/.test(line)) ?? '';
    const range = `-${oldStart},${oldLines} +${newStart},${newLines}`;
    return [`@@ ${range} @@ ${heading.slice(0, 80)}`.trimEnd(), ...lines];
  });
  return [`diff --git a/${path} b/${path}`, `--- a/${path}`, `+++ b/${path}`, ...lines, ''].join(
    '\n',
  );
}

/** The patch that makes `edit` to one file of a tree. The tree is only read. */
export function makePatch(tree: string, path: string, edit: (text: string) => string): string {
  const before = readFileSync(join(tree, path), 'utf8');
  return diffOf(path, before, edit(before));
}
