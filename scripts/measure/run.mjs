// Runs one of the measurements beside this file, against the sources in src/.
//
//   node scripts/measure/run.mjs compiles|unmodelled|litmus|loops|mutants|scenarios|renames|versions|archive|faults|merged|mail|flattened|findings [arguments]

import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const require = createRequire(import.meta.url);
const here = fileURLToPath(new URL('.', import.meta.url));
const [name = '', ...args] = process.argv.slice(2);
const entry = resolve(here, `${name}.ts`);
if (!existsSync(entry)) {
  console.error(
    'usage: run.mjs compiles|unmodelled|litmus|loops|mutants|scenarios|renames|versions|archive|faults|merged|mail|flattened|findings [arguments]',
  );
  process.exit(2);
}

process.chdir(join(here, '../..'));
const folder = mkdtempSync(join(tmpdir(), 'patchsim-measure-'));
try {
  const outfile = join(folder, 'measure.cjs');
  await build({
    entryPoints: [entry],
    outfile,
    bundle: true,
    platform: 'node',
    alias: { 'web-tree-sitter': require.resolve('web-tree-sitter') },
    // The shipped files are found from here.
    define: { __dirname: JSON.stringify(join(here, '../../src/host')) },
  });
  await require(outfile).main(args, folder);
} finally {
  rmSync(folder, { recursive: true });
}
