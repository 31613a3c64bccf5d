// A function that begins with BUG() cannot work, so no lens on it may say that it holds.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { offersOf } from '../../../src/extension/lenses/offers';
import { nodeHost } from '../../../src/host/host';
import { review } from '../../../src/host/review';
import { scan } from '../../../src/source/index/scan';
import { findTargets } from '../../../src/source/targets';
import { kernelTree } from './trees';

const tree = kernelTree('6.12');
const lensesOf = async (path: string, text: string) =>
  offersOf((await findTargets(path, text)).targets, text).filter(({ query }) => query.function);

/** A seeded choice among the functions of a file that have a lens. */
async function chosen(path: string, count: number) {
  const text = readFileSync(join(tree, path), 'utf8');
  const names = [...new Set((await lensesOf(path, text)).map(({ query }) => query.function))];
  const some = fc.shuffledSubarray(names, { minLength: count, maxLength: count });
  return fc.sample(some, { seed: 13, numRuns: 1 })[0].map((name) => ({ path, text, name }));
}

const functions = [...(await chosen('block/blk-mq.c', 20)), ...(await chosen('lib/sbitmap.c', 10))];

test.each(functions)('no lens on $name holds', async ({ path, text, name }) => {
  const { start } = scan(text).items.find((it) => it.kind === 'function' && it.names[0] === name);
  const body = text.indexOf('{', start) + 1;
  const content = `${text.slice(0, body)} BUG();${text.slice(body)}`;
  const lenses = (await lensesOf(path, content)).filter(({ query }) => query.function === name);
  expect(lenses.length).toBeGreaterThan(0);
  for (const { query } of lenses) {
    const request = { name: path, content, ...query, timeout: 600 };
    const { results } = await review(request, nodeHost({ tree }));
    expect(results.filter(({ verdict }) => verdict === 'holds')).toEqual([]);
    // A search that ran out of time would pass whatever the rule.
    expect(results.map(({ reason }) => reason).join()).not.toContain('time limit');
  }
});
