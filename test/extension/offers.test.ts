import { expect, it } from 'vitest';
import { answerTo, offersOf } from '../../src/extension/lenses/offers';
import { findTargets } from '../../src/source/targets';
import { FILE, loopFinding, PATCH, report, result, SOURCE } from '../report/fixtures';

async function offers(name: string, text: string, tree?) {
  return offersOf((await findTargets(name, text, tree)).targets, text);
}

const review = (request, ...results) => ({ request, report: report(results) }) as never;

it('offers the loop that a hunk lies inside, when the tree shows it', async () => {
  const patch = `--- a/${FILE}\n+++ b/${FILE}\n@@ -6,2 +6,2 @@\n \t\tvisit(map, nr);\n-\t\tnr++;\n+\t\tnr += 2;\n`;
  const tree = { read: () => SOURCE, list: () => [] };
  const loop = (await offers('a.patch', patch, tree)).find(
    ({ title }) => title === 'Simulate this loop',
  );
  expect(loop?.query).toEqual({ line: 4, function: 'walk', kind: 'inputs' });
});

it('offers a race search only on functions that share something', async () => {
  const text =
    'int add(int a)\n{\n\treturn a + 1;\n}\nvoid put(int *p)\n{\n\tWRITE_ONCE(*p, 0);\n}\n';
  expect((await offers('a.c', text)).map(({ title, line }) => [title, line])).toEqual([
    ['Find races', 5],
  ]);
});

it('gives a lens the verdict of its own version only', async () => {
  const all = await offers('a.patch', PATCH);
  const loop = all.find(({ query }) => query.kind === 'inputs')!;
  const whole = all.find(({ title }) => title === 'Check whole patch')!;
  const failed = result({ findings: [loopFinding] });
  expect(answerTo(loop, [review({}, failed)])?.label).toBe('missed-bit introduced');
  expect(
    answerTo(loop, [review({}, result({ origin: { kind: 'snippet', line: 40 } }))]),
  ).toBeUndefined();
  expect(answerTo(loop, [review({ barrier: 9 }, failed)])).toBeUndefined();
  // One loop that holds does not clear its patch.
  expect(answerTo(whole, [review(loop.query, result())])).toBeUndefined();
});

it('clears nothing by a search that was cancelled, and keeps what it found', async () => {
  const whole = (await offers('a.patch', PATCH)).find(({ title }) => title.includes('whole'))!;
  const unfinished = { checks: ['request-lifecycle'], changes: 0 };
  const cut = (done) => ({ request: whole.query, report: report([done], { unfinished }) }) as never;
  expect(answerTo(whole, [cut(result())])).toMatchObject({
    tone: 'unknown',
    label: 'not finished',
  });
  expect(answerTo(whole, [cut(result({ findings: [loopFinding] }))])).toMatchObject({
    tone: 'bad',
    label: 'missed-bit introduced, not finished',
  });
});
