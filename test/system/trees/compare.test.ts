// Comparisons and the bit contracts on the real trees. scripts/measure/ has the full figures.

import { describe, expect, test } from 'vitest';
import { BITMAP_FILES, check, sourceOf, treeOf } from '../../../scripts/measure/common';
import { trapsIn } from '../../../scripts/measure/compiles';
import { sbitmapDiff } from '../../../scripts/measure/versions';
import { brief } from '../../checks/compare/review';
import { makePatch } from './trees';

async function edited(path, from, to, request = {}) {
  const content = makePatch(treeOf('6.12'), path, (text) => text.replace(from, to));
  return (await check('6.12', { name: 'edit.patch', content, kind: 'inputs', ...request })).results;
}

test.each(['6.1', '6.12'])('every function of the bitmap files of %s compiles', async (version) => {
  for (const path of BITMAP_FILES) {
    const all = await trapsIn(version, path);
    expect(all.length).toBeGreaterThan(10);
    expect(all.filter(([, trap]) => trap)).toEqual([]);
  }
});

describe('the contracts accept 6.12', () => {
  test.each([
    ['include/linux/find.h', 'find_next_bit_wrap', 'find-bit', 64],
    ['include/linux/find.h', 'find_nth_bit', 'find-bit', 32],
    ['lib/find_bit.c', '_find_first_and_and_bit', 'find-bit', 64],
    ['lib/find_bit.c', '__find_nth_bit', 'find-bit', 64],
    ['include/linux/find.h', 'for_each_set_bit_wrap', 'for-each-bit', 32],
    ['include/linux/find.h', 'for_each_clear_bitrange_from', 'for-each-bit', 64],
    ['include/linux/bitmap.h', 'bitmap_set', 'bitmap-ops', 64],
    ['include/linux/bitmap.h', 'bitmap_shift_left', 'bitmap-ops', 32],
    ['lib/sbitmap.c', 'sbitmap_weight', 'sbitmap-count', 32],
    ['lib/sbitmap.c', 'sbitmap_any_bit_set', 'sbitmap-count', 64],
  ])('%s %s', async (name, subject, scenario, bits) => {
    const content = sourceOf('6.12', name).text;
    const { results } = await check('6.12', { name, content, function: subject, scenario, bits });
    expect(results.map(brief)).toEqual([`${scenario} ${subject} holds`]);
  });
});

test('the diff of sbitmap from 6.1 to 6.12 changes what a shallow depth means', async () => {
  const request = { name: 'sbitmap.diff', content: sbitmapDiff(), scenario: 'compare' };
  const { results } = await check('6.1', { ...request, function: 'sbitmap_get_shallow' });
  const [{ difference, findings }] = results;
  expect(findings).toEqual([]);
  // One bit of each word, in 6.1. One bit of the whole map, in 6.12.
  expect(difference.new.inputs).toMatchObject({ 'sb->depth': 2, 'sb->shift': 0, shallow_depth: 1 });
  expect(difference.message).toMatch(/^It returns/);
});

test('a changed macro of a header checks its users in lib/', async () => {
  const from = /(define SB_NR_TO_BIT.*) - 1U/;
  const results = await edited('include/linux/sbitmap.h', from, '$1 - 2U', {
    scenario: 'compare',
    function: 'sbitmap_queue_clear_batch',
  });
  expect(results.map(({ verdict }) => verdict)).toEqual([
    expect.stringMatching(/differs|violated/),
  ]);
});

test('a shift that is right only for 64-bit words is blamed with 32', async () => {
  const args = ['lib/bitmap.c', /rem = shift % BITS_PER_LONG/, 'rem = shift % 64'];
  const verdicts = async (bits) =>
    (await edited(...args, { bits, scenario: 'compare' })).map(brief);
  expect(await verdicts(64)).toEqual(['compare __bitmap_shift_right holds']);
  expect(await verdicts(32)).toEqual([
    'compare __bitmap_shift_right violated introduced oversized-shift',
  ]);
});

test('tag code is compared on structs that are filled in by guess', async () => {
  const [result] = await edited('block/blk-mq.h', /(\/ users, )4U/, '$15U', {
    scenario: 'compare',
    function: 'hctx_may_queue',
  });
  expect(result.difference.message).toBe('It returns 1, where the old side returns 0.');
  expect(result.findings).toEqual([]);
});
