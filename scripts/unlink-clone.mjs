// Mends `npm install --global git+…`. To prepare a package from git, npm runs a second install in
// a temporary clone. That one inherits --global, and puts a link to the clone where the package
// is about to be unpacked; the clone is then deleted. This puts the empty folder back.

import { existsSync, lstatSync, mkdirSync, realpathSync, unlinkSync } from 'node:fs';
import { basename, join } from 'node:path';

const { npm_config_global: isGlobal, npm_config_global_prefix: prefix } = process.env;
const clone = realpathSync(new URL('..', import.meta.url));

if (isGlobal === 'true' && prefix && basename(clone).startsWith('git-clone')) {
  const target = join(prefix, process.platform === 'win32' ? '' : 'lib', 'node_modules/patchsim');
  if (existsSync(target) && lstatSync(target).isSymbolicLink() && realpathSync(target) === clone) {
    unlinkSync(target);
    mkdirSync(target);
  }
}
