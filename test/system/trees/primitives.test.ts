// The primitives and the fallbacks against each tree's own definitions.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { GUARDED, GUARDS, HELPERS, VALUES } from '../../kernel/primitives/cases';
import { wrongOf } from '../../kernel/primitives/check';
import { kernelTree } from './trees';

const including = (names: string): string =>
  names
    .split(' ')
    .map((name) => `#include <linux/${name}.h>\n`)
    .join('');

const numbersIn = (text: string): [string, string][] =>
  [...text.matchAll(/^#define\s+(E[A-Z0-9]+)\s+(\d+)/gm)].map(([, name, value]) => [name, value]);

describe.each(['6.1', '6.12'] as const)('beside %s', (version) => {
  const tree = kernelTree(version);

  test("the tree's helpers give what the fallbacks give", async () => {
    const headers = including('kernel err jiffies ktime gfp overflow');
    expect(await wrongOf(headers + VALUES, HELPERS, { tree })).toEqual([]);
  });

  test.each(['spinlock mutex rwsem rcupdate slab', 'cleanup'])(
    'guards work as the tree defines them in %s',
    async (headers) =>
      expect(await wrongOf(including(headers) + GUARDED, GUARDS, { tree })).toEqual([]),
  );

  test("the tree's bit spinlock excludes", async () => {
    const code = 'bit_spin_lock(1, &word); ok = word == 2 && !bit_spin_trylock(1, &word)';
    const globals = `${including('bit_spinlock')}unsigned long word;`;
    expect(await wrongOf(globals, [code], { tree })).toEqual([]);
  });

  test('the fallback error codes are those of the tree', () => {
    const headers = ['uapi/asm-generic/errno-base.h', 'uapi/asm-generic/errno.h', 'linux/errno.h'];
    const texts = headers.map((path) => readFileSync(join(tree, 'include', path), 'utf8'));
    const own = numbersIn(readFileSync('src/kernel/fallbacks/errors.h', 'utf8'));
    expect(
      Object.fromEntries([...numbersIn(texts.join('\n')), ['EWOULDBLOCK', '11']]),
    ).toMatchObject(Object.fromEntries(own));
  });
});
