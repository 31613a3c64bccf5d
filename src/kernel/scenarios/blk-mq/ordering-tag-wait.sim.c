/*
 * A waiter and a freer see each other: the freer of the last tag finds the waiter, or the waiter
 * finds the tag. The waiter is a task that sleeps in blk_mq_get_tag(), or a hardware queue that
 * has a request with no driver tag, while another queue of its tag set holds the tag.
 */
#pragma sim files block/blk-mq.c block/blk-mq.h block/blk-mq-tag.c block/blk-mq-tag.h block/blk-mq-sched.c block/blk-mq-sched.h lib/sbitmap.c include/linux/sbitmap.h
#pragma sim memory weak

#include "ordering-driver.h"

enum waiter { task, queue_with_shared_tags, queue_with_own_tags };

static enum waiter waiter;
static bool in_a_batch, has_tag;
static struct request *holder;
static unsigned int freer = -1;

static void sleep_for_tag(void *unused)
{
	struct blk_mq_alloc_data data = { .q = q, .ctx = blk_mq_get_ctx(q), .hctx = hctx };

	has_tag = blk_mq_get_tag(&data) != BLK_MQ_NO_TAG;
}

static void run_queue(void *unused)
{
	blk_mq_run_hw_queue(hctx, false);
}

static void free_tag(void *unused)
{
	int tag = holder->tag;

	if (in_a_batch)
		sim_any_context(blk_mq_put_tags(holder->mq_hctx->tags, &tag, 1));
	else
		sim_any_context(blk_mq_free_request(holder));
}

#if !UNORDERED_PATHS
/* On x86 the atomic_dec() in blk_mq_dispatch_wake() is this barrier. The kernel's model has none there. */
sim_before(blk_mq_run_hw_queue)(void)
{
	if (sim_thread() == freer) {
		sim_assumption("a full barrier comes between waking a hardware queue and running it, as on x86");
		smp_mb();
	}
}
#endif

/* As under an I/O scheduler, which gives a request its driver tag only at dispatch. */
static void add_request_without_tag(void)
{
	struct request *rq = sim_alloc(sizeof(*rq));

	sim_assumption("the request with no driver tag is put on the dispatch list by hand, as an I/O scheduler would leave it");
	sim_name(rq, "waiting");
	rq->q = q;
	rq->mq_ctx = blk_mq_get_ctx(q);
	rq->mq_hctx = hctx;
	rq->tag = BLK_MQ_NO_TAG;
	hctx->sched_tags = hctx->tags;
	list_add(&rq->queuelist, &hctx->dispatch);
}

void sim_main(void)
{
	struct request_queue *other;

	waiter = sim_input("waiter", (enum waiter)sim_pick(2 + UNORDERED_PATHS));
	/* A queue with its own tags is restarted by the freeing of a request, not of a tag. */
	in_a_batch = sim_input("freed in a batch", (bool)sim_pick(waiter == queue_with_own_tags ? 1 : 2));
	sim_bound("tags", "1, with one waiter and one freer");
	if (!UNORDERED_PATHS)
		sim_assumption("a queue waits for a driver tag only on shared tags: with tags of its own, Linux itself lacks a barrier");
	make_queue(1, "q");
	other = waiter == queue_with_shared_tags ? sim_blk_queue(&set, "other") : q;
	sim_blk_register(q);
	if (other != q)
		sim_blk_register(other);
	holder = new_request(other);
	if (waiter == task) {
		sim_spawn(sleep_for_tag, NULL, "waiter");
	} else {
		add_request_without_tag();
		blk_mq_tag_busy(hctx);
		sim_spawn(run_queue, NULL, "dispatcher");
	}
	freer = sim_spawn(free_tag, NULL, "freer");
	if (waiter != task)
		sim_spawn_worker(&hctx->run_work.work, "kblockd");
}

void sim_at_rest(void)
{
	run_what_is_due();
	if (waiter == task)
		sim_check(has_tag, "lost-wakeup", "A task sleeps for a tag for ever, although the tag is free");
	else
		sim_check(issued, "lost-wakeup", "A request waits for a driver tag for ever, although the tag is free");
}
