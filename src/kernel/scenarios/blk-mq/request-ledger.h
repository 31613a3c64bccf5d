/*
 * What has happened to each request, as its submitter and its driver know it, and a watch on the
 * state that the block layer keeps. The ledger is touched only inside atomic sections.
 */
#define MAX_TAGS 3
#define TIMEOUT (30 * HZ)

enum phase { UNUSED, ALLOCATED, STARTED, REQUEUED, ENDED };

struct life {
	struct request *rq;
	enum phase phase;
	unsigned int uses;
	/* No timeout is in order before this time. */
	unsigned long due, timeout;
	/* The block layer's state of the request, as last seen. */
	int state;
	/* Calls of ->queue_rq() in progress. */
	unsigned int dispatching;
	bool on_device, aborted;
	/* A call of blk_mq_complete_request() for it has not yet reached ->complete(). */
	bool completing;
	/* During that call the timeout work ran; its terminating pass was at this request. */
	bool scanned, overlapped;
	/* The terminating pass is at this request now. */
	bool claiming;
	/* A completion was ignored, and only ->timeout() can still make up for it. */
	bool dropped;
	/* Its driver requeued it while the timeout work ran, which may have picked it before. */
	bool excused;
};

/* One for each tag. In a plan with a flush, one more for the flush request, which borrows tag 0. */
static struct life __lives[MAX_TAGS];
static bool __flushes;
static struct blk_mq_tag_set set;
static struct request_queue *q;

/* The thread that runs the timeout work, plus one. */
static unsigned int __scanner;
/* A request that the timeout work took although it was idle. */
static struct request *__seized;

#define for_each_life(life) for (struct life *life = __lives; life < __lives + set.queue_depth + __flushes; life++)

static inline struct life *life_of(struct request *rq)
{
	for_each_life(life)
		if (life->rq == rq)
			return life;
	sim_unsupported("the driver is handed a request that is not of its tag set");
	return NULL;
}

static inline bool is_outstanding(const struct life *life)
{
	return life->phase == STARTED || life->phase == REQUEUED;
}

/* Whether the tag allocator counts the request's tag as taken. */
static bool has_tag(const struct life *life)
{
	unsigned int tag = __flushes ? 0 : life - __lives;
#if HAS_TREE
	struct blk_mq_tags *tags = set.tags[0];
	bool reserved = tag < set.reserved_tags;
#if sim_has_member(struct blk_mq_tags, __bitmap_tags)
	struct sbitmap *sb = reserved ? &tags->breserved_tags->sb : &tags->bitmap_tags->sb;
#else
	struct sbitmap *sb = reserved ? &tags->breserved_tags.sb : &tags->bitmap_tags.sb;
#endif
	unsigned int bit = reserved ? tag : tag - set.reserved_tags;
	struct sbitmap_word *word = &sb->map[bit >> sb->shift];
	unsigned long taken = word->word;

#if sim_has_member(struct sbitmap_word, cleared)
	taken &= ~word->cleared;
#endif
	return taken >> (bit & ((1U << sb->shift) - 1)) & 1;
#else
	return set.tags[0]->taken >> tag & 1;
#endif
}

#if sim_has_member(struct request, das)
#define STATE_WORD(rq) ((rq)->das)
#define STATE_OF(rq) ((rq)->das.state)
#elif sim_has_member(struct request, gstate)
#define STATE_WORD(rq) ((rq)->gstate)
#define STATE_OF(rq) ((rq)->gstate & 3)
#elif sim_has_member(struct request, state)
#define STATE_WORD(rq) ((rq)->state)
#define STATE_OF(rq) ((rq)->state)
#endif

#ifdef STATE_WORD
static void state_changed(void *argument)
{
	struct life *life = argument;
	enum mq_rq_state from = life->state, to = STATE_OF(life->rq);
	bool by_timeout = __scanner == sim_thread() + 1;

	if (from == to)
		return;
	life->state = to;
	sim_transition(from, to);
	sim_state(to, "%o", life->rq);
	if (from == MQ_RQ_IDLE && to == MQ_RQ_COMPLETE && by_timeout && !life->excused) {
		/* All that other threads could trip over from here on has this one cause, so follow it alone. */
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

	sim_decode_member("state", enum mq_rq_state);
#if sim_has_member(struct request, gstate)
	sim_decode_field(&rq->gstate, "generation", 2, 62, u64);
	sim_decode_field(&rq->gstate, "state", 0, 2, enum mq_rq_state);
	if (sim_compiles(rq->aborted_gstate + 1)) {
		sim_decode_field(&rq->aborted_gstate, "generation", 2, 62, u64);
		sim_decode_field(&rq->aborted_gstate, "state", 0, 2, enum mq_rq_state);
	}
#endif
	life->state = STATE_OF(rq);
	sim_watch(&STATE_WORD(rq), state_changed, life);
}

#define show_state(life) sim_state((enum mq_rq_state)(life)->state, "%o", (life)->rq)
#else
#define show_state(life) ((life)->on_device ? sim_note("The device has %o.", (life)->rq) : (void)0)
#define watch_state(life) sim_bound("request states", "not watched: struct request has no member state, gstate or das")
#endif

/* Makes the generation wrap at its second start from now. One of 64 bits crosses 2^32 instead. */
static void age_generation(struct request *rq)
{
	if (sim_compiles(rq->das.generation))
		rq->das.generation = -2;
	else if (sim_compiles(rq->gstate + 1))
		rq->gstate = (1ULL << 32) - 8;
}
