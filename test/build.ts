import { execFileSync } from 'node:child_process';
import { join } from 'node:path';

export function setup() {
  execFileSync(process.execPath, [join(__dirname, '../scripts/build.mjs')], { stdio: 'inherit' });
}
