// Input that was written for another version gives the same findings beside a tree as alone.
// `scripts/measure/findings.ts` runs every example and mail in full, on any tree.

import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { diskTree } from '../../../src/host';
import { readInput } from '../../../src/mail';
import { findChanges } from '../../../src/source/patch/changes';
import { describeWithMails, mailPath } from '../../mails';
import { findingsOf } from './findings';
import { kernelTree } from './trees';

const EXAMPLES = readdirSync('examples').filter((name) => name.endsWith('.patch'));

/** The checks get nothing but the change, so equal changes with no tree give equal findings. */
async function expectSameChanges(path: string, tree: string) {
  const doc = await readInput(readFileSync(path));
  const beside = findChanges(doc, diskTree(tree)).changes;
  expect(beside.length).toBeGreaterThan(0);
  for (const { misfit } of beside) expect(misfit!.tree.version).toMatch(/^6\.\d+/);
  expect(beside.map(({ misfit, ...change }) => change)).toEqual(findChanges(doc).changes);
}

async function expectSameFindings(path: string, tree: string, finding: RegExp) {
  const beside = await findingsOf(path, tree);
  expect(beside.join()).toMatch(finding);
  expect(beside).toEqual(await findingsOf(path));
}

describe.each(['6.1', '6.12'] as const)('beside %s', (version) => {
  const tree = kernelTree(version);

  test.each(EXAMPLES)('%s is built from its hunks', (name) =>
    expectSameChanges(`examples/${name}`, tree),
  );

  describeWithMails('the mail', () => {
    test.each(['001_search.txt', '007_msg26185.txt'])('%s is built from its hunks', (name) =>
      expectSameChanges(mailPath(name), tree),
    );

    test('with a lone loop keeps its findings', () =>
      expectSameFindings(mailPath('002_msg17300.txt'), tree, /present missed-bit/));
  });
});

test('an example keeps its findings', () =>
  expectSameFindings('examples/missing-barrier.patch', kernelTree('6.12'), /introduced/));
