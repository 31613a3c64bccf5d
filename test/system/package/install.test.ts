// Patchsim as a new user gets it. Each test starts from the committed files, outside the checkout.

import { execSync, spawnSync } from 'node:child_process';
import { chmodSync, existsSync, readFileSync, statSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { folderWith } from '../../folders';

const checkout = join(__dirname, '../../..');
const NOTICES = 'dist/THIRD-PARTY-NOTICES.txt';
const EXAMPLE = 'examples/sbitmap-iterator.patch';

// The npm that runs these tests lends its settings, and this checkout's tools, to its children.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(npm_|VITEST|NODE_ENV)/.test(name)),
);
const PATH = env.PATH!.split(delimiter).filter((folder) => !folder.includes('node_modules'));

function run(command: string, cwd: string, tools: string[] = []): string {
  const path = [...tools, ...PATH].join(delimiter);
  return execSync(command, {
    cwd,
    env: { ...env, PATH: path, npm_config_prefer_offline: 'true' },
    encoding: 'utf8',
    stdio: 'pipe',
  });
}

function freshClone(): string {
  const clone = folderWith();
  run(`git clone -q "${checkout}" .`, clone);
  return clone;
}

function expectToWork(binary: string): void {
  const check = (input, format) =>
    spawnSync(binary, ['check', '-', '--format', format], {
      cwd: folderWith(),
      input,
      encoding: 'utf8',
    });
  const first = check(readFileSync(join(checkout, EXAMPLE)), 'json');
  expect(first).toMatchObject({
    status: 1,
    stderr: '',
    stdout: expect.stringContaining('"introduced"'),
  });
  expect(check(first.stdout, 'html').stdout).toContain('<div id="app">');
}

test('npm start alone checks the example, and hands a small extension to VS Code', () => {
  const clone = freshClone();
  const tools = folderWith({ code: '#!/bin/sh\necho "$@" >> "$0.log"\n' });
  chmodSync(join(tools, 'code'), 0o755);
  expect(run('npm start', clone, [tools])).toContain('INTRODUCED');
  expect(statSync(join(clone, 'patchsim.vsix')).size).toBeLessThan(3e6);
  expect(readFileSync(join(tools, 'code.log'), 'utf8')).toMatch(
    new RegExp(`--install-extension patchsim.vsix[^]*${EXAMPLE}`),
  );
  // A zip file names its entries in the clear.
  const vsix = readFileSync(join(clone, 'patchsim.vsix'), 'latin1');
  for (const name of ['extension/LICENSE', `extension/${NOTICES}`]) expect(vsix).toContain(name);
  expect(run('git status --porcelain', clone)).toBe('');
});

test('the command line installs from npm pack', () => {
  const prefix = folderWith();
  run(`npm pack --pack-destination "${prefix}"`, freshClone());
  run('npm install --global --prefix . ./patchsim-*.tgz', prefix);
  expectToWork(join(prefix, 'bin/patchsim'));
  const installed = join(prefix, 'lib/node_modules/patchsim');
  expect(existsSync(join(installed, 'src'))).toBe(false);
  expect(readFileSync(join(installed, 'LICENSE'), 'utf8')).toContain('the Patchsim authors');
  const notices = readFileSync(join(installed, NOTICES), 'utf8');
  for (const name of ['commander', 'preact', 'tree-sitter-c', '@dagrejs/dagre'])
    expect(notices).toMatch(new RegExp(`^${name} \\d`, 'm'));
});

test.each([
  ['', 'node_modules/.bin/patchsim'],
  ['--global --prefix .', 'bin/patchsim'],
])('the command line installs from a git URL %s', (options, binary) => {
  const project = folderWith({ 'package.json': '{}' });
  run(`npm install ${options} "git+${pathToFileURL(checkout)}"`, project);
  expectToWork(join(project, binary));
});
