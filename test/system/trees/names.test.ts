// No finding may rest on a name that only a mail or an example has. Each such name is changed, and
// the findings must be those that the other suites expect of the input as it is.

import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { blankComments } from '../../../src/checks/change/comments';
import { nodeHost } from '../../../src/host/host';
import { review } from '../../../src/host/review';
import { readInput } from '../../../src/mail';
import { outlineOf } from '../../../src/source/index/symbols';
import type { Revision } from '../../../src/source/model';
import { findChanges } from '../../../src/source/patch/changes';
import { describeWithMails, mailPath } from '../../mails';
import { summary } from '../../patches';
import { kernelTree } from './trees';

const ROOT = join(__dirname, '../../..');
/** Names of Linux 4.17 that an example uses, and that neither of the trees at hand has. */
const RETIRED =
  /gstate|^(MQ_RQ_\w+|BLK_EH_HANDLED|blk_mq_t(erminate_expired|imeout_data)|blk_rq_deadline|hctx_(un)?lock|nr_expired|queue_hw_ctx)$/;

const wordsOf = (texts: string[]): Set<string> =>
  new Set(texts.flatMap((text) => blankComments(text).match(/\b[A-Za-z_]\w*/g) ?? []));
const wordsIn = (side?: Revision): Set<string> => wordsOf(side?.files.map((it) => it.text) ?? []);
const definedIn = (side?: Revision): string[] =>
  side?.files.flatMap((file) => outlineOf(file).items.flatMap(({ names }) => names)) ?? [];

function filesOf(folder: string, wanted: RegExp): string[] {
  const names = readdirSync(folder).filter((name) => wanted.test(name));
  return names.map((name) => readFileSync(join(folder, name), 'utf8'));
}

const KERNEL = wordsOf([
  ...[kernelTree('6.1'), kernelTree('6.12')].flatMap((tree) => [
    ...filesOf(join(tree, 'block'), /^blk(-mq.*|-core|-timeout)?\.[ch]$/),
    ...filesOf(join(tree, 'lib'), /^sbitmap\.c$/),
    ...filesOf(join(tree, 'include/linux'), /^(blk-mq|blkdev|sbitmap)\.h$/),
  ]),
  ...filesOf(join(ROOT, 'src/kernel/primitives'), /\.h$/),
]);

/** The old side of a mail is some real kernel. Both sides of an example are its own. */
async function ownNames(content: string, isExample: boolean): Promise<Set<string>> {
  const { changes } = findChanges(await readInput(content));
  const real = isExample ? new Set() : wordsIn(changes.at(-1)!.before);
  const isOwn = (name: string): boolean =>
    !real.has(name) && !RETIRED.test(name) && !name.startsWith('__sim_');
  const names = changes.flatMap(({ before, after }) => [
    ...[...wordsIn(before), ...wordsIn(after)].filter((name) => !KERNEL.has(name)),
    // What a mail defines is new, even if it has been merged since.
    ...(isExample ? [] : definedIn(after)),
  ]);
  return new Set(names.filter(isOwn));
}

/** The length stays, so that a mail which has lost its line breaks is read as before. */
const disguise = (name: string): string =>
  name.replace(/^CONFIG_|[a-z]/gi, (it) =>
    it.length > 1 ? it : String.fromCharCode(it.charCodeAt(0) + (/[a-m]/i.test(it) ? 13 : -13)),
  );

async function renamedFindings(path: string, scenario: string, some: string[], line?: number) {
  const text = readFileSync(path, 'utf8');
  const names = await ownNames(text, path.endsWith('.patch'));
  expect([...names]).toEqual(expect.arrayContaining(some));
  // Paths are not names.
  const content = text.replace(/[\w.-]*\/[\w./-]+|\w+/g, (it) =>
    names.has(it) ? disguise(it) : it,
  );
  const request = { name: 'renamed.txt', content, scenario, line, timeout: 600 };
  return (await review(request, nodeHost())).results.flatMap(summary).sort();
}

// prettier-ignore
test.each([
  ['delayed-work', 'timeout-timer', ['watch_deadline', 'timeout_work_fn'], ['introduced livelock', 'introduced timeout-late']],
  ['tag-set-timer', 'shared-tags', ['set_active', 'timeout_timer_fn'], ['introduced share-denied', 'introduced wrong-active-queues']],
  ['request-race', 'request-lifecycle', ['claim', 'with_state', 'time_out'], ['fixed completion-lost-between-scans', 'introduced timeout-too-early', 'remains completion-lost-in-handler']],
  ['sbitmap-iterator', 'sbitmap-iterator', ['sbitmap_walk'], ['introduced missed-bit']],
])('the example %s', async (name, scenario, some, findings) => {
  expect(await renamedFindings(join(ROOT, `examples/${name}.patch`), scenario, some)).toEqual(findings);
});

test('the example missing-barrier has no name of its own', async () => {
  const text = readFileSync(join(ROOT, 'examples/missing-barrier.patch'), 'utf8');
  expect([...(await ownNames(text, true))]).toEqual([]);
});

describeWithMails('the mails, with their new names changed', () => {
  test('the patch to the iterator', async () => {
    const [path, some] = [mailPath('001_search.txt'), ['__sbitmap_for_each_set']];
    expect(new Set(await renamedFindings(path, 'sbitmap-iterator', some, 951))).toEqual(
      new Set([
        'introduced bad-access',
        'present bad-access',
        'present extra-bit',
        'present missed-bit',
      ]),
    );
  });

  test.each(['002_msg17300.txt', '003_msg17300.txt', '004_msg13000.txt'])(
    'the loop in %s',
    async (name) =>
      expect(await renamedFindings(mailPath(name), 'sbitmap-iterator', [])).toContain(
        'present missed-bit',
      ),
  );

  test('the timeout rework', async () => {
    const some = ['das', 'generation', 'blk_mq_set_rq_state', 'CONFIG_ARCH_HAVE_CMPXCHG64'];
    expect(await renamedFindings(mailPath('007_msg26185.txt'), 'request-lifecycle', some)).toEqual([
      'fixed completion-lost-between-scans',
      'introduced timeout-not-started',
      'remains completion-lost-in-handler',
    ]);
  });
});
