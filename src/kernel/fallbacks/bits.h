/* Helpers that a tree defines in plain C. These are used only where there is no tree. */

/* An unsigned long with one bit set. */
#define BIT(bit) (1UL << (bit))
#define BIT_ULL(bit) (1ULL << (bit))

/* Where a bit of a bitmap is: its word, and its mask within that word. */
#define BIT_WORD(bit) ((bit) / BITS_PER_LONG)
#define BIT_MASK(bit) BIT((bit) % BITS_PER_LONG)

/* The bits from low to high, both included. */
#define GENMASK(high, low) ((ULONG_MAX << (low)) & (ULONG_MAX >> (BITS_PER_LONG - 1 - (high))))
#define GENMASK_ULL(high, low) ((ULLONG_MAX << (low)) & (ULLONG_MAX >> (63 - (high))))

/* How many unsigned longs hold this many bits. */
#define BITS_TO_LONGS(bits) (((bits) + sizeof(long) * 8 - 1) / (sizeof(long) * 8))
#define DECLARE_BITMAP(name, bits) unsigned long name[BITS_TO_LONGS(bits)]

/* Divides, rounding up. */
#define DIV_ROUND_UP(value, divisor) (((value) + (divisor) - 1) / (divisor))

#define round_down(value, step) ((value) & ~(typeof(value))((step) - 1))
#define round_up(value, step) round_down((value) + (step) - 1, step)
#define ALIGN(value, step) round_up(value, step)
#define is_power_of_2(value) (hweight_long(value) == 1)

/* The bits of a word from `start` up, or those below `size`, both counted modulo a word. */
#define BITMAP_FIRST_WORD_MASK(start) (ULONG_MAX << ((start) % BITS_PER_LONG))
#define BITMAP_LAST_WORD_MASK(size) ((size) % BITS_PER_LONG ? BIT_MASK(size) - 1 : ULONG_MAX)

static inline unsigned long __sim_find(const unsigned long *map, unsigned long size, unsigned long bit, unsigned long flip)
{
	for (; bit < size; bit = (bit | (BITS_PER_LONG - 1)) + 1) {
		unsigned long rest = (map[BIT_WORD(bit)] ^ flip) >> (bit % BITS_PER_LONG);

		if (rest) {
			bit += __ffs(rest);
			break;
		}
	}
	return bit < size ? bit : size;
}

/* The first set bit at or after `offset`, or `size` if there is none. */
#define find_next_bit(map, size, offset) __sim_find(map, size, offset, 0)
#define find_first_bit(map, size) __sim_find(map, size, 0, 0)

/* The first clear bit at or after `offset`, or `size` if there is none. */
#define find_next_zero_bit(map, size, offset) __sim_find(map, size, offset, ULONG_MAX)
#define find_first_zero_bit(map, size) __sim_find(map, size, 0, ULONG_MAX)

/* Visits each set, or clear, bit below `size`, in rising order. */
#define for_each_set_bit(bit, map, size)					\
	for ((bit) = 0; ((bit) = find_next_bit(map, size, bit)) < (size); (bit)++)
#define for_each_clear_bit(bit, map, size)					\
	for ((bit) = 0; ((bit) = find_next_zero_bit(map, size, bit)) < (size); (bit)++)

/* The number of set bits below `size`. */
static inline unsigned int bitmap_weight(const unsigned long *map, unsigned int size)
{
	unsigned int weight = 0;

	for (unsigned int bit = 0; bit < size; bit++)
		weight += test_bit(bit, map);
	return weight;
}

/* A spinlock in one bit of a word. */
static inline void bit_spin_lock(int bit, unsigned long *word)
{
	preempt_disable();
	while (test_and_set_bit_lock(bit, word))
		cpu_relax();
}
#define bit_spin_trylock(bit, word) (preempt_disable(), test_and_set_bit_lock(bit, word) ? (preempt_enable(), 0) : 1)
#define bit_spin_unlock(bit, word) (clear_bit_unlock(bit, word), preempt_enable())
#define bit_spin_is_locked(bit, word) test_bit(bit, word)
