// `npm start`: packages the extension, checks an example, and opens it in VS Code if there is one.

import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

const EXAMPLE = 'examples/sbitmap-iterator.patch';
const cwd = fileURLToPath(new URL('..', import.meta.url));
// Through the shell, since `npm` and `code` are scripts on Windows.
const run = (command, stdio = 'inherit') => spawnSync(command, { cwd, stdio, shell: true }).status;

if (run('npm run package') !== 0) process.exit(1);

console.log(`\n$ patchsim check ${EXAMPLE}\n`);
// The example has a fault, so the check should blame it.
if (run(`node dist/cli.js check ${EXAMPLE} --no-tree`) !== 1) process.exit(1);

if (
  run('code --version', 'ignore') === 0 &&
  run('code --install-extension patchsim.vsix --force') === 0
) {
  run(`code examples ${EXAMPLE}`);
  console.log('\nIn VS Code, click "Simulate this loop" above the loop.');
} else {
  console.log('\nTo see this in VS Code, run "Extensions: Install from VSIX" on patchsim.vsix,');
  console.log(`then open ${EXAMPLE}.`);
}
