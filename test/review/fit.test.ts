import { expect, test } from 'vitest';
import { nodeHost } from '../../src/host/host';
import { review } from '../../src/host/review';
import { formatJson, formatText, parseReport } from '../../src/report';
import { memoryTree, summary } from '../patches';
import { diffOf } from '../system/trees/trees';

const PATH = 'lib/box.c';
const MAKEFILE = 'VERSION = 6\nPATCHLEVEL = 1\nSUBLEVEL = 7\n';
const OLD = `#include "box.h"

int box_room(struct box *box, int used)
{
	int spare = 1;
	int more = 2;
	int most = 3;

	return used + spare + more + most;
}
`;
const NEW = OLD.replace('return used', 'return box->size');
const PATCH = diffOf(PATH, OLD, NEW);
const FUZZY = OLD.replace('more = 2', 'more = 4');

function check(content: string, source: string, member: string) {
  const files = {
    Makefile: MAKEFILE,
    [PATH]: source,
    'lib/box.h': `struct box { int ${member}; };`,
  };
  return review({ name: 'a.patch', content }, { ...nodeHost(), tree: memoryTree(files) });
}

test('a patch that needs fuzz and compiles is checked in the tree', async () => {
  const { notices, results } = await check(PATCH, FUZZY, 'size');
  expect([notices, results[0].base, results[0].verdict]).toEqual([[], 'tree', 'differs']);
});

test('one that then does not compile is checked alone, and one line says why', async () => {
  const report = await check(PATCH, FUZZY, 'length');
  const alone = await review({ name: 'a.patch', content: PATCH }, nodeHost());
  const outcome = ({ results }) => results.map((it) => [it.verdict, it.reason, summary(it)]);
  expect(outcome(report)).toEqual(outcome(alone));
  const message =
    'The patch at line 1 was checked from its hunks alone, since hunk 1 of lib/box.c at line 4 of the input does not compile in Linux 6.1.7: struct box has no known member size.';
  expect(parseReport(formatJson(report)).notices).toEqual([
    { line: 1, kind: 'does-not-compile', message },
  ]);
  expect(formatText(report).split('\n')).toContain(message);
});

test('one that applies exactly keeps the tree, and its error names the hunk and the version', async () => {
  const { notices, results } = await check(PATCH, OLD, 'length');
  expect([notices, results[0].verdict]).toEqual([[], 'inconclusive']);
  expect(results[0].reason).toMatch(/hunk 1 of lib\/box.c at line 4 of the input, in Linux 6.1.7/);
});

test('an error that the old side has too is not put down to the version', async () => {
  const broken = (text: string) => text.replace('spare = 1', 'spare = box->unknown');
  expect((await check(PATCH, broken(FUZZY), 'size')).notices).toEqual([]);
});

test.each([
  ['int twice(int n, int m)', []],
  ['int twice(int n)', ['does-not-compile']],
])('a lone function keeps the tree only if it compiles there, with %s', async (head, kinds) => {
  const content = 'How about this?\n\nint sum(int a)\n{\n\treturn twice(a, 1);\n}\n';
  const tree = memoryTree({ 'lib/twice.c': `${head}\n{\n\treturn 2 * n;\n}\n` });
  const { notices } = await review({ name: 'a.eml', content }, { ...nodeHost(), tree });
  expect(notices.map(({ kind }) => kind)).toEqual(kinds);
});
