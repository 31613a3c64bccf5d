// Patch 2 of a series changes ring.c. Patch 1 before it and patch 3 after it change ring.h.

import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { diskTree } from '../../../src/host';
import { readInput } from '../../../src/mail';
import { findChanges } from '../../../src/source/patch/changes';
import { treeFor } from '../../../src/source/trees';
import { folderWith } from '../../folders';
import { DIFF, diffOf, mail, NEW, OLD } from '../../mail/samples';
import { repository } from './repository';

const header = (limit: number) => `#define LIMIT ${limit}\n`;

function series(top = '') {
  const repo = repository();
  const [source, own] = [`${top}lib/ring.c`, `${top}lib/ring.h`];
  const base = repo.commit('start', { [source]: OLD, [own]: header(0) });
  repo.git('checkout', '-q', '-b', 'b4/review/ring');
  repo.commit('ring: raise the limit', { [own]: header(1) });
  const second = repo.commit('ring: stop at the end', { [source]: NEW });
  repo.commit('ring: raise it again', { [own]: header(3) });
  return { ...repo, base, second };
}

/** The last change of the input, and the ring.h that its checks would see. */
async function read(root: string, text: string) {
  const checkout = diskTree(root, { git: true });
  const change = findChanges(await readInput(text), checkout).changes.at(-1)!;
  const own = change.after.files.find(({ path }) => path === 'lib/ring.h');
  return { change, seen: own?.text ?? treeFor(change.tree, checkout)?.read('lib/ring.h') };
}

describe.each(['main', 'b4/review/ring'])('with %s checked out', (branch) => {
  test('a patch of a series sees the files of its own parent, however it arrives', async () => {
    const { root, git, second } = series();
    git('checkout', '-q', branch);
    for (const text of [
      git('format-patch', '-1', '--stdout', second),
      git('show', second),
      git('diff', `${second}^`, second),
      mail('[PATCH v2 2/3] ring: stop at the end', DIFF),
    ]) {
      const { change, seen } = await read(root, text);
      expect([seen, change.after.files[0]!.text]).toEqual([header(1), NEW]);
      expect(change.assumptions).toMatchObject([{ kind: 'tree-of-commit', role: 'parent' }]);
    }
  });
});

test('the tree may be a folder of the repository', async () => {
  const { root, git, second } = series('linux/');
  const { change, seen } = await read(join(root, 'linux'), git('show', second));
  expect([seen, change.after.files[0]!.path]).toEqual([header(1), 'lib/ring.c']);
});

test('a commit with the same subject and other code is not the patch', async () => {
  const { root, git } = series();
  git('checkout', '-q', 'main');
  const other = DIFF.replace('i < end', 'i <= end');
  const { change, seen } = await read(root, mail('[PATCH v3 2/3] ring: stop at the end', other));
  expect(seen).toBe(header(0));
  expect(change.assumptions).toEqual([{ kind: 'series-incomplete', number: 2 }]);
});

test('of two versions of a series, b4 says which it is checking', async () => {
  const { root, git, commit } = series();
  git('checkout', '-q', '-b', 'older', 'main');
  commit('ring: raise the limit', { 'lib/ring.h': header(9) });
  commit('ring: stop at the end', { 'lib/ring.c': NEW });
  const file = join(folderWith(), 'tracking.json');
  writeFileSync(file, JSON.stringify({ series: { 'change-id': 'ring' } }));
  vi.stubEnv('B4_TRACKING_FILE', file);
  onTestFinished(() => void vi.unstubAllEnvs());
  const { seen } = await read(root, mail('[PATCH 2/3] ring: stop at the end', DIFF));
  expect(seen).toBe(header(1));
});

describe('base-commit', () => {
  const FIRST = diffOf('lib/first.c', '', 'int first;\n').replace(
    'a/lib/first.c\n+',
    '/dev/null\n+',
  );

  test('counts for the whole series, from the patch, the first patch or the cover', async () => {
    const { root, base } = series();
    const trailer = `\nbase-commit: ${base}\n-- \n2.40.0`;
    for (const text of [
      mail('[PATCH] a', DIFF + trailer),
      mail('[PATCH 1/2] a', FIRST + trailer) + mail('[PATCH 2/2] b', DIFF),
      mail('[PATCH 0/2] c', trailer) + mail('[PATCH 1/2] a', FIRST) + mail('[PATCH 2/2] b', DIFF),
    ]) {
      const { change, seen } = await read(root, text);
      expect([seen, change.base]).toEqual([header(0), 'tree']);
      expect(change.assumptions).toEqual([{ kind: 'tree-of-commit', commit: base, role: 'base' }]);
    }
  });

  test('that the repository lacks is named', async () => {
    const commit = 'abc0'.repeat(10);
    const { change } = await read(series().root, `${DIFF}\nbase-commit: ${commit}\n`);
    expect(change.assumptions).toEqual([{ kind: 'base-commit-missing', commit }]);
  });
});

test("a commit's tree has only its own files", () => {
  const { root, base } = series();
  const tree = diskTree(join(root, 'lib'), { git: true }).history!.treeAt(base)!;
  expect([tree.list(''), tree.read('./ring.h')]).toEqual([['ring.c', 'ring.h'], header(0)]);
  for (const path of ['../lib/ring.h', '/ring.h', 'absent.c', 'a\0b/c'])
    expect(tree.read(path)).toBeUndefined();
});

test('a partial clone gives no tree for a commit whose files it lacks', () => {
  const { root, git, base } = series();
  const clone = folderWith();
  git('config', 'uploadpack.allowFilter', 'true');
  git('clone', '-q', '--filter=blob:none', `file://${root}`, clone);
  const { history } = diskTree(clone, { git: true });
  expect(history!.treeAt(base)).toBeUndefined();
  expect(history!.treeAt(git('rev-parse', 'HEAD').trim())!.read('lib/ring.h')).toBe(header(3));
});
