import { spawnSync } from 'node:child_process';
import { folderWith } from './folders';

/** Builds and runs a reproducer with the command in its own first comment. */
export function runReproducer(source: string, moreFlags = '') {
  const command = /^ \* {3}(gcc .*)/m.exec(source)![1].replace('gcc', `gcc ${moreFlags}`);
  const cwd = folderWith({ 'repro.c': source });
  const { status, stdout, stderr } = spawnSync(command, { cwd, shell: true, encoding: 'utf8' });
  return { status, output: stdout + stderr };
}
