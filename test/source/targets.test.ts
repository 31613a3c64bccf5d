import { expect, test } from 'vitest';
import { findTargets } from '../../src/source/targets';
import { DIFF, flatten, mail, quote } from '../mail/samples';

/** Each target with the text of its line. */
async function lenses(name: string, text: string) {
  const { targets, rebuilt } = await findTargets(name, text);
  const lines = (rebuilt ?? text).split('\n');
  return targets.map(
    (target) =>
      `${target.kind} ${target.function ?? ''}: ${lines[target.line - 1]!.replace(/\s+/g, ' ').trim()}`,
  );
}

test('a C file has its functions, outermost loops and barriers', async () => {
  const text = `/* while (in a comment) */
#define EACH(x) for (x = 0; x < 2; x++)
void f(int n)
{
	do { g(); } while (0);
	do {
		for (;;)
			smp_mb();
	} while (n);
	list_for_each_entry(a, b, c)
		if (n)
			while (n--);
	walk_for_each(a, g);
	n = smp_load_acquire(&x);
}
`;
  expect(await lenses('a.c', text)).toEqual([
    'function f: void f(int n)',
    'loop f: do {',
    'loop f: list_for_each_entry(a, b, c)',
    'barrier f: smp_mb();',
    'barrier f: n = smp_load_acquire(&x);',
  ]);
});

const own = (marks: string) => [
  `patch : ${marks}diff --git a/lib/ring.c b/lib/ring.c`,
  `function ring_busy: ${marks}static unsigned int ring_busy(struct ring *ring, unsigned int from)`,
  `loop ring_busy: ${marks}+ for (i = from; i < end; i++) {`,
];

test('every copy of a patch has its lenses, and a snippet has its text', async () => {
  const text =
    mail('[PATCH] a', DIFF) +
    mail(
      'Re: [PATCH] a',
      `${quote(DIFF)}\nPerhaps add\n\n\tif (!end)\n\t\treturn 0;\n\nat the top.`,
    );
  expect(await lenses('a.mbox', text)).toEqual([...own(''), ...own('> '), 'snippet : if (!end)']);
  expect((await findTargets('a.mbox', text)).targets.at(-1)!.text).toBe('if (!end)\n\treturn 0;');
});

test('in a flattened mail they are on the rebuilt text', async () => {
  expect((await lenses('a.txt', flatten(DIFF))).at(-1)).toBe(own('')[2]);
});

test('a hunk inside an unseen loop, or one that only removes, has its function', async () => {
  const hunk = '@@ -9,4 +9,3 @@ void f(void)\n \t\tif (a)\n \t\t\tbreak;\n-\t\tsmp_mb();\n \t}\n';
  expect((await lenses('a.diff', `--- a/a.c\n+++ b/a.c\n${hunk}`)).slice(1)).toEqual([
    'function f: @@ -9,4 +9,3 @@ void f(void)',
  ]);
});

test('a fragment is marked as one', async () => {
  expect(await lenses('a.txt', 'Author wrote:\n> +\tg(a);\nWhy?')).toEqual([
    'fragment : > + g(a);',
  ]);
});
