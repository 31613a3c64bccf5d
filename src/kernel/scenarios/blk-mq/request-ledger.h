/*
 * What has happened to each request, as its submitter and its driver know it. The ledger is
 * touched only inside atomic sections.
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

	sim_needs(KNOWS_SBITMAP_WORD);
#if HAS_CLEARED
	taken &= ~word->cleared;
#endif
	return taken >> (bit & ((1U << sb->shift) - 1)) & 1;
#else
	return set.tags[0]->taken >> tag & 1;
#endif
}
