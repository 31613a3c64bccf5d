// A function that begins with BUG() cannot work, so no lens on it may say that it holds.
// The thirty functions are ten to a test file, so that the workers share them.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { offersOf, type Offer } from '../../../../src/extension/lenses/offers';
import { defaultCacheFolder, Reviewer } from '../../../../src/host';
import { scan } from '../../../../src/source/index/scan';
import { findTargets } from '../../../../src/source/targets';
import { kernelTree } from '../trees';

const tree = kernelTree('6.12');
const read = (path: string): string => readFileSync(join(tree, path), 'utf8');
const lensesOf = async (path: string, text: string): Promise<Offer[]> =>
  offersOf((await findTargets(path, text)).targets, text).filter(({ query }) => query.function);

/** A seeded choice among the functions of a file that have a lens. */
export async function chosen(path: string, count: number): Promise<string[]> {
  const lenses = await lensesOf(path, read(path));
  const names = [...new Set(lenses.map(({ query }) => query.function!))];
  const some = fc.shuffledSubarray(names, { minLength: count, maxLength: count });
  return fc.sample(some, { seed: 13, numRuns: 1 })[0]!;
}

export function testPlanted(path: string, names: string[]): void {
  const text = read(path);
  const functions = scan(text).items.filter(({ kind }) => kind === 'function');
  // As in the editor: the built worker, and a cache on disk, which the test files share.
  const reviewer = new Reviewer();
  const host = { tree, threads: 1, cache: defaultCacheFolder() };
  afterAll(() => reviewer.dispose());

  test.each(names)('no lens on %s holds', async (name) => {
    const body = text.indexOf('{', functions.find((it) => it.names[0] === name)!.start) + 1;
    const content = `${text.slice(0, body)} BUG();${text.slice(body)}`;
    const lenses = (await lensesOf(path, content)).filter(({ query }) => query.function === name);
    expect(lenses.length).toBeGreaterThan(0);
    for (const { query } of lenses) {
      const request = { name: path, content, ...query, timeout: 600 };
      const { results } = await reviewer.review(request, host);
      expect(results.filter(({ verdict }) => verdict === 'holds')).toEqual([]);
      // A search that ran out of time would pass whatever the rule.
      expect(results.map(({ reason }) => reason).join()).not.toContain('time limit');
    }
  });
}
