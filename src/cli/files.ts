// The files that the command line names.

import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { getSystemErrorMap } from 'node:util';
import { InputError } from '../checks/request';

function attempt<T>(what: string, act: () => T): T {
  try {
    return act();
  } catch (error) {
    const { errno = 0, message } = error as NodeJS.ErrnoException;
    throw new InputError(`Cannot ${what}: ${getSystemErrorMap().get(errno)?.[1] ?? message}.`);
  }
}

export async function readArgument(path: string): Promise<Buffer> {
  if (path === '-') return buffer(process.stdin);
  return attempt(`read ${path}`, () => {
    if (statSync(path).isDirectory()) throw new Error('it is a folder');
    return readFileSync(path);
  });
}

export function requireFolder(path: string): void {
  attempt(`use ${path} as the tree`, () => {
    if (!statSync(path).isDirectory()) throw new Error('it is not a folder');
  });
}

export function writeNewFile(path: string, text: string): void {
  attempt(`write ${path}`, () => writeFileSync(path, text, { flag: 'wx' }));
}
