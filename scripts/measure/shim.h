/* Just enough of a kernel for gcc to build the bitmap files as a program with one thread. */
#include <ctype.h>
#include <errno.h>
#include <limits.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/types.h>
#undef __BIG_ENDIAN

typedef unsigned char u8;
typedef unsigned int u32, gfp_t;
typedef unsigned long long u64;
struct device;
struct seq_file;

/* The driver's: a digest of all that is seen, and the luck that the code meets. */
void see(u64 value);
void see_text(const char *format, ...);
unsigned int luck(unsigned int limit);
void *allocate(size_t size, gfp_t flags);

#define CONFIG_64BIT 1
#define CONFIG_NUMA 1
#define BITS_PER_LONG 64
#define BITS_PER_BYTE 8
#define PAGE_SIZE 4096UL
#define __user
#define __percpu
#define ____cacheline_aligned_in_smp
#define __must_check
#define __pure
#define EXPORT_SYMBOL(name)
#define EXPORT_SYMBOL_GPL(name)
#define DEFINE_FREE(...)
#define BUILD_BUG_ON(condition)
#define WARN_ON_ONCE(condition) ((condition) ? (abort(), 1) : 0)
#define WARN_ON WARN_ON_ONCE
#define likely(condition) (condition)
#define unlikely(condition) (condition)
#define data_race(expression) (expression)
#define READ_ONCE(place) (place)
#define WRITE_ONCE(place, value) ((place) = (value))
#define smp_mb()
#define smp_mb__before_atomic()
#define smp_mb__after_atomic()

#define min(a, b) ((a) < (b) ? (a) : (b))
#define max(a, b) ((a) > (b) ? (a) : (b))
#define min_t(type, a, b) min((type)(a), (type)(b))
#define clamp_t(type, value, low, high) min(max((type)(value), (type)(low)), (type)(high))
#define clamp_val(value, low, high) clamp_t(typeof(value), value, low, high)
#define DIV_ROUND_UP(value, step) (((value) + (step) - 1) / (step))
#define round_down(value, step) ((value) / (step) * (step))
#define __ALIGN_MASK(value, mask) (((value) + (mask)) & ~(mask))
#define ALIGN(value, step) __ALIGN_MASK(value, (step) - 1)
#define IS_ALIGNED(value, step) ((value) % (step) == 0)
#define do_div(value, by) ({ u32 rest = (value) % (by); (value) /= (by); rest; })
#define check_add_overflow __builtin_add_overflow
#define ilog2(value) (63 - __builtin_clzl(value))

#define BIT(bit) (1UL << (bit))
#define BIT_WORD(bit) ((bit) / 64)
#define BIT_MASK(bit) BIT((bit) % 64)
#define GENMASK(high, low) (~0UL << (low) & ~0UL >> (63 - (high)))
#define BITS_TO_LONGS(bits) DIV_ROUND_UP(bits, 64UL)
#define BITS_TO_U32(bits) DIV_ROUND_UP(bits, 32UL)
#define small_const_nbits(bits) 0
#define __ffs(word) ((unsigned long)__builtin_ctzl(word))
#define __fls(word) (63UL - __builtin_clzl(word))
#define ffz(word) __ffs(~(word))
#define hweight_long(word) ((unsigned long)__builtin_popcountl(word))
#define test_bit(bit, map) ((bool)((map)[BIT_WORD(bit)] & BIT_MASK(bit)))
#define set_bit(bit, map) ((map)[BIT_WORD((unsigned long)(bit))] |= BIT_MASK((unsigned long)(bit)))
#define clear_bit(bit, map) ((map)[BIT_WORD(bit)] &= ~BIT_MASK(bit))
#define __set_bit set_bit
#define __clear_bit clear_bit
#define __assign_bit(bit, map, value) ((value) ? set_bit(bit, map) : clear_bit(bit, map))
#define test_and_set_bit_lock(bit, map) ({ bool was = test_bit(bit, map); set_bit(bit, map); was; })

static inline unsigned long fns(unsigned long word, unsigned int n)
{
	for (unsigned int bit = 0; bit < 64; bit++)
		if (word >> bit & 1 && !n--)
			return bit;
	return 64;
}

#define GFP_KERNEL 1
#define __GFP_ZERO 2
#define kfree(pointer) free((void *)(pointer))
#define kvfree kfree
#define kmalloc_array(count, size, flags) allocate((count) * (size), flags)
#define kmalloc_array_node(count, size, flags, node) kmalloc_array(count, size, flags)
#define kzalloc_node(size, flags, node) allocate(size, __GFP_ZERO)
#define kvzalloc_node kzalloc_node
#define alloc_percpu_gfp(type, flags) allocate(4 * sizeof(type), __GFP_ZERO)
#define free_percpu kfree
#define for_each_possible_cpu(cpu) for (cpu = 0; cpu < 4; cpu++)
#define per_cpu_ptr(pointer, cpu) ((pointer) + (cpu))
#define raw_cpu_ptr(pointer) (pointer)
#define this_cpu_read READ_ONCE
#define this_cpu_write WRITE_ONCE
#define raw_smp_processor_id() 0
#define get_cpu() 0
#define put_cpu()
#define get_random_u32_below luck
#define prandom_u32_max luck

typedef struct { int counter; } atomic_t;
typedef struct { long counter; } atomic_long_t;
typedef int spinlock_t, raw_spinlock_t;
#define guard(kind) (void)
#define spin_lock_init(lock) (*(lock) = 0)
#define raw_spin_lock_init spin_lock_init
#define xchg(pointer, value) __atomic_exchange_n(pointer, value, __ATOMIC_SEQ_CST)
#define atomic_read(atomic) ((atomic)->counter)
#define atomic_set(atomic, value) ((atomic)->counter = (value))
#define atomic_add(value, atomic) ((atomic)->counter += (value))
#define atomic_inc(atomic) ((atomic)->counter++)
#define atomic_dec(atomic) ((atomic)->counter--)
#define atomic_long_andnot(mask, atomic) ((atomic)->counter &= ~(mask))
#define atomic_cmpxchg(atomic, old, new) __sync_val_compare_and_swap(&(atomic)->counter, old, new)
#define atomic_try_cmpxchg(atomic, old, new)						\
	__atomic_compare_exchange_n(&(atomic)->counter, (void *)(old), new, 0, __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST)
#define atomic_long_try_cmpxchg atomic_try_cmpxchg

/* A wait queue is the number of its waiters. */
typedef struct { int waiters; } wait_queue_head_t;
struct wait_queue_entry { wait_queue_head_t *entry; };
#define init_waitqueue_head(queue) ((queue)->waiters = 0)
#define waitqueue_active(queue) ((queue)->waiters > 0)
#define wake_up_nr(queue, count) ({							\
	int woken = (count) > 0 ? min((queue)->waiters, (int)(count)) : (queue)->waiters;	\
	(queue)->waiters -= woken; woken; })
#define wake_up(queue) wake_up_nr(queue, 1)
#define add_wait_queue(queue, wait) ((wait)->entry = (queue), (queue)->waiters++)
#define prepare_to_wait_exclusive(queue, wait, state) add_wait_queue(queue, wait)
#define list_del_init(link) (*(link) && (*(link))->waiters ? (*(link))->waiters-- : 0, *(link) = NULL)
#define finish_wait(queue, wait) list_del_init(&(wait)->entry)

#define seq_printf(file, ...) see_text(__VA_ARGS__)
#define seq_puts(file, text) see_text("%s", text)
#define seq_putc(file, letter) see(letter)
#define scnprintf(buffer, size, format, bits, map) (see_text("%s %ld %d", format, (long)(size), bits), 0)
#define kasprintf(flags, format, ...) strdup(format)
#define memory_read_from_buffer(to, count, at, from, size) (see_text("%s %zu", (char *)(from), size), 0)
#define memdup_user_nul strndup
#define offset_in_page(pointer) 0
#define devm_add_action_or_reset(device, action, data) 0
#define ERR_PTR(error) ((void *)(long)(error))
#define PTR_ERR(pointer) ((long)(pointer))
#define IS_ERR(pointer) ((unsigned long)(pointer) > -4096UL)
#define KSTRTOX_OVERFLOW (1U << 31)

static inline unsigned int _parse_integer(const char *text, unsigned int base, u64 *value)
{
	size_t length = strspn(text, "0123456789");

	errno = 0;
	*value = length ? strtoull(text, NULL, base) : 0;
	return length | (errno ? KSTRTOX_OVERFLOW : 0);
}

static inline int hex_to_bin(unsigned char letter)
{
	return isdigit(letter) ? letter - '0' : isxdigit(letter) ? tolower(letter) - 'a' + 10 : -1;
}

static inline const char *strnchrnul(const char *text, size_t count, int letter)
{
	while (count-- && *text && *text != letter)
		text++;
	return text;
}

#include <linux/bitmap.h>
