// Runs `compare` on the patches of a public-inbox archive that touch the bitmap and tag files and apply to
// either tree. The archive is a git repository with one mail a commit, in the file `m`.
//
// Arguments: the repository, and `every=N` to review only every Nth patch of blk-mq.c, or `list`.

import { execFileSync } from 'node:child_process';
import { nodeHost } from '../../src/host/host';
import { readInput } from '../../src/mail';
import { editsOf } from '../../src/review/edits';
import type { Report } from '../../src/review/model';
import { findChanges } from '../../src/source/changes';
import { BITMAP_FILES, check, share, TAG_FILES, treeOf, type Version } from './common';

const BEFORE = 2024;
const FILES = [...BITMAP_FILES, ...TAG_FILES];
const BATCH = 4000;

interface Patch {
  id: string;
  bytes: Buffer;
  version: Version;
  /** It touches no file of the list but blk-mq.c. */
  isFar: boolean;
}

function* mails(repository: string): Generator<{ id: string; bytes: Buffer }> {
  const git = (args: string[], input?: string): Buffer =>
    execFileSync('git', ['-C', repository, ...args], { input, maxBuffer: 1 << 30 });
  const log = git(['log', '--reverse', '--format=%ad %H', '--date=format:%Y'])
    .toString()
    .trim()
    .split('\n');
  const ids = log.filter((line) => Number(line.slice(0, 4)) < BEFORE).map((line) => line.slice(5));
  for (let first = 0; first < ids.length; first += BATCH) {
    const batch = ids.slice(first, first + BATCH);
    const all = git(['cat-file', '--batch'], batch.map((id) => `${id}:m\n`).join(''));
    let at = 0;
    for (const id of batch) {
      const start = all.indexOf('\n', at) + 1;
      const size = Number(all.toString('latin1', at, start - 1).split(' ')[2]);
      at = Number.isNaN(size) ? start : start + size + 1;
      if (size > 0) yield { id, bytes: all.subarray(start, start + size) };
    }
  }
}

/** A patch that is sent again with the same lines counts once. */
async function patchesIn(repository: string): Promise<Patch[]> {
  const patches: Patch[] = [];
  const seen = new Set<string>();
  for (const { id, bytes } of mails(repository)) {
    if (!bytes.includes('\n+++ b/')) continue;
    const files = FILES.filter((path) => bytes.includes(`\n+++ b/${path}`));
    const lines =
      files.length > 0 &&
      bytes
        .toString('latin1')
        .match(/^[-+](?![-+]).*/gm)
        ?.join('\n');
    if (!lines || seen.has(lines)) continue;
    seen.add(lines);
    const document = await readInput(bytes);
    const version = (['6.1', '6.12'] as const).find((each) => {
      const { changes } = findChanges(document, nodeHost({ tree: treeOf(each) }).tree);
      const [change] = changes.filter(({ origin }) => origin.kind === 'patch');
      return (
        changes.length === 1 &&
        /tree|applied/.test(change?.base ?? '') &&
        editsOf(change?.after).length + editsOf(change?.before).length > 0
      );
    });
    const isFar = files.every((path) => path === 'block/blk-mq.c');
    if (version) patches.push({ id, bytes: Buffer.from(bytes), version, isFar });
  }
  return patches;
}

/** A reason without its names and numbers. */
function causeOf(reason: string): string {
  const causes =
    /is removed|one CPU|cannot be run|no valid run reached|were valid|parameters change|precondition|not compiled|time limit|no check reached|not exercised/;
  return causes.exec(reason)?.[0] ?? 'other';
}

function reasonsIn({ results, skipped }: Report): string[] {
  return [
    ...results.flatMap(({ subject, reason }) => (reason ? `${subject}: ${reason}` : [])),
    ...skipped.map(({ subject, reason }) => `${subject}: ${reason}`),
  ];
}

export async function main([repository, ...args]: string[]): Promise<void> {
  if (!repository) throw new Error('Give the path of the archive.');
  const every = Number(args.find((arg) => arg.startsWith('every='))?.slice('every='.length) ?? 1);
  const all = await patchesIn(repository);
  const far = all.filter(({ isFar }) => isFar);
  console.log(
    `${all.length} patches apply, of which ${far.length} touch only blk-mq.c of the list`,
  );
  if (args.includes('list'))
    return console.log(all.map(({ id, version, isFar }) => `${id} ${version} ${isFar}`).join('\n'));
  await reviewAll([
    ...all.filter(({ isFar }) => !isFar),
    ...far.filter((_, at) => at % every === 0),
  ]);
}

export async function reviewAll(patches: Omit<Patch, 'isFar'>[]): Promise<void> {
  const totals = { crashes: 0, some: 0, whole: 0, results: 0, conclusive: 0 };
  const causes = new Map<string, number>();
  for (const { id, bytes, version } of patches) {
    const title = /^Subject: (.*)/m.exec(bytes.toString('latin1'))?.[1];
    try {
      const report = await check(version, {
        name: 'mail.eml',
        content: bytes,
        scenario: 'compare',
      });
      const conclusive = report.results.filter(({ verdict }) => verdict !== 'inconclusive').length;
      console.log(`${id.slice(0, 12)} ${version} ${conclusive}/${report.results.length} ${title}`);
      totals.some += Number(conclusive > 0);
      totals.whole += Number(conclusive > 0 && conclusive === report.results.length);
      totals.results += report.results.length;
      totals.conclusive += conclusive;
      const reasons = reasonsIn(report);
      for (const reason of reasons) console.log(`    ${reason}`);
      const cause = causeOf(reasons[0] ?? '');
      if (conclusive === 0) causes.set(cause, (causes.get(cause) ?? 0) + 1);
      for (const { subject, findings } of report.results)
        for (const { status, property, message, inputs } of findings.filter((each) =>
          /introduced|present/.test(each.status),
        ))
          console.log(
            `  ${status.toUpperCase()} ${property} in ${subject}: ${message} ${JSON.stringify(inputs)}`,
          );
    } catch (error) {
      totals.crashes++;
      console.log(`${id.slice(0, 12)} ${version} CRASH ${title}\n${(error as Error).stack}`);
    }
  }
  console.log(`crashes: ${totals.crashes}`);
  console.log(`patches with a conclusive result: ${share(totals.some, patches.length)}`);
  console.log(`patches with only conclusive results: ${share(totals.whole, patches.length)}`);
  console.log(`conclusive results: ${share(totals.conclusive, totals.results)}`);
  console.log(
    'first cause for the other patches:',
    [...causes].sort((a, b) => b[1] - a[1]),
  );
}
