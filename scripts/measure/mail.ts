// Compares the reader with `git mailinfo` and `git apply --numstat` on a year of an archive. It also
// flattens a sample of the hunks onto one line each, and counts how many are rebuilt.
//
// Arguments: the repository and the year.

import { spawnSync, type SpawnSyncReturns } from 'node:child_process';
import { readInput } from '../../src/mail';
import type { FileDiff, Hunk } from '../../src/mail/model';
import { findChanges } from '../../src/source/patch/changes';
import { mails } from './inbox';

type Document = Awaited<ReturnType<typeof readInput>>;
type Tally = Record<'right' | 'inDoubt' | 'wrong', number>;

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

/** The code of each side of a hunk, heading included, without comments and white space. */
function code({ heading, lines }: Hunk): string {
  const sides = ['+', '-'].map((other) =>
    lines.flatMap(({ mark, text }) => (mark === other ? [] : text)).join('\n'),
  );
  return sides
    .map((text) => heading + (/^\s*\*[ /\n]/.test(text) ? '/*' : '') + text)
    .map((text) => text.replace(/\/\*[^]*?(?:\*\/|$)|\s/g, ''))
    .join('\n');
}

/** Flattens each hunk of a C file that a mail posts, and counts how it is read back. */
async function flattenHunks({ patches }: Document, tally: Tally): Promise<void> {
  const files = patches
    .filter(({ depth, complete }) => depth === 0 && complete)
    .flatMap((patch) => patch.files);
  for (const { hunks } of files.filter(({ newPath }) => /\.[ch]$/.test(newPath ?? '')))
    for (const hunk of hunks) {
      const header = `@@ -${hunk.oldStart},${hunk.oldCount} +${hunk.newStart},${hunk.newCount} @@ ${hunk.heading}`;
      const body = hunk.lines.map(({ mark, text }) => mark + text).join(' ');
      const end = hunk === hunks.at(-1) ? '' : '@@ -999999 +999999 @@ -a +b';
      const flat = `diff --git a/a.c b/a.c --- a/a.c +++ b/a.c ${header} ${body} ${end} -- 2.40.0`;
      const { patches, repairs } = await readInput(flat.replace(/\s+/g, ' '));
      const read = patches[0]?.files[0]?.hunks[0];
      const doubt = repairs.some(
        ({ kind, line }) => kind === 'ambiguous' && line <= (read?.last ?? 0),
      );
      tally[doubt ? 'inDoubt' : read && code(read) === code(hunk) ? 'right' : 'wrong']++;
    }
}

export async function main([repository, year]: string[], scratch: string): Promise<void> {
  if (!repository || !/^\d{4}$/.test(year ?? '')) throw new Error('Give the archive and a year.');
  const flattened = { right: 0, inDoubt: 0, wrong: 0 };
  const total = { mails: 0, crashes: 0, readByGit: 0, agree: 0, readOnlyByUs: 0 };
  for (const { id, bytes } of mails(repository, (each) => each === Number(year))) {
    total.mails++;
    let found = '';
    try {
      const doc = await readInput(bytes);
      findChanges(doc);
      found = ours(doc);
      if (total.mails % 50 === 25) await flattenHunks(doc, flattened);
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
  console.log('Flattened hunks of every 50th mail:', flattened);
}
