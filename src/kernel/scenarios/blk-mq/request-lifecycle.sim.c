/*
 * The life of a request: allocated, dispatched, then completed, timed out, requeued or aborted,
 * freed, and used again. Each plan races a few of these through the real blk_mq_* functions.
 * docs/request-lifecycle.md lists the properties, the driver's contract and the plans.
 */
#pragma sim files block/blk-mq.c block/blk-mq.h block/blk-mq-tag.c block/blk-mq-tag.h block/blk-timeout.c
#pragma sim files block/blk-core.c block/blk-flush.c block/blk.h block/blk-mq-sched.c include/linux/blk-mq.h include/linux/blkdev.h
#pragma sim config CONFIG_*

#define HAS_TREE (sim_has_file("block/blk-mq-tag.c") && sim_has_file("lib/sbitmap.c"))

#include "blk-mq-common.h"
#include "block/blk-flush.c"
#include "request-stand-ins.h"
#include "request-stand-ins-generation.h"
#include "request-stand-ins-reference.h"

#if HAS_TREE
/* While a driver could give this answer, a timeout first took the request away from completion. */
#define TIMEOUT_CLAIMS sim_defined(BLK_EH_HANDLED)
#define HAS_TERMINATING_PASS sim_defined(blk_mq_terminate_expired)
#define HAS_BATCHES sim_defined(blk_mq_add_to_batch)
#define HAS_SHARED_TAGS sim_defined(BLK_MQ_F_TAG_HCTX_SHARED)
#endif

#include "sbitmap-words.h"
#include "request-ledger.h"
#include "request-state.h"
#include "request-driver.h"

#ifdef SIM_OVERRIDE
/* Which CPU submits has no bearing here. The second one is for a second hardware queue. */
#define NR_CPUS 2
#define smp_processor_id() sim_cpu_id(0)
#define blk_account_io_flush(rq) ((void)0)
#endif

static struct life *allocate(unsigned int flags)
{
	struct request *rq = blk_mq_alloc_request(q, REQ_OP_READ, BLK_MQ_REQ_NOWAIT | flags);
	struct life *life;

	if (IS_ERR_OR_NULL(rq))
		sim_fail("tag-lost", "No request can be allocated, although a tag is free");
	life = life_of(rq);
	sim_atomic {
		sim_note("%o is allocated.", rq);
		sim_check(life->phase == UNUSED || life->phase == ENDED, "allocated-twice", "%o is allocated while it is still in use", rq);
		life->phase = ALLOCATED;
		life->uses++;
		life->timeout = TIMEOUT;
		life->excused = false;
	}
	return life;
}

/* Through the software queue and the dispatch list. */
static void insert(struct request *rq)
{
#if HAS_TREE
	sim_blk_insert(rq, sim_blk_hctx(q, 0));
#else
	dispatch(rq);
#endif
}

/* Straight to the driver. */
static void issue(struct request *rq)
{
#if !HAS_TREE
	dispatch(rq);
#elif sim_arity(blk_mq_try_issue_directly) == 3
	unsigned int cookie;

	blk_mq_try_issue_directly(sim_blk_hctx(q, 0), rq, &cookie);
#else
	if (sim_wants(sim_defined(blk_mq_run_dispatch_ops) && sim_arity(blk_mq_try_issue_directly) == 2, "direct issue"))
		blk_mq_run_dispatch_ops(q, blk_mq_try_issue_directly(sim_blk_hctx(q, 0), rq));
	else
		insert(rq);
#endif
}

static void submit(void *unused)
{
	issue(allocate(0)->rq);
}

static void submit_by_list(void *unused)
{
	insert(allocate(0)->rq);
}

static void allocate_only(void *unused)
{
	allocate(0);
}

static void resubmit(void *life)
{
	sim_daemon(true);
	sim_await(!has_tag(life));
	sim_daemon(false);
	submit(NULL);
}

static void kblockd(void *unused)
{
	struct delayed_work *run_work = &sim_blk_hctx(q, 0)->run_work;

	sim_assumption("the requeue work and the hardware queue's work run with no regard to their delays");
	for (;;) {
		sim_daemon(true);
		sim_await(delayed_work_pending(&q->requeue_work) || delayed_work_pending(run_work));
		sim_daemon(false);
		flush_delayed_work(&q->requeue_work);
		flush_delayed_work(run_work);
	}
}

#if sim_has_member(struct request_queue, timeout_work)
/* The item is the first member of a delayed_work, so either kind will do. */
#define timeout_item ((struct work_struct *)&q->timeout_work)
#else
/* Wherever a patch has moved it, it is the item that runs this function. */
static struct work_struct *timeout_item;

sim_after(INIT_WORK)(struct work_struct *work, work_func_t function)
{
	if (function == blk_mq_timeout_work)
		timeout_item = work;
}
#endif

static work_func_t __timeout_function;

static void timeout_work(struct work_struct *work)
{
	begin_timeout_work();
	__timeout_function(work);
	end_timeout_work();
}

static void pass_time(void *ticks)
{
	sim_atomic {
		sim_note("%d jiffies pass.", (unsigned long)ticks);
		sim_advance_clock((unsigned long)ticks);
	}
}

static void scan_after(unsigned long ticks)
{
	if (ticks)
		pass_time((void *)ticks);
	timeout_work(timeout_item);
}

static void scan(void *times)
{
	for (unsigned long left = (unsigned long)times; left; left--)
		scan_after(TIMEOUT);
}

static void scan_around_deadline(void *argument)
{
	struct life *life = argument;

	scan_after(0);
	scan_after(life->timeout - 2);
	scan_after(2);
	scan_after(0);
}

static void abort_one(void *argument)
{
	struct life *life = argument;

	sim_assumption("the driver aborts only a request that the device has, and keeps its completion handler out meanwhile");
	sim_atomic {
		if (!life->on_device)
			return;
		sim_note("The driver aborts %o.", life->rq);
		life->aborted = __aborting = true;
	}
	blk_abort_request(life->rq);
	sim_atomic __aborting = false;
}

#include "request-iterators.h"

/* Gives each request a past: one use, with a timeout of its own that the next use must not keep. */
static void use_each_once(void)
{
	for_each_life(life)
		allocate(life - __lives < set.reserved_tags ? BLK_MQ_REQ_RESERVED : 0);
	for (struct life *life = __lives + set.queue_depth; life-- > __lives;) {
		life->rq->timeout = 1;
		issue(life->rq);
		take_from_device(life);
		complete_taken(life);
		life->uses = 0;
	}
}

enum clock { FAR_FROM_WRAP, AT_32_BIT_WRAP, AT_WRAP };

static void build(unsigned int hw_queues, unsigned int depth, unsigned int flags, enum clock clock, bool used)
{
	jiffies = clock == FAR_FROM_WRAP ? 10 * HZ : (clock == AT_WRAP ? 0UL : (unsigned long)(1ULL << 32)) - TIMEOUT / 2;
	set.timeout = TIMEOUT;
#if HAS_TREE
	sim_blk_tag_set(&set, &driver_ops, hw_queues, depth, flags);
	q = sim_blk_queue(&set, "q");
	sim_blk_register(q);
#else
	q = build_without_tree(&set, &driver_ops, depth, flags);
#endif
	sim_assumption("the timeout work runs when a plan says so: timeout-timer checks that the timer starts it");
	/* A timer that is never armed makes for fewer states. Nothing else depends on this. */
	if (sim_compiles(q->timeout.function))
		q->timeout.function = NULL;
	if (!timeout_item)
		sim_unsupported("no work item runs blk_mq_timeout_work()");
	__timeout_function = timeout_item->func;
	timeout_item->func = timeout_work;
	for_each_life(life)
		life->rq = set.tags[0]->static_rqs[life - __lives];
	if (clock != FAR_FROM_WRAP)
		age_generation(__lives->rq, use_each_once);
	else if (used)
		use_each_once();
	for_each_life(life)
		watch_state(life);
}

static struct life *start_one(unsigned int flags)
{
	struct life *life = allocate(flags);

	issue(life->rq);
	return life;
}

static void spawn_device(struct life *life)
{
	sim_spawn(device, life, set.queue_depth > 1 ? "interrupt for %o" : "interrupt", life->rq);
}

#if HAS_TREE
/* The request that asks for a flush never reaches the driver, so only this tells that it has ended. */
sim_before(blk_mq_free_request)(struct request *rq)
{
	if (__flushes)
		sim_atomic {
			struct life *life = life_of(rq);

			sim_check(life == __lives, "completed-twice", "The flush request is freed as if it owned its tag");
			sim_check(life->phase == ALLOCATED, "completed-twice", "%o is completed a second time", rq);
			sim_check(life[1].phase == ENDED, "completed-early", "%o is completed before its flush", rq);
			life->phase = ENDED;
		}
}

static void start_flush(void)
{
	struct life *life = allocate(0), *flush = life + 1;

	sim_needs(sim_defined(BLK_FEAT_WRITE_CACHE) || sim_defined(QUEUE_FLAG_WC));
#if sim_defined(BLK_FEAT_WRITE_CACHE)
	q->limits.features |= BLK_FEAT_WRITE_CACHE;
#else
	set_bit(QUEUE_FLAG_WC, &q->queue_flags);
#endif
	*flush = (struct life){ .rq = sim_blk_hctx(q, 0)->fq->flush_rq, .phase = ALLOCATED, .uses = 1, .timeout = TIMEOUT };
	sim_name(flush->rq, "flush_rq");
	__flushes = true;
	life->rq->cmd_flags = REQ_OP_WRITE | REQ_PREFLUSH;
	blk_insert_flush(life->rq);
	watch_state(flush);
}
#else
#define start_flush() ((void)0)
#endif

enum plan {
	COMPLETE_OR_TIME_OUT, FIRST_USE_OF_A_TAG, DEADLINE, REUSE, TWO_REQUESTS, REQUEUE, REFUSE, ABORT, BATCH,
	ITERATE, CANCEL, FLUSH, PLANS
};

void sim_main(void)
{
	enum plan plan = sim_input("plan", (enum plan)sim_pick(PLANS));
	struct life *life;

	sim_bound("plans", "12, each with up to 3 requests, 2 uses of a tag and 4 runs of the timeout work");
	sim_bound("driver", "in one run, it refuses or requeues at most one request");
	sim_assumption("every thread submits from CPU 0");
	sim_needs(!HAS_TREE || sim_defined(BLK_EH_DONE) || sim_defined(BLK_EH_HANDLED));
	sim_wants(HAS_TERMINATING_PASS || !sim_has_member(struct request, aborted_gstate), "completion-lost-between-scans");
	if (plan >= BATCH && !sim_wants(HAS_TREE, "batched completion, walks over the tag set and flushes"))
		sim_assume(false);
	switch (plan) {
	case COMPLETE_OR_TIME_OUT:
		build(1, 1, sim_flag("blocking") ? BLK_MQ_F_BLOCKING : 0, FAR_FROM_WRAP, true);
		sim_spawn(submit, NULL, "submitter");
		spawn_device(__lives);
		sim_spawn(scan, 2, "timeout");
		break;
	case FIRST_USE_OF_A_TAG:
		build(1, 2, 0, FAR_FROM_WRAP, false);
		start_one(0);
		sim_spawn(allocate_only, NULL, "submitter");
		sim_spawn(scan, 1, "timeout");
		break;
	case DEADLINE:
		sim_baseline();
		build(1, 1, 0, sim_input("clock", (enum clock)sim_pick(3)), true);
		life = allocate(0);
		if (sim_flag("own timeout"))
			life->rq->timeout = life->timeout = TIMEOUT / 3 * 2;
		insert(life->rq);
		sim_spawn(scan_around_deadline, life, "timeout");
		break;
	case REUSE:
		build(1, 1, 0, sim_input("clock", (enum clock)sim_pick(2)), true);
		life = start_one(0);
		spawn_device(life);
		sim_spawn(resubmit, life, "submitter");
		sim_spawn(scan, 1, "timeout");
		break;
	case TWO_REQUESTS:
		build(1, 2, 0, FAR_FROM_WRAP, true);
		start_one(0);
		sim_spawn(submit, NULL, "submitter");
		spawn_device(__lives + 1);
		sim_spawn(scan, 1, "timeout");
		sim_spawn(pass_time, TIMEOUT, "clock");
		break;
	case REQUEUE:
		build(1, 1, 0, FAR_FROM_WRAP, true);
		spawn_device(start_one(0));
		__may.requeue = true;
		sim_spawn(kblockd, NULL, "kblockd");
		sim_spawn(scan, 1, "timeout");
		break;
	case REFUSE:
		build(1, 1, 0, FAR_FROM_WRAP, true);
		__may.refuse = true;
		sim_spawn(sim_flag("through the dispatch list") ? submit_by_list : submit, NULL, "submitter");
		sim_spawn(kblockd, NULL, "kblockd");
		sim_spawn(scan, 1, "timeout");
		break;
	case ABORT:
		build(1, 1, 0, FAR_FROM_WRAP, true);
		life = start_one(0);
		if (sim_flag("device answers"))
			spawn_device(life);
		sim_spawn(abort_one, life, "error handler");
		sim_spawn_worker(timeout_item, "timeout");
		break;
	case BATCH:
		sim_assume(sim_wants(HAS_BATCHES, "batched completion"));
		build(1, 1, 0, FAR_FROM_WRAP, true);
		life = start_one(0);
		__may.batch = true;
		spawn_device(life);
		sim_spawn(resubmit, life, "submitter");
		sim_spawn(scan, 1, "timeout");
		break;
	case ITERATE:
		build(1, 1, 0, FAR_FROM_WRAP, true);
		life = start_one(0);
		spawn_device(life);
		sim_spawn(resubmit, life, "submitter");
		sim_spawn(iterate, false, "iterator");
		break;
	case CANCEL:
		set.reserved_tags = 1;
		if (sim_wants(HAS_SHARED_TAGS, "host-wide tags") && sim_flag("hardware queues share tags"))
			build(2, 3, BLK_MQ_F_TAG_HCTX_SHARED, FAR_FROM_WRAP, true);
		else
			build(2, 3, 0, FAR_FROM_WRAP, true);
		start_one(BLK_MQ_REQ_RESERVED);
		start_one(0);
		spawn_device(start_one(0));
		sim_spawn(iterate, true, "iterator");
		break;
	case FLUSH:
		build(1, 1, 0, FAR_FROM_WRAP, true);
		start_flush();
		sim_spawn(kblockd, NULL, "kblockd");
		spawn_device(__lives + 1);
		sim_spawn(scan, 1, "timeout");
		break;
	}
	sim_trace_from_here();
	for_each_life(life)
		show_state(life);
}

/* One late run of the timeout work must end all that is left. */
void sim_at_rest(void)
{
	bool outstanding = false;
	long held = 0;

	for_each_life(life) {
		sim_check(!life->aborted, "abort-ignored", "%o is aborted, but ->timeout() is not called on it", life->rq);
		outstanding |= is_outstanding(life);
	}
	sim_assumption("once all is still, the device answers no more and the driver ends whatever times out");
	__may.give_up = true;
	if (outstanding)
		scan_after(2 * TIMEOUT);
	for_each_life(life) {
		sim_check(life->phase != REQUEUED, "request-never-ends", "%o is requeued, but never dispatched again", life->rq);
		sim_check(life->phase != STARTED, "request-never-ends", "%o is long overdue, but the timeout work does not end it", life->rq);
		sim_check(life->phase != ALLOCATED || !__flushes, "request-never-ends", "%o waits for a flush for ever", life->rq);
		sim_check(life->phase == ALLOCATED || !has_tag(life), "tag-lost", "%o has ended, but its tag is never freed", life->rq);
		held += life->phase == ALLOCATED;
	}
#if HAS_TREE
	sim_check(q->q_usage_counter.count == 1 + held, "queue-usage-unbalanced",
		  "The queue's usage count is off by %d once its requests have ended", q->q_usage_counter.count - 1 - held);
#endif
}
