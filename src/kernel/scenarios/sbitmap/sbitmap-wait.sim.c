/*
 * Waiters on a full sbitmap_queue, racing with those who free its bits. Every bit is freed in the
 * end, as batched wake-ups require, so a waiter that is left asleep has missed its wake-up.
 */
#pragma sim files lib/sbitmap.c include/linux/sbitmap.h

#include "sbitmap-calls.h"

enum role { NOBODY, SLEEPS, SLEEPS_ON_NEXT_QUEUE, ASKS_FOR_CALLBACK, FREES, FREES_BATCH, BARGES_IN, ADDS_USER, WAKES_ALL };

#define CALLERS 4
#define MAX_DEPTH 16

static const struct cast {
	unsigned int depth, limit, preemptions;
	enum role roles[CALLERS];
} casts[] = {
	{ 1, 0, 9, { SLEEPS, FREES } },
	{ 1, 0, 9, { ASKS_FOR_CALLBACK, FREES, BARGES_IN } },
	{ 1, 0, 3, { SLEEPS, SLEEPS, FREES_BATCH } },
	{ 1, 0, 3, { SLEEPS, SLEEPS_ON_NEXT_QUEUE, FREES } },
	{ 1, 0, 3, { SLEEPS, FREES, BARGES_IN } },
	{ 2, 0, 2, { SLEEPS, SLEEPS_ON_NEXT_QUEUE, FREES, FREES } },
	{ 2, 0, 9, { SLEEPS, SLEEPS_ON_NEXT_QUEUE, WAKES_ALL } },
	{ 16, 1, 3, { SLEEPS, SLEEPS_ON_NEXT_QUEUE, FREES } },
	{ 16, 0, 3, { SLEEPS, FREES, FREES } },
	{ 16, 0, 2, { SLEEPS, SLEEPS_ON_NEXT_QUEUE, FREES, FREES_BATCH } },
	{ 16, 0, 2, { SLEEPS, FREES, FREES, ADDS_USER } },
};

static const struct cast *cast;
/* The bits that were held at the start, of which the last few are freed in the race and the rest after it. */
static unsigned int first_held[MAX_DEPTH], spare;
static unsigned int racing;
static bool waiting[CALLERS], dying;

static int try_get(void)
{
	return cast->limit ? get_shallow_bit(cast->limit) : get_bit();
}

static void use(int bit)
{
	waiting[sim_thread()] = false;
	if (bit < 0)
		return;
	sim_note("Gets bit %d, and frees it when done.", bit);
	free_bit(bit);
}

/* The protocol of sbitmap_prepare_to_wait(): join a queue, try once more, and only then sleep. */
static void sleep_for_bit(struct sbq_wait_state *ws)
{
	sleeper_t sleeper = {};
	int bit;

	init_wait(&sleeper.wait);
	sim_name(&sleeper, "sleeper %d", sim_thread() + 1);
	for (;;) {
		join_queue(ws, &sleeper);
		bit = try_get();
		if (bit >= 0 || READ_ONCE(dying))
			break;
		sim_note("Finds no bit, and sleeps.");
		io_schedule();
		leave_queue(ws, &sleeper);
		bit = try_get();
		if (bit >= 0)
			return use(bit);
	}
	leave_queue(ws, &sleeper);
	use(bit);
}

#if sim_defined(sbitmap_add_wait_queue)
static struct sbq_wait callback;
static bool called;

static int call_back(wait_queue_entry_t *wait, unsigned int mode, int flags, void *key)
{
	sbitmap_del_wait_queue(&callback);
	sim_note("The callback asks the waiter to try again.");
	smp_store_release(&called, true);
	return 1;
}

/* A waiter that may not sleep, such as an I/O scheduler. It may also be run once for another reason. */
static void ask_for_bit(struct sbq_wait_state *ws)
{
	bool may_rerun = true;
	int bit;

	sim_assumption("a waiter with a callback has a full barrier between joining a queue and trying again");
	init_waitqueue_func_entry(&callback.wait, call_back);
	INIT_LIST_HEAD(&callback.wait.entry);
	while ((bit = try_get()) < 0) {
		if (list_empty_careful(&callback.wait.entry)) {
			sbitmap_add_wait_queue(&sbq, ws, &callback);
			smp_mb();
			if ((bit = try_get()) >= 0)
				break;
		}
		if (may_rerun && sim_pick(2))
			may_rerun = false;
		else
			sim_when(READ_ONCE(called))
				xchg(&called, false);
	}
	scoped_guard(spinlock, &ws->wait.lock)
		if (!list_empty(&callback.wait.entry))
			sbitmap_del_wait_queue(&callback);
	use(bit);
}
#else
#define ask_for_bit(ws) (sim_wants(sim_defined(sbitmap_add_wait_queue), "waiters with a callback"), sleep_for_bit(ws))
#endif

static void free_first_held(unsigned int from, unsigned int count, bool batched)
{
	int tags[MAX_DEPTH];

	for (unsigned int at = 0; at < count; at++) {
		tags[at] = first_held[from + at] + TAG_OFFSET;
		if (!batched) {
			sim_note("Frees bit %d.", first_held[from + at]);
			free_bit(first_held[from + at]);
		}
	}
	if (batched) {
		sim_note("Frees a batch of %d.", count);
		free_tags(tags, count);
	}
}

static struct { unsigned int from, count; } shares[CALLERS];

static void call(void *argument)
{
	enum role role = (unsigned long)argument;

	switch (role) {
	case SLEEPS:
	case SLEEPS_ON_NEXT_QUEUE:
		return sleep_for_bit(&sbq.ws[role != SLEEPS]);
	case ASKS_FOR_CALLBACK:
		return ask_for_bit(&sbq.ws[0]);
	case BARGES_IN:
		return use(try_get());
	case WAKES_ALL:
		sim_note("Tells the waiters to give up, and wakes them all.");
		WRITE_ONCE(dying, true);
		return sbitmap_queue_wake_all(&sbq);
	case ADDS_USER:
		set_users(2);
		break;
	default:
		free_first_held(shares[sim_thread()].from, shares[sim_thread()].count, role == FREES_BATCH);
	}
	sim_atomic
		racing--;
}

/* One at a time, but with nobody between them: a step that met a held lock waits as a whole. */
static void free_the_rest(void *unused)
{
	sim_skim(true);
	sim_when(!racing)
		free_first_held(0, spare, false);
	sim_skim(false);
}

void sim_main(void)
{
	static const char *const names[] = { "", "waiter", "waiter", "waiter", "freer", "freer", "newcomer", "new user", "waker" };
	bool frees = false;

	sim_bound("map", "1, 2 or 16 bits in one word, all held at first; at 16, wake_batch is 2 or a shallow limit applies");
	sim_bound("callers", "up to 2 waiters and 2 freers; at most 4 frees race, and the rest follow in one step");
	sim_assumption("every bit that is got is freed in the end");
	cast = &casts[sim_pick(ARRAY_SIZE(casts))];
	sim_preemptions(cast->preemptions);
	make_map(sim_input("depth", cast->depth), 4, false);
	if (cast->limit)
		announce_limit(sim_input("shallow limit", cast->limit));
	for (int bit; spare < cast->depth && (bit = try_get()) >= 0;)
		first_held[spare++] = bit;
	set_hints(0);
	sim_state(sbq.wake_batch, "wake_batch");
	for (int at = 0; at < CALLERS && cast->roles[at]; at++) {
		enum role role = sim_input("caller", cast->roles[at]);

		if (role == FREES || role == FREES_BATCH) {
			shares[at].count = min(spare, spare > 2 ? 2U : 1U);
			shares[at].from = spare -= shares[at].count;
			frees = true;
		}
		racing += role == FREES || role == FREES_BATCH || role == ADDS_USER;
		waiting[at] = role <= ASKS_FOR_CALLBACK;
		sim_spawn(call, role, "%s %d", names[role], at + 1);
	}
	if (frees && spare)
		sim_spawn(free_the_rest, NULL, "other holders");
}

void sim_at_rest(void)
{
	/* Anyone else who is stuck is stuck on a lock, which is a deadlock. */
	if (racing)
		return;
	for (int at = 0; at < CALLERS; at++) {
		sim_check(!waiting[at] || !dying, "missed-wakeup", "sbitmap_queue_wake_all() leaves %t asleep for ever", at);
		sim_check(!waiting[at], "missed-wakeup", "Every bit has been freed, but %t sleeps for ever", at);
	}
	check_nobody_is_counted();
}
