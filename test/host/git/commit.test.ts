import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { commitPatch, latestCommits } from '../../../src/host';
import { readInput } from '../../../src/mail';
import { folderWith } from '../../folders';
import { NEW, OLD } from '../../mail/samples';
import { repository } from './repository';

const pathsIn = async (patch: string) =>
  (await readInput(patch)).patches.flatMap(({ files }) => files.map(({ newPath }) => newPath));

function twoCommits() {
  const repo = repository();
  repo.commit('start', { 'lib/ring.c': OLD, 'block/a.c': 'int a;\n' });
  const id = repo.commit('ring: stop früh', { 'lib/ring.c': NEW, 'block/a.c': 'int b;\n' });
  return { ...repo, id };
}

test("the user's settings change nothing, from whichever folder", async () => {
  const { root, git, id } = twoCommits();
  const plain = await commitPatch(root, 'HEAD');
  expect(await pathsIn(plain)).toEqual(['block/a.c', 'lib/ring.c']);
  writeFileSync(join(root, '.git/order'), 'lib/*\n');
  const settings = {
    'diff.relative': 'true',
    'diff.noprefix': 'true',
    'diff.mnemonicPrefix': 'true',
    'diff.context': '0',
    'diff.external': 'false',
    'diff.suppressBlankEmpty': 'true',
    'diff.orderFile': join(root, '.git/order'),
    'color.ui': 'always',
    'format.subjectPrefix': 'Re:',
    'log.showRoot': 'false',
    'i18n.logOutputEncoding': 'latin1',
  };
  for (const setting of Object.entries(settings)) git('config', ...setting);
  expect(await commitPatch(join(root, 'block'), 'HEAD')).toBe(plain);
  expect(await pathsIn(await commitPatch(root, 'HEAD^'))).toHaveLength(2);
  const [latest] = await latestCommits(root, 5);
  expect([latest!.subject, id.startsWith(latest!.id)]).toEqual(['ring: stop früh', true]);
});

test('a merge is what it brings to its first parent', async () => {
  const { root, git, commit } = twoCommits();
  git('checkout', '-q', '-b', 'side', 'HEAD^');
  commit('side', { 'lib/side.c': 'int side;\n' });
  git('checkout', '-q', 'main');
  git('merge', '-q', '--no-gpg-sign', '-m', 'Merge side', 'side');
  const patch = await commitPatch(root, 'HEAD');
  expect(await pathsIn(patch)).toEqual(['lib/side.c']);
  expect(patch).toContain('Merge side (against its first parent)');
});

test('the oldest commit of a shallow clone is not taken to add every file', async () => {
  const { root, git } = twoCommits();
  const clone = folderWith();
  git('clone', '-q', '--depth=1', `file://${root}`, clone);
  await expect(commitPatch(clone, 'HEAD')).rejects.toThrow(/shallow.*git fetch --deepen/);
});

test.each(['nothing', '--all', 'HEAD^..HEAD', '^HEAD'])('%s is no commit', async (revision) => {
  await expect(commitPatch(twoCommits().root, revision)).rejects.toThrow(/is not a commit/);
});
