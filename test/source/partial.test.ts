import { spawnSync } from 'node:child_process';
import { createRequire } from 'node:module';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Language, Parser } from 'web-tree-sitter';
import { readInput } from '../../src/mail';
import { findChanges } from '../../src/source/patch/changes';
import { edits, loseIndentation } from '../mail/samples';

const HEAD = '--- a/lib/a.c\n+++ b/lib/a.c\n';
const F = 'int f(int a)';

/** Hunks as `[heading, ...lines]`, 100 lines apart unless a number says where one starts. */
async function build(...hunks: (string | number)[][]) {
  const text = hunks.map((hunk, n) => {
    const start = typeof hunk[0] === 'number' ? hunk[0] : 100 * (n + 1);
    const [heading, ...lines] = hunk.filter((part) => typeof part === 'string');
    const count = (other: string) => lines.filter((line) => line[0] !== other).length;
    return `@@ -${start},${count('+')} +${start},${count('-')} @@ ${heading}\n${lines.join('\n')}\n`;
  });
  const { changes, skipped } = findChanges(await readInput(HEAD + text.join('')));
  const [before, after] = [changes[0]!.before!, changes[0]!.after].map(({ files }) =>
    files[0]!.text
      .replace(/\s+/g, ' ')
      .replaceAll('__sim_hole();', '…')
      .replace(/…( …)+/g, '…')
      .replaceAll('__sim_unseen', '?')
      .trim(),
  );
  return { before, after, skipped };
}

test.each<[string, string[], string]>([
  ['a whole function has no hole', ['', ` ${F}`, ' {', '+\ta++;', ' }'], `${F} { a++; }`],
  ['a hunk that starts at the brace', [F, ' {', '+\ta++;', ' }'], `${F} { a++; }`],
  ['the middle of a function', [F, ' \tg();', '+\ta++;'], `${F} { … g(); a++; … }`],
  [
    'a signature that is cut short',
    ['int f(int a, long', '+\ta++;', ' }'],
    'int f(int a, ?) { … a++; }',
  ],
  [
    'the rest of a signature',
    ['int f(int a,', ' \t\tint b)', ' {', '+\ta++;', ' }'],
    'int f(int a, int b) { a++; }',
  ],
  [
    'a comment at each end',
    [F, ' \t * end', ' \t */', '+\ta++;', ' \t/*', ' \t * start'],
    `${F} { … /* * end */ a++; /* * start */ … }`,
  ],
  ['half a statement at each end', [F, ' \t\t  b);', '+\ta++;', ' \tg(a,'], `${F} { … a++; … }`],
  [
    'the end of a condition',
    [F, ' \t    b)', ' \t\tg();', '+\ta++;', ' }'],
    `${F} { … if (?) g(); a++; }`,
  ],
  [
    'the body of an unseen if',
    [F, ' \t\treturn 1;', '+\ta++;', ' }'],
    `${F} { … if (?) return 1; a++; }`,
  ],
  [
    'the same without indentation',
    [F, ' return 1;', '+a++;', ' return a;'],
    `${F} { … if (?) return 1; a++; return a; … }`,
  ],
  ['an else', [F, ' \telse', '+\t\ta++;', ' }'], `${F} { … if (?) … else a++; }`],
  ['an if without its body', [F, '+\ta++;', ' \tif (a)'], `${F} { … a++; if (a) … }`],
  ['an unseen block', [F, '+\t\ta++;', ' \t}', ' }'], `${F} { … if (?) { … a++; } }`],
  [
    'an unseen loop',
    [F, '+\t\tif (a)', '+\t\t\tbreak;', ' \t}', ' }'],
    `${F} { … while (?) { … if (a) break; } }`,
  ],
  [
    'an unseen do',
    [F, '+\t\ta++;', ' \t} while (a);', ' }'],
    `${F} { … do { … a++; } while (a); }`,
  ],
  [
    'an unseen switch',
    [F, ' \t\tbreak;', ' \tcase 2:', '+\t\ta++;'],
    `${F} { … switch (?) { default: … break; case 2: a++; … } … }`,
  ],
  ['an unseen label', [F, '+\tif (a)', '+\t\tgoto out;'], `${F} { … if (a) goto out; out: … }`],
  ['half an #if', [F, ' \tg();', ' #else', '+\ta++;', ' #endif', ' }'], `${F} { … a++; }`],
  ['half a macro', ['', ' \tx; \\', ' } while (0)', '+int n;', ' #define Y \\'], 'int n;'],
  [
    'members',
    ['struct s {', ' \t\tint a;', ' \t};', '+\tint b;'],
    'struct s { ?; struct { ?; int a; }; int b; ?; };',
  ],
  ['enumerators', ['enum e {', ' \tA,', '+\tB,', ' };'], 'enum e { ?, A, B, };'],
  ['the end of an unchanged function', [F, ' \treturn a;', ' }', '+int n;'], 'int n;'],
])('%s', async (_, hunk, expected) => {
  expect((await build(hunk)).after).toBe(expected);
});

test('hunks with one heading are one function', async () => {
  const { after } = await build([F, '+\ta++;'], [F, '+\ta--;', ' }'], ['int g(void)', '+\th();']);
  expect(after).toBe(`${F} { … a++; … a--; } int g(void) { … h(); … }`);
});

test('a function goes on across hunks when the patch renames it', async () => {
  const sides = await build(['', `-${F}`, '+int g(int a)', ' {', ' \ta++;'], [F, '+\ta--;', ' }']);
  expect(sides).toMatchObject({ before: `${F} { a++; … }`, after: 'int g(int a) { a++; … a--; }' });
});

test('a block stays open across a gap while its variables are used', async () => {
  const { after } = await build(
    [F, '+\tif (a) {', '+\t\tint b = a;'],
    [F, '+\t\tg(b);', '+\t}', ' }'],
  );
  expect(after).toBe(`${F} { … if (a) { int b = a; … g(b); } }`);
});

test('both sides get the same unseen loop', async () => {
  const { before } = await build([F, ' \t\tg();', '+\t\tif (a)', '+\t\t\tcontinue;', ' \t}', ' }']);
  expect(before).toBe(`${F} { … while (?) { … g(); } }`);
});

test('a change to half a statement is reported as left out', async () => {
  const { skipped } = await build([F, '-\t\t  1);', '+\t\t  2);', ' \treturn a;']);
  expect(skipped).toMatchObject([
    { line: 4, reason: expect.stringMatching(/only part.*lines 4, 5/) },
  ]);
});

const samples = await Promise.all(
  fc
    .sample(edits, { seed: 7, numRuns: 80 * Number(process.env.FUZZ ?? 1) })
    .map(async (edit, n) => {
      const diff = n % 2 ? loseIndentation(edit.diff) : edit.diff;
      return { ...edit, diff, change: findChanges(await readInput(diff)).changes[0]! };
    }),
);
const files = samples.flatMap(({ change }) => [change.before!.files[0]!, change.after.files[0]!]);

test('generated hunks give well-formed C', async () => {
  await Parser.init();
  const parser = new Parser();
  parser.setLanguage(
    await Language.load(createRequire(import.meta.url).resolve('tree-sitter-c/tree-sitter-c.wasm')),
  );
  expect(
    files.filter(({ text }) => parser.parse(text)!.rootNode.hasError).map(({ text }) => text),
  ).toEqual([]);
});

test.skipIf(spawnSync('gcc', ['--version']).error)('gcc finds every jump a target in them', () => {
  const units = files.map(({ text }, n) =>
    text
      .replace(/^#include.*|^static int \w+;/gm, '')
      .replace(/\(__sim_unseen\)\n\{/g, '(void) {')
      .replace(/(sum_\d|__sim_function_at_\d+)/g, `$1_${n}`),
  );
  const prelude =
    'struct item { int size; } *item; int total, __sim_unseen; int step(), more(), note_progress(), combine_sizes_and_totals(), __sim_hole();\n';
  const { stderr } = spawnSync('gcc', ['-std=gnu11', '-w', '-fsyntax-only', '-xc', '-'], {
    input: prelude + units.join(''),
    encoding: 'utf8',
  });
  expect(stderr).toBe('');
});

test('each line knows its place in the file and in the input', () => {
  for (const { after, diff, change } of samples) {
    const file = change.after.files[0]!;
    const [own, real, input] = [file.text, after, diff].map((text) =>
      text.split('\n').map((line) => line.trim()),
    );
    for (const line of file.changed!) {
      expect(input![file.inputLines!.get(line)! - 1]).toMatch(/^\+/);
      expect([real![file.fileLines![line - 1]! - 1], '']).toContain(own![line - 1]);
    }
    expect(file.changed!.size).toBe(diff.match(/^\+(?!\+\+)/gm)!.length);
  }
});
