// Lenses beside one tree-sitter parse, and how reading grows with the size of an mbox.
//
//   node bench/mail.mjs
//
// The C is block/blk-mq.c of Linux 6.12. The mbox holds what changed in block/ since 6.1, five
// hunks a patch, and a reply to each patch that quotes it.

import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { build } from 'esbuild';
import { Language, Parser } from 'web-tree-sitter';

const LINES = 5000;
const root = join(import.meta.dirname, '..');
const scratch = mkdtempSync(join(tmpdir(), 'patchsim-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

const tree = (version) =>
  execFileSync(join(root, 'scripts/kernel-tree.sh'), [version], { encoding: 'utf8' }).trim();
const firstLines = (text) => `${text.split('\n').slice(0, LINES).join('\n')}\n`;

function patches() {
  const folders = ['6.1', '6.12'].map((version) => join(tree(version), 'block'));
  const { stdout } = spawnSync('git', ['diff', '--no-index', ...folders], {
    encoding: 'utf8',
    maxBuffer: 1 << 28,
  });
  return stdout.split(/^(?=diff --git)/m).flatMap((file) => {
    const name = /^\+\+\+ .*\/([\w-]+\.[ch])$/m.exec(file)?.[1];
    const hunks = name ? file.split(/^(?=@@ )/m).slice(1) : [];
    const groups = Array.from({ length: Math.ceil(hunks.length / 5) }, (_, n) =>
      hunks.slice(5 * n, 5 * n + 5),
    );
    return groups.map((group) => ({ name, hunks: group.join('') }));
  });
}

function mbox(all, bytes) {
  const mail = (n, subject, body) =>
    `From bench Thu Jan  1 00:00:00 1970\nFrom: Author <author@example.org>\nSubject: ${subject}\nMessage-ID: <${n}@example.org>\n\n${body}\n`;
  let text = '';
  for (let n = 0; text.length < bytes; n++) {
    const { name, hunks } = all[n % all.length];
    const path = `block${Math.floor(n / all.length)}/${name}`;
    const diff = `diff --git a/${path} b/${path}\n--- a/${path}\n+++ b/${path}\n${hunks}`;
    text += mail(2 * n, `[PATCH] change ${n}`, `A change.\n---\n${diff}`);
    text += mail(
      2 * n + 1,
      `Re: [PATCH] change ${n}`,
      `${diff.trimEnd().replace(/^/gm, '> ')}\n\nLooks fine.`,
    );
  }
  return text;
}

/** The median processor time of a warm run, in milliseconds. */
async function time(work) {
  const times = [];
  for (let run = 0; run < 41; run++) {
    const start = process.cpuUsage();
    await work();
    const { user, system } = process.cpuUsage(start);
    if (run >= 20) times.push((user + system) / 1000);
  }
  return times.sort((a, b) => a - b)[10];
}

const bundle = join(scratch, 'targets.mjs');
await build({
  entryPoints: [join(root, 'src/source/targets.ts')],
  outfile: bundle,
  bundle: true,
  format: 'esm',
  platform: 'node',
});
const { findTargets } = await import(pathToFileURL(bundle).href);

await Parser.init();
const parser = new Parser();
parser.setLanguage(
  await Language.load(createRequire(import.meta.url).resolve('tree-sitter-c/tree-sitter-c.wasm')),
);

const all = patches();
const source = firstLines(readFileSync(join(tree('6.12'), 'block/blk-mq.c'), 'utf8'));
const thread = firstLines(mbox(all, 1 << 20));
const peer = await time(() => parser.parse(source).delete());
for (const [what, name, text] of [
  ['C file', 'blk-mq.c', source],
  ['mbox', 'thread.mbox', thread],
]) {
  const ms = await time(() => findTargets(name, text));
  console.log(
    `Lenses on a ${LINES}-line ${what}: ${ms.toFixed(1)} ms, tree-sitter ${peer.toFixed(1)} ms, ${(ms / peer).toFixed(2)}×`,
  );
}

// Each size runs in a process of its own, after the same warm-up, so that its peak memory is its own.
const child = `
  const [bundle, warm, file] = process.argv.slice(1);
  const { readFileSync } = await import('node:fs');
  const { findTargets } = await import(bundle);
  const rest = process.memoryUsage.rss();
  for (let run = 0; run < 20; run++) await findTargets('a.mbox', readFileSync(warm, 'utf8'));
  const start = process.cpuUsage();
  await findTargets('a.mbox', readFileSync(file, 'utf8'));
  const { user, system } = process.cpuUsage(start);
  console.log((user + system) / 1000, (process.resourceUsage().maxRSS * 1024 - rest) / 2 ** 20);`;
const [warm, file] = ['warm.mbox', 'big.mbox'].map((name) => join(scratch, name));
writeFileSync(warm, thread);
for (const megabytes of [1, 2, 5, 10]) {
  writeFileSync(file, mbox(all, megabytes << 20));
  const args = ['--input-type=module', '-e', child, pathToFileURL(bundle).href, warm, file];
  const [ms, memory] = execFileSync(process.execPath, args, { encoding: 'utf8' })
    .split(' ')
    .map(Number);
  console.log(
    `Lenses on a ${megabytes} MB mbox: ${ms.toFixed(0)} ms (${(ms / megabytes).toFixed(0)} a MB), ${memory.toFixed(0)} MB of memory`,
  );
}
