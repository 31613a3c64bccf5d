// Each property of the iterator's contract, broken on purpose.

import { describe, expect, test } from 'vitest';
import { reviewEdit, summary } from '../../patches';

const RIGHT = `static inline void walk(struct sbitmap *sb, unsigned int start, sb_for_each_fn fn, void *data)
{
	unsigned int first = start < sb->depth ? start : 0;

	for (unsigned int step = 0; step < sb->depth; step++) {
		unsigned int bit = (first + step) % sb->depth;

		if (!(sb->map[bit >> sb->shift].word >> SB_NR_TO_BIT(sb, bit) & 1))
			continue;
		if (!fn(sb, bit, data))
			return;
	}
}
`;
const SMALL = { EVERY_PATTERN: '4', EVERY_STOP: '4', EVERY_CLEARED: '0', WORD_EDGES: '1' };

async function check(before, after, request = {}) {
  const options = { config: SMALL, kind: 'inputs', function: 'walk', ...request };
  const { results } = await reviewEdit('include/linux/walk.h', before, after, options);
  return results.find((result) => result.check === 'sbitmap-iterator');
}

describe('the least counterexample', () => {
  test.each([
    ['missed-bit', 'step = 0', 'step = 1', { depth: 1, shift: 0, bits: [0], start: 0 }],
    ['extra-bit', 'step < sb->depth', 'step < 2 * sb->depth', { depth: 1, bits: [0] }],
    ['wrong-order', 'first + step', 'step', { depth: 2, bits: [0, 1], start: 1 }],
    ['ignored-stop', 'return;', 'continue;', { depth: 2, bits: [0, 1], 'stop at visit': 1 }],
    ['wrong-argument', 'bit, data)', 'bit, sb)', { depth: 1, bits: [0] }],
    ['bad-access', 'bit >> sb->shift', 'bit', { depth: 2, shift: 1, bits: [] }],
    ['no-termination', 'step++', 'step += 0', { depth: 1, bits: [] }],
    [
      'division-by-zero',
      'start < sb->depth ? start : 0',
      'start < sb->depth ? start : 0 / sb->depth',
      { depth: 0 },
    ],
    [
      'oversized-shift',
      '.word >> SB_NR_TO_BIT(sb, bit) & 1',
      '.word & 1 << SB_NR_TO_BIT(sb, bit)',
      { depth: 33, shift: 6 },
    ],
  ])('%s', async (property, from, to, inputs) => {
    const { findings } = await check(RIGHT, RIGHT.replace(from, to));
    expect(findings.find((finding) => finding.property === property)).toMatchObject({
      status: 'introduced',
      inputs,
    });
  });
});

const SKIPS_LAST = RIGHT.replace('step < sb->depth', 'step < sb->depth && step < 3');

test('a mended fault is fixed, and shown on the old side', async () => {
  const result = await check(SKIPS_LAST, RIGHT);
  expect(result).toMatchObject({ verdict: 'holds', findings: [{ status: 'fixed', side: 'old' }] });
});

test('a fault on both sides remains', async () => {
  expect(summary(await check(SKIPS_LAST, SKIPS_LAST.replaceAll('first', 'begin')))).toEqual([
    'remains missed-bit',
  ]);
});

test('an old fault does not hide a new one of the same property', async () => {
  const result = await check(SKIPS_LAST, SKIPS_LAST.replace('step < 3', 'step < 2'));
  expect(summary(result)).toEqual(['introduced missed-bit', 'remains missed-bit']);
  const [introduced, remains] = result.findings;
  expect([introduced.inputs.depth, introduced.other.failure]).toEqual([3, undefined]);
  expect([remains.inputs.depth, remains.other.failure?.property]).toEqual([4, 'missed-bit']);
});

test('code that cannot be run is inconclusive, with its line', async () => {
  const result = await check(RIGHT, RIGHT.replace('continue;', 'asm("nop");'));
  expect(result.verdict).toBe('inconclusive');
  expect(result.reason).toMatch(/walk\.h:9: inline assembly/);
});

test('a change that no run reaches does not hold', async () => {
  const guarded = (value) =>
    RIGHT.replace('\n\tfor', `\tif (sb->depth > 9999)\n\t\tfirst = ${value};\n\tfor`);
  const result = await check(guarded(1), guarded(2));
  expect(result).toMatchObject({ verdict: 'inconclusive', unreached: [{ line: 5 }] });
});

test('inputs from the reader run once on each side', async () => {
  const inputs = { depth: 70, shift: 6, bits: [2, 69], start: 69 };
  const { sample } = await check(RIGHT, RIGHT.replace('first + step', 'step'), { inputs });
  expect(sample.old.bitmap).toMatchObject({ expected: [69, 2], visited: [69, 2] });
  expect(sample.new).toMatchObject({ inputs, failure: { property: 'wrong-order' } });
});
