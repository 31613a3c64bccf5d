// Runs a seeded sample of a folder of litmus tests, and compares each verdict with the test's `Result:` comment.
//
// Arguments: the folder, then `seed=N`, `count=N`, `range=FROM-TO` (a part of that sample, counted
// from 0 and without TO) and `timeout=SECONDS` (for each test).

import { readdirSync, readFileSync, realpathSync } from 'node:fs';
import { join, relative } from 'node:path';
import { Random } from '../../src/checks/compare/inputs/random';
import { parseLitmus } from '../../src/checks/litmus/parse';
import { InputError } from '../../src/checks/request';
import { nodeHost } from '../../src/host/host';
import { assess } from '../../src/review';
import { share } from './common';

const RESULT = /\bResult: (Never|Sometimes|Always)\b/;

/** Each test that records a result, once, although links may lead to it again. */
function testsIn(folder: string): string[] {
  const paths = readdirSync(folder, { recursive: true, encoding: 'utf8' })
    .filter((name) => name.endsWith('.litmus'))
    .map((name) => realpathSync(join(folder, name)));
  return [...new Set(paths)].sort().filter((path) => RESULT.test(readFileSync(path, 'utf8')));
}

async function outcomeOf(content: string, timeout: number): Promise<string> {
  try {
    const [judgement] = (await assess({ name: 'a.litmus', content, timeout }, nodeHost()))
      .judgements;
    const { verdict, reason } = judgement ?? {};
    if (reason) return `inconclusive: ${(reason.kind === 'litmus' ? reason.doubt : reason).kind}`;
    const safe = parseLitmus(content).clause.startsWith('forall') ? 'Always' : 'Never';
    const expected = RESULT.exec(content)?.[1] === safe ? 'holds' : 'violated';
    return `${verdict === expected ? 'right' : 'wrong'}: ${verdict}`;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return `refused: ${error.message.replace(/^Line \d+ of the litmus test: /, '')}`;
  }
}

export async function main([given, ...args]: string[]): Promise<void> {
  if (!given)
    throw new Error('usage: litmus FOLDER [seed=N count=N range=FROM-TO timeout=SECONDS]');
  const option = (name: string, otherwise: string): string =>
    args.find((arg) => arg.startsWith(`${name}=`))?.slice(name.length + 1) ?? otherwise;
  const folder = realpathSync(given);
  const all = testsIn(folder);
  const random = new Random(Number(option('seed', '0')) * 1e6);
  const sample = all
    .map((path) => ({ path, key: random.word() }))
    .sort((a, b) => a.key - b.key)
    .slice(0, Number(option('count', '500')))
    .slice(...option('range', '0').split('-').map(Number));

  const counts = new Map<string, number>();
  for (const { path } of sample) {
    const outcome = await outcomeOf(readFileSync(path, 'utf8'), Number(option('timeout', '2')));
    counts.set(outcome, (counts.get(outcome) ?? 0) + 1);
    if (!outcome.startsWith('right')) console.log(`${relative(folder, path)}\t${outcome}`);
  }
  console.log(`\n${sample.length} of the ${all.length} tests that record a result`);
  for (const [outcome, count] of [...counts].sort())
    console.log(`${outcome}\t${share(count, sample.length)}`);
}
