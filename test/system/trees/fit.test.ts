// The shipped scenarios, on a copy of 6.12 in which one name that they ask about has been changed.
// scripts/measure/renames.ts tries every such name.

import { expect, test } from 'vitest';
import { nodeHost } from '../../../src/host/host';
import { review } from '../../../src/host/review';
import { renamedTree } from '../../kernel/scenarios/renamed';
import { kernelTree, makePatch } from './trees';

const root = kernelTree('6.12');

// prettier-ignore
test.each([
  ['blk_mq_put_tags', 'ordering-tag-wait', 'block/blk-mq-tag.c', undefined],
  ['sbitmap_queue_clear_batch', 'ordering-tag-reuse', 'lib/sbitmap.c', 'holds'],
  ['sbitmap_queue_clear', 'ordering-tag-reuse', 'lib/sbitmap.c', 'inconclusive'],
  ['cleared', 'sbitmap-iterator', 'include/linux/sbitmap.h', 'inconclusive'],
  ['ws_active', 'sbitmap-wait.crowd', 'lib/sbitmap.c', 'holds'],
  ['blk_abort_request', 'timeout-timer', 'block/blk-timeout.c', 'inconclusive'],
])('without %s, %s names it', async (missing, scenario, name, verdict) => {
  const tree = renamedTree(root, missing);
  const request = { name, content: tree.read(name)!, scenario, timeout: 600 };
  const { results, skipped } = await review(request, { ...nodeHost(), tree });
  expect(results[0]?.verdict).toBe(verdict);
  const said = verdict === 'inconclusive' ? results[0]!.reason : skipped[0]?.reason;
  expect(said).toMatch(new RegExp(`\\b${missing}\\b`));
});

test('a patch that renames what a scenario wants is inconclusive', async () => {
  const name = '__sbitmap_queue_get_batch';
  const content = makePatch(root, 'lib/sbitmap.c', (text) => text.replaceAll(name, 'get_several'));
  const request = { name: 'a.patch', content, scenario: 'ordering-tag-reuse' };
  const { results } = await review(request, nodeHost({ tree: root }));
  expect(results).toMatchObject([{ verdict: 'inconclusive', findings: [] }]);
  expect(results[0]!.reason).toContain(name);
});

test('request-lifecycle finds the timeout work by its function, whatever holds it', async () => {
  const [name, tree] = ['block/blk-timeout.c', renamedTree(root, 'timeout_work')];
  const request = { name, content: tree.read(name)!, scenario: 'request-lifecycle', timeout: 600 };
  const { results, skipped } = await review(request, { ...nodeHost(), tree });
  expect([results.map(({ verdict }) => verdict), skipped]).toEqual([['holds'], []]);
});
