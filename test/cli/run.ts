import { spawnSync, type SpawnSyncOptions } from 'node:child_process';
import { join } from 'node:path';

export const CLI = join(__dirname, '../../dist/cli.js');
export const EXAMPLE = join(__dirname, '../../examples/sbitmap-iterator.patch');

/** Runs the built `patchsim check`. */
export function check(args: string[], options: SpawnSyncOptions = {}) {
  return spawnSync(process.execPath, [CLI, 'check', ...args], {
    maxBuffer: 1 << 28,
    ...options,
    encoding: 'utf8',
  });
}
