/*
 * What hunks with no tree do not show of blk-mq: one hardware queue, its tags and its dispatch.
 * The words of the patch choose the timeout protocol, for which two more headers stand in.
 * A function that a patch may change is a frame, which does the parts that the hunks leave out.
 */
#if !HAS_TREE
#define TIMEOUT_CLAIMS (sim_mentions(gstate) || sim_mentions(aborted_gstate) || sim_mentions(blk_mq_terminate_expired) ||	\
			sim_mentions(blk_mq_rq_update_state) || sim_mentions(blk_mq_rq_update_aborted_gstate) ||		\
			sim_mentions(RQF_MQ_TIMEOUT_EXPIRED) || sim_mentions(BLK_EH_HANDLED) || sim_mentions(BLK_EH_NOT_HANDLED))
#define HAS_TERMINATING_PASS TIMEOUT_CLAIMS
#define HAS_BATCHES 0
#define HAS_SHARED_TAGS 0

/* Nothing stands in for the flag bits that came before generations. */
#define SIM_APPLIES (!sim_mentions(atomic_flags))

#ifdef SIM_OVERRIDE
/* These take the place of what a patch shows, since its lines could not run on these structures. */
#define blk_mq_put_tag(...) put_tag(__VA_ARGS__)
#define blk_mq_kick_requeue_list(q) mod_delayed_work(system_wq, &(q)->requeue_work, 0)
#define blk_mq_add_to_requeue_list(rq, ...) park_for_retry(rq)
#define blk_mq_alloc_request(q, op, flags) take_request(q)
#define hctx_lock(hctx, index) (*(index) = 0, (hctx)->flags & BLK_MQ_F_BLOCKING ? (void)srcu_read_lock((hctx)->srcu) : rcu_read_lock())
#define hctx_unlock(hctx, index) ((hctx)->flags & BLK_MQ_F_BLOCKING ? srcu_read_unlock((hctx)->srcu, index) : rcu_read_unlock())
#define blk_mq_wait_quiesce_done(...) wait_for_dispatch(q->queue_hw_ctx[0])
#define sim_blk_hctx(q, index) ((q)->queue_hw_ctx[index])

/* Its arguments have changed over the years, but the last is always the tag, and the first leads to the tags. */
#define put_tag(first, ...) free_tag(__builtin_choose_expr(__same_type(first, struct blk_mq_tags *), first, hctx->tags), (__VA_ARGS__))

/* Calls `fn` on each request that has a tag, with whichever parameters it takes. */
#define blk_mq_queue_tag_busy_iter(q, fn, priv) ({						\
	struct blk_mq_hw_ctx *__hctx = (q)->queue_hw_ctx[0];					\
	for (unsigned int __tag = 0; __tag < __hctx->tags->nr_tags; __tag++) {			\
		struct request *__rq = test_bit(__tag, &__hctx->tags->taken) ? find_for_walk(__hctx->tags, __tag) : NULL;	\
		if (!__rq)									\
			continue;								\
		if (sim_arity(fn) == 4)								\
			fn(__hctx, __rq, priv, false);						\
		else if (sim_arity(fn) == 3)							\
			fn(__rq, priv, false);							\
		else										\
			fn(__rq, priv);								\
		release_from_walk(__rq);							\
	} })
#endif

#ifdef SIM_STAND_IN
typedef u8 blk_status_t;
typedef u32 req_flags_t, blk_opf_t, blk_mq_req_flags_t;
enum { BLK_STS_OK, BLK_STS_RESOURCE = 9, BLK_STS_IOERR, BLK_STS_DEV_RESOURCE = 13 };
enum { BLK_MQ_REQ_NOWAIT = 1, BLK_MQ_REQ_RESERVED = 2, BLK_MQ_F_BLOCKING = 32, BLK_MQ_NO_TAG = -1, REQ_OP_READ = 0 };
enum mq_rq_state { MQ_RQ_IDLE, MQ_RQ_IN_FLIGHT, MQ_RQ_COMPLETE };

/* A patch shows few of the flags, so these take bits that it will not. */
#define RQF_STATS (1U << 27)
#define RQF_MQ_INFLIGHT (1U << 28)
#define RQF_ELVPRIV (1U << 29)
#define RQF_TIMED_OUT (1U << 30)
#define RQF_MQ_TIMEOUT_EXPIRED (1U << 31)
#define RQF_ELV RQF_ELVPRIV
#define RQF_USE_SCHED RQF_ELVPRIV
#define RQF_SCHED_TAGS RQF_ELVPRIV
#define RQF_IO_STAT RQF_STATS
#define REQ_POLLED (1U << 30)
#define REQ_HIPRI REQ_POLLED
#define BLK_MAX_TIMEOUT (5 * HZ)
enum { QUEUE_FLAG_STATS = 1, QUEUE_FLAG_SAME_COMP, QUEUE_FLAG_SAME_FORCE };

struct request {
	struct request_queue *q;
	struct blk_mq_ctx *mq_ctx;
	struct blk_mq_hw_ctx *mq_hctx;
	unsigned int cmd_flags, timeout, extra_len;
	req_flags_t rq_flags;
	int tag, internal_tag;
	unsigned short nr_phys_segments, stats_sectors;
	u64 start_time_ns, io_start_time_ns;
	struct list_head queuelist, timeout_list;
	struct bio *bio;
	struct request *next_rq;
	void *special, *part, *end_io_data;
	int (*end_io)(struct request *rq, blk_status_t error);
	unsigned long __deadline;
#if !TIMEOUT_CLAIMS
	unsigned long deadline;
	enum mq_rq_state state;
	refcount_t ref;
#else
	seqcount_t gstate_seq;
	struct u64_stats_sync aborted_gstate_sync;
	u64 gstate, aborted_gstate;
#endif
};

struct blk_mq_queue_data {
	struct request *rq;
	bool last;
};

struct blk_mq_ops {
	blk_status_t (*queue_rq)(struct blk_mq_hw_ctx *hctx, const struct blk_mq_queue_data *bd);
#if TIMEOUT_CLAIMS || sim_mentions(reserved)
	enum blk_eh_timer_return (*timeout)(struct request *rq, bool reserved);
#else
	enum blk_eh_timer_return (*timeout)(struct request *rq);
#endif
	void (*complete)(struct request *rq);
	int (*init_request)(struct blk_mq_tag_set *set, struct request *rq, unsigned int hctx_idx, unsigned int node);
};

struct blk_mq_tags {
	unsigned long taken;
	unsigned int nr_tags, nr_reserved_tags;
	spinlock_t lock;
	struct request *rqs[3], *static_rqs[3];
};

struct blk_mq_tag_set {
	const struct blk_mq_ops *ops;
	unsigned int queue_depth, reserved_tags, timeout, flags;
	struct blk_mq_tags *tags[1];
};

struct blk_mq_ctx {
	unsigned int cpu;
};

struct blk_mq_hw_ctx {
	struct request_queue *queue;
	struct blk_mq_tags *tags, *sched_tags;
	unsigned long flags, state;
	unsigned int nr_expired, nr_ctx;
	struct delayed_work run_work;
	struct srcu_struct srcu[1];
};

struct request_queue {
	const struct blk_mq_ops *mq_ops;
	struct blk_mq_tag_set *tag_set;
	struct blk_mq_hw_ctx *queue_hw_ctx[1];
	struct blk_mq_ctx *queue_ctx;
	struct elevator_queue *elevator;
	unsigned long queue_flags;
	unsigned int rq_timeout, nr_hw_queues, dma_drain_size;
	void *rq_wb, *rq_timed_out_fn;
	void (*softirq_done_fn)(struct request *rq);
	spinlock_t *queue_lock, requeue_lock;
	struct list_head timeout_list, requeue_list;
	struct percpu_ref q_usage_counter;
	struct timer_list timeout;
	struct work_struct timeout_work;
	struct delayed_work requeue_work;
};

struct blk_mq_alloc_data {
	struct request_queue *q;
	struct blk_mq_ctx *ctx;
	struct blk_mq_hw_ctx *hctx;
	unsigned int flags, cmd_flags, rq_flags;
};

#define queue_for_each_hw_ctx(q, hctx, i) for ((i) = 0; (i) < 1 && ((hctx) = (q)->queue_hw_ctx[0]); (i)++)
#define blk_mq_map_queue(q, ...) ((q)->queue_hw_ctx[0])
#define blk_mq_hw_queue_mapped(hctx) true
#define blk_mq_tag_idle(hctx) ((void)0)
#define blk_mq_put_driver_tag(rq) ((void)0)
#define blk_queue_exit(q) ((void)0)
#define blk_should_fake_timeout(q) false
#define blk_update_request(...) false
#define blk_queued_rq(rq) (!list_empty(&(rq)->queuelist))
#define blk_rq_bytes(rq) 0U
#define blk_rq_rl(rq) NULL
#define blk_bidi_rq(rq) false
#define blk_integrity_rq(rq) false
#define blk_rq_is_passthrough(rq) false
#define blk_mq_need_time_stamp(rq) false
#define blk_mq_complete_need_ipi(rq) false
#define blk_queue_dying(q) false
#define blk_queue_quiesced(q) false
#define blk_rq_timeout(time) (time)
#define ask_driver(rq) ((enum blk_eh_timer_return (*)(struct request *))(rq)->q->mq_ops->timeout)(rq)
#define kblockd_schedule_work(work) schedule_work(work)
#define blk_mq_request_started(rq) (blk_mq_rq_state(rq) != MQ_RQ_IDLE)
#define blk_mq_request_completed(rq) (blk_mq_rq_state(rq) == MQ_RQ_COMPLETE)

void blk_mq_end_request(struct request *rq, blk_status_t error)
{
	sim_hunks();
	sim_part(__blk_mq_end_request) { __blk_mq_end_request(rq, error); }
}

void __blk_mq_end_request(struct request *rq, blk_status_t error)
{
	u64 now = 0;

	sim_hunks();
	sim_part(blk_mq_free_request) { blk_mq_free_request(rq); }
}

void blk_mq_requeue_request(struct request *rq, bool kick_requeue_list)
{
	struct request_queue *q = rq->q;
	struct blk_mq_hw_ctx *hctx = q->queue_hw_ctx[0];
	unsigned long flags;

	sim_part(__blk_mq_requeue_request) { __blk_mq_requeue_request(rq); }
	sim_hunks();
	sim_part(blk_mq_add_to_requeue_list, requeue_list) { blk_mq_add_to_requeue_list(rq, true, true); }
}

static void free_tag(struct blk_mq_tags *tags, unsigned int tag)
{
	clear_bit_unlock(tag, &tags->taken);
}

static void wait_for_dispatch(struct blk_mq_hw_ctx *hctx)
{
	if (hctx->flags & BLK_MQ_F_BLOCKING)
		synchronize_srcu(hctx->srcu);
	else
		synchronize_rcu();
}

static void park_for_retry(struct request *rq)
{
	struct request_queue *q = rq->q;

	spin_lock(&q->requeue_lock);
	list_add_tail(&rq->queuelist, &q->requeue_list);
	spin_unlock(&q->requeue_lock);
	blk_mq_kick_requeue_list(q);
}

static struct request *take_request(struct request_queue *q)
{
	struct blk_mq_alloc_data data = { .q = q, .ctx = q->queue_ctx, .hctx = q->queue_hw_ctx[0] };
	struct blk_mq_tags *tags = data.hctx->tags;

	for (unsigned int tag = 0; tag < tags->nr_tags; tag++) {
		struct request *rq = tags->static_rqs[tag];

		if (test_and_set_bit_lock(tag, &tags->taken))
			continue;
		/* Whatever else an allocation sets, it sets to the same values each time. */
		tags->rqs[tag] = rq;
		rq->rq_flags = 0;
		if (sim_arity(blk_mq_rq_ctx_init) == 3 && !sim_parameter_is(blk_mq_rq_ctx_init, 1, struct blk_mq_tags *))
			return blk_mq_rq_ctx_init(&data, tag, 0);
		else if (sim_arity(blk_mq_rq_ctx_init) == 3)
			return blk_mq_rq_ctx_init(&data, tags, tag);
		sim_unsupported("no stand-in can call this version of blk_mq_rq_ctx_init()");
	}
	return NULL;
}

static void dispatch(struct request *rq)
{
	struct blk_mq_hw_ctx *hctx = rq->q->queue_hw_ctx[0];
	struct blk_mq_queue_data data = { .rq = rq, .last = true };
	blk_status_t status;
	int index;

	hctx_lock(hctx, &index);
	status = rq->q->mq_ops->queue_rq(hctx, &data);
	if (status == BLK_STS_RESOURCE) {
		__blk_mq_requeue_request(rq);
		park_for_retry(rq);
	} else if (status != BLK_STS_OK) {
		blk_mq_end_request(rq, status);
	}
	hctx_unlock(hctx, index);
}

/* At most one request is ever parked. */
static void dispatch_parked(struct work_struct *work)
{
	struct request_queue *q = container_of(work, struct request_queue, requeue_work.work);
	struct request *rq;

	spin_lock(&q->requeue_lock);
	rq = list_first_entry_or_null(&q->requeue_list, struct request, queuelist);
	if (rq)
		list_del_init(&rq->queuelist);
	spin_unlock(&q->requeue_lock);
	if (rq)
		dispatch(rq);
}
#endif

static struct request_queue *build_without_tree(struct blk_mq_tag_set *set, const struct blk_mq_ops *ops,
						unsigned int depth, unsigned int flags)
{
	struct request_queue *q = sim_alloc(sizeof(*q));
	struct blk_mq_hw_ctx *hctx = sim_alloc(sizeof(*hctx));
	struct blk_mq_tags *tags = sim_alloc(sizeof(*tags));

	sim_assumption("requests are zeroed once, when the pool is made, and the timeout work visits every request that has a tag, started or not");
	sim_name(q, "q");
	sim_name(hctx, "q.hctx");
	sim_name(tags, "tags");
	set->ops = q->mq_ops = ops;
	set->queue_depth = tags->nr_tags = depth;
	set->flags = hctx->flags = flags;
	set->tags[0] = hctx->tags = tags;
	hctx->queue = q;
	q->tag_set = set;
	q->queue_hw_ctx[0] = hctx;
	q->nr_hw_queues = hctx->nr_ctx = 1;
	q->queue_ctx = sim_alloc(sizeof(*q->queue_ctx));
	q->rq_timeout = set->timeout;
	q->softirq_done_fn = ops->complete;
	percpu_ref_init(&q->q_usage_counter, NULL, 0, GFP_KERNEL);
	INIT_LIST_HEAD(&q->requeue_list);
	INIT_WORK(&q->timeout_work, blk_mq_timeout_work);
	INIT_DELAYED_WORK(&q->requeue_work, dispatch_parked);
	for (unsigned int tag = 0; tag < depth; tag++) {
		struct request *rq = tags->static_rqs[tag] = sim_alloc(sizeof(*rq));

		sim_name(rq, "rq%d", tag);
		rq->q = q;
		rq->mq_ctx = q->queue_ctx;
		rq->mq_hctx = hctx;
		rq->tag = tag;
		rq->internal_tag = -1;
		INIT_LIST_HEAD(&rq->queuelist);
		INIT_LIST_HEAD(&rq->timeout_list);
		blk_mq_init_request(set, rq, 0, NUMA_NO_NODE);
	}
	return q;
}
#endif
