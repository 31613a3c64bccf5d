/* The truth about queues that share tags, kept beside the kernel's counts, and the checks of one against the other. */
#include "blk-mq-clock.h"

#define HAS_HOST_WIDE_TAGS sim_wants(sim_defined(BLK_MQ_F_TAG_HCTX_SHARED), "host-wide tags")
#define MAX_DEPTH 16
#define RESERVED 2
#define LEAST_SHARE 4
/* Idleness is noticed lazily: by the first scan that finds nothing, which the last request's timer brings. */
#define IDLE_TIME (TIMEOUT + SLACK)

static struct disk {
	struct request_queue *q;
	/* Its requests in flight, oldest first. */
	struct request *rqs[MAX_DEPTH];
	unsigned int count;
	/* It has asked for a tag since it was last idle for long, and it has started a request too. */
	bool may_count, has_timer;
	/* A scan may have marked it idle, by racing with a new request or finding only overdue ones. Its next request heals that. */
	bool may_be_missed;
} disks[2];
#define sda (&disks[0])
#define sdb (&disks[1])

static unsigned int disk_count, depth;
static bool host_wide;

#define for_each_disk(each) for (struct disk *each = disks; each < disks + disk_count; each++)

/* Reads a count that has been an atomic_t in some versions. */
#define count_at(place) (*(int *)&(place))

static int active_queues(void)
{
#if sim_has_member(struct blk_mq_tag_set, active_queues_shared_sbitmap)
	if (host_wide)
		return count_at(set.active_queues_shared_sbitmap);
#endif
	return count_at(set.tags[0]->active_queues);
}

static int active_requests(struct disk *disk)
{
	if (HAS_HOST_WIDE_TAGS && host_wide)
#if sim_has_member(struct request_queue, nr_active_requests_shared_sbitmap)
		return count_at(disk->q->nr_active_requests_shared_sbitmap);
#else
		return count_at(disk->q->nr_active_requests_shared_tags);
#endif
	return count_at(sim_blk_hctx(disk->q, 0)->nr_active);
}

static unsigned int share_of(unsigned int users)
{
	return users ? max_t(unsigned int, DIV_ROUND_UP(depth, users), LEAST_SHARE) : depth;
}

static void show_share(void *unused)
{
	sim_state(active_queues(), "active_queues");
	sim_state(share_of(active_queues()), "share of each");
}

static void show_tags(struct disk *disk)
{
	sim_state(disk->count, "tags of %o", disk->q);
}

static void make_disks(unsigned int count, unsigned int tags)
{
	struct request_queue *queues[ARRAY_SIZE(disks)];
	unsigned int flags = 0;

	if (HAS_HOST_WIDE_TAGS && host_wide)
		flags = BLK_MQ_F_TAG_HCTX_SHARED;
	/* Shares never apply to a map of one tag. */
	set.reserved_tags = RESERVED;
	depth = tags;
	make_tag_set(1 + host_wide, depth + RESERVED, flags);
	make_queues(queues, disk_count = count);
	for_each_disk(disk) {
		disk->q = queues[disk - disks];
		show_tags(disk);
	}
	show_share(NULL);
	sim_watch(&set.tags[0]->active_queues, show_share, NULL);
}

/* The device is slow, not dead. */
static enum blk_eh_timer_return driver_timeout(struct request *rq)
{
	sim_assumption("the driver only resets the timer of an overdue request, and its queue may then go uncounted until its next one");
	for_each_disk(disk)
		disk->may_be_missed |= disk->q == rq->q;
	return BLK_EH_RESET_TIMER;
}

static void start(struct disk *disk, struct request *rq)
{
	start_request(rq);
	sim_atomic {
		sim_check(disk->count < depth, "share-exceeded", "%o holds more requests than there are tags", disk->q);
		disk->rqs[disk->count++] = rq;
		disk->has_timer = true;
		disk->may_be_missed &= has_threads;
		show_tags(disk);
	}
}

static bool try_submit(struct disk *disk)
{
	struct request *rq;

	disk->may_count = true;
	rq = sim_blk_try_request(disk->q);
	if (rq)
		start(disk, rq);
	return rq;
}

static void submit(struct disk *disk)
{
	sim_note("Submits a request to %o.", disk->q);
	try_submit(disk);
}

/* Queues with requests in flight must be counted. Those that have not been idle for long may be. */
static unsigned int must_count(void)
{
	unsigned int users = 0;

	for_each_disk(disk)
		users += disk->count && !disk->may_be_missed;
	return users;
}

static unsigned int may_count(void)
{
	unsigned int users = 0;

	for_each_disk(disk)
		users += disk->may_count;
	return users;
}

/* Submits until the queue is refused a tag, which must be at its share, or when the tags run out. */
static void fill(struct disk *disk)
{
	unsigned int before = disk->count, held = 0;

	sim_note("Submits to %o until it is refused a tag.", disk->q);
	while (sim_skim(true), try_submit(disk))
		;
	for_each_disk(each)
		held += each->count;
	if (held < depth && disk->count < share_of(may_count())) {
		sim_check(may_count() > 1, "share-denied",
			  "%o is held to %d of %d tags, although no other queue has been busy of late", disk->q, disk->count, depth);
		sim_fail("share-denied", "%o is held to %d of %d tags, which is less than an even share", disk->q, disk->count, depth);
	}
	sim_check(disk->count <= max(before, share_of(must_count())), "share-exceeded",
		  "%o gets %d of %d tags, although another queue is busy", disk->q, disk->count, depth);
	sim_skim(false);
}

static struct request *take_oldest(struct disk *disk)
{
	sim_atomic {
		struct request *rq = disk->rqs[0];

		for (unsigned int at = 1; at < disk->count; at++)
			disk->rqs[at - 1] = disk->rqs[at];
		disk->rqs[--disk->count] = NULL;
		show_tags(disk);
		return rq;
	}
}

static void complete_one(struct disk *disk)
{
	if (!disk->count)
		return;
	sim_note("A request on %o completes.", disk->q);
	blk_mq_end_request(take_oldest(disk), 0);
}

#if sim_defined(blk_mq_end_request_batch)
typedef struct io_comp_batch batch_t;

static void add_to_batch(batch_t *batch, struct request *rq)
{
	sim_needs(sim_defined(struct rq_list) || sim_defined(rq_list_add));
#if sim_defined(struct rq_list)
	rq_list_add_tail(&batch->req_list, rq);
#else
	rq_list_add(&batch->req_list, rq);
#endif
}
#else
typedef struct { char unused; } batch_t;
#define add_to_batch(batch, rq) blk_mq_end_request(rq, 0)
#endif

/* Completes up to `most` requests of each queue from `first` on, taking the queues in turn. */
static void complete_batch(struct disk *first, unsigned int most)
{
	batch_t batch = {};

	for (unsigned int round = 0; round < most; round++)
		for_each_disk(disk)
			if (disk >= first && disk->count)
				add_to_batch(&batch, take_oldest(disk));
	if (sim_wants(sim_defined(blk_mq_end_request_batch), "batched completion"))
		blk_mq_end_request_batch(&batch);
}

static void complete_all_in_a_batch(void)
{
	sim_note("All requests complete in one batch.");
	complete_batch(disks, depth);
}

static void wait_until_idle(void)
{
	pass_time(IDLE_TIME);
	settle();
	sim_assumption("a queue that was refused its only tag may stay counted as active, since it has no timer to notice");
	for_each_disk(disk)
		if (!disk->count && disk->has_timer)
			disk->may_count = disk->has_timer = false;
}

static void check_wake_batch(int users)
{
	struct sbitmap_queue *tags = &set.tags[0]->bitmap_tags, right = *tags;

	sbitmap_queue_recalculate_wake_batch(&right, users);
	sim_check(tags->wake_batch == right.wake_batch, "wrong-wake-batch",
		  "wake_batch is %d, but for %d active queues it should be %d", tags->wake_batch, users, right.wake_batch);
}

static void check_counts(void)
{
	int users = active_queues();

	sim_check(users >= (int)must_count(), "wrong-active-queues",
		  "active_queues is %d, but the number of queues with requests in flight is %d", users, must_count());
	sim_check(users <= may_count(), "wrong-active-queues",
		  "active_queues is %d, but the number of queues that were busy of late is %d", users, may_count());
	if (sim_wants(sim_defined(sbitmap_queue_recalculate_wake_batch), "the check of wake_batch") && users)
		check_wake_batch(users);
	for_each_disk(disk)
		sim_check(active_requests(disk) == disk->count, "wrong-nr-active",
			  "nr_active of %o is %d, but it holds %d tags", disk->q, active_requests(disk), disk->count);
}

/* Marks a request by its place in the truth. */
static bool visit(struct request *rq, void *data)
{
	unsigned int *seen = data;

	for_each_disk(disk)
		for (unsigned int at = 0; at < disk->count; at++) {
			if (disk->rqs[at] != rq)
				continue;
			sim_check(!(seen[disk - disks] & BIT(at)), "iterated-twice", "One iteration over the tags visits %o twice", rq);
			seen[disk - disks] |= BIT(at);
			return true;
		}
	sim_fail("wrong-iteration", "An iteration over the tags visits %o, which is not in flight", rq);
	return true;
}

/* With `only`, the iteration was over that queue's requests. */
static void check_seen(unsigned int *seen, struct disk *only)
{
	for_each_disk(disk) {
		unsigned int visits = hweight32(seen[disk - disks]), due = !only || only == disk ? disk->count : 0;

		sim_check(visits == due, "wrong-iteration", "Of the requests of %o, an iteration visits %d and should visit %d", disk->q, visits, due);
		seen[disk - disks] = 0;
	}
}

static void check_iteration(void)
{
	unsigned int seen[ARRAY_SIZE(disks)] = {};

	blk_mq_tagset_busy_iter(&set, (void *)visit, seen);
	check_seen(seen, NULL);
	if (sim_wants(sim_defined(busy_tag_iter_fn) && sim_parameter_is(blk_mq_queue_tag_busy_iter, 1, busy_tag_iter_fn *),
		      "iteration over one queue")) {
		blk_mq_queue_tag_busy_iter(sda->q, (void *)visit, seen);
		check_seen(seen, sda);
	}
}
