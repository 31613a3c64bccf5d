// The two examples about timers, which need no tree.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { nodeHost } from '../../../src/host/host';
import { review } from '../../../src/host/review';
import { explain } from '../../../src/review/explain';
import { summary } from '../../patches';

async function check(name, scenario) {
  const content = readFileSync(join(__dirname, '../../../examples', name));
  const { results } = await review({ name, content, scenario, timeout: 600 }, nodeHost());
  expect(results.map(({ check }) => check)).toEqual([scenario]);
  // Both searches ended, so an old side with no finding holds.
  expect(Object.keys(results[0].bounds).join()).not.toMatch(/not covered/);
  return results[0];
}

const told = (steps) =>
  steps.flatMap(({ kind, name, value }) =>
    kind === 'note' ? name : kind === 'state' ? `${name}: ${value}` : [],
  );

test('delayed work is taken back each time that its timer queues it', async () => {
  const result = await check('delayed-work.patch', 'timeout-timer');
  expect(summary(result).sort()).toEqual(['introduced livelock', 'introduced timeout-late']);
  const { trace, cycleStart, message } = result.findings.find((f) => f.property === 'livelock');
  expect(message).toMatch(/^Each new request puts off the timeout work/);
  expect(told(trace.slice(cycleStart)).join('\n')).toMatch(
    /timer fires[^]*work: queued[^]*taken back before it has run[^]*timer: pending/,
  );
  expect(told(trace).join('\n')).not.toMatch(/: running/);
});

test("with one timer for the tag set, a busy queue keeps an idle one's share from it", async () => {
  const result = await check('tag-set-timer.patch', 'shared-tags');
  expect(summary(result).sort()).toEqual([
    'introduced share-denied',
    'introduced wrong-active-queues',
  ]);
  const { trace, message } = result.findings.find((f) => f.property === 'share-denied');
  expect(message).toMatch(/^sdb is held to 4 of 8 tags/);
  const story = told(trace);
  expect(story.filter((line) => line.startsWith('share of each'))).toEqual([
    'share of each: 8',
    'share of each: 4',
  ]);
  expect(story.join('\n')).toMatch(/tags of sda: 1[^]*tags of sda: 0[^]*timeout_work: running/);
});

test('one timer for the tag set still times requests out', async () => {
  expect((await check('tag-set-timer.patch', 'timeout-timer')).verdict).toBe('holds');
});

test.each([
  ['mod_delayed_work_on', 'delayed-work.patch', /taken off the queue/],
  ['delayed_work', 'delayed-work.patch', /one pending state/],
  ['queue_work', 'delayed-work.patch', /unless it is pending/],
  ['work_struct', 'delayed-work.patch', /worker thread/],
  ['INIT_WORK', 'delayed-work.patch', /no timer can take it back/],
  ['timer_list', 'tag-set-timer.patch', /one expiry/],
  ['timer_setup', 'tag-set-timer.patch', /not pending/],
])('in prose, %s is explained and offers %s', async (name, example, words) => {
  const text = `Would ${name} do here?`;
  const found = await explain(
    { name: 'mail.txt', content: `${text}\n` },
    { name, line: 1, text },
    nodeHost(),
  );
  expect(found).toMatchObject({ example, summary: expect.stringMatching(words) });
});
