// Litmus tests: the dialect, the verdict and the trace.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { nodeHost } from '../../../src/host/host';
import { review } from '../../../src/host/review';

const example = readFileSync(join(__dirname, '../../../examples/lost-wakeup.litmus'), 'utf8');
const lineOf = (text) => example.split('\n').findIndex((line) => line.startsWith(text)) + 1;
const run = async (content, more) =>
  (await review({ name: 'a.litmus', content, timeout: 600, ...more }, nodeHost())).results[0];

test('the example reaches its state, and the trace is on its own lines', async () => {
  const { check, verdict, findings } = await run(example, { name: 'standard input' });
  expect([check, verdict]).toEqual(['litmus', 'violated']);
  const [{ trace, place }] = findings;
  const stale = trace.find(({ missed }) => missed !== undefined);
  expect([trace[stale.missed], stale, { place }].map(({ place }) => place.inputLine)).toEqual(
    ['\tatomic_inc', '\twoken =', 'exists'].map(lineOf),
  );
});

test('it does not under sc, nor with a second barrier, and both barriers are then needed', async () => {
  expect((await run(example, { memory: 'sc' })).verdict).toBe('holds');
  const mended = example.replace('\tatomic_inc(waiters);', '$& smp_mb__after_atomic();');
  expect((await run(mended)).verdict).toBe('holds');
  const { findings } = await run(mended, { barrier: lineOf('\tsmp_mb') });
  expect(findings).toMatchObject([{ property: 'exists', status: 'introduced' }]);
});

const dialect = (clause) => `C dialect
"A description"
Cycle=Rfe Fre
{ int *p = &x; x = -2; 1:r5 = y; atomic_t n = ATOMIC_INIT(3); }
P0(intptr_t **p, intptr_t *y) { // a } in a comment
  WRITE_ONCE(*y, 7);
  smp_store_release(p, (intptr_t *)y);
}
(* between processes *)
P1(int **p, atomic_t *n) {
  r1 = READ_ONCE(*p);
  if (r1 == r5) { int r2 = READ_ONCE(*r1), r3 = 1; }
  r4 = atomic_inc_return(n);
}
locations [x; [y]; 1:r1]
${clause}`;

test.each([
  ['exists (1:r1=y /\\ 1:r2=7 /\\ 1:r3=1 /\\ [x]=-2 /\\ n=4 /\\ p=y)', 'violated'],
  ['~exists (1:r1=1:r5 /\\ ~(1:r2=7))', 'holds'],
  ['forall (1:r4=4 /\\ (1:r1=x \\/ 1:r1=y))', 'holds'],
  ['forall 1:r1=x', 'violated'],
  ['filter (1:r1=x) exists (1:r2!=0)', 'holds'],
  ['filter (false) exists (true)', 'inconclusive'],
])('%s is %s', async (clause, verdict) => {
  expect(await run(dialect(clause))).toMatchObject({ verdict, subject: 'dialect' });
});

test('a fault of the test is not taken for its answer', async () => {
  const text = 'C null\n{}\nP0(int **p) { int *r0 = READ_ONCE(*p); *r0 = 1; }\nexists (p=0)';
  const { verdict, reason } = await run(text);
  expect([verdict, reason]).toEqual(['inconclusive', expect.stringMatching(/null pointer/)]);
});

test.each([
  ['PPC name\n{}', /only tests in C/],
  ['C name\n{}\nP0(int *x) {\n', /Line 3 .*P0 has no closing brace/],
  ['C name\n{}\nP1(int *x) {}', /Line 3 .*P0 is expected/],
  ['C name\n{}\nP0(int *x) {}\n', /an exists clause is expected/],
  ['C name\n{}\nP0(int *x) {}\nexists (x=1', /Line 4 .*"\)" is expected/],
  ['C name\n{}\nP0(int *x) {}\nexists (0:r9=1)', /names 0:r9/],
  ['C name\n{}\nP0(int *x) {}\nexists (y=1)', /names y/],
])('%j is refused', async (text, message) => {
  await expect(run(text)).rejects.toThrow(message);
});
