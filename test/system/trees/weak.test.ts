// Weak memory against the kernel's own litmus tests, and against its barriers.

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { nodeHost } from '../../../src/host/host';
import { review } from '../../../src/host/review';
import { kernelTree, makePatch } from './trees';

const tree = kernelTree('6.12');
const host = nodeHost({ tree });
const read = (path) => readFileSync(join(tree, path), 'utf8');
const check = async (request) => (await review({ timeout: 240, ...request }, host)).results;
const statuses = ({ findings }) => findings.map(({ property, status }) => `${property} ${status}`);

/** For each result that the tests of a folder state, their names by verdict. */
async function litmusResults(folder) {
  const found = {};
  for (const file of readdirSync(join(tree, folder), { recursive: true }).sort()) {
    if (!file.endsWith('.litmus')) continue;
    const content = read(join(folder, file));
    const [result] = await check({ name: file, content });
    expect(result.check).toBe('litmus');
    ((found[/Result: (\w+)/.exec(content)[1]] ??= {})[result.verdict] ??= []).push(result.subject);
  }
  return found;
}

const many = (length) => expect.objectContaining({ length });

test("the memory model's litmus tests: none that is forbidden, and all but load buffering", async () => {
  expect(await litmusResults('tools/memory-model/litmus-tests')).toEqual({
    Never: { holds: many(23) },
    Sometimes: { violated: many(11), inconclusive: ['LB+poonceonces'] },
  });
});

test("the documentation's litmus tests", async () => {
  expect(await litmusResults('Documentation/litmus-tests')).toEqual({
    Never: { holds: many(8) },
    Sometimes: { violated: many(3) },
    DEADLOCK: { inconclusive: ['RM-broken'] },
  });
});

describe('without the barrier in blk_mq_mark_tag_wait()', () => {
  const content = makePatch(tree, 'block/blk-mq.c', (text) =>
    text.replace(/(bool blk_mq_mark_tag_wait\([^]*?)\tsmp_mb\(\);\n/, '$1'),
  );
  const request = { name: 'undo.patch', content, scenario: 'ordering-tag-wait' };

  test('a wake-up is lost under weak memory, which is not asked for', async () => {
    const [result] = await check(request);
    expect(statuses(result)).toEqual(['lost-wakeup introduced']);
    expect(result.bounds.memory).toBe('weak');
    expect(result.findings[0].message).toMatch(/was not yet visible .* saw the older value/);
  });

  test('nothing fails under sc, and nothing is said to hold', async () => {
    const [result] = await check({ ...request, memory: 'sc' });
    expect(result).toMatchObject({ findings: [], verdict: 'inconclusive' });
    expect(result.reason).toMatch(/no fault was found, but the change removes smp_mb\(\)/);
  });
});

// `introduced` also says that the old side, which is the tree as it is, passes the scenario.
test.each([
  ['lib/sbitmap.c', 'sbitmap_queue_clear', 'smp_mb__before_atomic', 'tag-reuse'],
  ['lib/sbitmap.c', 'sbitmap_queue_clear_batch', 'smp_mb__before_atomic', 'tag-reuse'],
  ['lib/sbitmap.c', '__sbitmap_get_word', 'test_and_set_bit_lock', 'tag-reuse'],
  ['block/blk-mq-sched.c', '__blk_mq_sched_restart', 'smp_mb', 'dispatch'],
])('%s: %s() needs its %s()', async (name, owner, call, scenario) => {
  const content = read(name);
  const start = content.search(new RegExp(`^\\w.* ${owner}\\(`, 'm'));
  const at = start + content.slice(start).search(new RegExp(`^\\t+(if \\(!)?${call}\\(`, 'm'));
  const barrier = content.slice(0, at).split('\n').length;
  const results = await check({ name, content, barrier, scenario: `ordering-${scenario}` });
  expect(results.map(statuses)).toEqual([[expect.stringMatching(/ introduced$/)]]);
});

test('a barrier that only a scenario for sc reaches is checked by that, under weak memory', async () => {
  const content = makePatch(tree, 'lib/sbitmap.c', (text) =>
    text.replace(/(void sbitmap_queue_wake_all\([^]*?)\tsmp_mb\(\);\n/, '$1'),
  );
  const results = await check({ name: 'drop.patch', content, scenario: 'sbitmap-wait' });
  const weak = results.filter(({ bounds }) => bounds.memory === 'weak');
  expect(weak.flatMap(statuses)).toEqual(['missed-wakeup introduced']);
});

test('a request stalls without the second look under the queue lock', async () => {
  const content = makePatch(tree, 'block/blk-mq.c', (text) =>
    text.replace(/(void blk_mq_run_hw_queue\([^]*?)\t\tspin_lock_irqsave[^]*?irqrestore.*\n/, '$1'),
  );
  const [result] = await check({ name: 'undo.patch', content, scenario: 'ordering-dispatch' });
  expect(statuses(result)).toEqual(['request-stalled introduced']);
  expect(result.findings[0].inputs.event).toBe('unquiesce');
});
