// The built command, through its worker and the real engine.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { formatJson, parseReport } from '../../src/report';
import { folderWith } from '../folders';
import { runReproducer } from '../gcc';
import { check, EXAMPLE } from './run';

const SOURCE = `int half(int n)
{
#ifdef CONFIG_ROUND_UP
	n++;
#endif
	return sizeof(long) == 8 ? n / 2 : n;
}
`;

const SCENARIO = `void sim_main(void)
{
	int n = sim_choose("n", 0, 5);

	sim_check(half(n) * 2 <= n, "too-large", "Half of %d is too large", n);
}
`;

const PATCH = `--- a/lib/half.c
+++ b/lib/half.c
@@ -5,3 +5,3 @@ int half(int n)
 #endif
-	return sizeof(long) == 8 ? n / 2 : n;
+	return n / 2 + 1; /* \x1b]0;title\x07 */
 }
`;

function tree(more = {}) {
  return folderWith({
    Kconfig: '',
    'include/linux/none.h': '',
    'lib/half.c': SOURCE,
    '.patchsim/halves.sim.c': SCENARIO,
    ...more,
  });
}

test('the example is blamed; its report reads back, and its reproducer fails under gcc', () => {
  const cwd = folderWith();
  const { status, stdout } = check([EXAMPLE, '--json', '--reproducer', 'repro.c'], { cwd });
  expect(status).toBe(1);
  const report = parseReport(stdout);
  expect(JSON.parse(formatJson(report))).toEqual(JSON.parse(stdout));
  expect(report.results[0].findings[0]).toMatchObject({
    property: 'missed-bit',
    status: 'introduced',
  });
  const { output } = runReproducer(readFileSync(join(cwd, 'repro.c'), 'utf8'));
  expect(output).toContain(
    `FAULT missed-bit: ${report.results[0].findings[0].message.replace(/\.$/, '')}`,
  );
});

test.each([
  [0, ''],
  [1, '--config CONFIG_ROUND_UP'],
  [0, '--config CONFIG_ROUND_UP --config CONFIG_ROUND_UP=n'],
  [1, '--bits 32'],
])('a C file gives status %d with "%s"', (status, options) => {
  const args = `half.c --scenario halves ${options}`.trim().split(' ');
  expect(check(args, { cwd: join(tree(), 'lib') })).toMatchObject({ status, stderr: '' });
});

test('a file is named from the root of its tree, and may be given from there', () => {
  const args = ['lib/half.c', '--tree', tree(), '--scenario', 'halves', '--bits', '32', '--json'];
  const [finding] = JSON.parse(check(args, { cwd: folderWith() }).stdout).results[0].findings;
  expect(finding.trace.find(({ zone }) => zone === 'review').place.file).toBe('lib/half.c');
});

test('a patch on standard input is checked in the current tree, and cannot write to the terminal', () => {
  const { status, stdout } = check(['-'], { cwd: tree(), input: PATCH });
  expect(status).toBe(1);
  expect(stdout).toContain('INTRODUCED too-large');
  expect(stdout).toContain('\\u001b]0;title\\u0007');
});

test('a scenario file is run by its name, and its errors are shown', () => {
  const cwd = tree({
    'own/strict.sim.c': SCENARIO.replace('<=', '=='),
    'own/bad.sim.c': SCENARIO.replace('<= n', '<= m'),
  });
  expect(check(['lib/half.c', '--scenario', 'own/strict.sim.c'], { cwd }).stdout).toMatch(
    /\[strict\][^]*n=1/,
  );
  expect(check(['lib/half.c', '--scenario', 'own/bad.sim.c'], { cwd })).toMatchObject({
    status: 3,
    stdout: expect.stringContaining('own/bad.sim.c:5: error:'),
  });
});

test.each([
  ['', [], 'empty'],
  [PATCH, ['--scenario', 'none'], 'no scenario "none"'],
  [PATCH, ['--function', 'none'], 'no function "none"'],
])('an error in the worker names its cause: %#', (input, args, cause) => {
  expect(check(['-', ...args], { cwd: tree(), input })).toMatchObject({
    status: 2,
    stdout: '',
    stderr: expect.stringContaining(cause),
  });
});
