// Prints each figure of docs/performance.md beside its peer. Name parts to run only those, and
// after a colon some words of a row's name to run only such rows:
//
//   npm run bench -- iterator click spin compile series mail
//   npm run bench -- 'iterator:one thread' spin:gstate

import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { build } from 'esbuild';

const asked = process.argv.slice(2);
const parts = asked.length > 0 ? asked : ['iterator', 'click', 'spin', 'compile', 'series', 'mail'];
// Beside the CLI, where the engine finds its grammar and its C.
const outfile = 'dist/bench.js';
const alias = { 'web-tree-sitter': createRequire(import.meta.url).resolve('web-tree-sitter') };
await build({ entryPoints: ['bench/engine.ts'], outfile, bundle: true, platform: 'node', alias });

// No figure may depend on the user's cache, or add to it.
const cache = mkdtempSync(join(tmpdir(), 'patchsim-bench-'));
process.env.PATCHSIM_CACHE = cache;

console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.version}\n`);
try {
  for (const [part, rows = ''] of parts.map((text) => text.split(':')))
    execFileSync(process.execPath, part === 'mail' ? ['bench/mail.mjs'] : [outfile, part, rows], {
      stdio: 'inherit',
    });
} finally {
  rmSync(outfile);
  rmSync(cache, { recursive: true });
}
