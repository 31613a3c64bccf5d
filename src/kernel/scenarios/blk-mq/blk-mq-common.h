/*
 * Builds a tag set and its queues with the tree's own initialisers, and cuts off what lies around
 * blk-mq: sysfs, statistics, CPU hotplug, cgroups and schedulers.
 * Requests carry no bio. Override NR_CPUS to choose how many software queues there are.
 */
#define CONFIG_BLOCK 1

#include "block/blk-core.c"
#include "block/blk-mq.c"
#include "block/blk-mq-sched.c"
#include "block/blk-mq-tag.c"
#include "block/blk-timeout.c"

#ifdef SIM_OVERRIDE
/* Nothing here has a bearing on a request's life. */
#define kmem_cache_alloc_node(cache, flags, node) sim_alloc(sizeof(struct request_queue) + sizeof(struct srcu_struct))
#define ida_alloc(...) 0
#define ida_free(...) ((void)0)
#define ida_simple_remove(...) ((void)0)
#define ida_simple_get(...) 0
#define kobject_init(...) ((void)0)
#define bioset_create(...) sim_alloc(8)
#define bioset_init(...) 0
#define bdi_alloc_node(...) sim_alloc(sizeof(struct backing_dev_info))
#define bdi_alloc(...) bdi_alloc_node()
#define laptop_mode_timer_fn NULL
#define laptop_mode 0
#define laptop_io_completion(...) ((void)0)
#define is_kdump_kernel() false
#define cache_line_size() SMP_CACHE_BYTES
#define cpu_is_isolated(cpu) false
#define cpuhp_state_add_instance_nocalls(...) 0
#define cpuhp_state_remove_instance_nocalls(...) 0
#define blk_alloc_queue_stats() sim_alloc(8)
#define blk_stat_alloc_callback(...) sim_alloc(8)
#define blk_stat_add(...) ((void)0)
#define blk_mq_poll_stats_start(q) ((void)0)
#define blk_time_get_ns() 0ULL
#define blk_set_default_limits(limits) 0
#define blk_queue_make_request(q, function) ((void)0)
#define blk_mq_sysfs_init(q) ((void)0)
#define blk_mq_sysfs_register(q) 0
#define blk_mq_sysfs_unregister(q) ((void)0)
#define blk_mq_hctx_kobj_init(hctx) ((void)0)
#define blk_mq_hw_queue_to_node(map, index) NUMA_NO_NODE
#define blk_mq_sched_init(q) 0
#define elevator_init_mq(q) 0
#define blk_account_io_start(...) ((void)0)
#define blk_account_io_done(...) ((void)0)
#define kblockd_workqueue system_wq

/* Every CPU's search for a free tag starts at 0. */
#ifndef SIM_BLK_RANDOM_HINTS
#define get_random_u32_below(limit) 0U
#define get_random_u32() 0U
#endif

/* CPU n is served by hardware queue n, modulo their number. */
#if sim_has_member(struct blk_mq_tag_set, mq_map)
#define blk_mq_map_queues(set) ({ int __cpu; for_each_possible_cpu(__cpu) (set)->mq_map[__cpu] = __cpu % (set)->nr_hw_queues; 0; })
#else
#define blk_mq_map_queues(map) ({ int __cpu; for_each_possible_cpu(__cpu) (map)->mq_map[__cpu] = __cpu % (map)->nr_queues; 0; })
#endif

/* Each request is an object of its own, so that a trace can name it. */
int blk_mq_alloc_rqs(struct blk_mq_tag_set *set, struct blk_mq_tags *tags, unsigned int index, unsigned int depth)
{
	INIT_LIST_HEAD(&tags->page_list);
	for (unsigned int tag = 0; tag < depth; tag++) {
		struct request *rq = sim_alloc(sizeof(*rq) + set->cmd_size);

		tags->static_rqs[tag] = rq;
		if (set->nr_hw_queues > 1 && (int)index >= 0)
			sim_name(rq, "rq%d.%d", (int)index, tag);
		else
			sim_name(rq, "rq%d", tag);
		/* While a request's state was a set of flag bits, it needed no initialising. */
		sim_needs(sim_defined(blk_mq_init_request) || sim_defined(REQ_ATOM_STARTED));
		if (sim_defined(blk_mq_init_request))
			blk_mq_init_request(set, rq, index, NUMA_NO_NODE);
	}
	return 0;
}

/* Before 4.15 a timer's callback took a number. */
#define setup_timer(timer, callback, data) timer_setup(timer, sim_blk_timer_fires, 0)
void sim_blk_timer_fires(struct timer_list *timer)
{
	schedule_work(&container_of(timer, struct request_queue, timeout)->timeout_work);
}

/* A completion runs where it is reported, not in a softirq. */
#define blk_mq_raise_softirq(rq) (rq)->q->mq_ops->complete(rq)
#define __blk_complete_request(rq) (rq)->q->mq_ops->complete(rq)
#endif

/* `depth` counts the reserved tags, which a caller may set beforehand, as it may `timeout` and `cmd_size`. */
static void sim_blk_tag_set(struct blk_mq_tag_set *set, const struct blk_mq_ops *ops,
			    unsigned int hw_queues, unsigned int depth, unsigned int flags)
{
	int error;

	sim_assumption("requests carry no bio, and there is no I/O scheduler, accounting or CPU hotplug");
	sim_assumption("a completion runs where the driver reports it, and never in a softirq");
	sim_assumption("the RCU callbacks of the set-up have run before any request is made");
#ifndef SIM_BLK_RANDOM_HINTS
	sim_assumption("each CPU's first search for a free tag starts at tag 0");
#endif
	set->ops = ops;
	set->nr_hw_queues = hw_queues;
	set->queue_depth = depth;
	set->numa_node = NUMA_NO_NODE;
	set->flags = flags;
	sim_settle(error = blk_mq_alloc_tag_set(set));
	if (error)
		sim_unsupported("blk_mq_alloc_tag_set() refuses the scenario's tag set");
	for (unsigned int index = 0; index < hw_queues; index++) {
		sim_name(set->tags[index], hw_queues > 1 ? "tags%d" : "tags", index);
		sim_name(set->tags[index]->rqs, hw_queues > 1 ? "tags%d->rqs" : "tags->rqs", index);
	}
}

static inline struct blk_mq_hw_ctx *sim_blk_hctx(struct request_queue *q, unsigned int index)
{
	sim_needs(sim_has_member(struct request_queue, queue_hw_ctx) || sim_has_member(struct request_queue, hctx_table));
#if sim_has_member(struct request_queue, hctx_table)
	return xa_load(&q->hctx_table, index);
#else
	return q->queue_hw_ctx[index];
#endif
}

/* Adds a queue to a tag set. Make all of a set's queues before registering any. */
static struct request_queue *sim_blk_queue(struct blk_mq_tag_set *set, const char *name)
{
	struct request_queue *q;

	sim_needs(sim_defined(blk_mq_alloc_queue) || sim_defined(blk_mq_init_queue));
#if sim_defined(blk_mq_alloc_queue)
	sim_settle(q = blk_mq_alloc_queue(set, NULL, NULL));
#else
	sim_settle(q = blk_mq_init_queue(set));
#endif
	if (IS_ERR_OR_NULL(q))
		sim_unsupported("the scenario's request queue cannot be made");
	sim_name(q, name);
	for (unsigned int index = 0; index < set->nr_hw_queues; index++)
		sim_name(sim_blk_hctx(q, index), set->nr_hw_queues > 1 ? "%d.hctx%d" : "%d.hctx", name, index);
	return q;
}

/* As adding the disk does: the queue's usage count goes per CPU, where it orders nothing. */
static inline void sim_blk_register(struct request_queue *q)
{
	percpu_ref_switch_to_percpu(&q->q_usage_counter);
}

/* Puts a request on a software queue, or on the dispatch list if it is a passthrough, and runs the queue. */
static inline void sim_blk_insert(struct request *rq, struct blk_mq_hw_ctx *hctx)
{
	sim_needs(sim_defined(blk_mq_insert_request) || sim_defined(blk_mq_sched_insert_request));
#if sim_arity(blk_mq_sched_insert_request) == 5
	blk_mq_sched_insert_request(rq, false, true, false, true);
#elif sim_defined(blk_mq_sched_insert_request)
	blk_mq_sched_insert_request(rq, false, true, false);
#else
	blk_mq_insert_request(rq, 0);
	blk_mq_run_hw_queue(hctx, false);
#endif
}

/* A request with a tag, or NULL if none is free. */
static inline struct request *sim_blk_try_request(struct request_queue *q)
{
	struct request *rq = blk_mq_alloc_request(q, REQ_OP_READ, BLK_MQ_REQ_NOWAIT);

	return IS_ERR(rq) ? NULL : rq;
}
