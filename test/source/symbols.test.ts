import { expect, test } from 'vitest';
import { outlineOf } from '../../src/source/index/symbols';

test('a file keeps its outline, however many other versions of it are read', () => {
  const version = (n) => ({ path: 'lib/many.c', text: `int f(void) { return ${n}; }` });
  const file = version(0);
  const [item] = outlineOf(file).items;
  for (let n = 1; n < 10; n++) outlineOf(version(n));
  expect(outlineOf(file).items[0]).toBe(item);
});
