// Each contract accepts a right function, written here, and names the fault in a wrong one.

import { expect, test } from 'vitest';
import { brief, edit } from './review';

const BIT = '(map[at / BITS_PER_LONG] >> at % BITS_PER_LONG & 1)';
const SBITMAP = 'unsigned int total = 0; for (int i = 0; i < sb->map_nr; i++)';

// prettier-ignore
const CASES = [
  ['find-bit', 'find_last_bit', 'wrong-result', `unsigned long find_last_bit(const unsigned long *map, unsigned long size)
    { for (long at = size - 1; at «>=¦>» 0; at--) if (${BIT}) return at; return size; }`],
  ['find-bit', 'find_nth_andnot_bit', 'wrong-result', `unsigned long find_nth_andnot_bit(const unsigned long *map,
      const unsigned long *not, unsigned long size, unsigned long n)
    { for (long at = 0; at < size; at++) if (${BIT} && «!¦»test_bit(at, not) && !n--) return at; return size; }`],
  ['for-each-bit', 'for_each_set_bit_wrap', 'wrong-order', `#define for_each_set_bit_wrap(at, map, size, start) \\
    for (long step = 0; step < (size); step++) if (at = («start + ¦»step) % (size), ${BIT})`],
  ['for-each-bit', 'for_each_clear_bit', 'missed-bit', `#define for_each_clear_bit(at, map, size) \\
    for (at = 0; at« ¦ + 1» < (size); at++) if (!${BIT})`],
  ['for-each-bit', 'for_each_set_bit', 'extra-bit', `#define for_each_set_bit(at, map, size) \\
    for (at = 0; at < «size¦BITS_TO_LONGS(size) * BITS_PER_LONG»; at++) if (${BIT})`],
  ['for-each-bit', 'for_each_set_bitrange', 'wrong-range', `#define for_each_set_bitrange(b, e, map, size) \\
    for (b = 0; b = find_next_bit(map, size, b), e = «find_next_zero_bit(map, size, b)¦b + 1», b < (size); b = e)`],
  ['bitmap-ops', 'bitmap_clear', 'wrong-bit', `void bitmap_clear(unsigned long *map, unsigned int start, int length)
    { while (length-- > 0) __clear_bit(start«++¦», map); }`],
  ['bitmap-ops', 'bitmap_shift_right', 'wrong-bit', `void bitmap_shift_right(unsigned long *to, const unsigned long *map, unsigned int by, unsigned int size)
    { for (long at = by; at < size + by; at++)
        if (at < «size¦BITS_TO_LONGS(size) * BITS_PER_LONG» && ${BIT}) __set_bit(at - by, to); else __clear_bit(at - by, to); }`],
  ['bitmap-ops', 'bitmap_equal', 'wrong-result', `bool bitmap_equal(const unsigned long *map, const unsigned long *other, unsigned int size)
    { for (long at = 0; at < size; at++) if («${BIT} != test_bit(at, other)¦map[at / BITS_PER_LONG] != other[at / BITS_PER_LONG]») return false; return true; }`],
  ['sbitmap-count', 'sbitmap_weight', 'wrong-result', `unsigned int sbitmap_weight(const struct sbitmap *sb)
    { ${SBITMAP} { unsigned long word = sb->map[i].word & ~sb->map[i].cleared;
        total += «bitmap_weight(&word, __map_depth(sb, i))¦hweight_long(word)»; } return total; }`],
];

test.each(CASES)('%s on %s: %s', async (scenario, name, property, source) => {
  const bits = name.includes('set') ? 32 : 64;
  const { results } = await edit(`${source}\n`, { scenario, function: name, bits });
  // `introduced` says that the old side, which is right, has no such fault.
  expect(results.map(brief)).toEqual([`${scenario} ${name} violated introduced ${property}`]);
});
