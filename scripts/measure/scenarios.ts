// Runs the shipped scenarios on an unchanged tree, and fails unless each finishes with nothing left out.
//
//   node scripts/measure/run.mjs scenarios TREE [SCENARIO…]

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadScenarios } from '../../src/checks/scenario/load';
import { nodeHost } from '../../src/host/host';
import type { Result } from '../../src/model/report';
import { review } from '../../src/host/review';
import { inputsOf } from '../../test/kernel/scenarios/inputs';

const SECONDS = 120;

function describe({ check, subject, verdict, reason, findings, stats }: Result): string {
  const outcome = reason ?? findings.map(({ property }) => property).join(', ');
  const searched = `${stats.runs} runs, ${stats.states} states`;
  return `${check} on ${subject}: ${verdict}${outcome && ` (${outcome})`}, ${searched}`;
}

/** Whether every search of the scenario ended, and ran all that it is written to run. */
async function finishes(tree: string, scenario: string, paths: string[]): Promise<boolean> {
  const began = process.cpuUsage();
  const host = nodeHost({ tree });
  const results: Result[] = [];
  let missed = 0;
  for (const name of paths) {
    const content = readFileSync(join(tree, name), 'utf8');
    const report = await review({ name, content, scenario, timeout: SECONDS }, host);
    results.push(...report.results);
    missed += report.skipped.length;
    for (const result of report.results) console.log(describe(result));
    for (const { reason } of report.skipped) console.log(`  skipped in ${name}: ${reason}`);
  }
  const { user, system } = process.cpuUsage(began);
  console.log(`${scenario}: ${((user + system) / 1e6).toFixed(1)} CPU seconds\n`);
  const ended = ({ verdict, bounds, stats }: Result): boolean =>
    verdict !== 'inconclusive' && !('not covered' in bounds) && stats.runs > 0;
  return results.length > 0 && results.every(ended) && missed === 0;
}

export async function main([tree, ...wanted]: string[]): Promise<void> {
  if (tree === undefined) throw new Error('usage: run.mjs scenarios TREE [SCENARIO…]');
  // A scenario's parts run with it.
  const all = loadScenarios(nodeHost()).filter(({ name }) => !name.includes('.'));
  const unknown = wanted.find((name) => !all.some((scenario) => scenario.name === name));
  if (unknown !== undefined) throw new Error(`There is no scenario "${unknown}".`);
  const failed: string[] = [];
  for (const scenario of all)
    if (wanted.length === 0 || wanted.includes(scenario.name))
      if (!(await finishes(tree, scenario.name, inputsOf(scenario, tree))))
        failed.push(scenario.name);
  console.log(failed.length > 0 ? `Unfinished or cut down: ${failed.join(', ')}` : 'All finished.');
  process.exitCode = Number(failed.length > 0);
}
