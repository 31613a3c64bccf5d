// Runs request-lifecycle on one version of the code, or on a whole patch.

import { expect } from 'vitest';
import { loadParser } from '../../../../src/c/parse/syntax';
import { searchSchedules } from '../../../../src/engine/search/schedules';
import { nodeHost } from '../../../../src/host/host';
import { review } from '../../../../src/host/review';
import { readChanges } from '../../../../src/review/input';
import { ChangeContext } from '../../../../src/checks/change/context';
import { playViolation } from '../../../../src/checks/replay';
import { loadScenarios } from '../../../../src/checks/scenario/load';
import { Compiler } from '../../../../src/checks/side';

const NAME = 'request-lifecycle';

/** A patch that adds these functions to a file of which nothing else is known. */
export function adding(code: string): string {
  const lines = code.split('\n').map((line) => `+${line.replace(/^ {4}/, '')}\n`);
  const head = '--- a/block/blk-mq.c\n+++ b/block/blk-mq.c\n';
  return `${head}@@ -9,1 +9,${lines.length + 1} @@\n #include "blk.h"\n${lines.join('')}`;
}

/** What fails on the new side, in one plan or in all. Each counterexample must replay. */
export async function failures(content: string, { tree, plan, defines } = {}) {
  const host = nodeHost({ tree });
  await loadParser((name) => host.wasm(name));
  const request = { name: 'test.patch', content };
  const [change] = (await readChanges(request, host)).changes;
  const { files } = loadScenarios(host).find(({ name }) => name === NAME);
  const job = new ChangeContext(change, request, host, new Compiler(host));
  const { executable } = job.side(change.after, files, { defines });
  const plans = /enum plan \{([^}]*)/.exec(files[0].text)[1].match(/\w+/g);
  if (plan) expect(plans).toContain(plan);
  const picks = plan && [plans.indexOf(plan)];
  const { violations, gaps, stopped } = searchSchedules(executable, { deadline: Infinity, picks });
  expect({ gaps, stopped }).toEqual({ gaps: [], stopped: undefined });
  const least = new Map(violations.map((violation) => [violation.property, violation]));
  for (const [property, violation] of least)
    expect(playViolation(executable, violation).run.failure.property).toBe(property);
  return [...least.keys()].sort();
}

/** The result of a review, and its findings as "status property". */
export async function reviewed(content: string, { tree, ...options } = {}) {
  const request = { name: 'test.patch', content, scenario: NAME, timeout: 3000, ...options };
  const [result] = (await review(request, nodeHost({ tree }))).results;
  return { ...result, table: result.findings.map((each) => `${each.status} ${each.property}`) };
}
