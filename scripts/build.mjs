// Bundles the fronts and the worker into dist/, beside the files that they load at run time.

import { execFileSync } from 'node:child_process';
import { cpSync, mkdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { notices } from './notices.mjs';

const { resolve } = createRequire(import.meta.url);
const root = fileURLToPath(new URL('..', import.meta.url));
const dist = join(root, 'dist');

const common = {
  absWorkingDir: root,
  outdir: dist,
  bundle: true,
  metafile: true,
  logLevel: 'warning',
};

rmSync(dist, { recursive: true, force: true });
mkdirSync(dist);

const bundles = await Promise.all([
  build({
    ...common,
    entryPoints: {
      cli: 'src/cli/main.ts',
      extension: 'src/extension/main.ts',
      worker: 'src/host/worker.ts',
      precompile: 'scripts/precompile.ts',
    },
    platform: 'node',
    target: 'node20',
    external: ['vscode'],
    // Its ES module reads `import.meta.url`, which a CommonJS bundle does not have.
    alias: { 'web-tree-sitter': resolve('web-tree-sitter') },
  }),
  build({
    ...common,
    entryPoints: { webview: 'src/webview/main.tsx' },
    target: 'es2022',
    minify: true,
    // The HTML report is one file, so fonts and images go inside the style sheet.
    loader: { '.ttf': 'dataurl', '.svg': 'dataurl' },
  }),
]);

const copied = ['web-tree-sitter/web-tree-sitter.wasm', 'tree-sitter-c/tree-sitter-c.wasm'].map(
  (name) => resolve(name),
);
for (const path of copied) cpSync(path, join(dist, basename(path)));

const bundled = bundles.flatMap(({ metafile }) =>
  Object.keys(metafile.inputs).map((path) => join(root, path)),
);
writeFileSync(join(dist, 'THIRD-PARTY-NOTICES.txt'), notices([...bundled, ...copied]));

for (const folder of ['kernel', 'engine/runtime'])
  cpSync(join(root, 'src', folder), join(dist, folder), {
    recursive: true,
    filter: (path) => /\.[ch]$/.test(path) || statSync(path).isDirectory(),
  });

execFileSync(process.execPath, ['--no-opt', join(dist, 'precompile.js')], { stdio: 'inherit' });
rmSync(join(dist, 'precompile.js'));
