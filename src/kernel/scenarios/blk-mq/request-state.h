/*
 * A watch on the state that the block layer keeps for each request. The code's own accessor says
 * what the state is and which member holds it, so a patch may rename that member or pack it anew.
 */
#define HAS_STATE sim_wants(!HAS_TREE || sim_defined(blk_mq_rq_state), "the watch on each request's state")
#define STATE_WORD(rq) ((rq)->sim_member_used_by(blk_mq_rq_state))

static void state_changed(void *argument)
{
	struct life *life = argument;
	enum mq_rq_state from = life->state, to = blk_mq_rq_state(life->rq);
	bool by_timeout = __scanner == sim_thread() + 1;

	if (from == to)
		return;
	life->state = to;
	sim_transition(from, to);
	sim_state(to, "%o", life->rq);
	if (from == MQ_RQ_IDLE && to == MQ_RQ_COMPLETE && by_timeout && !life->excused) {
		/* All that other threads could trip over from here on has this one cause. */
		sim_assumption("once the timeout work takes an idle request, it is followed alone to its failure");
		__seized = life->rq;
		sim_run_alone();
		return;
	}
	sim_check(from != MQ_RQ_IDLE || to == MQ_RQ_IN_FLIGHT, "illegal-transition",
		  "%o goes from %d to %d without being started", life->rq, from, to);
	sim_check(from != MQ_RQ_COMPLETE || to == MQ_RQ_IDLE || by_timeout, "illegal-transition",
		  "%o goes from %d back to %d, and no timeout reset its timer", life->rq, from, to);
	sim_check(to != MQ_RQ_IDLE || !life->on_device, "illegal-transition",
		  "%o goes from %d to %d while the device still has it", life->rq, from, to);
}

static void watch_state(struct life *life)
{
	struct request *rq = life->rq;

	if (!HAS_STATE)
		return;
	sim_decode_member("state", enum mq_rq_state);
#if sim_has_member(struct request, gstate)
	sim_decode_field(&rq->gstate, "generation", 2, 62, u64);
	sim_decode_field(&rq->gstate, "state", 0, 2, enum mq_rq_state);
	if (sim_compiles(rq->aborted_gstate + 1)) {
		sim_decode_field(&rq->aborted_gstate, "generation", 2, 62, u64);
		sim_decode_field(&rq->aborted_gstate, "state", 0, 2, enum mq_rq_state);
	}
#endif
	life->state = blk_mq_rq_state(rq);
	sim_watch(&STATE_WORD(rq), state_changed, life);
}

static void show_state(struct life *life)
{
	if (HAS_STATE)
		sim_state((enum mq_rq_state)life->state, "%o", life->rq);
	else if (life->on_device)
		sim_note("The device has %o.", life->rq);
}

/*
 * Uses the request once. A field beside the state that goes up by one is a generation, and is
 * then set to wrap at the next start. A generation of 62 bits crosses 2^32 instead.
 */
static void age_generation(struct request *rq, void (*use_once)(void))
{
	u64 before = 0, after = 0;

	if (!HAS_STATE || sizeof(STATE_WORD(rq)) > sizeof(u64))
		return use_once();
	if (sim_compiles(rq->gstate + 1))
		rq->gstate = (1ULL << 32) - 8;
	memcpy(&before, &STATE_WORD(rq), sizeof(STATE_WORD(rq)));
	use_once();
	memcpy(&after, &STATE_WORD(rq), sizeof(STATE_WORD(rq)));
	for (u64 starts = sim_field_starts(STATE_WORD(rq)); starts; starts &= starts - 1) {
		u64 one = starts & -starts, higher = starts - one, field = (higher & -higher) - one;

		if ((after & field) - (before & field) == one && (one > 1 || higher))
			after |= field;
	}
	memcpy(&STATE_WORD(rq), &after, sizeof(STATE_WORD(rq)));
}
