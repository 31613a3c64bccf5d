import { spawn } from 'node:child_process';
import { on, once } from 'node:events';
import { expect, test } from 'vitest';
import { PartialReport, Reviewer } from '../../src/host';
import { outcome, summary } from '../../src/report';
import { folderWith } from '../folders';
import { diffOf } from '../system/trees/trees';
import { CLI } from './run';

const BEFORE = 'int twice(int n)\n{\n\treturn n + n;\n}\n';
const PATCH = diffOf('lib/twice.c', BEFORE, BEFORE.replace('n + n', '2 * n'));
/** It has far more variants than could ever be searched. */
const ENDLESS = `#include "lib/twice.c"
int total;
void add(void *n) { for (int at = 0; at < 1000; at++) WRITE_ONCE(total, READ_ONCE(total) + twice((long)n)); }
void sim_main(void) { for (long n = 1; n < 9; n++) sim_spawn(add, (void *)n, "adder"); }`;

test('results come cheapest first, and those that are finished outlive a cancel', async () => {
  const stop = new AbortController();
  const partial = new PartialReport(() => partial.remaining.checks[0] === 'slow' && stop.abort());
  const options = { scenarios: [{ path: 'slow.sim.c', text: ENDLESS }], signal: stop.signal };
  const request = { name: 'a.patch', content: PATCH };
  await expect(
    new Reviewer().review(request, { ...options, ...partial.listeners }),
  ).rejects.toThrow();
  const { report } = partial;
  expect(report.results).toMatchObject([{ check: 'compare', verdict: 'holds' }]);
  expect(outcome(report)).toBe('unsure');
  expect(summary(report)).toContain('Cancelled before the end of: slow.');
});

test('an interrupt prints what there is, and never exits with 0', async () => {
  const cwd = folderWith({ 'a.patch': PATCH, '.patchsim/slow.sim.c': ENDLESS });
  const args = ['check', 'a.patch', '--no-tree', '--json', '--threads', '1'];
  // A terminal is shown each result on a line of its own, so the test can wait for the first.
  const terminal = ['--import', 'data:text/javascript,process.stderr.isTTY = true'];
  const child = spawn(process.execPath, [...terminal, CLI, ...args], { cwd });
  const output = child.stdout.toArray();
  for await (const [chunk] of on(child.stderr, 'data')) if (chunk.includes('\n')) break;
  child.kill('SIGINT');
  expect(await once(child, 'exit')).toEqual([3, null]);
  const report = JSON.parse((await output).join(''));
  expect(report).toHaveProperty('unfinished');
  expect(report.results).toMatchObject([{ check: 'compare', verdict: 'holds' }]);
});
