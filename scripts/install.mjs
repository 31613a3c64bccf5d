// Installs the dependencies of a fresh clone, so that `npm start` and `npm test` work alone.

import { execSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';

const root = new URL('..', import.meta.url);
const { devDependencies } = JSON.parse(readFileSync(new URL('package.json', root), 'utf8'));
const installed = (name) => existsSync(new URL(`node_modules/${name}/package.json`, root));

if (!existsSync(new URL('node_modules', root)))
  execSync('npm ci --include=dev --ignore-scripts --global=false', { cwd: root, stdio: 'inherit' });
else if (!Object.keys(devDependencies).every(installed))
  console.warn('Some dependencies are missing: run `npm ci`.');
