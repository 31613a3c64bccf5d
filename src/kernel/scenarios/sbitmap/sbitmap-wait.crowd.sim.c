/*
 * The arithmetic of batched wake-ups, with more waiters and bits than threads could cover. Waiters
 * are entries with a wake function of their own, and take their turns between the frees.
 */
#pragma sim files lib/sbitmap.c include/linux/sbitmap.h

#include "sbitmap-calls.h"

#define MAX_DEPTH 128
#define MAX_WAITERS 24
#define QUEUES 8

/* What keeps a waiter from a bit, or changes while it waits. */
enum setting { MAP_IS_FULL, SHALLOW_LIMIT, SHARED_BY_USERS, USER_JOINS, USER_LEAVES, SHRUNK_BEFORE, SHRUNK_MEANWHILE, STEADY_LOAD };
enum spread { ON_ONE_QUEUE, ON_EVERY_QUEUE, MOST_ON_THE_LAST_QUEUE };
enum freeing { ONE_BY_ONE, IN_THREES, ALL_AT_ONCE };

static struct waiter {
	sleeper_t sleeper;
	struct sbq_wait_state *ws;
	enum { SERVED, ASLEEP, WOKEN } state;
	bool came_first, was_woken;
} waiters[MAX_WAITERS];

static unsigned int count, depth, limit, users;
/* The tags that are held, oldest first. */
static int tags[2 * MAX_DEPTH];
static unsigned int oldest, held;

/* With several users, blk-mq holds each to a share of the map. Only one of them is busy here. */
static bool try_get(void)
{
	int bit;

	if (users && held >= max(DIV_ROUND_UP(depth, users), 4U))
		return false;
	bit = limit ? get_shallow_bit(limit) : get_bit();
	if (bit >= 0)
		tags[(oldest + held++) % ARRAY_SIZE(tags)] = bit + TAG_OFFSET;
	return bit >= 0;
}

static int wake(wait_queue_entry_t *wait, unsigned int mode, int flags, void *key)
{
	struct waiter *waiter = container_of(wait, struct waiter, sleeper.wait);

	sim_note("Waiter %d is woken.", waiter - waiters + 1);
	list_del_init(&wait->entry);
	waiter->state = WOKEN;
	waiter->was_woken = true;
	return 1;
}

static void get_or_sleep(struct waiter *waiter)
{
	if (try_get()) {
		sim_note("Waiter %d gets a bit.", waiter - waiters + 1);
		waiter->state = SERVED;
		return;
	}
	sim_note("Waiter %d finds no bit.", waiter - waiters + 1);
	join_queue(waiter->ws, &waiter->sleeper);
	waiter->state = ASLEEP;
}

static void run_woken(void)
{
	for (struct waiter *waiter = waiters; waiter < waiters + count; waiter++)
		if (waiter->state == WOKEN) {
			leave_queue(waiter->ws, &waiter->sleeper);
			get_or_sleep(waiter);
		}
}

static void free_oldest(enum freeing freeing)
{
	unsigned int number = min(held, freeing == ONE_BY_ONE ? 1 : freeing == IN_THREES ? 3U : MAX_DEPTH);
	int batch[MAX_DEPTH];

	for (unsigned int at = 0; at < number; at++)
		batch[at] = tags[oldest++ % ARRAY_SIZE(tags)];
	held -= number;
	/* Of all the frees, the trace follows the last. */
	sim_skim(true);
	if (freeing == ONE_BY_ONE) {
		sim_note("Bit %d is freed.", batch[0] - TAG_OFFSET);
		free_bit(batch[0] - TAG_OFFSET);
	} else {
		sim_note("A batch of %d is freed.", number);
		free_tags(batch, number);
	}
}

static void shrink(unsigned int smaller)
{
	sim_skim(false);
	sbitmap_queue_resize(&sbq, depth = smaller);
	sim_skim(true);
	sim_note("The map shrinks to %d, and wake_batch is %d.", depth, sbq.wake_batch);
}

static void change_users(unsigned int number)
{
	bool fewer = number < users;

	sim_skim(false);
	set_users(users = number);
	sim_skim(true);
	sim_note("The number of users is %d, and wake_batch is %d.", users, sbq.wake_batch);
	sim_assumption("as in blk-mq, a user is held to its share of the map, and all waiters are woken when the shares grow");
	if (fewer)
		sbitmap_queue_wake_all(&sbq);
}

/* Whoever is served comes straight back to the same queue. That must not keep the other queues from their turn. */
static void keep_busy(void)
{
	unsigned int frees = 2 * SBQ_WAIT_QUEUES * min(sbq.wake_batch, MAX_DEPTH);

	sim_bound("starvation", "the first waiter of each queue must be woken within two rounds of wake-ups");
	for (unsigned int first = oldest; oldest - first < frees && held;) {
		free_oldest(ONE_BY_ONE);
		run_woken();
		while (held < depth && try_get())
			;
		for (struct waiter *waiter = waiters; waiter < waiters + count; waiter++)
			if (waiter->state == SERVED)
				get_or_sleep(waiter);
	}
	for (unsigned int at = 0; at < count; at++)
		sim_check(waiters[at].was_woken || !waiters[at].came_first, "starved-waiter",
			  "Waiter %d is first on its queue, but is not woken while %d bits are freed", at + 1, frees);
}

/* Counters of frees and wake-ups wrap, after a long enough time. */
static void age_counters(bool near_wrap)
{
	if (sim_wants(sim_has_member(struct sbitmap_queue, completion_cnt) && sim_has_member(struct sbitmap_queue, wakeup_cnt),
		      "counters near their wrap") && near_wrap) {
		atomic_set(&sbq.completion_cnt, count & 1 ? INT_MAX : -1);
		atomic_set(&sbq.wakeup_cnt, count & 1 ? INT_MAX : -1);
	}
}

void sim_main(void)
{
	enum setting setting;
	enum spread spread;
	enum freeing freeing;
	unsigned int smaller = 0;

	sim_bound("depth", "1, 2, 8, 16, 32 or 64, so that wake_batch is 1 to 8");
	sim_bound("waiters", "1, 2, 3, 9 or 20; they run between frees, and do not race with them");
	sim_assumption("every bit that is got is freed in the end");
	depth = sim_one_of("depth", 1U, 2, 8, 16, 32, 64);
	count = sim_one_of("waiters", 1U, 2, 3, 9, 20);
	setting = sim_input("setting", (enum setting)sim_pick(STEADY_LOAD + 1));
	spread = sim_input("spread", (enum spread)sim_pick(count > 1 ? 3 : 1));
	freeing = sim_input("freeing", (enum freeing)sim_pick(setting == STEADY_LOAD ? 1 : 3));
	sim_assume(depth && depth <= MAX_DEPTH && count <= MAX_WAITERS);
	sim_skim(true);
	make_map(depth, -1, false);
	age_counters(setting == MAP_IS_FULL && sim_flag("counters near their wrap"));
	if (setting == SHALLOW_LIMIT) {
		sim_skim(false);
		announce_limit(limit = sim_one_of("shallow limit", 1U, 2, 5, 16));
		sim_skim(true);
	}
	/* Where wake_batch does not follow the number of users, nothing is promised to them. */
	if (setting >= SHARED_BY_USERS && setting <= USER_LEAVES) {
		unsigned int number = sim_one_of("users", 1U, 2, 4, 16);

		sim_assume(HAS_USERS && number > (setting == USER_LEAVES));
		change_users(number);
	}
	if (setting == SHRUNK_BEFORE || setting == SHRUNK_MEANWHILE)
		smaller = sim_input("new depth", sim_pick(2) ? DIV_ROUND_UP(depth, 4) : 1);
	if (setting == SHRUNK_BEFORE)
		shrink(smaller);
	while (held < depth && try_get())
		;
	sim_note("Holders have %d of %d bits, and wake_batch is %d.", held, depth, sbq.wake_batch);
	for (unsigned int at = 0; at < count; at++) {
		unsigned int queue = spread == ON_ONE_QUEUE ? 0 : spread == ON_EVERY_QUEUE ? at % QUEUES : min(at, QUEUES - 1U);

		if (spread == MOST_ON_THE_LAST_QUEUE && count < QUEUES)
			queue = at ? QUEUES - 1 : 0;
		waiters[at].ws = &sbq.ws[queue % SBQ_WAIT_QUEUES];
		init_waitqueue_func_entry(&waiters[at].sleeper.wait, wake);
		INIT_LIST_HEAD(&waiters[at].sleeper.wait.entry);
		waiters[at].came_first = !waitqueue_active(&waiters[at].ws->wait);
		get_or_sleep(&waiters[at]);
	}
	if (setting == SHRUNK_MEANWHILE)
		shrink(smaller);
	if (setting == USER_JOINS || setting == USER_LEAVES)
		change_users(setting == USER_JOINS ? users + 1 : users - 1);
	if (setting == STEADY_LOAD)
		keep_busy();
	for (run_woken(); held; run_woken())
		free_oldest(freeing);
	for (unsigned int at = 0; at < count; at++)
		sim_check(waiters[at].state == SERVED, "missed-wakeup", "Every bit has been freed, but waiter %d sleeps for ever", at + 1);
	check_nobody_is_counted();
}
