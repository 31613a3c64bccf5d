import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError, readInput } from '../../src/mail';
import { findChanges } from '../../src/source/patch/changes';
import { findTargets } from '../../src/source/targets';
import { DIFF, edits, flatten, loseIndentation, mail, quote, sides, wrap } from './samples';

const seeded = (numRuns: number) => ({
  seed: 20,
  numRuns: numRuns * Number(process.env.FUZZ ?? 1),
});
const marks = fc.constantFrom('> ', '>', '> > ', '>> ', '> >> > ');

test('quoted patches are recovered, with replies in between', async () => {
  const property = fc.asyncProperty(edits, marks, fc.nat(), async ({ diff }, mark, at) => {
    const lines = quote(diff, mark).split('\n');
    lines.splice(4 + (at % (lines.length - 5)), 0, '', 'Why is this needed here?', '');
    expect(sides(await readInput(lines.join('\n')))).toEqual(sides(await readInput(diff)));
  });
  await fc.assert(property, seeded(60));
});

test('wrapped patches that lost their indentation are recovered', async () => {
  const property = fc.asyncProperty(
    edits,
    fc.integer({ min: 55, max: 78 }),
    fc.boolean(),
    async ({ diff }, width, quoted) => {
      const damaged = wrap(loseIndentation(diff), width);
      const doc = await readInput(quoted ? quote(damaged) : damaged);
      if (!doc.patches[0]?.ambiguous) expect(sides(doc)).toEqual(sides(await readInput(diff)));
      expect(doc.repairs).not.toEqual([]);
    },
  );
  await fc.assert(property, seeded(60));
});

test('flattened patches are recovered, and few are in doubt', async () => {
  const samples = fc.sample(edits, seeded(20));
  let doubts = 0;
  for (const { diff } of samples) {
    const doc = await readInput(flatten(diff));
    if (doc.patches[0]?.ambiguous) doubts++;
    else expect(sides(doc)).toEqual(sides(await readInput(diff)));
  }
  expect(doubts).toBeLessThan(samples.length / 4);
});

test('flattened quotations are recovered', async () => {
  const property = fc.asyncProperty(
    edits,
    fc.constantFrom('> ', '> > ', '>>> '),
    async ({ diff }, mark) => {
      const doc = await readInput(
        flatten(`Author wrote:\n${quote(`${diff}-- \n2.40.0`, mark)}Looks fine to me.`),
      );
      expect(sides(doc)).toEqual(sides(await readInput(diff)));
    },
  );
  await fc.assert(property, seeded(30));
});

const HEAD = 'diff --git a/lib/a.c b/lib/a.c\n--- a/lib/a.c\n+++ b/lib/a.c\n';

test('in a flattened hunk, a sign is a mark or an operator as the syntax demands', async () => {
  const diff = `${HEAD}@@ -5,7 +5,7 @@ int f(int a, int b)\n {\n \tint c = a - b;\n \n-\tc = c + a - -b;\n+\tc = c - a + b;\n \tc--;\n \treturn c + 1;\n }\n`;
  const doc = await readInput(flatten(diff));
  expect(sides(doc)).toEqual(sides(await readInput(diff)));
  expect(doc.patches[0]!.ambiguous).toBeUndefined();
});

test('a flattened hunk with two readings says so', async () => {
  // The last `+` may add a blank line, or add `two();` with an unseen blank line in the context.
  const diff = `${HEAD}@@ -5,6 +5,8 @@ void f(void)\n \ta();\n \tb();\n \tc();\n+\tone();\n+\n \ttwo();\n \tthree();\n \tfour();\n`;
  const { patches, rebuilt } = await readInput(flatten(diff));
  expect(patches[0]!.ambiguous).toMatch(/two readings.*two\(\)/);
  expect((await readInput(rebuilt!)).patches[0]!.ambiguous).toBe(patches[0]!.ambiguous);
});

test('a less likely reading of a flattened hunk is shown, and the verdict is still given', async () => {
  // The `-` alone takes a blank line away, or else `return c;` with it.
  const diff = `${HEAD}@@ -5,8 +5,6 @@ int f(int c)\n \tstart(c);\n \tstep(c);\n \n-\tfinish(c);\n-\n \treturn c;\n }\n EXPORT_SYMBOL(f);\n`;
  const doc = await readInput(flatten(diff));
  const second = doc.repairs.find(({ kind }) => kind === 'second-reading');
  expect(second!.message).toContain('`- return c;`');
  const [change] = findChanges(await readInput(doc.rebuilt!)).changes;
  expect(change!.ambiguous).toBeUndefined();
  expect(change!.assumptions).toContainEqual({ kind: 'patch-reflowed', doubtful: [second!.line] });
});

test('a short enumerator of a flattened hunk is not broken in two, and its doubt is said', async () => {
  const diff = `${HEAD}@@ -5,6 +5,7 @@ enum op {\n \tOP_A = 1,\n \tOP_B = 2,\n \tOP_C = 3,\n+\tOP_D = 4,\n \n \t/* Private to drivers. */\n \tOP_F = 32,\n`;
  const { rebuilt, repairs } = await readInput(flatten(diff));
  expect(rebuilt).toMatch(/^.\tOP_D = 4,$/m);
  expect(repairs.map(({ kind }) => kind)).toContain('second-reading');
});

test('a flattened hunk with more than three lines of context is not silently misread', async () => {
  const lead = ' /* Sums. */\n int sum(int *a, int n)\n {\n \tint i, all = 0;\n \n';
  const change = '-\tfor (i = 0; i < n; i++) {\n+\tfor (i = 0; i <= n; i++) {\n';
  const tail = ' \t\tint one = a[i];\n \n \t\tall += one;\n \t}\n \treturn all;\n }\n';
  const doc = await readInput(flatten(`${HEAD}@@ -1,12 +1,12 @@\n${lead}${change}${tail}`));
  expect(doc.patches[0]!.ambiguous).toMatch(/two readings/);
});

test('a wrapped hunk with two readings says so', async () => {
  const hunk =
    '@@ -5,3 +5,4 @@ void f(void)\n \ta();\n-\tx = 1 \n|| y;\n+\tx = 2 \n|| y;\n+\tb();\n';
  expect((await readInput(HEAD + hunk)).patches[0]!.ambiguous).toMatch(/two readings/);
});

test('a rest that a mailer left outside the quotation is joined to its line', async () => {
  const long = '\tnote_progress_of_the_current_item(item->first_field, item->second,';
  const text =
    quote(`${HEAD}@@ -5,2 +5,3 @@\n \ta();\n+${long}`) + 'item->third);\n' + quote(' \tb();');
  const [hunk] = (await readInput(text)).patches[0]!.files[0]!.hunks;
  expect(hunk!.lines[1]).toMatchObject({ mark: '+', text: `${long} item->third);` });
});

test('a hunk that a reply trims is whole only if no change can be missing', async () => {
  const lines = DIFF.trimEnd().split('\n');
  const read = async (drop: number) =>
    (await readInput(quote(lines.slice(0, -drop).join('\n')))).patches[0]!;
  expect((await read(3)).complete).toBe(true);
  expect((await read(5)).complete).toBe(false);
});

test('mutated input never crashes the reader', async () => {
  const junk = fc.constantFrom(
    '',
    '\n',
    '> ',
    '@@ -1,9 +1,9 @@\n',
    '/*',
    '*/',
    '{',
    '}',
    '(',
    ')',
    '"',
    '\\\n',
    '\n #if 1\n',
    '\n #else\n',
    '&',
    '\n+',
    '\n-',
    ' >x',
    'case ',
    'do ',
    '=\n',
  );
  const form = fc.constantFrom<(diff: string) => string>(
    (diff) => diff,
    (diff) =>
      mail('[PATCH 1/2] a', diff) +
      mail('Re: [PATCH 1/2] a', quote(diff) + diff.replace(/^[+ -]/gm, '')),
    (diff) => mail('a', diff, ['Content-Transfer-Encoding: quoted-printable']),
    (diff) => flatten(diff.slice(0, 700)),
    (diff) => flatten(`Author wrote: ${quote(diff)}`),
  );
  const cuts = fc.array(fc.tuple(fc.nat(), fc.nat(30), junk), { minLength: 1, maxLength: 12 });
  const property = fc.asyncProperty(edits, form, cuts, async ({ diff }, shape, mutations) => {
    const text = mutations.reduce(
      (all, [at, length, put]) =>
        all.slice(0, at % all.length) + put + all.slice((at % all.length) + length),
      shape(diff),
    );
    const found = await findTargets('a.txt', text).catch((error) => {
      expect(error).toBeInstanceOf(InputError);
      return { targets: [], rebuilt: undefined };
    });
    const lines = (found.rebuilt ?? text).split('\n').length;
    expect(found.targets.filter(({ line }) => line < 1 || line > lines)).toEqual([]);
  });
  await fc.assert(property, seeded(200));
});
