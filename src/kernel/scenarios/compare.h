/*
 * Support for the harnesses that `compare` and `run` write. Each input arrives as picks that hold
 * its value, so a run replays like any other. docs/compare.md is the manual.
 */
#include "sbitmap-layout.h"

#define CONFIG_BLOCK 1

/* The objects that the harness made, from which the memory of the two sides is compared. */
void *__harness_roots[64];

/* A function pointer whose calls go to __sim_callback(number). */
#define __harness_callback(number) ((void *)number##UL)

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
static u32 __harness_random, __harness_failing, __harness_allocations, __harness_sleeps;
static bool __harness_calling, __harness_constant;

/* Inline functions take a path of their own when the compiler knows the size. */
#define small_const_nbits(bits) (__harness_constant && (bits) > 0 && (bits) <= BITS_PER_LONG)

/* Both sides must meet the same luck, so it is an input. */
#define get_random_u32_below(limit) ({ u32 __limit = (limit); __limit ? __harness_random % __limit : 0; })
#define get_random_u32() (__harness_random + 0)
#define __sim_allocate(count, size, flags)					\
	(__harness_calling && ++__harness_allocations == __harness_failing ? NULL :	\
	 __rt_allocate((u64)(count) > U32_MAX ? (u64)(count) : (u64)(count) * (size), (flags) & __GFP_ZERO))
/* Only a second thread could end a sleep. The first is taken to end at once, and the next ends the run. */
#define schedule() (sleep_until_woken(), sim_assume(!__harness_sleeps++), __set_current_state(TASK_RUNNING))
#endif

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
