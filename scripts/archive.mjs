// Compares the reader with `git mailinfo` and `git apply --numstat` on a year of a public-inbox
// archive, which is a git repository with one mail a commit, in the file `m`. It also
// flattens a sample of the hunks onto one line each, and counts how many are rebuilt.
//
//   node scripts/archive.mjs REPOSITORY YEAR

import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';

const [repository, year] = process.argv.slice(2);
if (!repository || !/^\d{4}$/.test(year ?? '')) {
  console.error('usage: node scripts/archive.mjs REPOSITORY YEAR');
  process.exit(2);
}
const scratch = mkdtempSync(join(tmpdir(), 'patchsim-archive-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

async function loadReader() {
  const outfile = join(scratch, 'reader.mjs');
  const contents = `export * from './mail'; export * from './source/changes';`;
  const stdin = { contents, resolveDir: join(import.meta.dirname, '../src') };
  await build({ stdin, outfile, bundle: true, format: 'esm', platform: 'node' });
  return import(pathToFileURL(outfile).href);
}

function* mails() {
  const git = (args, input) =>
    execFileSync('git', ['-C', repository, ...args], { input, maxBuffer: 1 << 30 });
  const log = git(['log', '--format=%ad %H', '--date=format:%Y']).toString().split('\n');
  const ids = log.filter((line) => line.startsWith(year)).map((line) => line.slice(5));
  // In batches, as a small process starts git much faster than a large one.
  while (ids.length > 0) {
    const batch = ids.splice(0, 200);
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

/** Lines added and removed in each file, as one string. */
function summary(rows) {
  const totals = new Map();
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
function askGit(bytes) {
  const git = (args, input) => spawnSync('git', args, { input, cwd: scratch, encoding: 'utf8' });
  if (git(['mailinfo', 'message', 'patch'], bytes).status !== 0) return undefined;
  const { status, stdout } = git(['apply', '--numstat', '-z', 'patch']);
  if (status !== 0 || stdout === '') return undefined;
  const rows = stdout
    .split('\0')
    .slice(0, -1)
    .map((row) => row.split('\t'));
  return summary(rows.map(([added, removed, path]) => [path, +added || 0, +removed || 0]));
}

/** Git reads only what is neither quoted nor indented. */
function ours({ patches, text, rebuilt }) {
  const lines = (rebuilt ?? text).split('\n');
  const files = patches
    .filter(({ first }) => /^[^ >]/.test(lines[first - 1]))
    .flatMap((patch) => patch.files);
  const count = ({ hunks }, mark) =>
    hunks.flatMap((hunk) => hunk.lines).filter((line) => line.mark === mark).length;
  return summary(
    files.map((file) => [file.newPath ?? file.oldPath, count(file, '+'), count(file, '-')]),
  );
}

/** The code of each side of a hunk, heading included, without comments and white space. */
function code({ heading, lines }) {
  const sides = ['+', '-'].map((other) =>
    lines.flatMap(({ mark, text }) => (mark === other ? [] : text)).join('\n'),
  );
  return sides
    .map((text) => heading + (/^\s*\*[ /\n]/.test(text) ? '/*' : '') + text)
    .map((text) => text.replace(/\/\*[^]*?(?:\*\/|$)|\s/g, ''))
    .join('\n');
}

/** Flattens each hunk of a C file that a mail posts, and counts how it is read back. */
async function flattenHunks({ patches }, tally) {
  const files = patches
    .filter(({ depth, complete }) => depth === 0 && complete)
    .flatMap((patch) => patch.files);
  for (const { hunks } of files.filter(({ newPath }) => /\.[ch]$/.test(newPath)))
    for (const hunk of hunks) {
      const header = `@@ -${hunk.oldStart},${hunk.oldCount} +${hunk.newStart},${hunk.newCount} @@ ${hunk.heading}`;
      const body = hunk.lines.map(({ mark, text }) => mark + text).join(' ');
      const end = hunk === hunks.at(-1) ? '' : '@@ -999999 +999999 @@ -a +b';
      const flat = `diff --git a/a.c b/a.c --- a/a.c +++ b/a.c ${header} ${body} ${end} -- 2.40.0`;
      const { patches, repairs } = await readInput(flat.replace(/\s+/g, ' '));
      const read = patches[0]?.files[0].hunks[0];
      const doubt = repairs.some(({ kind, line }) => kind === 'ambiguous' && line <= read?.last);
      tally[doubt ? 'inDoubt' : read && code(read) === code(hunk) ? 'right' : 'wrong']++;
    }
}

const flattened = { right: 0, inDoubt: 0, wrong: 0 };
const { readInput, findChanges } = await loadReader();
const total = { mails: 0, crashes: 0, readByGit: 0, agree: 0, readOnlyByUs: 0 };
for (const { id, bytes } of mails()) {
  total.mails++;
  let found = '';
  try {
    const doc = await readInput(bytes);
    findChanges(doc);
    found = ours(doc);
    if (total.mails % 50 === 25) await flattenHunks(doc, flattened);
  } catch (error) {
    total.crashes++;
    console.log(`${id}: ${error.stack}`);
  }
  const text = bytes.toString('latin1');
  const expected = /@@|diff --git|base64/i.test(text) ? askGit(bytes) : undefined;
  if (expected === undefined) total.readOnlyByUs += found === '' ? 0 : 1;
  else if ((total.readByGit++, found === expected)) total.agree++;
  else console.log(`${id}\n  git:  ${expected}\n  ours: ${found}`);
}
console.log(total, `${((100 * total.agree) / total.readByGit).toFixed(2)}% agree`);
console.log('Flattened hunks of every 50th mail:', flattened);
