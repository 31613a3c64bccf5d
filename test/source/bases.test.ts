import { describe, expect, test } from 'vitest';
import { readInput } from '../../src/mail';
import type { Change, Misfit } from '../../src/source/model';
import { findChanges } from '../../src/source/patch/changes';
import type { CompileCheck } from '../../src/source/trees';
import { DIFF, diffOf, mail, NEW, OLD, withBlobs } from '../mail/samples';
import { memoryTree } from '../patches';

const PATH = 'lib/ring.c';
const MAKEFILE = 'VERSION = 6\nPATCHLEVEL = 12\nSUBLEVEL = 0\nEXTRAVERSION = -rc3\nNAME = x\n';
const FUZZY = OLD.replace('int from)', 'long from)');
const ERROR: Misfit = { kind: 'does-not-compile', error: 'no member count', tree: {} };
const small = (path: string, from = 'a', to = 'b') =>
  diffOf(path, `int ${from};\n`, `int ${to};\n`);
const created = (path: string) => `--- /dev/null\n+++ b/${path}\n@@ -0,0 +1 @@\n+int created;\n`;

async function read(text: string, files: Record<string, string>, compile?: CompileCheck) {
  const tree = { ...memoryTree({ Makefile: MAKEFILE, ...files }), blob: (id: string) => files[id] };
  return findChanges(await readInput(text), tree, compile).changes;
}

async function expectAlone(text: string, changes: Change[], at = 0) {
  const alone = findChanges(await readInput(text)).changes[at];
  expect({ ...changes[at], misfit: undefined }).toEqual(alone);
  expect(alone!.tree).toEqual({ kind: 'none' });
}

describe('a patch that does not fit is built as if there were no tree', () => {
  test('and names the hunk and the version', async () => {
    const text = diffOf(
      PATH,
      OLD,
      OLD.replace('ring.h', 'rings.h').replace('count = 0', 'count = 1'),
    );
    const changes = await read(text, { [PATH]: OLD.replace('count = 0', 'count--') });
    await expectAlone(text, changes);
    const line = text.split('\n').findLastIndex((row) => row.startsWith('@@')) + 1;
    expect(changes[0]!.misfit).toMatchObject({
      kind: 'hunk-fails',
      hunk: { path: PATH, number: 2, line },
      tree: { version: '6.12-rc3' },
    });
  });

  test.each([
    ['a header fails', 'include/ring.h', 'hunk-fails', { 'include/ring.h': 'long c;\n' }],
    ['a source beside it is missing', 'lib/other.c', 'file-missing', {}],
  ])('when %s', async (_, path, kind, files) => {
    const changes = await read(DIFF + small(path), { [PATH]: OLD, ...files });
    await expectAlone(DIFF + small(path), changes);
    expect(changes[0]!.misfit!.kind).toBe(kind);
  });

  test.each([
    ['with fuzz', DIFF, { [PATH]: FUZZY }],
    ['in some files', DIFF + small('drivers/a.c'), { [PATH]: OLD }],
    [
      'on a blob of another version',
      withBlobs(DIFF, 'aaaaaaa', 'bbbbbbb'),
      { aaaaaaa: OLD, [PATH]: FUZZY },
    ],
  ])('when it applies only %s, and does not compile', async (_, text, files) => {
    expect((await read(text, files, () => undefined))[0]!.tree.kind).toBe('checkout');
    const changes = await read(text, files, () => ERROR);
    await expectAlone(text, changes);
    expect(changes[0]!.misfit).toBeDefined();
  });

  test('and so are the patches on top of it, but not those below', async () => {
    const text = [small('lib/a.c'), small('lib/gone.c'), DIFF]
      .map((diff, at) => mail(`[PATCH ${at + 1}/3] p${at}`, diff))
      .join('');
    const changes = await read(text, { [PATH]: OLD, 'lib/a.c': 'int a;\n' });
    expect(changes[0]!.tree.kind).toBe('checkout');
    for (const at of [1, 2]) await expectAlone(text, changes, at);
    expect(changes[2]!.misfit).toMatchObject({ earlierPatch: changes[1]!.origin.line });
  });
});

describe('a patch keeps the tree', () => {
  test('when all that fails is not C, or is new', async () => {
    const text = DIFF + small('lib/Makefile') + small('Documentation/a.rst') + created('lib/new.c');
    const [change] = await read(text, { [PATH]: `\n\n${OLD}` }, () => ERROR);
    expect([change!.tree.kind, change!.base, change!.misfit]).toEqual([
      'checkout',
      'tree',
      undefined,
    ]);
  });

  test('when a small part in another folder fails, and says so', async () => {
    const [change] = await read(DIFF + small('drivers/a.c'), { [PATH]: OLD });
    expect(change).toMatchObject({ tree: { kind: 'checkout' }, misfit: { path: 'drivers/a.c' } });
    expect(change!.after.files.map(({ partial }) => partial)).toEqual([undefined, true]);
  });

  test('when an earlier patch only moved its file', async () => {
    const move = `diff --git a/lib/old.c b/${PATH}\nsimilarity index 100%\nrename from lib/old.c\nrename to ${PATH}\n`;
    const text = mail('[PATCH 1/2] a', move) + mail('[PATCH 2/2] b', DIFF);
    expect((await read(text, { 'lib/old.c': OLD }))[0]!.after.files[0]!.text).toBe(NEW);
  });
});

test('a tree that has the whole series shows no patch what later ones did', async () => {
  const text = mail('[PATCH 1/2] a', DIFF) + mail('[PATCH 2/2] b', small('lib/ring.h'));
  const [first, second] = await read(text, { [PATH]: NEW, 'lib/ring.h': 'int b;\n' });
  for (const { files } of [first!.before!, first!.after])
    expect(files[1]).toEqual({ path: 'lib/ring.h', text: 'int a;\n' });
  expect(second!.after.files.map((file) => file.text)).toEqual(['int b;\n', NEW]);
});
