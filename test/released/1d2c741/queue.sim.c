/* Builds a queue with the documented header, and counts its tags. It needs a kernel tree. */
#include "blk-mq-common.h"

static struct blk_mq_tag_set set;

static blk_status_t accept(struct blk_mq_hw_ctx *hctx, const struct blk_mq_queue_data *data)
{
	return BLK_STS_OK;
}

static const struct blk_mq_ops ops = { .queue_rq = accept };

void sim_main(void)
{
	struct request_queue *q;
	int got = 0;

	sim_blk_tag_set(&set, &ops, 1, 2, 0);
	q = sim_blk_queue(&set, "q");
	sim_blk_register(q);
	while (sim_blk_try_request(q))
		got++;
	sim_check(got == 2 && sim_blk_hctx(q, 0), "tags", "A queue of depth 2 gives %d requests", got);
}
