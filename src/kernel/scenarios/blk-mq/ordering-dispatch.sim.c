/*
 * A request that is queued while its hardware queue becomes able to run gets dispatched: the
 * submitter sees that the queue can run, or the other side sees the request.
 */
#pragma sim files block/blk-mq.c block/blk-mq.h block/blk-mq-sched.c block/blk-mq-sched.h
#pragma sim memory weak

#include "ordering-driver.h"

/* What lets the queue run: a completion while the device is full, an unquiesce, or a start after a stop. */
enum event { restart, unquiesce, start, start_unconditionally };
enum path { software_queue, dispatch_list, direct_issue };

static struct request *in_flight;

static void insert_and_run(void *rq)
{
	sim_blk_insert(rq, hctx);
}

static void issue_directly(void *rq)
{
	blk_mq_run_dispatch_ops(q, blk_mq_try_issue_directly(hctx, rq));
}

static void complete_request(void *unused)
{
	scoped_guard(spinlock, &device_lock)
		device_room++;
	sim_any_context(blk_mq_free_request(in_flight));
}

static void unquiesce_queue(void *unused)
{
	blk_mq_unquiesce_queue(q);
}

static void start_queue(void *if_stopped)
{
	if (if_stopped)
		blk_mq_start_stopped_hw_queues(q, true);
	else
		blk_mq_start_hw_queue(hctx);
}

void sim_main(void)
{
	enum event event = sim_input("event", (enum event)sim_pick(3 + UNORDERED_PATHS));
	enum path path = sim_input("path", (enum path)sim_pick(3));
	struct request *rq;

	sim_bound("requests", "one is queued, on one hardware queue");
	if (!UNORDERED_PATHS)
		sim_assumption("a stopped queue is not started by blk_mq_start_hw_queue(), which lacks a barrier in Linux itself");
	make_queue(2, "q");
	sim_blk_register(q);
	rq = new_request(q);
	if (path == dispatch_list)
		rq->cmd_flags = REQ_OP_DRV_IN;
	sim_spawn(path == direct_issue ? issue_directly : insert_and_run, rq, "submitter");
	if (event == restart) {
		sim_assumption("the driver takes one lock to find the device full and to make room in it");
		in_flight = new_request(q);
		device_room = 0;
		sim_spawn(complete_request, NULL, "completion");
	} else if (event == unquiesce) {
		blk_mq_quiesce_queue_nowait(q);
		sim_spawn(unquiesce_queue, NULL, "unquiescer");
	} else {
		blk_mq_stop_hw_queue(hctx);
		sim_spawn(start_queue, event == start, "starter");
	}
	sim_spawn_worker(&hctx->run_work.work, "kblockd");
}

void sim_at_rest(void)
{
	run_what_is_due();
	sim_check(issued, "request-stalled", "A request is never dispatched, although its queue can run and the device has room");
	sim_check(issued == 1, "issued-twice", "A request is handed to the driver twice");
}
