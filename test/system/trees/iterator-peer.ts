// Builds iterator-peer.c with gcc, around a tree's own iterator.

import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { scan } from '../../../src/source/index/scan';

export const HEADER = 'include/linux/sbitmap.h';
export const ITERATOR = '__sbitmap_for_each_set';
export const SANITIZERS = ['-fsanitize=address,undefined', '-fno-sanitize-recover=all'];

export function definitions(text: string, names: string[]): string {
  const items = scan(text).items.filter(({ kind }) => kind === 'macro' || kind === 'function');
  const wanted = items.filter((item) => names.includes(item.names[0]));
  return wanted.map(({ start, end }) => `${text.slice(start, end)}\n`).join('');
}

/** Returns the path of the program, which is written into `folder`. */
export function buildPeer(tree: string, header: string, folder: string, flags: string[]): string {
  const finder = readFileSync(join(tree, 'lib/find_bit.c'), 'utf8');
  const subject =
    definitions(finder, ['FIND_NEXT_BIT', '_find_next_bit']) +
    definitions(header, ['__map_depth', 'SB_NR_TO_INDEX', 'SB_NR_TO_BIT', ITERATOR]);
  writeFileSync(join(folder, 'subject.h'), subject);
  const program = join(folder, 'peer');
  const source = resolve('test/system/trees/iterator-peer.c');
  const all = [...flags, '-w', '-fno-strict-overflow', '-I', folder, '-o', program, source];
  execFileSync('gcc', all, { stdio: 'pipe' });
  return program;
}
