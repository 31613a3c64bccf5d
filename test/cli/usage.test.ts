import { execSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { formatJson, formatReply, formatText } from '../../src/report';
import { folderWith } from '../folders';
import { fullReport, loopFinding, loopReport, PATCH, report, result } from '../report/fixtures';
import { check, CLI } from './run';

test.each([
  ['', 'missing required argument'],
  ['gone.patch', 'Cannot read gone.patch: no such file or directory.'],
  ['.', 'it is a folder'],
  ['a.patch --tree gone', 'Cannot use gone as the tree'],
  ['a.patch --tree a.patch', 'it is not a folder'],
  ['a.patch --scenario gone.sim.c', 'Cannot read gone.sim.c'],
  ['a.patch --bits 16', 'Allowed choices are 64, 32'],
  ['a.patch --timeout 0', 'seconds above 0'],
  ['a.patch --line 1.5', 'Give a line number'],
  ['a.patch --config SMP', 'Give CONFIG_NAME'],
  ['a.patch --json --format b4', 'cannot be used with'],
  ['a.patch --reproducer a.patch', 'already exists'],
  ['old.json', 'reads schema 1, not 0'],
])('check %s is refused with status 2', (line, cause) => {
  const cwd = folderWith({ 'a.patch': PATCH, 'old.json': '{"schema": 0}' });
  const outcome = check(line.split(' ').filter(Boolean), { cwd });
  expect(outcome).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining(cause) });
  expect(readFileSync(join(cwd, 'a.patch'), 'utf8')).toBe(PATCH);
});

const found = (status) => result({ findings: [{ ...loopFinding, status }] });
const unsure = result({ verdict: 'inconclusive', reason: 'Out of time.' });

test.each([
  ['holds', 0, report([result()])],
  ['fixed and remains', 0, report([found('fixed'), found('remains')])],
  ['differs', 0, report([result({ verdict: 'differs' })])],
  ['introduced beside inconclusive', 1, report([unsure, found('introduced')])],
  ['present', 1, report([found('present')])],
  ['inconclusive', 3, report([result(), unsure])],
  ['nothing checked', 3, report([])],
  ['a broken scenario', 3, report([result()], { errors: fullReport.errors })],
])('%s gives status %d', (_name, status, saved) => {
  expect(check(['-'], { input: formatJson(saved) })).toMatchObject({
    status,
    stdout: formatText(saved),
  });
});

test('a saved report is printed in another format', () => {
  const cwd = folderWith({ 'saved.json': formatJson(loopReport) });
  expect(check(['saved.json', '--format', 'reply'], { cwd }).stdout).toBe(formatReply(loopReport));
});

test('a long report reaches a pipe whole, and a reader may stop early', () => {
  const input = formatJson(report(Array(100).fill(fullReport.results).flat()));
  expect(JSON.parse(check(['-', '--json'], { input }).stdout).results).toHaveLength(500);
  const piped = `("${process.execPath}" "${CLI}" check - --json | head -c 1) 2>&1`;
  expect(execSync(piped, { input, encoding: 'utf8' })).toBe('{');
});
