/*
 * A freed tag publishes its owner's writes: the next owner sees them, and they do not land on
 * top of its own. A third thread may be the one that moves the freed bit back into the map.
 */
#pragma sim files lib/sbitmap.c include/linux/sbitmap.h
#pragma sim memory weak

#include <linux/sbitmap.h>
#include "lib/sbitmap.c"
#include "sbitmap-stand-ins.h"

#ifdef SIM_OVERRIDE
#define get_random_u32_below(limit) 0U
#define get_random_u32() 0U
#endif

#ifdef SIM_STAND_IN
struct sbitmap_queue { struct sbitmap sb; };

int sbitmap_queue_init_node(struct sbitmap_queue *sbq, unsigned int depth, int shift, bool round_robin, gfp_t flags, int node)
{
	sbq->sb.depth = depth;
	sbq->sb.shift = shift;
	sbq->sb.map_nr = 1;
	sbq->sb.map = sim_alloc(sizeof(*sbq->sb.map));
	sbq->sb.alloc_hint = alloc_percpu(unsigned int);
	return 0;
}

int __sbitmap_queue_get(struct sbitmap_queue *sbq)
{
	for (unsigned int bit = 0; bit < sbq->sb.depth; bit++)
		if (!test_and_set_bit_lock(bit, &sbq->sb.map->word))
			return bit;
	return -1;
}

void sbitmap_queue_clear(struct sbitmap_queue *sbq, unsigned int nr, unsigned int cpu)
{
	clear_bit_unlock(nr, &sbq->sb.map->word);
}

/* With no deferred clearing in sight, a freed bit goes straight back. */
void sbitmap_deferred_clear_bit(struct sbitmap *sb, unsigned int bit)
{
	clear_bit(bit, &sb->map->word);
}

void sbitmap_queue_wake_up(struct sbitmap_queue *sbq)
{
}
#endif

#define FREES_BATCHES sim_wants(sim_defined(sbitmap_queue_clear_batch), "batched frees")
#define GETS_BATCHES sim_wants(sim_defined(__sbitmap_queue_get_batch), "batched gets")

enum freed { one_by_one, in_a_batch };
enum taken { singly, as_a_batch };

static struct sbitmap_queue tags;
static enum freed freed;
static enum taken taken;
/* What the owner of tag 0 may use. */
static int payload;
static int last_written;

static int take(void)
{
	unsigned int offset;

	if (GETS_BATCHES && taken == as_a_batch)
		return __sbitmap_queue_get_batch(&tags, 1, &offset) & 1 ? offset : -1;
	return __sbitmap_queue_get(&tags);
}

static void old_owner(void *unused)
{
	int tag = 0;

	payload = 1;
	sim_atomic last_written = 1;
	if (FREES_BATCHES && freed == in_a_batch)
		return sbitmap_queue_clear_batch(&tags, 0, &tag, 1);
	sbitmap_queue_clear(&tags, tag, raw_smp_processor_id());
}

static void next_owner(void *unused)
{
	if (take() != 0)
		return;
	sim_check(payload == 1, "stale-tag-data", "The next owner of a tag does not see what the last one wrote before it freed the tag");
	payload = 2;
	sim_atomic last_written = 2;
}

void sim_main(void)
{
	int takers = sim_choose("takers", 1, 2);

	freed = sim_input("freed", (enum freed)sim_pick(1 + FREES_BATCHES));
	taken = sim_input("taken", (enum taken)sim_pick(1 + GETS_BATCHES));
	sim_bound("tags", "2, both in use; one is freed while one or two threads each try once for a tag");
	sim_assumption("each CPU's first search for a free tag starts at tag 0");
	/* The stand-ins are for hunks. They must not take the place of what a whole file has renamed. */
	sim_needs(!sim_has_file("lib/sbitmap.c") ||
		  (sim_defined(sbitmap_queue_init_node) && sim_defined(__sbitmap_queue_get) && sim_defined(sbitmap_queue_clear)));
	if (sbitmap_queue_init_node(&tags, 2, 1, false, GFP_KERNEL, 0) ||
	    __sbitmap_queue_get(&tags) < 0 || __sbitmap_queue_get(&tags) < 0)
		sim_unsupported("the scenario cannot take both tags of a new map");
	sim_spawn(old_owner, NULL, "old owner");
	for (int at = 0; at < takers; at++)
		sim_spawn(next_owner, NULL, takers > 1 ? "taker %d" : "next owner", at + 1);
}

void sim_at_rest(void)
{
	sim_check(payload == last_written, "stale-tag-data", "A write by the last owner of a tag lands after one by the next");
}
