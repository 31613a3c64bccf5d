/*
 * A driver that may give any legal answer, and its device. It judges each call that the block
 * layer makes to it. docs/request-lifecycle.md states the contract that it keeps.
 */

/* What the driver may still do in this run, besides handing requests to the device and ending them. */
static struct {
	bool refuse, requeue, batch;
	/* The run is being wound up, so it resets no more timers. */
	bool give_up;
} __may;

/* The driver holds the lock that keeps its completion handler out. */
static bool __aborting;

static void hand_to_device(struct life *life)
{
	life->on_device = true;
	sim_note("The driver hands %o to the device.", life->rq);
}

static blk_status_t driver_queue_rq(struct blk_mq_hw_ctx *hctx, const struct blk_mq_queue_data *bd)
{
	struct request *rq = bd->rq;
	struct life *life = life_of(rq);
	blk_status_t answer = BLK_STS_OK;

	sim_atomic {
		sim_begin("->queue_rq(%o)", rq);
		sim_note("->queue_rq() is called on %o.", rq);
		sim_check(life->phase == ALLOCATED || life->phase == REQUEUED, "dispatched-twice",
			  "->queue_rq() is called on %o, which the driver %d", rq, life->phase == ENDED ? "has ended" : "already has");
		life->phase = STARTED;
		life->dispatching++;
		life->due = jiffies + life->timeout;
		if (__may.refuse && sim_pick(2)) {
			__may.refuse = false;
			answer = sim_pick(2) ? BLK_STS_IOERR : BLK_STS_RESOURCE;
		}
	}
	blk_mq_start_request(rq);
	if (answer == BLK_STS_OK)
		sim_atomic hand_to_device(life);
	sim_atomic {
		if (answer != BLK_STS_OK) {
			sim_note("->queue_rq() has started %o, but returns %d.", rq,
				 answer == BLK_STS_IOERR ? "BLK_STS_IOERR" : "BLK_STS_RESOURCE");
			life->phase = answer == BLK_STS_IOERR ? ENDED : REQUEUED;
		}
		life->dispatching--;
		sim_end("->queue_rq(%o)", rq);
	}
	return answer;
}

/* For each thread: whether the completion that it reports has reached the driver. */
static bool __delivered[SIM_THREADS + 1];

/* Takes note that the request's result is in. Gives whether the driver wants to retry it. */
static bool take_result(struct life *life)
{
	sim_atomic {
		sim_check(life->phase == STARTED, "completed-twice", "%o is completed %d", life->rq,
			  life->phase == ALLOCATED ? "again, after its tag was reused" : "a second time");
		sim_check(!life->on_device, "completed-early", "%o is completed while the device still has it", life->rq);
		__delivered[sim_thread()] = true;
		life->completing = life->scanned = life->overlapped = life->aborted = false;
		life->due = 0;
		if (__may.requeue && !__may.give_up && sim_pick(2)) {
			sim_note("The driver requeues %o.", life->rq);
			__may.requeue = false;
			life->phase = REQUEUED;
			life->excused = __scanner;
			return true;
		}
		sim_note("The driver ends %o.", life->rq);
		life->phase = ENDED;
		return false;
	}
}

static void driver_complete(struct request *rq)
{
	if (take_result(life_of(rq)))
		blk_mq_requeue_request(rq, true);
	else
		blk_mq_end_request(rq, BLK_STS_OK);
}

static void report_completion(struct request *rq)
{
#if HAS_BATCHES
	DEFINE_IO_COMP_BATCH(batch);

	if (__may.batch) {
		if (blk_mq_complete_request_remote(rq))
			return;
		if (!blk_mq_add_to_batch(rq, &batch, 0, blk_mq_end_request_batch))
			return driver_complete(rq);
		take_result(life_of(rq));
		return batch.complete(&batch);
	}
#endif
	blk_mq_complete_request(rq);
}

/* Inside an atomic section. */
static void take_from_device(struct life *life)
{
	life->on_device = false;
	life->completing = true;
	life->scanned = __scanner;
	life->overlapped = life->claiming;
}

static void lost_in_handler(struct life *life)
{
	sim_fail("completion-lost-in-handler",
		 "The completion of %o is ignored because a timeout has claimed it, and the driver then only resets its timer", life->rq);
}

/* Reports a request that was taken from the device, and sees whether the report gets through. */
static void complete_taken(struct life *life)
{
	__delivered[sim_thread()] = false;
	sim_any_context(report_completion(life->rq));
	if (__delivered[sim_thread()]) {
		__delivered[sim_thread()] = false;
		return;
	}
	sim_atomic {
		sim_note("blk_mq_complete_request() returns without completing %o.", life->rq);
		sim_check(life->scanned, "completion-lost", "The completion of %o is ignored, although no timeout work is running", life->rq);
#if HAS_TERMINATING_PASS
		sim_check(life->overlapped, "completion-lost-between-scans",
			  "The completion of %o is ignored between the pass that marks it as expired and the pass that terminates it", life->rq);
#endif
		if (!__scanner)
			lost_in_handler(life);
		life->completing = life->scanned = life->overlapped = false;
		life->dropped = true;
	}
}

static void device(void *argument)
{
	struct life *life = argument;

	for (;;) {
		sim_daemon(true);
		sim_when(life->on_device && !__aborting) {
			sim_daemon(false);
			sim_note("The device completes %o.", life->rq);
			take_from_device(life);
		}
		complete_taken(life);
	}
}

/* Inside an atomic section: is this call of ->timeout() in order? */
static void judge_timeout(struct life *life)
{
	struct request *rq = life->rq;

	sim_check(life->phase != ALLOCATED && life->phase != UNUSED, "timeout-not-started",
		  "->timeout() is called on %o, which has a tag but was never started", rq);
	sim_check(has_tag(life), "timeout-after-free", "->timeout() is called on %o after its tag was freed", rq);
	if (life->excused) {
		sim_assumption("a driver that requeues a request while the timeout work runs may still get ->timeout() for the earlier attempt");
		return;
	}
	sim_assumption("->timeout() may come one jiffy early, and for a request that has just completed while its tag is still held");
	sim_check(life->phase != STARTED || life->aborted || time_after_eq(jiffies + 1, life->due), "timeout-too-early",
		  "->timeout() is called on %o %d jiffies before its deadline%d", rq, (long)(life->due - jiffies),
		  life->uses > 1 ? ", on a later use of its tag" : "");
	sim_check(!life->dispatching, "timeout-during-queue-rq", "->timeout() is called on %o while ->queue_rq() is still running on it", rq);
}

static enum blk_eh_timer_return driver_timeout(struct request *rq)
{
	struct life *life = life_of(rq);
	unsigned int uses;

	sim_atomic {
		sim_note("->timeout() is called on %o.", rq);
		judge_timeout(life);
		life->aborted = false;
		uses = life->uses;
		if (!__may.give_up && sim_pick(2)) {
			sim_note("The driver answers BLK_EH_RESET_TIMER.");
			if (life->phase == STARTED && !life->excused)
				life->due = jiffies + life->timeout;
			return BLK_EH_RESET_TIMER;
		}
	}
	sim_assumption("before the driver ends a request from ->timeout(), it stops the device and waits for a completion in progress");
	sim_when(!life->completing) {
		sim_check(life->uses == uses, "timeout-after-free", "The tag of %o is freed and reused while ->timeout() runs on it", rq);
#if TIMEOUT_CLAIMS
		sim_note("The driver stops the device, and answers BLK_EH_HANDLED.");
		life->on_device = life->dropped = false;
		return BLK_EH_HANDLED;
#else
		if (!life->on_device && !life->dropped) {
			sim_note("The driver finds that the device no longer has %o.", rq);
			return life->phase == ENDED ? BLK_EH_DONE : BLK_EH_RESET_TIMER;
		}
		sim_note("The driver stops the device, completes %o and answers BLK_EH_DONE.", rq);
		life->dropped = false;
		take_from_device(life);
#endif
	}
#if !TIMEOUT_CLAIMS
	complete_taken(life);
	return BLK_EH_DONE;
#endif
}

static const struct blk_mq_ops driver_ops = {
	.queue_rq = driver_queue_rq,
	.complete = driver_complete,
	.timeout = (void *)driver_timeout,
};

#if HAS_TERMINATING_PASS
sim_before(blk_mq_terminate_expired)(struct blk_mq_hw_ctx *hctx, struct request *rq)
{
	struct life *life = life_of(rq);

	sim_atomic {
		life->claiming = true;
		life->overlapped = life->completing;
	}
}

sim_after(blk_mq_terminate_expired)(struct blk_mq_hw_ctx *hctx, struct request *rq)
{
	sim_atomic life_of(rq)->claiming = false;
}
#endif

static void begin_timeout_work(void)
{
	sim_atomic {
		sim_begin("timeout work");
		sim_note("The timeout work starts.");
		__scanner = sim_thread() + 1;
		for_each_life(life)
			life->scanned = life->completing;
	}
}

static void end_timeout_work(void)
{
	sim_atomic {
		sim_check(!__seized, "illegal-transition", "The timeout work makes %o complete although it is idle", __seized);
		for_each_life(life) {
			if (life->dropped)
				lost_in_handler(life);
			life->excused = false;
		}
		__scanner = 0;
		sim_end("timeout work");
	}
}
