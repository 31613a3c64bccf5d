import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { nodeHost } from '../../../src/host/host';
import { review } from '../../../src/host/review';
import { kernelTree } from './trees';

test('a released scenario still finds blk-mq-common.h and all that it offered', async () => {
  const content = readFileSync('test/released/1d2c741/queue.sim.c');
  const host = nodeHost({ tree: kernelTree('6.12') });
  const { results, errors } = await review({ name: 'queue.sim.c', content, timeout: 600 }, host);
  expect(errors).toEqual([]);
  expect(results).toMatchObject([{ verdict: 'holds', findings: [] }]);
});
