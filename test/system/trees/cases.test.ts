// The small inputs of test/cases, each against its right answer in expected.tsv.

import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { nodeHost } from '../../../src/host/host';
import { review } from '../../../src/host/review';
import { outcome } from '../../../src/report';
import { kernelTree } from './trees';

const TOPICS = ['primitives', 'input', 'rules'];

const cases = readFileSync('test/cases/expected.tsv', 'utf8')
  .split('\n')
  .map((line) => line.split('\t'))
  .filter(([, topic]) => TOPICS.includes(topic));

test.each(cases)('%s (%s) is %s: %s', async (name, _, answer) => {
  const tree = name.endsWith('.sim.c') ? kernelTree('6.12') : undefined;
  const content = readFileSync(`test/cases/${name}`);
  const report = await review({ name, content }, nodeHost({ tree }));
  const verdicts = [...new Set(report.results.map(({ verdict }) => verdict))].join();
  expect(report.errors).toEqual([]);
  expect(outcome(report) === 'blamed' ? 'blamed' : verdicts).toBe(answer);
});
