/*
 * Support for the harnesses that `compare` and `run` write. Each input arrives as picks that hold
 * its value, so a run replays like any other. docs/compare.md is the manual.
 */
#include "compare-calls.h"
#include "compare-world.h"
#include "sbitmap-layout.h"

#define CONFIG_BLOCK 1

/* The objects that the harness made, from which the memory of the two sides is compared. */
void *__harness_roots[128];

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

/* `kinds` has an `n` for each number and a `b` for each buffer. */
static void __harness_read(u64 *inputs, const char *kinds)
{
	for (; *kinds; kinds++)
		*inputs++ = *kinds == 'n' ? __harness_number() : (unsigned long)__harness_buffer();
}

/* An entry joins only the first list that asks for it. */
static bool __harness_claim(void *entry)
{
	static void *__harness_linked[64];

	for (unsigned int at = 0; at < 64 && __harness_linked[at] != entry; at++)
		if (!__harness_linked[at])
			return __harness_linked[at] = entry;
	return false;
}

#define __harness_link(head, entry) (__harness_claim(entry) ? list_add_tail(entry, head) : (void)0)
#define __harness_hash(head, entry) if (__harness_claim(entry)) (head)->first = (entry), (entry)->pprev = &(head)->first

/* Bit 0 of `which` stands for the first entry, and bit 1 for the second. */
static void __harness_list(struct list_head *head, u32 which, struct list_head *first, struct list_head *second)
{
	INIT_LIST_HEAD(head);
	if (which & 1)
		__harness_link(head, first);
	if (which & 2)
		__harness_link(head, second);
}

/* Only a reference that was killed can run out, so a live one has plenty. */
static void __harness_reference(struct percpu_ref *ref, bool is_dying, long count, void *release)
{
	percpu_ref_init(ref, release, is_dying ? PERCPU_REF_INIT_DEAD : 0, GFP_KERNEL);
	ref->count = is_dying ? count : 64;
}

/* A function, so that a run reads all three whichever it gives. */
static inline u64 __harness_answer(bool is_odd, u64 usual, u64 odd)
{
	return is_odd ? (odd == usual ? 0 : odd) : usual;
}

/* Waking the waiter is a call to `wake`. */
static void __harness_wait(wait_queue_head_t *queue, unsigned long number, void *wake)
{
	wait_queue_entry_t *wait = sim_alloc(sizeof(*wait));

	wait->func = wake;
	wait->private = (void *)number;
	add_wait_queue_exclusive(queue, wait);
}

/* The set-up is over, and the function is about to be called. */
static inline void __harness_begin(void)
{
	__harness_calling = true;
	sim_outcome(0);
	__sim_tell("reclaim", __GFP_DIRECT_RECLAIM, __GFP_IO);
}

/*
 * Puts a waiter on wait queue n % 8 for each bit n. One that is woken has left its queue, but
 * counts as active until it runs.
 */
static void __harness_waiters(struct sbitmap_queue *sbq, const unsigned long *waiters, bool woken, void *wake)
{
#if sim_has_member(struct sbitmap_queue, ws_active)
	atomic_add(hweight_long(*waiters) + woken, &sbq->ws_active);
#endif
	for (unsigned long left = *waiters; left; left &= left - 1)
		__harness_wait(&sbq->ws[__ffs(left) % 8 % SBQ_WAIT_QUEUES].wait, __ffs(left), wake);
}
