/* A driver for the scenarios on ordering. It counts the requests that it is handed, and has room for only so many. */
#include "blk-mq-common.h"

/* These scenarios call what Linux has had since 5.16. */
#define SIM_APPLIES (sim_defined(blk_mq_put_tags) && sim_defined(blk_mq_alloc_tag_set) && sim_defined(blk_mq_dispatch_rq_list))

/* Adds the paths on which Linux 6.12 itself lacks a barrier: see docs/weak-memory.md. */
#ifdef CONFIG_SIM_UNORDERED_PATHS
#define UNORDERED_PATHS 1
#else
#define UNORDERED_PATHS 0
#endif

static struct blk_mq_tag_set set;
static struct request_queue *q;
static struct blk_mq_hw_ctx *hctx;
static DEFINE_SPINLOCK(device_lock);
static unsigned int device_room, issued;

static blk_status_t driver_queue_rq(struct blk_mq_hw_ctx *hctx, const struct blk_mq_queue_data *data)
{
	guard(spinlock)(&device_lock);
	if (!device_room)
		return BLK_STS_DEV_RESOURCE;
	device_room--;
	issued++;
	sim_note("The driver takes %o.", data->rq);
	return BLK_STS_OK;
}

static const struct blk_mq_ops driver_ops = { .queue_rq = driver_queue_rq };

static void make_queue(unsigned int depth, const char *name)
{
	sim_blk_tag_set(&set, &driver_ops, 1, depth, 0);
	q = sim_blk_queue(&set, name);
	hctx = sim_blk_hctx(q, 0);
	device_room = depth;
}

static struct request *new_request(struct request_queue *queue)
{
	struct request *rq = sim_blk_try_request(queue);

	if (!rq)
		sim_unsupported("the scenario cannot allocate its requests");
	return rq;
}

/* A run of the queue that was put off still comes, so only what waits after it is lost. */
static void run_what_is_due(void)
{
	sim_bound("delayed runs", "once all is still, up to 4 runs of the queue that were put off");
	for (int round = 0; round < 4; round++) {
		sim_fire_timer(&hctx->run_work.timer);
		sim_run_work(&hctx->run_work.work);
	}
}
