// Compares the reader with `git mailinfo` and `git apply --numstat` on a year of a public-inbox
// archive, which is a git repository with one mail a commit, in the file `m`.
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
  const all = git(['cat-file', '--batch'], ids.map((id) => `${id}:m\n`).join(''));
  let at = 0;
  for (const id of ids) {
    const start = all.indexOf('\n', at) + 1;
    const size = Number(all.toString('latin1', at, start - 1).split(' ')[2]);
    at = Number.isNaN(size) ? start : start + size + 1;
    if (size > 0) yield { id, bytes: all.subarray(start, start + size) };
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

const { readInput, findChanges } = await loadReader();
const total = { mails: 0, crashes: 0, readByGit: 0, agree: 0, readOnlyByUs: 0 };
for (const { id, bytes } of mails()) {
  total.mails++;
  let found = '';
  try {
    const doc = await readInput(bytes);
    findChanges(doc);
    found = ours(doc);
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
