// The seven archive pages, through the built command line and with no tree.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadParser } from '../../../src/c/parse/syntax';
import { nodeHost } from '../../../src/host';
import { readInput } from '../../../src/mail';
import { review } from '../../../src/host/review';
import type { Result } from '../../../src/model/report';
import { loadScenarios } from '../../../src/checks/scenario/load';
import { Compiler } from '../../../src/checks/side';
import { scan } from '../../../src/source/index/scan';
import { findChanges, functionText } from '../../../src/source/patch/changes';
import { findTargets } from '../../../src/source/targets';
import { check } from '../../cli/run';
import { folderWith } from '../../folders';
import { describeWithMails, mailPath } from '../../mails';

const ITERATOR = '__sbitmap_for_each_set';
const THREAD = mailPath('001_search.txt');

function run(file: string, ...args: string[]) {
  const { status, stdout } = check([file, '--no-tree', '--json', ...args]);
  return {
    status,
    ...(JSON.parse(stdout) as { results: Result[]; skipped: { reason: string }[] }),
  };
}

const finding = (result: Result | undefined, property: string, status: string) =>
  result?.findings.find((found) => found.property === property && found.status === status);

describeWithMails('the thread on the iterator', async () => {
  const text = readFileSync(THREAD, 'utf8');
  const { changes } = findChanges(await readInput(text));
  const posted = functionText(changes.at(-1)!, ITERATOR)!;

  function alternative(edited: string) {
    expect(edited).not.toBe(posted);
    const file = join(folderWith({ 'alternative.c': edited }), 'alternative.c');
    return run(THREAD, '--line', '951', '--function', ITERATOR, '--alternative', file).results[0];
  }

  test('has three versions, and a loop lens on every copy', async () => {
    expect(changes.map(({ origin, base, copies }) => [origin.line, base, copies.length])).toEqual([
      [15, 'thread', 2],
      [363, 'thread', 5],
      [951, 'hunks', 5],
    ]);
    const { targets } = await findTargets(THREAD, text);
    expect(targets.filter(({ kind }) => kind === 'loop').map(({ line }) => line)).toEqual([
      46, 125, 258, 363, 478, 534, 600, 649, 727, 864, 990,
    ]);
  });

  test('only the incremental patch is right', () => {
    const { status, results } = run(THREAD, '--function', ITERATOR);
    const [incremental, loop, patch] = [15, 363, 951].map((line) =>
      results.find(({ origin }) => origin.line === line),
    );
    expect(status).toBe(1);
    expect(incremental!.verdict).toBe('holds');
    expect(finding(loop, 'missed-bit', 'introduced')!.inputs).toMatchObject({
      depth: 1,
      bits: [0],
      start: 0,
    });
    expect(finding(loop, 'bad-access', 'remains')!.inputs).toMatchObject({ depth: 0 });
    expect(finding(patch, 'missed-bit', 'present')!.inputs).toEqual({
      depth: 1,
      shift: 2,
      bits: [0],
      start: 2,
    });
    expect(finding(patch, 'bad-access', 'present')!.inputs).toMatchObject({ depth: 0 });
  });

  test('the posted patch reads outside the map only from a start past the end', async () => {
    const request = { name: THREAD, content: text, line: 951, function: ITERATOR };
    const faults = async (start: number) => {
      const inputs = { depth: 1, shift: 0, bits: [0], start };
      const { results } = await review({ ...request, inputs }, nodeHost());
      return results[0]!.findings.map(({ property }) => property);
    };
    expect([await faults(0), await faults(1)]).toEqual([[], ['bad-access']]);
  });

  test('the suggestion at line 883 misses bits', async () => {
    const snippet = (await findTargets(THREAD, text)).targets.find(
      ({ line }) => line === 883,
    )!.text!;
    const result = alternative(posted.replace('depth += nr;', snippet));
    expect(finding(result, 'missed-bit', 'introduced')!.inputs).toMatchObject({
      depth: 1,
      bits: [0],
      start: 0,
    });
  });

  test('the suggestion at line 290 mends the bad access, but misses bits from a start past the end', async () => {
    const snippet = (await findTargets(THREAD, text)).targets.find(
      ({ line }) => line === 290,
    )!.text!;
    const result = alternative(
      posted.replace('while (1)', `${snippet.replace('start', 'off')}\n$&`),
    );
    expect(finding(result, 'bad-access', 'fixed')).toBeDefined();
    const missed = result!.findings.filter(({ property }) => property === 'missed-bit');
    expect(missed).not.toEqual([]);
    for (const { inputs } of missed)
      expect(inputs!.start).toBeGreaterThanOrEqual(inputs!.depth as number);
  });
});

describeWithMails('the shorter pages', () => {
  test.each(['002_msg17300.txt', '003_msg17300.txt', '004_msg13000.txt'])(
    'the loop in %s misses a bit at depth 1',
    (name) => {
      const { status, results } = run(mailPath(name));
      expect([status, results.length]).toEqual([1, 1]);
      expect(finding(results[0], 'missed-bit', 'present')!.inputs).toMatchObject({ depth: 1 });
      expect(results[0]!.assumptions.join()).toMatch(/stand-in frame/);
    },
  );

  test.each(['005_msg23309.txt', '006_msg28561.txt'])('%s holds only fragments', (name) => {
    expect(run(mailPath(name))).toMatchObject({
      status: 3,
      results: [],
      skipped: [{ reason: expect.stringContaining('holds only fragments') }],
    });
  });
});

describeWithMails('the flattened timeout patch', async () => {
  const doc = await readInput(readFileSync(mailPath('007_msg26185.txt')));

  test('is rebuilt as its diffstat says', () => {
    expect(doc.patches).toHaveLength(1);
    const { files, complete, ambiguous } = doc.patches[0]!;
    const marks = files.map(({ hunks }) =>
      hunks.flatMap(({ lines }) => lines.map(({ mark }) => mark)).join(''),
    );
    expect(marks.map((text) => text.replaceAll(' ', '').length)).toEqual([
      6, 1, 238, 64, 133, 11, 47,
    ]);
    expect([/\+/g, /-/g].map((mark) => marks.join('').match(mark)!.length)).toEqual([262, 238]);
    expect([complete, ambiguous]).toEqual([true, undefined]);
  });

  test.each(['before', 'after'] as const)(
    'has whole functions that compile %s the change',
    async (side) => {
      const host = nodeHost();
      await loadParser((name) => host.wasm(name));
      const revision = findChanges(doc).changes[0]![side]!;
      const texts = revision.files.map(({ text }) => text);
      const reviewed = texts.flatMap((text) =>
        scan(text).items.flatMap(({ kind, names, start, end }) =>
          kind === 'function' && !text.slice(start, end).includes('__sim_') ? names : [],
        ),
      );
      // The scenario's stand-ins supply the types and members that the hunks do not show.
      const scenario = loadScenarios(host).find(({ name }) => name === 'request-lifecycle')!.files;
      const unit = new Compiler(host).unit({
        revision,
        tree: { kind: 'none' },
        scenario,
        bits: 64,
        weak: false,
        defines: {},
        reviewed,
        texts,
      });
      const traps = reviewed.flatMap((name) => {
        const binding = unit.findReviewed(name);
        if (binding?.kind !== 'function') return `${name} is not a function`;
        unit.compile(binding.func);
        const sites = binding.func.blocks
          .flatMap(({ code, exit }) => [exit, ...code])
          .map((step) => ('site' in step ? step.site : undefined));
        return sites.flatMap((site) => (site?.kind === 'trap' ? `${name}: ${site.text}` : []));
      });
      expect(reviewed).toEqual(
        expect.arrayContaining([
          'blk_mq_check_expired',
          'blk_mq_terminate_expired',
          'blk_mq_complete_request',
        ]),
      );
      expect(traps).toEqual([]);
    },
  );

  test('reads back from its rebuilt text', async () => {
    expect(findChanges(await readInput(doc.rebuilt!))).toEqual(findChanges(doc));
  });
});
