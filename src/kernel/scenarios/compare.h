/*
 * Support for the harnesses that `compare` and `run` write. Each input arrives as picks that hold
 * its value, so a run replays like any other. docs/compare.md is the manual.
 */
#include "sbitmap-stand-ins.h"

#define CONFIG_BLOCK 1

/* The objects that the harness made, from which the memory of the two sides is compared. */
void *__harness_roots[64];

static inline u64 __harness_number(void)
{
	u64 low = sim_pick(U32_MAX);

	return low | (u64)sim_pick(U32_MAX) << 32;
}

static void *__harness_buffer(void)
{
	u32 size = sim_pick(U32_MAX), at = 0;
	void *buffer = sim_alloc(size);

	for (; at + 4 <= size; at += 4)
		*(u32 *)(buffer + at) = sim_pick(U32_MAX);
	for (u32 rest = at < size ? sim_pick(U32_MAX) : 0; at < size; at++, rest >>= 8)
		*(u8 *)(buffer + at) = rest;
	return buffer;
}

/* The set-up is over, and the function is about to be called. */
static inline void __harness_begin(void)
{
	__harness_calling = true;
	sim_outcome(0);
}

#ifdef SIM_OVERRIDE
static u32 __harness_random, __harness_failing, __harness_allocations;
static bool __harness_calling;

/* Both sides must meet the same luck, so it is an input. */
#define get_random_u32_below(limit) ({ u32 __limit = (limit); __limit ? __harness_random % __limit : 0; })
#define get_random_u32() (__harness_random + 0)
#define __sim_allocate(count, size, flags)					\
	(__harness_calling && ++__harness_allocations == __harness_failing ? NULL :	\
	 __rt_allocate((u64)(count) > U32_MAX ? (u64)(count) : (u64)(count) * (size), (flags) & __GFP_ZERO))
/* Only a second thread could end a sleep. It is recorded as a call, and ends at once. */
#define schedule() (sleep_until_woken(), __set_current_state(TASK_RUNNING))
#endif

/* Bits `from` to `from + count` of a bitmap, which lie in one word. */
static inline unsigned long __harness_slice(const unsigned long *map, unsigned int from, unsigned int count)
{
	return map[from / BITS_PER_LONG] >> (from % BITS_PER_LONG) & ULONG_MAX >> (BITS_PER_LONG - count);
}

/* With hunks alone there is no initialiser to call. */
static void __harness_sbitmap(struct sbitmap *sb, unsigned int depth, unsigned int shift, bool round_robin)
{
	sim_assumption("the sbitmap is laid out by Patchsim, as its initialiser is not in view");
	sb->depth = depth;
	sb->shift = shift;
	sb->map_nr = (depth + (1U << shift) - 1) >> shift;
	sb->map = depth ? sim_alloc(sb->map_nr * sizeof(*sb->map)) : NULL;
#if sim_has_member(struct sbitmap, round_robin)
	sb->round_robin = round_robin;
#endif
#if sim_has_member(struct sbitmap, alloc_hint)
	sb->alloc_hint = alloc_percpu(unsigned int);
#endif
#if sim_has_member(struct sbitmap_word, depth)
	for (unsigned int index = 0; index < sb->map_nr; index++)
		sb->map[index].depth = min(depth - (index << shift), 1U << shift);
#endif
}

static void __harness_sbitmap_bits(struct sbitmap *sb, unsigned int depth, unsigned int shift,
				   const unsigned long *bits, const unsigned long *cleared)
{
	for (unsigned int index = 0, bit = 0; bit < depth; index++, bit += 1U << shift) {
		unsigned int count = min(depth - bit, 1U << shift);
		unsigned long freed = cleared ? __harness_slice(cleared, bit, count) : 0;

		sb->map[index].word = __harness_slice(bits, bit, count);
#if sim_has_member(struct sbitmap_word, cleared)
		sb->map[index].cleared = freed;
#else
		sb->map[index].word &= ~freed;
#endif
	}
}

/* Puts a waiter on wait queue n % 8 for each bit n. Waking one is a call to `wake`. */
static void __harness_waiters(struct sbitmap_queue *sbq, const unsigned long *waiters, void *wake)
{
	for (unsigned long left = *waiters; left; left &= left - 1) {
		wait_queue_entry_t *wait = sim_alloc(sizeof(*wait));

		wait->func = wake;
		wait->private = (void *)__ffs(left);
		add_wait_queue_exclusive(&sbq->ws[__ffs(left) % 8 % SBQ_WAIT_QUEUES].wait, wait);
#if sim_has_member(struct sbitmap_queue, ws_active)
		atomic_inc(&sbq->ws_active);
#endif
	}
}
