/*
 * Stand-ins for the timeout protocol of Linux 4.16 and 4.17. One pass notes the generation of each
 * overdue request. After a grace period, a second pass times out those that still have it.
 */
#if !HAS_TREE && TIMEOUT_CLAIMS
#ifdef SIM_STAND_IN
enum blk_eh_timer_return { BLK_EH_NOT_HANDLED, BLK_EH_HANDLED, BLK_EH_RESET_TIMER };
enum { MQ_RQ_STATE_BITS = 2, MQ_RQ_STATE_MASK = 3, MQ_RQ_GEN_INC = 4 };

struct blk_mq_timeout_data {
	unsigned long next;
	unsigned int next_set, nr_expired;
};

#define find_for_walk(tags, tag) ((tags)->rqs[tag])
#define release_from_walk(rq) ((void)0)
#define blk_mq_rq_state(rq) ((int)(READ_ONCE((rq)->gstate) % MQ_RQ_GEN_INC))
#define blk_rq_deadline(rq) ((rq)->__deadline)
#define blk_rq_set_deadline(rq, time) ((rq)->__deadline = (time))
#define blk_mq_rq_aborted_gstate(rq) READ_ONCE((rq)->aborted_gstate)
#define blk_mq_rq_update_aborted_gstate(rq, value) WRITE_ONCE((rq)->aborted_gstate, value)

static inline void blk_mq_rq_update_state(struct request *rq, enum mq_rq_state state)
{
	u64 generation = READ_ONCE(rq->gstate) / MQ_RQ_GEN_INC + (state == MQ_RQ_IN_FLIGHT);

	WRITE_ONCE(rq->gstate, generation * MQ_RQ_GEN_INC + state);
}

static int blk_mq_init_request(struct blk_mq_tag_set *set, struct request *rq, unsigned int hctx_idx, int node)
{
	int ret;

	sim_hunks();
	sim_part(gstate) { rq->gstate = MQ_RQ_GEN_INC; }
	return 0;
}

static struct request *blk_mq_rq_ctx_init(struct blk_mq_alloc_data *data, unsigned int tag, unsigned int op)
{
	struct blk_mq_tags *tags = data->hctx->tags;
	struct request *rq = tags->static_rqs[tag];

	sim_hunks();
	sim_part(timeout) { rq->timeout = 0; }
	return rq;
}

void blk_add_timer(struct request *req)
{
	struct request_queue *q = req->q;
	unsigned long expiry = 0;

	sim_part(rq_timeout) { req->timeout = req->timeout ?: q->rq_timeout; }
	sim_part(blk_rq_set_deadline, jiffies) { blk_rq_set_deadline(req, jiffies + req->timeout); }
	sim_part(RQF_MQ_TIMEOUT_EXPIRED) { req->rq_flags &= ~RQF_MQ_TIMEOUT_EXPIRED; }
	sim_hunks();
}

void blk_abort_request(struct request *req)
{
	sim_hunks();
	sim_part(jiffies) { blk_rq_set_deadline(req, jiffies); }
	sim_part(kblockd_schedule_work, mod_timer) { kblockd_schedule_work(&req->q->timeout_work); }
}

void blk_mq_start_request(struct request *rq)
{
	struct request_queue *q = rq->q;

	sim_hunks();
	sim_part(write_seqcount_begin) { write_seqcount_begin(&rq->gstate_seq); }
	sim_part(MQ_RQ_IN_FLIGHT) { blk_mq_rq_update_state(rq, MQ_RQ_IN_FLIGHT); }
	sim_part(blk_add_timer) { blk_add_timer(rq); }
	sim_part(write_seqcount_end) { write_seqcount_end(&rq->gstate_seq); }
}

static void __blk_mq_complete_request(struct request *rq)
{
	struct blk_mq_ctx *ctx = rq->mq_ctx;

	sim_part(MQ_RQ_COMPLETE) { blk_mq_rq_update_state(rq, MQ_RQ_COMPLETE); }
	sim_hunks();
	sim_part(softirq_done_fn) { rq->q->softirq_done_fn(rq); }
}

void blk_mq_complete_request(struct request *rq)
{
	struct request_queue *q = rq->q;
	struct blk_mq_hw_ctx *hctx = q->queue_hw_ctx[0];
	int srcu_idx = 0;

	sim_hunks();
	sim_part(hctx_lock) { hctx_lock(hctx, &srcu_idx); }
	sim_part(__blk_mq_complete_request) {
		bool marked = blk_mq_rq_aborted_gstate(rq) == rq->gstate;

		if (!marked)
			__blk_mq_complete_request(rq);
	}
	sim_part(hctx_unlock) { hctx_unlock(hctx, srcu_idx); }
}

void blk_mq_free_request(struct request *rq)
{
	struct request_queue *q = rq->q;
	struct elevator_queue *e = NULL;
	struct blk_mq_ctx *ctx = rq->mq_ctx;
	struct blk_mq_hw_ctx *hctx = q->queue_hw_ctx[0];
	int sched_tag = -1;

	sim_hunks();
	sim_part(MQ_RQ_IDLE) { blk_mq_rq_update_state(rq, MQ_RQ_IDLE); }
	sim_part(blk_mq_put_tag) { free_tag(hctx->tags, rq->tag); }
}

static void __blk_mq_requeue_request(struct request *rq)
{
	struct request_queue *q = rq->q;

	sim_hunks();
	sim_part(MQ_RQ_IDLE) { blk_mq_rq_update_state(rq, MQ_RQ_IDLE); }
}

static void blk_mq_rq_timed_out(struct request *req, bool reserved)
{
	const struct blk_mq_ops *ops = req->q->mq_ops;
	enum blk_eh_timer_return ret = BLK_EH_RESET_TIMER;

	sim_part(RQF_MQ_TIMEOUT_EXPIRED) { req->rq_flags |= RQF_MQ_TIMEOUT_EXPIRED; }
	sim_part(timeout) { ret = ask_driver(req); }
	sim_hunks();
	sim_part(__blk_mq_complete_request) {
		if (ret == BLK_EH_HANDLED)
			__blk_mq_complete_request(req);
	}
	sim_part(blk_add_timer, blk_mq_rq_update_aborted_gstate) {
		if (ret == BLK_EH_RESET_TIMER) {
			blk_mq_rq_update_aborted_gstate(req, 0);
			blk_add_timer(req);
		}
	}
}

static void blk_mq_check_expired(struct blk_mq_hw_ctx *hctx, struct request *rq, void *priv, bool reserved)
{
	struct blk_mq_timeout_data *data = priv;
	unsigned long gstate = 0, deadline = 0;
	int start;

	sim_part(RQF_MQ_TIMEOUT_EXPIRED) {
		if (rq->rq_flags & RQF_MQ_TIMEOUT_EXPIRED)
			return;
	}
	sim_part(read_seqcount_begin, read_seqcount_retry) {
		do {
			start = read_seqcount_begin(&rq->gstate_seq);
			gstate = READ_ONCE(rq->gstate);
			deadline = blk_rq_deadline(rq);
		} while (read_seqcount_retry(&rq->gstate_seq, start));
	}
	sim_hunks();
	sim_part(nr_expired, jiffies) {
		if (gstate % MQ_RQ_GEN_INC != MQ_RQ_IN_FLIGHT || time_before(jiffies, deadline))
			return;
		blk_mq_rq_update_aborted_gstate(rq, gstate);
		hctx->nr_expired = ++data->nr_expired;
	}
}

static void blk_mq_terminate_expired(struct blk_mq_hw_ctx *hctx, struct request *rq, void *priv, bool reserved)
{
	sim_hunks();
	sim_part(blk_mq_rq_timed_out) {
		if (rq->rq_flags & RQF_MQ_TIMEOUT_EXPIRED)
			return;
		if (blk_mq_rq_aborted_gstate(rq) == READ_ONCE(rq->gstate))
			blk_mq_rq_timed_out(rq, reserved);
	}
}

static void blk_mq_timeout_work(struct work_struct *work)
{
	struct request_queue *q = container_of(work, struct request_queue, timeout_work);
	struct blk_mq_hw_ctx *hctx = q->queue_hw_ctx[0];
	struct blk_mq_timeout_data data = {};
	int i;

	sim_hunks();
	sim_part(blk_mq_check_expired) { blk_mq_queue_tag_busy_iter(q, blk_mq_check_expired, &data); }
	sim_part(blk_mq_terminate_expired, has_rcu) {
		if (data.nr_expired) {
			hctx->nr_expired = 0;
			wait_for_dispatch(hctx);
			blk_mq_queue_tag_busy_iter(q, blk_mq_terminate_expired, NULL);
		}
	}
}
#endif
#endif
