// The scenarios for hangs, on Debian's trees.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { nodeHost } from '../../../src/host/host';
import { review } from '../../../src/host/review';
import { EDITS, patchOf, swapAll } from './hangs-patches';
import { kernelTree } from './trees';

const timeout = 900;

async function reviewPatch(version, edits, request = {}) {
  const tree = kernelTree(version);
  const content = patchOf(tree, edits);
  return (await review({ name: 'a.patch', content, timeout, ...request }, nodeHost({ tree })))
    .results;
}

/** One side is enough where another test shows that the tree itself holds. */
async function reviewFile(path, swaps, request) {
  const tree = kernelTree('6.12');
  const content = swapAll(readFileSync(join(tree, path), 'utf8'), swaps);
  return (await review({ name: path, content, timeout, ...request }, nodeHost({ tree }))).results;
}

const findingsOf = (results) =>
  results.flatMap(({ check, findings }) =>
    findings.map((f) => `${check} ${f.status} ${f.property}`),
  );

describe('undoing an upstream fix is blamed, with no scenario named', () => {
  // prettier-ignore
  test.each([
    ['fbb564a55780', 'sbitmap-alloc.alone', 'spurious-failure', { call: 'GET_BATCH' }],
    ['10825410b956', 'sbitmap-wait.crowd', 'missed-wakeup', { depth: 1, waiters: 1 }],
    ['72d04bdcf3f7', 'sbitmap-alloc', 'spurious-failure', { depth: 2, start: 'ALL_JUST_FREED' }],
    ['3e94d54e83ca', 'shared-tags', 'wrong-active-queues', { story: 'TWO_SUBMIT_TO_ONE_QUEUE' }],
  ])('%s', async (fix, check, property, inputs) => {
    // Leaving out the other kind of search saves time, and still names no scenario.
    const kind = check.includes('.') ? 'inputs' : 'schedules';
    const results = await reviewPatch('6.12', EDITS[fix], { kind });
    const { findings } = results.find((result) => result.check === check);
    expect(findings).toMatchObject([{ property, status: 'introduced', inputs }]);
  });
});

test('one delayed_work for the timeouts of 6.12 lets new requests put them off for ever', async () => {
  const results = await reviewPatch('6.12', EDITS['delayed work'], { scenario: 'timeout-timer' });
  expect(findingsOf(results).sort()).toEqual([
    'timeout-timer introduced livelock',
    'timeout-timer introduced timeout-late',
  ]);
});

describe.each(['6.1', '6.12'])('renaming and reordering on %s', (version) => {
  test.each([
    ['sbitmap-alloc', 'harmless sbitmap'],
    ['sbitmap-wait', 'harmless sbitmap'],
    ['timeout-timer', 'harmless blk-mq'],
    ['shared-tags', 'harmless blk-mq'],
  ])('passes %s', async (scenario, edit) => {
    const results = await reviewPatch(version, EDITS[edit], { scenario });
    // 6.1 spends a whole wake batch on one wait queue: see docs/hangs.md.
    const known = version === '6.1' && scenario === 'sbitmap-wait';
    expect(findingsOf(results)).toEqual(known ? ['sbitmap-wait.crowd remains missed-wakeup'] : []);
    expect(results.map(({ reason }) => reason)).toEqual(results.map(() => null));
    expect(results).not.toEqual([]);
  });
});

describe('each property can fail', () => {
  // Faults that are listed together are made together, since they break different runs.
  // prettier-ignore
  test.each([
    ['sbitmap-alloc.alone', ['a batch past the end of its word'], ['out-of-range', 'double-allocation', 'wrong-weight']],
    ['sbitmap-alloc.alone', ['a shallow limit rounded up', 'round robin from the start of a word', 'a full word is refused'], ['over-limit', 'wrong-order', 'init-fails']],
    ['sbitmap-alloc', ['a bit taken without an atomic'], ['double-allocation', 'lost-bit']],
    ['sbitmap-wait', ['a callback queued but not counted'], ['missed-wakeup']],
    ['sbitmap-wait.crowd', ['a batch counted as one free', 'wake-ups that start at one queue', 'a waiter counted twice'], ['missed-wakeup', 'starved-waiter', 'waiter-count']],
    ['sbitmap-wait.crowd', ['a wake batch spent on one queue'], ['missed-wakeup']],
    ['sbitmap-wait.crowd', ['a wake batch that ignores shallow limits'], ['missed-wakeup']],
    ['timeout-timer', ['no timeouts during a freeze', 'a scan that keeps the last deadline'], ['timeout-never-runs', 'timeout-late']],
    ['timeout-timer', ['a sync that leaves the work'], ['alive-after-sync']],
    ['shared-tags', ['wake_batch set outside the lock', 'idling wakes nobody', 'host-wide tags walked for each hardware queue', 'a reserved tag held to the share'], ['wrong-wake-batch', 'missed-wakeup', 'iterated-twice', 'share-denied']],
    ['shared-tags', ['a batch left in nr_active'], ['wrong-nr-active']],
    ['shared-tags', ['unsharing that stays counted', 'a tag freed before it is uncounted'], ['wrong-active-queues', 'missed-wakeup']],
    ['shared-tags', ['an iteration over all queues', 'a share that is never applied'], ['wrong-iteration', 'share-exceeded']],
  ])('%s: %j', async (scenario, faults, properties) => {
    const edits = faults.flatMap((fault) => Object.entries(EDITS[fault]));
    const results = await reviewFile(edits[0][0], edits.flatMap(([, swaps]) => swaps), { scenario });
    expect(findingsOf(results)).toEqual(
      expect.arrayContaining(properties.map((property) => `${scenario} present ${property}`)),
    );
  });

  test('a queue that takes every tag is owed no wake-up', async () => {
    const [[path, swaps]] = Object.entries(EDITS['a share that is never applied']);
    const findings = findingsOf(await reviewFile(path, swaps, { scenario: 'shared-tags' }));
    expect(findings).toContain('shared-tags present share-exceeded');
    expect(findings).not.toContain('shared-tags present missed-wakeup');
  });
});

test('6.12 loses the timer if a scan falls between arming it and marking the request', async () => {
  const config = { CONFIG_SIM_STALL_IN_START: '1' };
  const [{ findings }] = await reviewFile('block/blk-mq.c', [], {
    scenario: 'timeout-timer',
    config,
  });
  expect(findings).toMatchObject([
    { property: 'timeout-never-runs', inputs: { story: 'STARTS_AS_THE_TIMER_FIRES' } },
  ]);
});
