import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { readInput } from '../../src/mail';
import {
  findChanges,
  functionText,
  sourceChange,
  withAlternative,
} from '../../src/source/patch/changes';
import type { Change, Tree } from '../../src/source/model';
import {
  DIFF,
  diffOf,
  eat,
  edits,
  flatten,
  mail,
  NEW,
  OLD,
  quote,
  withBlobs,
} from '../mail/samples';

const PATH = 'lib/ring.c';
const treeOf = (files: Record<string, string>, blobs: Record<string, string> = {}): Tree => ({
  read: (path) => files[path],
  list: () => [],
  blob: (id) => blobs[id],
});
const read = async (text: string, tree?: Tree) => findChanges(await readInput(text), tree);
const only = async (text: string, tree?: Tree) => {
  const { changes } = await read(text, tree);
  expect(changes).toHaveLength(1);
  return changes[0]!;
};
const texts = ({ before, after }: Change) => [before?.files[0]!.text, after.files[0]!.text];
const squeeze = (text = '') => text.replace(/\s/g, '');
const lineOf = (text: string, part: string) =>
  text.split('\n').findIndex((line) => line.includes(part)) + 1;

describe('bases', () => {
  test('the blob comes before the tree', async () => {
    const change = await only(
      withBlobs(DIFF, '1111111', '2222222'),
      treeOf({ [PATH]: `\n${OLD}` }, { 1111111: OLD }),
    );
    expect([change.base, ...texts(change)]).toEqual(['blob', OLD, NEW]);
  });

  test.each([
    ['tree', OLD],
    ['applied', NEW],
  ])('%s', async (base, text) => {
    const change = await only(DIFF, treeOf({ [PATH]: text }));
    expect([change.base, ...texts(change), ...change.assumptions]).toEqual([base, OLD, NEW]);
    const file = change.after.files[0]!;
    expect(file.changed).toContain(lineOf(NEW, 'i < end'));
    expect(file.inputLines!.get(lineOf(NEW, 'i < end'))).toBe(lineOf(DIFF, 'i < end'));
  });

  test('offsets and fuzz are assumptions', async () => {
    const drifted = (text: string) => `\n\n${text.replace('int from)', 'long from)')}`;
    const change = await only(DIFF, treeOf({ [PATH]: drifted(OLD) }));
    expect(texts(change)).toEqual([drifted(OLD), drifted(NEW)]);
    expect(change.assumptions).toEqual([
      { kind: 'hunks-moved', path: 'lib/ring.c', fuzz: 1, offset: 2 },
    ]);
  });

  test('context may differ between the changes of a hunk', async () => {
    const drifted = (text: string) => text.replace('if (!slot->busy)', 'if (slot->busy == 0)');
    expect(texts(await only(DIFF, treeOf({ [PATH]: drifted(OLD) })))[1]).toBe(drifted(NEW));
  });

  describe('a few common lines place a hunk only in the function that its heading names', () => {
    const loop = (name, before, inside) =>
      `void ${name}(void)\n{\n\t${before}();\n\n\tdo {\n\t\t${inside}();\n\t} while (1);\n}\n`;
    const hunk = `--- a/${PATH}\n+++ b/${PATH}\n@@ -3,4 +3,5 @@ void drain(void)\n \tfirst();\n \n+\tadded();\n \tdo {\n \t\tnext();\n`;

    test('when another is nearer', async () => {
      const tree = treeOf({ [PATH]: loop('fill', 'a', 'b') + loop('drain', 'c', 'd') });
      expect(texts(await only(hunk, tree))[1]).toMatch(/c\(\);\n\n\tadded/);
    });

    test('unless it adds a whole definition', async () => {
      const added = `--- a/${PATH}\n+++ b/${PATH}\n@@ -8,6 +8,8 @@ void gone(void)\n \tlast();\n }\n \n+int count;\n+\n void fill(void)\n {\n \tother();\n`;
      const tree = treeOf({ [PATH]: `${loop('drain', 'c', 'd')}\n${loop('fill', 'a', 'b')}` });
      expect(texts(await only(added, tree))[1]).toMatch(/int count;\n\nvoid fill/);
    });

    test('and a removal is not taken as applied while the function is still there', async () => {
      const removal = `--- a/${PATH}\n+++ b/${PATH}\n@@ -8,11 +8,6 @@ void gone(void)\n \tlast();\n }\n \n-void drain(void)\n-{\n-\tother();\n-}\n-\n void fill(void)\n {\n \tother();\n`;
      const tree = treeOf({ [PATH]: `${loop('drain', 'c', 'd')}\n${loop('fill', 'a', 'b')}` });
      expect((await only(removal, tree)).base).toBe('hunks');
    });

    test('when that function is gone', async () => {
      expect((await only(hunk, treeOf({ [PATH]: loop('fill', 'a', 'b') }))).base).toBe('hunks');
    });
  });

  test('a hunk that does not apply falls back to the hunks alone', async () => {
    const change = await only(DIFF, treeOf({ [PATH]: OLD.replace('i = from', 'i = 0') }));
    expect(change).toMatchObject({ base: 'hunks', after: { files: [{ partial: true }] } });
    expect(change.misfit).toMatchObject({ kind: 'hunk-fails', hunk: { path: PATH, number: 1 } });
  });

  test('generated patches apply, forwards, backwards and flattened', async () => {
    for (const [n, { before, after, diff }] of fc
      .sample(edits, { seed: 3, numRuns: 30 })
      .entries()) {
      for (const text of [before, after])
        expect(texts(await only(diff, treeOf({ 'lib/item.c': text })))).toEqual([before, after]);
      if (n % 5 > 0) continue;
      const flat = await only(flatten(diff), treeOf({ 'lib/item.c': before }));
      expect(texts(flat).map(squeeze)).toEqual([before, after].map(squeeze));
    }
  });

  test.each(['../secret.c', 'lib/../../secret.c', '/etc/secret.c', 'C:\\secret.c', '..\\secret.c'])(
    'the path %s is never read',
    async (path) => {
      const asked: string[] = [];
      const tree = {
        read: (name: string) => (asked.push(name), OLD),
        list: (name: string) => (asked.push(name), []),
      };
      const change = await only(DIFF.replace(/[ab]\/lib\/ring.c/g, path), tree);
      expect(asked).toEqual(['Makefile']);
      expect(change.after.files[0]!.path).toMatch(/^(?:\w+\/)*secret\.c$/);
      expect(change.assumptions.map(({ kind }) => kind)).toContain('path-outside-tree');
    },
  );
});

describe('threads', () => {
  const THIRD = NEW.replace('i < end', 'i != end');
  const SECOND = diffOf(PATH, NEW, THIRD);
  const OTHER = diffOf('lib/other.c', 'int a;\n', 'int a;\nint b;\n');
  const series = [
    mail('[PATCH v2 3/3] c', OTHER),
    mail('[PATCH v2 1/3] a', DIFF),
    mail('[PATCH v2 2/3] b', SECOND),
  ].join('');

  test.each([
    ['not applied', OLD],
    ['applied', THIRD],
  ])('a series, in any order, on a tree where it is %s', async (_, text) => {
    const [third, first, second] = (
      await read(series, treeOf({ [PATH]: text, 'lib/other.c': 'int a;\n' }))
    ).changes;
    expect(texts(first!)).toEqual([OLD, NEW]);
    expect([second!.base, ...texts(second!)]).toEqual(['thread', NEW, THIRD]);
    for (const { files } of [third!.before!, third!.after])
      expect(files[1]).toMatchObject({ path: PATH, text: THIRD, changed: undefined });
  });

  test('two versions of a series do not mix', async () => {
    const { changes } = await read(mail('[PATCH 1/2] a', DIFF) + mail('[PATCH v2 2/2] c', OTHER));
    expect(changes.map(({ after }) => after.files.length)).toEqual([1, 1]);
  });

  test('an incremental patch finds its base by blob, and shares what that shows', async () => {
    const text =
      mail('Re: b', withBlobs(SECOND, '2222222', '3333333')) +
      mail('[PATCH] a', withBlobs(DIFF, '1111111', '222222222222'));
    const [change] = (await read(text)).changes;
    expect(change!.base).toBe('thread');
    expect(THIRD).toContain(functionText(change!, 'ring_busy'));
    expect([...change!.after.files[0]!.changed!]).toHaveLength(1);
  });

  test('quoted, cut and headless copies are one change', async () => {
    const cut = DIFF.slice(0, DIFF.indexOf('; i++) {\n \t\tstruct'));
    const headless = DIFF.split('\n').slice(9, 14).join('\n');
    const replies = [quote(eat(DIFF), '> > '), quote(cut), quote(headless)].map((body) =>
      mail('Re: [PATCH] a', body),
    );
    const text = replies.join('') + mail('[PATCH] a', DIFF);
    const change = await only(text);
    expect(change.copies).toHaveLength(4);
    expect(change.origin.line).toBe(text.split('\n').lastIndexOf(DIFF.split('\n')[0]!) + 1);
  });

  test('a version that differs in one token is another change', async () => {
    const text =
      mail('[PATCH] a', DIFF) +
      mail('Re: [PATCH v2] a', quote(DIFF.replace('i < end', 'i <= end')));
    expect((await read(text)).changes).toHaveLength(2);
  });

  test('a lone cut copy is only a fragment', async () => {
    const { changes, skipped } = await read(quote(DIFF.split('\n').slice(0, 12).join('\n')));
    expect(changes).toEqual([]);
    expect(skipped).toEqual([{ line: 1, reason: expect.stringMatching(/holds only fragments/) }]);
  });

  test('the combined diff of a merge is named as such', async () => {
    const hunk = '@@@ -1,1 -1,1 +1,1 @@@\n- int a;\n -int b;\n++int c;\n';
    const { skipped } = await read(`diff --cc a.c\n--- a/a.c\n+++ b/a.c\n${hunk}`);
    expect(skipped).toEqual([{ line: 4, reason: expect.stringMatching(/diff of a merge/) }]);
  });

  test('files that are not C are listed as skipped', async () => {
    const { skipped } = await read(DIFF + diffOf('Makefile', 'a\n', 'b\n'));
    expect(skipped).toMatchObject([{ subject: 'Makefile', reason: 'It is not a C file.' }]);
  });
});

describe('proposals', () => {
  const TOP = 'for (i = end; i > from; i--) {\n\tstruct slot *slot = &ring->slots[i];\n';
  const BOTTOM = '\ttotal += count_bits(&slot->busy, slot->size);\n}\n';
  const POSTED = mail('[PATCH] a', DIFF);

  test('a whole loop replaces the loop of the patch, even with a reply inside it', async () => {
    const text =
      POSTED +
      mail(
        'Re: [PATCH] a',
        `${quote(`Try it backwards:\n\n${TOP}`)}\nThat starts too late.\n\n${quote(BOTTOM)}`,
      );
    const [patch, proposal] = (await read(text)).changes;
    expect(proposal!.origin).toEqual({ kind: 'snippet', line: lineOf(text, 'i = end') });
    expect(texts(proposal!)[0]).toBe(texts(patch!)[1]);
    expect(squeeze(texts(proposal!)[1])).toContain(squeeze(`count; ${TOP}${BOTTOM} return total;`));
  });

  test('with no patch at hand it gets a frame', async () => {
    const change = await only(`How about this?\n\n${TOP}${BOTTOM}\nThanks.`);
    expect(change).toMatchObject({
      base: 'frame',
      after: { files: [{ path: 'snippet.c', partial: true }] },
    });
    expect(texts(change)).toEqual([
      undefined,
      `void __sim_snippet(__sim_unseen)\n{\n${TOP}${BOTTOM}}\n`,
    ]);
  });

  test('a whole function replaces its namesake', async () => {
    const shorter =
      'static unsigned int ring_busy(struct ring *ring, unsigned int from)\n{\n\treturn 0;\n}\n';
    const { changes } = await read(POSTED + mail('Re: [PATCH] a', `Or just:\n\n${shorter}`));
    expect(functionText(changes[1]!, 'ring_busy')).toBe(shorter);
  });

  test('a new function that a reply quotes without its header runs by itself', async () => {
    const change = await only(
      quote('+static int twice(int a)\n+{\n+\treturn 2 * a;\n+}') + 'It may overflow.',
    );
    expect(functionText(change, 'twice')).toContain('return 2 * a;');
  });

  test.each([
    ['an elided loop', POSTED + mail('Re: [PATCH] a', `${TOP}\t...\n${BOTTOM}`)],
    [
      'the loop of the patch itself',
      POSTED + mail('Re: [PATCH] a', /\tfor[^]*?\n\t\}/.exec(NEW)![0]),
    ],
    [
      'code in a commit message',
      mail('[PATCH] a', `It used to be:\n\n${TOP}${BOTTOM}---\n${DIFF}`),
    ],
  ])('%s is no proposal', async (_, text) => {
    expect((await only(text)).origin.kind).toBe('patch');
  });

  test('an alternative has the new side as its old one', async () => {
    const change = await only(DIFF);
    const text = functionText(change, 'ring_busy')!.replace('total = 0', 'total = 1');
    const alternative = withAlternative(change, 'ring_busy', text);
    const file = alternative.after.files[0]!;
    expect(texts(alternative)[0]).toBe(texts(change)[1]);
    expect([...file.changed!]).toEqual([lineOf(file.text, 'total = 1')]);
    expect(() => withAlternative(change, 'absent', text)).toThrow(/no function named absent/);
  });
});

describe('text eaten as an entity', () => {
  const added = (...lines: string[]) =>
    `--- a/lib/a.c\n+++ b/lib/a.c\n@@ -9,0 +10,${lines.length + 3} @@\n+void f(struct box *p, struct bag *q, void *data)\n+{\n${lines.map((line) => `+\t${line}\n`).join('')}+}\n`;

  test('is restored from the pointers in scope and how they are used', async () => {
    const { changes, repairs } = await read(eat(DIFF));
    expect(texts(changes[0]!)).toEqual(texts(await only(DIFF)));
    expect(changes[0]!.ambiguous).toBeUndefined();
    expect(repairs).toContainEqual({
      line: lineOf(DIFF, '&ring->'),
      kind: 'entity',
      message: expect.stringContaining('&ring->slots[i]'),
    });
  });

  test('does not keep a hunk from applying', async () => {
    expect(texts(await only(eat(DIFF), treeOf({ [PATH]: OLD })))).toEqual([OLD, NEW]);
  });

  test('is ambiguous when two pointers fit', async () => {
    expect((await only(added('lock(>lock);'))).ambiguous).toMatch(/`&p->lock` or `&q->lock`/);
  });

  test("is settled by the tree's headers", async () => {
    const header = 'struct box { int size; };\nstruct bag { int lock; };\n';
    const tree = treeOf({
      'lib/a.c': `#include <linux/a.h>\n${'\n'.repeat(8)}`,
      'include/linux/a.h': header,
    });
    const change = await only(added('lock(>lock);'), tree);
    expect([change.ambiguous, functionText(change, 'f')]).toEqual([
      undefined,
      expect.stringContaining('lock(&q->lock)'),
    ]);
  });

  test('is settled by an intact copy', async () => {
    const text = added('swap(, >size);') + '\nSo:\n\n> +\tswap(&count, &q->size);\n';
    expect(functionText(await only(text), 'f')).toContain('swap(&count, &q->size);');
  });

  test('is not looked for in an intact patch', async () => {
    const { changes, repairs } = await read(
      `So a =>b.\n${added('PASTE(, a);', 'PASTE(&q, a);', 'g(_lock, big_lock);')}`,
    );
    expect([repairs, functionText(changes[0]!, 'f')]).toEqual([
      [],
      expect.stringContaining('PASTE(, a);'),
    ]);
  });

  test('is restored from the end of a name', async () => {
    const change = await only(added('g(>size, p->size, _lock, big_lock);'));
    expect(functionText(change, 'f')).toContain('g(&p->size, p->size, &big_lock, big_lock);');
  });

  test('is restored where a browser showed a symbol', async () => {
    expect(functionText(await only(added('g(§or, ¶m);')), 'f')).toContain('g(&sector, &param);');
  });
});

test('a C file is a change, against a base if it has one', () => {
  expect(sourceChange(PATH, NEW)).toMatchObject({ base: 'none', origin: { kind: 'source' } });
  const { before, after } = sourceChange(PATH, NEW, OLD);
  const lines = ['int i,', 'i < end', 'size - 1'].map((part) => lineOf(NEW, part));
  expect([before!, after].map(({ files }) => [...files[0]!.changed!])).toEqual([lines, lines]);
});
