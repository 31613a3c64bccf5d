import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { nodeHost } from '../../../src/host/host';
import { review } from '../../../src/host/review';
import { buildPeer, definitions, HEADER, ITERATOR, SANITIZERS } from './iterator-peer';
import { diffOf, kernelTree } from './trees';

const scratch = mkdtempSync(join(tmpdir(), 'patchsim-'));
afterAll(() => rmSync(scratch, { recursive: true }));

async function check(tree, name, content) {
  const request = { name, content, function: ITERATOR, scenario: 'sbitmap-iterator', timeout: 600 };
  const { results } = await review(request, nodeHost({ tree }));
  expect(results).toHaveLength(1);
  return results[0];
}

describe.each(['6.1', '6.12'])('Linux %s', (version) => {
  const tree = kernelTree(version);
  const header = readFileSync(join(tree, HEADER), 'utf8');
  const ignoring = header.replace(/ & ~sb->map\[index\]\.cleared;/, ';');

  test("the iterator holds, on the tree's own find_next_bit", async () => {
    const result = await check(tree, HEADER, header);
    expect(result).toMatchObject({ verdict: 'holds', findings: [], assumptions: [] });
    expect(result.sample.new.listings.map(({ file }) => file)).toContain('lib/find_bit.c');
  });

  test('ignoring freed bits is introduced, at depth 1', async () => {
    const { findings } = await check(tree, 'a.patch', diffOf(HEADER, header, ignoring));
    expect(findings).toMatchObject([
      { property: 'extra-bit', status: 'introduced', assumed: false },
    ]);
    expect(findings[0].inputs).toEqual({ depth: 1, shift: 0, bits: [0], cleared: [0], start: 0 });
  });

  test('the reverse is fixed', async () => {
    const result = await check(tree, 'a.patch', diffOf(HEADER, ignoring, header));
    expect(result).toMatchObject({
      verdict: 'holds',
      findings: [{ property: 'extra-bit', status: 'fixed' }],
    });
  });
});

const SWAPS = {
  '>=': ['>', '<'],
  '<': ['<=', '!='],
  '-': ['+'],
  '+': ['-', '|'],
  '+=': ['=', '-='],
  '&': ['|', '^'],
  '~': [''],
  '!': [''],
  '<<': ['>>'],
  '++': ['--'],
  0: ['1'],
  1: ['0'],
  break: ['continue', 'return'],
  return: ['break'],
  nr: ['index'],
  index: ['nr'],
  scanned: ['start'],
  depth: ['shift'],
  cleared: ['word'],
};

function mutants(text) {
  const code = text.replace(/\/\*[^]*?\*\//g, (comment) => ' '.repeat(comment.length));
  return [...code.matchAll(/\w+|->|[-+<>]=|<<|\+\+|\S/g)]
    .filter(({ index }) => index > code.indexOf('{'))
    .flatMap(({ 0: token, index }) =>
      (Object.hasOwn(SWAPS, token) ? SWAPS[token] : []).map((other) => ({
        title: `${token} to "${other}" on line ${text.slice(0, index).split('\n').length}`,
        text: text.slice(0, index) + other + text.slice(index + token.length),
      })),
    );
}

describe('one-token changes get the verdict of gcc with sanitizers', () => {
  const tree = kernelTree('6.12');
  const header = readFileSync(join(tree, HEADER), 'utf8');
  const original = definitions(header, [ITERATOR]).trimEnd();
  const compiling = (mutant) => {
    try {
      return buildPeer(tree, mutant, scratch, [
        '-O1',
        '-ftrivial-auto-var-init=pattern',
        ...SANITIZERS,
      ]);
    } catch {
      return undefined;
    }
  };
  // Every third by default, to keep the suite short.
  const step = process.env.PATCHSIM_ALL_MUTANTS ? 1 : 3;

  test.for(mutants(original).filter((_, index) => index % step === 0))(
    '$title',
    async ({ text }, { skip }) => {
      const mutant = header.replace(original, () => text);
      const peer = compiling(mutant);
      if (!peer) skip('gcc refuses it');
      // A loop that never ends is stopped by processor time, which a busy machine does not stretch.
      const { status } = spawnSync('bash', ['-c', 'ulimit -t 3; exec "$0" 0 9 2 1', peer]);
      const { verdict } = await check(tree, HEADER, mutant);
      expect(verdict).toBe(status === 0 ? 'holds' : 'violated');
    },
  );
});
