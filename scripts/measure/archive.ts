// Reviews the archive's patches from before 2024 that touch the bitmap and tag files and apply to
// either tree. Each gets two reviews: its loops and functions (`inputs`), and its races (`schedules`).
//
// Arguments: the repository, a folder for the reports, and if only one kind is to be run, that kind.
// A review whose report is in the folder is not made again, so a run can be stopped and taken up.

import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { nodeHost } from '../../src/host/host';
import { readInput } from '../../src/mail';
import { editsOf } from '../../src/checks/change/edits';
import type { Report, Result } from '../../src/model/report';
import { findChanges } from '../../src/source/patch/changes';
import { BITMAP_FILES, check, share, TAG_FILES, treeOf, type Version } from './common';
import { mails, type Mail } from './inbox';

const BEFORE = 2024;
const KINDS = ['inputs', 'schedules'] as const;
const FILES = [...BITMAP_FILES, ...TAG_FILES];
/** For each check. It is twice the default, so that a busy machine gives the same verdicts. */
const SECONDS = 120;
/** The first that any reason of a patch matches. */
const CAUSES: [cause: string, pattern: RegExp][] = [
  ['it does not compile in the tree', /does not compile in this tree|not defined in the patch/],
  ['it alters only what one CPU cannot see', /same on one CPU|weak memory/],
  ['it moves a read across a call that is not run', /other side of a call/],
  ['a run meets code that cannot be compiled', /cannot be run|not compiled/],
  ['a new function fails on guessed inputs', /precondition/],
  ['a changed line or condition is not reached', /no valid run|one way|were valid/],
  ['it only removes functions, or changes declarations', /is removed|not exercised/],
];

interface Patch extends Mail {
  version: Version;
}

/** The report, or the stack of a crash. */
type Outcome = Report | string;

/** A patch that is sent again with the same lines counts once. */
async function patchesIn(repository: string): Promise<Patch[]> {
  const patches: Patch[] = [];
  const seen = new Set<string>();
  for (const { id, bytes } of mails(repository, (year) => year < BEFORE)) {
    if (!FILES.some((path) => bytes.includes(`\n+++ b/${path}`))) continue;
    const lines = bytes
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
    if (version) patches.push({ id, bytes: Buffer.from(bytes), version });
  }
  return patches;
}

async function outcomeOf({ bytes, version }: Patch, kind: Result['kind']): Promise<Outcome> {
  try {
    return await check(version, { name: 'mail.eml', content: bytes, kind, timeout: SECONDS });
  } catch (error) {
    return (error as Error).stack ?? String(error);
  }
}

const isConclusive = ({ verdict }: Result): boolean => verdict !== 'inconclusive';

function causeOf({ results, skipped }: Report): string {
  const reasons = [...results, ...skipped].map(({ reason }) => reason ?? '');
  return (
    CAUSES.find(([, pattern]) => reasons.some((reason) => pattern.test(reason)))?.[0] ?? 'other'
  );
}

function tally(names: string[]): string {
  const counts = new Map<string, number>();
  for (const name of names) counts.set(name, (counts.get(name) ?? 0) + 1);
  return [...counts]
    .sort((a, b) => b[1] - a[1])
    .map(([name, count]) => `\n  ${count} ${name}`)
    .join('');
}

function summarise(done: [Patch, Outcome][]): void {
  const reports: Report[] = [];
  for (const [{ id, version, bytes }, outcome] of done) {
    const title = `${id.slice(0, 10)} ${version} ${/^Subject: (.*)/m.exec(bytes.toString('latin1'))?.[1]}`;
    if (typeof outcome === 'string') {
      console.log(`${title}\n  CRASH ${outcome}`);
      continue;
    }
    reports.push(outcome);
    const blamed = outcome.results.flatMap(({ check, findings }) =>
      findings.flatMap(({ status, property, message }) =>
        /introduced|present/.test(status) ? `\n  ${status} ${property} [${check}]: ${message}` : [],
      ),
    );
    if (blamed.length > 0) console.log(title + blamed.join(''));
  }
  const results = reports.flatMap((report) => report.results);
  const answered = reports.filter((report) => report.results.some(isConclusive));
  const whole = answered.filter((report) => report.results.every(isConclusive));
  const open = reports.filter((report) => !answered.includes(report));
  const own = results.filter(({ check }) => check === 'compare' || check === 'run');
  console.log(`crashes: ${done.length - reports.length}`);
  console.log(`patches with a conclusive result: ${share(answered.length, done.length)}`);
  console.log(`patches with only conclusive results: ${share(whole.length, done.length)}`);
  console.log(`conclusive results: ${share(results.filter(isConclusive).length, results.length)}`);
  console.log(`results of compare and run:${tally(own.map(({ verdict }) => verdict))}`);
  console.log(`why a patch has no conclusive result:${tally(open.map(causeOf))}`);
}

function joined(a: Outcome, b: Outcome): Outcome {
  if (typeof a === 'string' || typeof b === 'string') return typeof a === 'string' ? a : b;
  return { ...a, results: [...a.results, ...b.results], skipped: [...a.skipped, ...b.skipped] };
}

export async function main([repository, folder, only]: string[]): Promise<void> {
  const kinds = KINDS.filter((kind) => kind === (only ?? kind));
  if (!repository || !folder || kinds.length === 0)
    throw new Error(
      'Give the archive, a folder for the reports, and if you like inputs or schedules.',
    );
  mkdirSync(folder, { recursive: true });
  const patches = await patchesIn(repository);
  const pathOf = ({ id }: Patch, kind: string): string => join(folder, `${id}.${kind}.json`);
  for (const kind of kinds)
    for (const patch of patches)
      if (!existsSync(pathOf(patch, kind)))
        writeFileSync(pathOf(patch, kind), JSON.stringify(await outcomeOf(patch, kind)));
  console.log(`${patches.length} patches apply`);
  const read = (patch: Patch): Outcome =>
    kinds
      .map((kind) => JSON.parse(readFileSync(pathOf(patch, kind), 'utf8')) as Outcome)
      .reduce(joined);
  summarise(patches.map((patch) => [patch, read(patch)]));
}
