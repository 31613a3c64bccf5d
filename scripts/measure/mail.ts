// Compares the reader with `git mailinfo` and `git apply --numstat` on a year of an archive.
//
// Arguments: the repository and the year.

import { spawnSync, type SpawnSyncReturns } from 'node:child_process';
import { readInput } from '../../src/mail';
import type { FileDiff } from '../../src/mail/model';
import { findChanges } from '../../src/source/patch/changes';
import { mails } from './inbox';

type Document = Awaited<ReturnType<typeof readInput>>;

/** Lines added and removed in each file, as one string. */
function summary(rows: [path: string | undefined, added: number, removed: number][]): string {
  const totals = new Map<string | undefined, [number, number]>();
  for (const [path, added, removed] of rows) {
    const [a, r] = totals.get(path) ?? [0, 0];
    totals.set(path, [a + added, r + removed]);
  }
  return [...totals]
    .map(([path, counts]) => `${path} ${counts.join('/')}`)
    .sort()
    .join(', ');
}

/** Undefined when git reads no diff in the mail. */
function askGit(bytes: Buffer, scratch: string): string | undefined {
  const git = (args: string[], input?: Buffer): SpawnSyncReturns<string> =>
    spawnSync('git', args, { input, cwd: scratch, encoding: 'utf8' });
  if (git(['mailinfo', 'message', 'patch'], bytes).status !== 0) return undefined;
  const { status, stdout } = git(['apply', '--numstat', '-z', 'patch']);
  if (status !== 0 || stdout === '') return undefined;
  const rows = stdout
    .split('\0')
    .slice(0, -1)
    .map((row) => row.split('\t'));
  return summary(
    rows.map(([added, removed, path]) => [path, Number(added) || 0, Number(removed) || 0]),
  );
}

/** Git reads only what is neither quoted nor indented. */
function ours({ patches, text, rebuilt }: Document): string {
  const lines = (rebuilt ?? text).split('\n');
  const files = patches
    .filter(({ first }) => /^[^ >]/.test(lines[first - 1] ?? ''))
    .flatMap((patch) => patch.files);
  const count = ({ hunks }: FileDiff, mark: string): number =>
    hunks.flatMap((hunk) => hunk.lines).filter((line) => line.mark === mark).length;
  return summary(
    files.map((file) => [file.newPath ?? file.oldPath, count(file, '+'), count(file, '-')]),
  );
}

export async function main([repository, year]: string[], scratch: string): Promise<void> {
  if (!repository || !/^\d{4}$/.test(year ?? '')) throw new Error('Give the archive and a year.');
  const total = { mails: 0, crashes: 0, readByGit: 0, agree: 0, readOnlyByUs: 0 };
  for (const { id, bytes } of mails(repository, (each) => each === Number(year))) {
    total.mails++;
    let found = '';
    try {
      const doc = await readInput(bytes);
      findChanges(doc);
      found = ours(doc);
    } catch (error) {
      total.crashes++;
      console.log(`${id}: ${(error as Error).stack}`);
    }
    const text = bytes.toString('latin1');
    const expected = /@@|diff --git|base64/i.test(text) ? askGit(bytes, scratch) : undefined;
    if (expected === undefined) total.readOnlyByUs += found === '' ? 0 : 1;
    else if ((total.readByGit++, found === expected)) total.agree++;
    else console.log(`${id}\n  git:  ${expected}\n  ours: ${found}`);
  }
  console.log(total, `${((100 * total.agree) / total.readByGit).toFixed(2)}% agree`);
}
