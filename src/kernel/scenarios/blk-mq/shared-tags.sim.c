/*
 * Queues that share a tag set. Each busy queue gets an even share of the tags, and at least 4; a
 * queue that has gone idle stops being counted; the counts match the truth whenever all is still.
 */
#pragma sim files block/blk-timeout.c block/blk-mq*.c block/blk-mq*.h include/linux/blk-mq.h

#include "shared-tags.h"

#define SIM_APPLIES (HAS_REQUESTS && sim_defined(hctx_may_queue))

enum story {
	ONE_QUEUE_GOES_IDLE,
	LONG_TIMEOUT_GOES_IDLE,
	RESERVED_TAG,
	ANY_STEPS,
	TWO_SUBMIT_TO_ONE_QUEUE,
	TWO_QUEUES_GO_BUSY,
	BUSY_RACES_WITH_IDLE,
	ANOTHER_GOES_BUSY_DURING_IDLE,
	ITERATION_RACES_WITH_COMPLETION,
	SLEEPER_IS_OWED_A_COMPLETION,
	SLEEPER_IS_OWED_THE_IDLE_SHARE,
	QUEUE_IS_REMOVED,
};

#define STEPS 4

static enum story story;
static bool sleeping;

/* sda has one request and falls silent. sdb always has one in flight, and then wants all that it can get. */
static void go_idle(void *unused)
{
	sim_skim(true);
	submit(sda);
	complete_one(sda);
	submit(sdb);
	for (unsigned int second = 0; second < IDLE_TIME / HZ; second += 2) {
		pass_time(2 * HZ);
		sim_skim(false);
		settle();
		sim_skim(true);
		submit(sdb);
		complete_one(sdb);
	}
	sda->may_count = false;
	fill(sdb);
	check_counts();
}

/* The timer is capped, so that a long timeout does not keep an idle queue counted for as long. */
static void go_idle_after_long_timeout(void *unused)
{
	sda->q->rq_timeout = 10 * BLK_MAX_TIMEOUT;
	submit(sda);
	complete_one(sda);
	pass_time(BLK_MAX_TIMEOUT);
	wait_until_idle();
	fill(sdb);
}

/* A reserved tag is for error handling, so no share may stand in its way. */
static void use_reserved_tag(void *unused)
{
	struct request *rq;

	submit(sda);
	fill(sdb);
	sim_note("Asks for a reserved tag on sdb.");
	rq = blk_mq_alloc_request(sdb->q, REQ_OP_READ, BLK_MQ_REQ_NOWAIT | BLK_MQ_REQ_RESERVED);
	if (IS_ERR(rq)) {
		sim_check(!HAS_HOST_WIDE_TAGS, "share-denied", "sdb is refused a reserved tag, although they are free");
		sim_assumption("in a kernel too old to have host-wide tags, a queue's share may keep it from a reserved tag");
		return;
	}
	start(sdb, rq);
	check_iteration();
	sim_assumption("a request with a reserved tag never completes in a batch");
	while (sdb->count)
		complete_one(sdb);
}

static void take_steps(void *unused)
{
	for (unsigned int step = 0; step < STEPS; step++) {
		enum { SUBMIT, FILL, COMPLETE, COMPLETE_BATCH, WAIT } what = sim_pick(WAIT + 1);
		struct disk *disk = &disks[what <= COMPLETE ? sim_pick(disk_count) : 0];

		if (what == SUBMIT)
			submit(disk);
		else if (what == FILL)
			fill(disk);
		else if (what == COMPLETE)
			complete_one(disk);
		else if (what == COMPLETE_BATCH)
			complete_all_in_a_batch();
		else
			wait_until_idle();
		sim_skim(true);
		check_counts();
		check_iteration();
		sim_skim(false);
		sim_yield();
	}
}

static void submit_one(void *disk)
{
	submit(disk);
}

static void complete_on_sdb(void *batched)
{
	if (!batched)
		return sim_any_context(complete_one(sdb));
	sim_note("A request on sdb completes, as a batch.");
	sim_any_context(complete_batch(sdb, 1));
}

static bool look(struct request *rq)
{
	sim_note("The iteration holds %o.", rq);
	return true;
}

static void iterate(void *unused)
{
	blk_mq_tagset_busy_iter(&set, (void *)look, NULL);
}

static void sleep_for_tag(void *unused)
{
	struct request *rq;

	sim_note("Asks for a tag on sdb, and is willing to sleep.");
	rq = blk_mq_alloc_request(sdb->q, REQ_OP_READ, 0);
	sleeping = false;
	if (!IS_ERR(rq))
		start(sdb, rq);
}

#ifdef SIM_OVERRIDE
/* A queue that has left keeps its hardware queues, so that its counts can still be read. */
#define blk_mq_exit_hw_queues(...) ((void)0)
#endif

/* Through the entry point, since versions differ on which function takes the tag set's lock. */
static void remove_sda(void *unused)
{
	sim_note("sda leaves the tag set.");
#if sim_defined(blk_mq_free_queue)
	blk_mq_free_queue(sda->q);
#else
	blk_mq_exit_queue(sda->q);
#endif
}

/* The queue's timer is due, and its work will find nothing in flight. */
static void make_about_to_idle(struct disk *disk)
{
	submit(disk);
	complete_one(disk);
	if (next_timer())
		move_clock(next_timer()->expires - jiffies);
}

static void set_up_race(void)
{
	switch (story) {
	case TWO_SUBMIT_TO_ONE_QUEUE:
	case TWO_QUEUES_GO_BUSY:
		sim_spawn(submit_one, sda, "submitter 1");
		sim_spawn(submit_one, story == TWO_QUEUES_GO_BUSY ? sdb : sda, "submitter 2");
		return;
	case BUSY_RACES_WITH_IDLE:
	case ANOTHER_GOES_BUSY_DURING_IDLE:
		make_about_to_idle(sda);
		sim_assumption("a scan that races with a new request may leave that queue uncounted until its next one");
		sda->may_be_missed = sdb->may_be_missed = true;
		sim_spawn(submit_one, story == BUSY_RACES_WITH_IDLE ? sda : sdb, "submitter");
		return spawn_timer_and_worker();
	case ITERATION_RACES_WITH_COMPLETION:
		submit(sdb);
		sim_spawn(complete_on_sdb, sim_flag("batched"), "completion");
		sim_spawn(iterate, NULL, "iteration");
		return;
	case SLEEPER_IS_OWED_A_COMPLETION:
	case SLEEPER_IS_OWED_THE_IDLE_SHARE:
		make_about_to_idle(sda);
		fill(sdb);
		/* A queue that already has every tag is owed none when another goes idle. */
		sim_assume(story != SLEEPER_IS_OWED_THE_IDLE_SHARE || sdb->count < depth);
		sleeping = true;
		sim_spawn(sleep_for_tag, NULL, "sleeper");
		if (story == SLEEPER_IS_OWED_THE_IDLE_SHARE)
			return spawn_timer_and_worker();
		sim_spawn(complete_on_sdb, sim_flag("batched"), "completion");
		return;
	case QUEUE_IS_REMOVED:
		submit(sdb);
		complete_one(sdb);
		sim_spawn(remove_sda, NULL, "removal");
		return;
	}
}

void sim_main(void)
{
	sim_bound("queues", "2 on one tag set of 8 or 16 tags and 2 reserved ones; with host-wide tags, each has 2 hardware queues");
	sim_bound("steps", "any " __stringify(STEPS) " of: submit, submit until refused, complete, complete in a batch, wait");
	sim_bound("idleness", "a queue must stop being counted within its timeout of 3 s and 3 s more");
	story = sim_input("story", (enum story)sim_pick(QUEUE_IS_REMOVED + 1));
	host_wide = sim_flag("host-wide tags");
	sim_assume(HAS_HOST_WIDE_TAGS || !host_wide);
	/* At 16, wake_batch is 2 for one user and 1 for two. */
	make_disks(2, sim_input("depth", story >= ANY_STEPS && story <= ANOTHER_GOES_BUSY_DURING_IDLE ? 16 : 8));
	if (story == ONE_QUEUE_GOES_IDLE) {
		sim_spawn(go_idle, NULL, "submitter");
		spawn_timer_and_worker();
	} else if (story <= ANY_STEPS) {
		sim_spawn(story == ANY_STEPS ? take_steps : story == RESERVED_TAG ? use_reserved_tag : go_idle_after_long_timeout,
			  NULL, "submitter");
	} else {
		set_up_race();
	}
}

void sim_at_rest(void)
{
	sim_check(!sleeping, "missed-wakeup", "sdb is owed another tag, but the task that waits for one is never woken");
	has_threads = false;
	sim_skim(true);
	check_counts();
	sim_note("Everything completes, and the queues are left alone.");
	complete_all_in_a_batch();
	wait_until_idle();
	check_counts();
}
