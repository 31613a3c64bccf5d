import { execFileSync } from 'node:child_process';
import { rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { diskTree, findTree, nodeHost } from '../../src/host';
import { folderWith } from '../folders';

test('no path leads out of the tree', () => {
  const outer = folderWith({
    'tree/lib/a.c': 'inside',
    'outside.c': 'outside',
    'tree-2/b.c': 'beside',
  });
  const root = join(outer, 'tree');
  symlinkSync('../../outside.c', join(root, 'lib/out.c'));
  symlinkSync('..', join(root, 'up'));
  symlinkSync('a.c', join(root, 'lib/alias.c'));
  const tree = diskTree(root);
  const escapes = [
    '../outside.c',
    'lib/../../outside.c',
    '../tree-2/b.c',
    join(outer, 'outside.c'),
    '/lib/a.c',
    'lib/out.c',
    'up/outside.c',
  ];
  for (const path of [...escapes, 'lib', 'lib/a.c/x', 'a\0.c', ''])
    expect(tree.read(path), path).toBeUndefined();
  for (const path of ['..', 'up', outer, 'missing']) expect(tree.list(path), path).toEqual([]);
  expect(tree.read('lib/alias.c')).toBe('inside');
  expect(tree.list('lib')).toEqual(['a.c', 'alias.c']);
});

test('notices an edit, and a file that is gone', () => {
  const root = folderWith({ 'a.c': 'one' });
  const tree = diskTree(root);
  expect(tree.read('a.c')).toBe('one');
  writeFileSync(join(root, 'a.c'), 'three');
  expect(tree.read('a.c')).toBe('three');
  rmSync(join(root, 'a.c'));
  expect(tree.read('a.c')).toBeUndefined();
});

test('gives git nothing but a blob id, and only when allowed', () => {
  const root = folderWith({ 'a.c': 'int a;\n' });
  const git = (...args) => execFileSync('git', args, { cwd: root, encoding: 'utf8' }).trim();
  git('init', '-q');
  git('add', 'a.c');
  const tree = diskTree(root, { git: true });
  expect(tree.blob!(git('hash-object', 'a.c').slice(0, 12))).toBe('int a;\n');
  for (const id of [':a.c', '--batch', '000000000000', ''])
    expect(tree.blob!(id), id).toBeUndefined();
  expect(diskTree(root).blob).toBeUndefined();
  expect(nodeHost({ tree: root }).tree!.blob).toBeUndefined();
});

test('finds the root of a kernel tree, not a folder with a Kconfig of its own', () => {
  const root = folderWith({
    'linux/Kconfig': '',
    'linux/include/linux/a.h': '',
    'linux/block/Kconfig': '',
  });
  expect(findTree(join(root, 'linux/block/a.c'))).toBe(join(root, 'linux'));
  expect(findTree(root)).toBeUndefined();
});

test('a named scenario takes the place of the one in the tree', () => {
  const tree = folderWith({
    '.patchsim/a.sim.c': 'a',
    '.patchsim/b.sim.c': 'b',
    '.patchsim/notes.c': '',
  });
  const { scenarios } = nodeHost({
    tree,
    folder: tree,
    scenarios: [{ path: 'b.sim.c', text: 'mine' }],
  });
  expect(scenarios.map(({ text }) => text)).toEqual(['a', 'mine']);
});
