/* One sbitmap_queue, and the calls on it whose names or arguments have changed over the years. */
#include <linux/sbitmap.h>
#include "lib/sbitmap.c"

#define FREES_BATCHES sim_wants(sim_defined(sbitmap_queue_clear_batch), "batched frees")
#define GETS_BATCHES sim_wants(sim_defined(__sbitmap_queue_get_batch), "batched gets")
#define HAS_USERS sim_wants(sim_defined(sbitmap_queue_recalculate_wake_batch), "maps that several users share")
#define HAS_SBQ_WAIT sim_defined(sbitmap_prepare_to_wait)

#define SIM_APPLIES (sim_defined(sbitmap_queue_init_node) && sim_defined(sbitmap_queue_clear) && sim_defined(SBQ_WAIT_QUEUES))

static struct sbitmap_queue sbq;

#ifdef SIM_OVERRIDE
/* Only hints are random, and the scenarios set those themselves. This is the one that replaces a stale hint. */
#define get_random_u32_below(limit) ((limit) - 1)
#define get_random_u32() U32_MAX
#endif

static void set_hints(unsigned int hint)
{
	sim_needs(sim_has_member(struct sbitmap, alloc_hint) || sim_has_member(struct sbitmap_queue, alloc_hint));
	for (int cpu = 0; cpu < NR_CPUS; cpu++) {
#if sim_has_member(struct sbitmap, alloc_hint)
		*per_cpu_ptr(sbq.sb.alloc_hint, cpu) = hint;
#else
		*per_cpu_ptr(sbq.alloc_hint, cpu) = hint;
#endif
	}
}

static void make_map(unsigned int depth, int shift, bool round_robin)
{
	int error = sbitmap_queue_init_node(&sbq, depth, shift, round_robin, GFP_KERNEL, NUMA_NO_NODE);

	sim_assumption("every CPU starts with the same hint, and a hint that is past the depth is replaced by the last bit");
	sim_check(!error, "init-fails", "A map of depth %d cannot be made: error %d", depth, error);
	sim_name(sbq.sb.map, "map");
	sim_name(sbq.ws, "ws");
#if sim_has_member(struct sbitmap, alloc_hint)
	sim_name(sbq.sb.alloc_hint, "alloc_hint");
#endif
	set_hints(0);
}

static inline int get_bit(void)
{
	return __sbitmap_queue_get(&sbq);
}

static inline int get_shallow_bit(unsigned int limit)
{
	sim_needs(sim_defined(sbitmap_queue_get_shallow) || sim_defined(__sbitmap_queue_get_shallow));
#if sim_defined(__sbitmap_queue_get_shallow)
	return __sbitmap_queue_get_shallow(&sbq, limit);
#else
	return sbitmap_queue_get_shallow(&sbq, limit);
#endif
}

/* A caller of shallow gets must announce its least limit first. */
static inline void announce_limit(unsigned int limit)
{
	if (sim_wants(sim_defined(sbitmap_queue_min_shallow_depth), "the announcement of shallow limits"))
		sbitmap_queue_min_shallow_depth(&sbq, limit);
}

static inline void free_bit(unsigned int bit)
{
	sbitmap_queue_clear(&sbq, bit, raw_smp_processor_id());
}

/* Tags are bits plus an offset, as with reserved tags in blk-mq. */
#define TAG_OFFSET 1

static void free_tags(int *tags, int count)
{
	if (FREES_BATCHES)
		return sbitmap_queue_clear_batch(&sbq, TAG_OFFSET, tags, count);
	for (int at = 0; at < count; at++)
		free_bit(tags[at] - TAG_OFFSET);
}

/* Before there was a struct sbq_wait, a sleeper used the wait queue itself. */
#if HAS_SBQ_WAIT
typedef struct sbq_wait sleeper_t;
#define join_queue(ws, sleeper) sbitmap_prepare_to_wait(&sbq, ws, sleeper, TASK_UNINTERRUPTIBLE)
#define leave_queue(ws, sleeper) sbitmap_finish_wait(&sbq, ws, sleeper)
#else
typedef struct { wait_queue_entry_t wait; } sleeper_t;
#define join_queue(ws, sleeper) do {							\
	sim_needs(HAS_SBQ_WAIT || !sim_has_member(struct sbitmap_queue, ws_active));	\
	prepare_to_wait_exclusive(&(ws)->wait, &(sleeper)->wait, TASK_UNINTERRUPTIBLE);	\
} while (0)
#define leave_queue(ws, sleeper) finish_wait(&(ws)->wait, &(sleeper)->wait)
#endif

static inline void set_users(unsigned int users)
{
	if (HAS_USERS)
		sbitmap_queue_recalculate_wake_batch(&sbq, users);
}

static void check_nobody_is_counted(void)
{
	if (sim_wants(sim_has_member(struct sbitmap_queue, ws_active), "waiter-count")) {
		int count = atomic_read(&sbq.ws_active);

		sim_check(!count, "waiter-count", "Nobody waits any more, but ws_active is %d", count);
	}
}
