// A result about a function, a loop or a change is `holds` only if that code ran.

import { expect, test } from 'vitest';
import { nodeHost } from '../../src/host/host';
import { review } from '../../src/host/review';
import { formatB4, formatReply, formatText, outcome } from '../../src/report';
import { markOf } from '../../src/report/marks';
import { reviewEdit } from '../patches';
import { edit, resultOf } from './compare/review';

const SOURCE = `int limit = 3;

int rare(int n)
{
	return n + 1;
}

int common(int n)
{
	int sum = 0;

	for (int at = 0; at < n; at++)
		sum += at;
	if (n > 100) {
		while (n-- > 100)
			sum += rare(n);
	}
	return sum;
}
`;
const SCENARIO = `#include "lib/sum.c"
void sim_main(void)
{
	sim_check(common(sim_choose("n", 0, 3)) >= 0, "negative", "The sum is negative");
}`;

async function clicked(request) {
  const scenarios = [{ path: '.patchsim/mine.sim.c', text: SCENARIO }];
  const asked = { name: 'lib/sum.c', content: SOURCE, scenario: 'mine', ...request };
  const [result] = (await review(asked, nodeHost({ scenarios }))).results;
  return [result.verdict, result.reason ?? []].flat().join(': ');
}

const loopOn = (line) => ({ function: 'common', kind: 'inputs', line });

test.each([
  [{ function: 'common' }, 'holds'],
  [{ function: 'rare' }, 'inconclusive: no run called rare()'],
  [loopOn(12), 'holds'],
  [loopOn(15), 'inconclusive: no run entered the body of this loop in common()'],
])('in a source file, %j gives %s', async (request, expected) => {
  expect(await clicked(request)).toBe(expected);
});

const patched = (after: string, request = {}) =>
  reviewEdit('lib/sum.c', SOURCE, after, { ...request, scenario: SCENARIO });
const mine = ({ results }) => results.find(({ check }) => check === 'mine');
const BOTH = SOURCE.replace('sum += at', 'sum = at + sum').replace('n + 1', '1 + n');

test('the headline says how many changed lines ran', async () => {
  const report = await patched(BOTH);
  expect(mine(report)).toMatchObject({ verdict: 'holds', basis: 'exhaustive' });
  expect(markOf(mine(report)).label).toBe('holds, 1 of 2 changed lines ran');
  expect(formatText(report)).toMatch(/^HOLDS .*\[mine\], 1 of 2 changed lines ran$/m);
});

test("one function's changed lines do not vouch for another's", async () => {
  const report = await patched(BOTH, { function: 'rare' });
  expect(mine(report)).toBeUndefined();
  expect(report.skipped.map(({ reason }) => reason)).toContain('in mine, no run called rare()');
});

test('a changed variable that is compiled does not vouch for changed lines', async () => {
  const after = SOURCE.replace('limit = 3', 'limit = 4').replace('n + 1', 'n + limit');
  expect(mine(await patched(after))).toBeUndefined();
});

test('a comparison that finds nothing is sampled, and is green nowhere', async () => {
  const report = await edit('int twice(int n) { return «n + n¦2 * n»; }');
  const [result] = report.results;
  const words = `no difference in ${result.samples.toLocaleString('en')} samples`;
  expect(result).toMatchObject({ verdict: 'holds', basis: 'sampled' });
  expect(markOf(result)).toEqual({ tone: 'sampled', label: words });
  expect(formatText(report, { color: true })).toContain(words);
  expect(formatText(report, { color: true })).not.toContain('32m');
  expect(formatReply(report).replace(/\s+/g, ' ')).toContain(words);
  expect(JSON.parse(formatB4(report))[0].status).toBe('warn');
  expect(outcome(report)).toBe('clear');
});

test('a loop that no valid sample enters does not hold', async () => {
  const source = 'int f(int n)\n{\n\twhile (n * 0 > 0)\n\t\tn--;\n\treturn n;\n}\n';
  const { reason } = await resultOf(source, { function: 'f', line: 3 });
  expect(reason).toBe('no run entered the body of this loop in f()');
});

test.each([
  ['int sum = 0;', 'int sum = 0; /* so far */', 'clear'],
  ['\nint common', '\n/* Adds up. */\nint common', 'clear'],
  ['sum += at', 'sum  +=\n\t\t\tat', 'clear'],
  ['int limit', '#include <linux/other.h>\nint limit', 'unsure'],
])('a patch from %j to %j is %s', async (from, to, expected) => {
  const report = await reviewEdit('lib/sum.c', SOURCE, SOURCE.replace(from, to));
  expect([report.results, outcome(report)]).toEqual([[], expected]);
});

test('a space after the name of a macro is more than layout', async () => {
  const before = '#define ONE(x) 1\n';
  const report = await reviewEdit('lib/one.h', before, '#define ONE (x) 1\n');
  expect(report.onlyComments).toBeUndefined();
});

test('a reason never names a property that there is not', async () => {
  const { reason } = await resultOf(
    'int f(int n) { char room[4000]; room[0] = n; return f(n + «1¦2») + room[0]; }',
  );
  expect(reason).toBeTruthy();
  expect(reason).not.toContain('undefined');
});
