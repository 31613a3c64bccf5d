/*
 * Stand-ins for the timeout protocol of Linux 4.18 and later. The timeout work holds a reference
 * on the request, which keeps its tag. Whether it has completed is for the driver to find out.
 */
#if !HAS_TREE && !TIMEOUT_CLAIMS
/* Before 6.2 there was one pass, whose functions were handed a time to lower. */
#define ONE_PASS (!sim_mentions(blk_expired_data) && !sim_mentions(expired) && !sim_mentions(blk_mq_handle_expired) &&	\
		  (sim_mentions(blk_mq_req_expired) || sim_mentions(blk_mq_check_expired)))

#ifdef SIM_STAND_IN
enum blk_eh_timer_return { BLK_EH_DONE, BLK_EH_RESET_TIMER };
enum { RQ_END_IO_NONE, RQ_END_IO_FREE };

struct blk_expired_data {
	bool has_timedout_rq;
	unsigned long next, timeout_start;
};

#define blk_mq_rq_state(rq) READ_ONCE((rq)->state)
#define blk_rq_deadline(rq) READ_ONCE((rq)->deadline)
#define blk_rq_set_deadline(rq, time) WRITE_ONCE((rq)->deadline, time)
#define is_flush_rq(...) false
#define req_ref_set(rq, value) refcount_set((refcount_t *)&(rq)->ref, value)
#define req_ref_read(rq) refcount_read((refcount_t *)&(rq)->ref)
#define req_ref_inc_not_zero(rq) refcount_inc_not_zero((refcount_t *)&(rq)->ref)
#define req_ref_put_and_test(rq) refcount_dec_and_test((refcount_t *)&(rq)->ref)
#define find_for_walk(tags, tag) blk_mq_find_and_get_req(tags, tag)
#define release_from_walk(rq) blk_mq_put_rq_ref(rq)
#define call_timed_out(rq) ({ if (sim_arity(blk_mq_rq_timed_out) == 2) blk_mq_rq_timed_out(rq, false); else blk_mq_rq_timed_out(rq); })

static int blk_mq_init_request(struct blk_mq_tag_set *set, struct request *rq, unsigned int hctx_idx, int node)
{
	int ret;

	sim_hunks();
	sim_part(MQ_RQ_IDLE) { rq->state = MQ_RQ_IDLE; }
	return 0;
}

static struct request *blk_mq_rq_ctx_init(struct blk_mq_alloc_data *data, struct blk_mq_tags *tags, unsigned int tag)
{
	struct request_queue *q = data->q;
	struct blk_mq_ctx *ctx = data->ctx;
	struct blk_mq_hw_ctx *hctx = data->hctx;
	struct request *rq = tags->static_rqs[tag];

	sim_hunks();
	sim_part(timeout) { rq->timeout = 0; }
	sim_part(ref, req_ref_set) { req_ref_set(rq, 1); }
	return rq;
}

void blk_add_timer(struct request *req)
{
	struct request_queue *q = req->q;
	unsigned long expiry = 0;

	sim_part(rq_timeout) { req->timeout = req->timeout ?: q->rq_timeout; }
	sim_part(RQF_TIMED_OUT) { req->rq_flags &= ~RQF_TIMED_OUT; }
	sim_part(jiffies) { expiry = jiffies + req->timeout; }
	sim_part(deadline, blk_rq_set_deadline) { blk_rq_set_deadline(req, expiry); }
	sim_hunks();
}

void blk_abort_request(struct request *req)
{
	sim_hunks();
	sim_part(jiffies) { blk_rq_set_deadline(req, jiffies); }
	sim_part(kblockd_schedule_work) { kblockd_schedule_work(&req->q->timeout_work); }
}

void blk_mq_start_request(struct request *rq)
{
	struct request_queue *q = rq->q;

	sim_hunks();
	sim_part(blk_add_timer) { blk_add_timer(rq); }
	sim_part(MQ_RQ_IN_FLIGHT) { WRITE_ONCE(rq->state, MQ_RQ_IN_FLIGHT); }
}

static void __blk_mq_complete_request(struct request *rq)
{
	struct blk_mq_ctx *ctx = rq->mq_ctx;
	struct request_queue *q = rq->q;
	bool shared = false;
	int cpu = 0;

	sim_part(MQ_RQ_COMPLETE, blk_mq_mark_complete) { WRITE_ONCE(rq->state, MQ_RQ_COMPLETE); }
	sim_hunks();
	sim_part(complete, softirq_done_fn, __blk_complete_request) { rq->q->mq_ops->complete(rq); }
}

bool blk_mq_complete_request_remote(struct request *rq)
{
	sim_part(MQ_RQ_COMPLETE) { WRITE_ONCE(rq->state, MQ_RQ_COMPLETE); }
	sim_hunks();
	return false;
}

void blk_mq_complete_request(struct request *rq)
{
	sim_part(MQ_RQ_COMPLETE, blk_mq_complete_request_remote, __blk_mq_complete_request) {
		if (blk_mq_complete_request_remote(rq))
			return;
	}
	sim_hunks();
	sim_part(complete, __blk_mq_complete_request) { rq->q->mq_ops->complete(rq); }
}

static void __blk_mq_free_request(struct request *rq)
{
	struct request_queue *q = rq->q;
	struct blk_mq_ctx *ctx = rq->mq_ctx;
	struct blk_mq_hw_ctx *hctx = q->queue_hw_ctx[0];
	int sched_tag = -1;

	sim_hunks();
	sim_part(blk_mq_put_tag) { free_tag(hctx->tags, rq->tag); }
}

void blk_mq_free_request(struct request *rq)
{
	struct request_queue *q = rq->q;
	struct elevator_queue *e = NULL;
	struct blk_mq_ctx *ctx = rq->mq_ctx;
	struct blk_mq_hw_ctx *hctx = q->queue_hw_ctx[0];

	sim_hunks();
	sim_part(MQ_RQ_IDLE) { WRITE_ONCE(rq->state, MQ_RQ_IDLE); }
	sim_part(ref, req_ref_put_and_test, __blk_mq_free_request) {
		if (req_ref_put_and_test(rq))
			__blk_mq_free_request(rq);
	}
}

void blk_mq_put_rq_ref(struct request *rq)
{
	sim_hunks();
	sim_part(__blk_mq_free_request) {
		if (req_ref_put_and_test(rq))
			__blk_mq_free_request(rq);
	}
}

static struct request *blk_mq_find_and_get_req(struct blk_mq_tags *tags, unsigned int bitnr)
{
	struct request *rq = NULL;
	unsigned long flags;

	sim_part(rqs) { rq = tags->rqs[bitnr]; }
	sim_hunks();
	sim_part(ref, req_ref_inc_not_zero) { rq = rq && req_ref_inc_not_zero(rq) ? rq : NULL; }
	return rq;
}

static void __blk_mq_requeue_request(struct request *rq)
{
	struct request_queue *q = rq->q;

	sim_hunks();
	sim_part(MQ_RQ_IDLE) { WRITE_ONCE(rq->state, MQ_RQ_IDLE); }
}

#if sim_mentions(reserved)
#define RESERVED_PARAMETER , bool reserved
#else
#define RESERVED_PARAMETER
#endif

static void blk_mq_rq_timed_out(struct request *req RESERVED_PARAMETER)
{
	enum blk_eh_timer_return ret;

	sim_part(RQF_TIMED_OUT) { req->rq_flags |= RQF_TIMED_OUT; }
	sim_part(timeout) {
		ret = ask_driver(req);
		if (ret != BLK_EH_RESET_TIMER)
			return;
	}
	sim_hunks();
	sim_part(blk_add_timer) { blk_add_timer(req); }
}

#if ONE_PASS
#define SCAN_TIME jiffies
#define SCAN_PARAMETER unsigned long *next
#else
#define SCAN_TIME expired->timeout_start
#define SCAN_PARAMETER struct blk_expired_data *expired
#endif

static bool blk_mq_req_expired(struct request *rq, SCAN_PARAMETER)
{
	unsigned long deadline;

	sim_part(MQ_RQ_IN_FLIGHT) {
		if (blk_mq_rq_state(rq) != MQ_RQ_IN_FLIGHT)
			return false;
	}
	sim_part(RQF_TIMED_OUT) {
		if (rq->rq_flags & RQF_TIMED_OUT)
			return false;
	}
	sim_part(READ_ONCE, blk_rq_deadline) { deadline = blk_rq_deadline(rq); }
	sim_part(time_after_eq) {
		if (!time_before(SCAN_TIME, deadline))
			return true;
	}
	sim_hunks();
	return false;
}

#if ONE_PASS
static bool blk_mq_check_expired(struct blk_mq_hw_ctx *hctx, struct request *rq, void *priv, bool reserved)
{
	unsigned long *next = priv;

	/* Until 5.14 it took a reference of its own. */
	sim_part(refcount_inc_not_zero) {
		if (!req_ref_inc_not_zero(rq))
			return true;
	}
	sim_hunks();
	sim_part(blk_mq_rq_timed_out) {
		if (blk_mq_req_expired(rq, next))
			call_timed_out(rq);
	}
	sim_part(refcount_dec_and_test, blk_mq_put_rq_ref) { blk_mq_put_rq_ref(rq); }
	return true;
}

static void blk_mq_timeout_work(struct work_struct *work)
{
	struct request_queue *q = container_of(work, struct request_queue, timeout_work);
	struct blk_mq_hw_ctx *hctx;
	unsigned long next = 0, i;

	sim_hunks();
	sim_part(blk_mq_check_expired) { blk_mq_queue_tag_busy_iter(q, blk_mq_check_expired, &next); }
}
#else
static bool blk_mq_check_expired(struct request *rq, void *priv)
{
	struct blk_expired_data *expired = priv;

	sim_hunks();
	sim_part(blk_mq_req_expired, has_timedout_rq) { expired->has_timedout_rq |= blk_mq_req_expired(rq, expired); }
	return true;
}

static bool blk_mq_handle_expired(struct request *rq, void *priv)
{
	struct blk_expired_data *expired = priv;

	sim_hunks();
	sim_part(blk_mq_rq_timed_out) {
		if (blk_mq_req_expired(rq, expired))
			call_timed_out(rq);
	}
	return true;
}

static void blk_mq_timeout_work(struct work_struct *work)
{
	struct request_queue *q = container_of(work, struct request_queue, timeout_work);
	struct blk_expired_data expired = { .timeout_start = jiffies };
	struct blk_mq_hw_ctx *hctx;
	unsigned long i;

	sim_hunks();
	sim_part(blk_mq_check_expired) { blk_mq_queue_tag_busy_iter(q, blk_mq_check_expired, &expired); }
	sim_part(blk_mq_wait_quiesce_done) {
		if (expired.has_timedout_rq)
			wait_for_dispatch(q->queue_hw_ctx[0]);
	}
	sim_part(blk_mq_handle_expired) {
		if (expired.has_timedout_rq)
			blk_mq_queue_tag_busy_iter(q, blk_mq_handle_expired, &expired);
	}
}
#endif
#endif
#endif
