/* Bit operations. */

/* True for a constant size of at most one word. Callers then take an inline path. */
#define small_const_nbits(bits) (__builtin_constant_p(bits) && (bits) > 0 && (bits) <= BITS_PER_LONG)

/* The index of the lowest set bit. Undefined for 0. */
#define __ffs(word) ((unsigned long)__builtin_ctzl(word))
#define __ffs64(word) ((unsigned long)__builtin_ctzll(word))

/* The index of the lowest clear bit. Undefined if all are set. */
#define ffz(word) __ffs(~(unsigned long)(word))

/* The index of the highest set bit. Undefined for 0. */
#define __fls(word) ((unsigned long)(BITS_PER_LONG - 1 - __builtin_clzl(word)))

/* The position of the lowest set bit, from 1. It is 0 for 0. */
#define ffs(value) __builtin_ffs(value)

/* The position of the highest set bit, from 1. It is 0 for 0. */
#define fls(value) fls64((u32)(value))
#define fls64(value) __builtin_choose_expr(__builtin_constant_p(value),	\
	(value) ? 64 - __builtin_clzll(value) : 0, __sim_fls(value))

static inline int __sim_fls(u64 value)
{
	return value ? 64 - __builtin_clzll(value) : 0;
}

/* The number of set bits. */
#define hweight8(value) ((unsigned int)__builtin_popcount((u8)(value)))
#define hweight16(value) ((unsigned int)__builtin_popcount((u16)(value)))
#define hweight32(value) ((unsigned int)__builtin_popcount(value))
#define hweight64(value) ((unsigned long)__builtin_popcountll(value))
#define hweight_long(value) ((unsigned long)__builtin_popcountl(value))

/* Runs `body` with `__word` pointing at a bit's word and `__mask` its mask. */
#define __sim_bit(bit, address, body) ({						\
	long __bit = (bit);							\
	unsigned long __mask = 1UL << (__bit & (BITS_PER_LONG - 1));		\
	unsigned long *__word = (unsigned long *)(address) + (__bit >> (BITS_PER_LONG == 64 ? 6 : 5));	\
	body; })
#define __sim_bit_update(bit, address, operation, value, order)		\
	__sim_bit(bit, address, (bool)(__sim_update(*__word, operation, value, 0, order) & __mask))

/* Reads one bit. It orders nothing. */
#define test_bit(bit, address) __sim_bit(bit, address, (bool)(READ_ONCE(*__word) & __mask))
#define test_bit_acquire(bit, address) __sim_bit(bit, address, (bool)(smp_load_acquire(__word) & __mask))

/* Changes one bit atomically. It orders nothing. */
#define set_bit(bit, address) ((void)__sim_bit_update(bit, address, __SIM_OR, __mask, __SIM_ONCE))
#define clear_bit(bit, address) ((void)__sim_bit_update(bit, address, __SIM_AND, ~__mask, __SIM_ONCE))
#define change_bit(bit, address) ((void)__sim_bit_update(bit, address, __SIM_XOR, __mask, __SIM_ONCE))

/* Changes one bit atomically and gives its old value. It is fully ordered. */
#define test_and_set_bit(bit, address) __sim_bit_update(bit, address, __SIM_OR, __mask, __SIM_FULL)
#define test_and_clear_bit(bit, address) __sim_bit_update(bit, address, __SIM_AND, ~__mask, __SIM_FULL)
#define test_and_change_bit(bit, address) __sim_bit_update(bit, address, __SIM_XOR, __mask, __SIM_FULL)

/* Sets one bit atomically and gives its old value, as an acquire. If the bit was set, it orders nothing. */
#define test_and_set_bit_lock(bit, address)					\
	__sim_bit(bit, address, (bool)(__sim_update(*__word, __SIM_OR_UNLESS, __mask, __mask, __SIM_ACQUIRE) & __mask))

/* Not the kernel's: test_and_set_bit_lock() without its ordering, for asking whether that is needed. */
#define unordered_test_and_set_bit(bit, address) __sim_bit_update(bit, address, __SIM_OR, __mask, __SIM_ONCE)

/* Clears one bit atomically, as a release. */
#define clear_bit_unlock(bit, address) ((void)__sim_bit_update(bit, address, __SIM_AND, ~__mask, __SIM_RELEASE))
#define __clear_bit_unlock(bit, address) clear_bit_unlock(bit, address)

/* Changes one bit with a plain read and write. Not atomic. */
#define __set_bit(bit, address) ((void)__sim_bit(bit, address, *__word |= __mask))
#define __clear_bit(bit, address) ((void)__sim_bit(bit, address, *__word &= ~__mask))
#define __change_bit(bit, address) ((void)__sim_bit(bit, address, *__word ^= __mask))
#define __test_and_set_bit(bit, address)					\
	__sim_bit(bit, address, unsigned long __was = *__word; *__word = __was | __mask; (bool)(__was & __mask))
#define __test_and_clear_bit(bit, address)					\
	__sim_bit(bit, address, unsigned long __was = *__word; *__word = __was & ~__mask; (bool)(__was & __mask))

/* The machine is little-endian, so these number their bits as the others do. */
#define test_bit_le(bit, address) test_bit(bit, address)
#define __set_bit_le(bit, address) __set_bit(bit, address)
#define __clear_bit_le(bit, address) __clear_bit(bit, address)
#define __test_and_set_bit_le(bit, address) __test_and_set_bit(bit, address)
#define __test_and_clear_bit_le(bit, address) __test_and_clear_bit(bit, address)
