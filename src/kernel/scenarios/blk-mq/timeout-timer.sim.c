/*
 * A request that the device never answers reaches the driver's ->timeout(), soon after its
 * deadline, whatever else arms the timer meanwhile.
 */
#pragma sim files block/blk-timeout.c block/blk-core.c block/blk-mq*.c block/blk-mq*.h block/blk.h
#pragma sim files include/linux/blkdev.h include/linux/blk-mq.h

#include "blk-mq-clock.h"

#define SIM_APPLIES HAS_REQUESTS

enum story {
	ALONE,
	IO_AS_THE_TIMER_FIRES,
	IO_EVERY_SECOND,
	IO_ON_ANOTHER_QUEUE,
	STARTS_AS_THE_TIMER_FIRES,
	SHORT_TIMEOUT_AFTER_LONG,
	LONG_TIMEOUT_AFTER_SHORT,
	THREE_DEADLINES,
	DRIVER_ASKS_FOR_MORE_TIME,
	ABORTED,
	QUEUE_IS_FREEZING,
	QUEUE_IS_SYNCED,
};

static enum story story;
static struct request_queue *queues[2];

/* The requests that the device sits on, and when each should time out. */
static struct stuck {
	struct request *rq;
	unsigned long deadline;
} stuck[3];
static unsigned int stuck_count;
static bool more_time, repeating;

static enum blk_eh_timer_return driver_timeout(struct request *rq)
{
	sim_atomic {
		struct stuck *it = stuck;

		while (it < stuck + ARRAY_SIZE(stuck) && it->rq != rq)
			it++;
		if (it == stuck + ARRAY_SIZE(stuck)) {
			sim_assumption("->timeout() on a request that the device answers is harmless: request-lifecycle judges that");
			return BLK_EH_RESET_TIMER;
		}
		if (more_time) {
			sim_note("The driver gives %o more time.", rq);
			more_time = false;
			it->deadline = jiffies + TIMEOUT;
			return BLK_EH_RESET_TIMER;
		}
		sim_note("The driver is told that %o has timed out.", rq);
		*it = (struct stuck){};
	}
	blk_mq_end_request(rq, 0);
	return DRIVER_TOOK_OVER;
}

static struct request *new_request(struct request_queue *q)
{
	struct request *rq;

	sim_skim(true);
	rq = sim_blk_try_request(q);
	sim_skim(false);
	if (!rq)
		sim_unsupported("no request can be had, although tags are free");
	return rq;
}

/*
 * Linux arms the timer before it marks a request as in flight. A scan between the two sees
 * nothing to wait for, and the request is left with no timer. Set CONFIG_SIM_STALL_IN_START to see it.
 */
static void hold_worker(bool held)
{
#ifndef CONFIG_SIM_STALL_IN_START
	sim_assumption("the timeout work does not begin while a stuck request is half started");
	worker_is_held = held;
#endif
}

static struct request *start_stuck(unsigned int timeout)
{
	struct request *rq = new_request(queues[0]);

	rq->timeout = timeout;
	sim_atomic {
		stuck[stuck_count++] = (struct stuck){ rq, jiffies + (timeout ?: TIMEOUT) };
		sim_note("Starts %o, which the device will never answer.", rq);
		hold_worker(true);
	}
	start_request(rq);
	hold_worker(false);
	return rq;
}

static void quick_io(struct request_queue *q)
{
	struct request *rq = new_request(q);

	sim_note("Starts %o, which completes at once.", rq);
	start_request(rq);
	sim_skim(true);
	blk_mq_end_request(rq, 0);
	sim_skim(false);
}

static struct stuck *most_urgent(void)
{
	struct stuck *first = NULL;

	for (struct stuck *it = stuck; it < stuck + stuck_count; it++)
		if (it->rq && (!first || time_before(it->deadline, first->deadline)))
			first = it;
	return first;
}

/*
 * Once a request is known to be late, time may pass by moving the timers back instead of jiffies
 * on. A run can then return to a state, which shows that the delay has no end.
 */
static void move_timers_back(unsigned long ticks)
{
	sim_assumption("once a request is late, only the timers feel time pass, so that a run can repeat");
	sim_note("%d jiffies pass.", ticks);
	for (unsigned int at = 0; at < timer_count; at++)
		if (timers[at]->pending)
			timers[at]->expires -= ticks;
}

/* Lets time pass until every stuck request has timed out, with an I/O on `q`, if given, at each step. */
static void wait_for_timeouts(struct request_queue *q, unsigned long longest_step)
{
	for (;;) {
		sim_when(is_quiet()) {
			struct stuck *first = most_urgent();

			if (!first)
				return;
			sim_check(next_timer() || repeating, "timeout-never-runs",
				  "%o is in flight, but no timer is pending and no work is queued, so it never times out", first->rq);
			if (!repeating && time_after_eq(jiffies, first->deadline + SLACK)) {
				repeating = q && sim_pick(2);
				sim_check(repeating, "timeout-late", "%o is %d jiffies past its deadline, and the driver has not been told",
					  first->rq, jiffies - first->deadline);
				sim_view_text("cycle", "Each new request puts off the timeout work, so %o never times out", first->rq);
			}
			if (repeating)
				move_timers_back(next_step(longest_step));
			else
				move_clock(next_step(longest_step));
		}
		if (q)
			quick_io(q);
	}
}

/* Stops where the timer is due, so that what follows races with it. */
static void pass_time_to_timer(void)
{
	sim_when(is_quiet())
		move_clock(next_step(10 * TIMEOUT));
}

/* Before a queue is freed, blk_sync_queue() must leave none of its timers or work items alive. */
static void sync_queue(struct request_queue *q)
{
#define is_in_queue(item) ((void *)(item) >= (void *)q && (void *)(item) < (void *)(q + 1))
	sim_note("Calls blk_sync_queue().");
	blk_sync_queue(q);
	sim_atomic {
		for (unsigned int at = 0; at < timer_count; at++)
			sim_check(!is_in_queue(timers[at]) || !(timers[at]->pending || timers[at]->running), "alive-after-sync",
				  "blk_sync_queue() has returned, but %o is still pending or running", timers[at]);
		for (unsigned int at = 0; at < work_count; at++)
			sim_check(!is_in_queue(works[at]) || !(sim_work_queued(works[at]) || sim_work_running(works[at])),
				  "alive-after-sync", "blk_sync_queue() has returned, but %o is still queued or running", works[at]);
	}
}

static void submit(void *unused)
{
	struct request_queue *busy = NULL;
	struct request *rq;

	if (story == STARTS_AS_THE_TIMER_FIRES || story == QUEUE_IS_SYNCED) {
		quick_io(queues[0]);
		pass_time_to_timer();
	}
	if (story == QUEUE_IS_SYNCED)
		return sync_queue(queues[0]);
	if (story == SHORT_TIMEOUT_AFTER_LONG)
		start_stuck(10 * TIMEOUT);
	rq = start_stuck(story == SHORT_TIMEOUT_AFTER_LONG ? 1 : story == ABORTED ? 10 * TIMEOUT : 0);
	if (story == LONG_TIMEOUT_AFTER_SHORT || story == THREE_DEADLINES)
		start_stuck(10 * TIMEOUT);
	if (story == THREE_DEADLINES)
		start_stuck(3 * TIMEOUT);
	if (story == ABORTED) {
		sim_note("The driver aborts %o.", rq);
		stuck[0].deadline = jiffies;
		blk_abort_request(rq);
		quick_io(queues[0]);
	}
	if (story == QUEUE_IS_FREEZING) {
		sim_note("Begins to freeze the queue.");
		blk_freeze_queue_start(queues[0]);
	}
	if (story >= IO_AS_THE_TIMER_FIRES && story <= IO_ON_ANOTHER_QUEUE)
		busy = queues[story == IO_ON_ANOTHER_QUEUE];
	wait_for_timeouts(busy, story == IO_EVERY_SECOND ? HZ : busy ? 10 * TIMEOUT : SLACK);
}

void sim_main(void)
{
	sim_bound("requests", "up to 3 that are never answered, and one at a time that completes at once");
	sim_bound("lateness", "a timeout of 3 s must come less than 3 s late");
	sim_assumption("a timeout that comes early is no fault here: request-lifecycle judges that");
	story = sim_input("story", (enum story)sim_pick(QUEUE_IS_SYNCED + 1));
	/* The wrap falls between the deadlines. */
	jiffies = sim_input("jiffies", story == ALONE || story == THREE_DEADLINES ? sim_pick(2) * (-5L * TIMEOUT - 7) : 0);
	more_time = story == DRIVER_ASKS_FOR_MORE_TIME;
	make_tag_set(1, 4, 0);
	make_queues(queues, story == IO_ON_ANOTHER_QUEUE ? 2 : 1);
	sim_assumption("a worker is owed its turn only while its work stays queued");
	sim_weak_fairness();
	sim_spawn(submit, NULL, "submitter");
	spawn_timer_and_worker();
}
