/*
 * Queues whose timers fire and whose work runs. Timers and work items are found as they are set
 * up, so it does not matter what they are called or which struct holds them.
 */
#include "blk-mq-common.h"

#ifdef SIM_OVERRIDE
/* The scenarios start their requests themselves, so no hardware queue ever has any to dispatch. */
#define blk_mq_run_hw_queue(...) false
#define blk_mq_run_work_fn NULL
#define blk_mq_requeue_work NULL
#endif

#define HAS_REQUESTS (sim_defined(blk_mq_alloc_tag_set) && sim_defined(blk_mq_alloc_request) &&	\
		      sim_defined(blk_mq_start_request) && sim_defined(blk_mq_end_request))

#define TIMEOUT (3 * HZ)
/* How late a timeout may be. The kernel rounds up by a second or so, and by half a second more to spare the timer. */
#define SLACK (3 * HZ)

#define MAX_ITEMS 16

static struct blk_mq_tag_set set;
static struct timer_list *timers[MAX_ITEMS];
static struct work_struct *works[MAX_ITEMS];
static unsigned int timer_count, work_count;

#define remember(list, count, item) do {						\
	for (unsigned int at = 0; at < count; at++)					\
		if (list[at] == item)							\
			return;								\
	if (count == MAX_ITEMS)								\
		sim_unsupported("there are more timers or work items than the scenario has room for");	\
	list[count++] = item;								\
} while (0)

sim_after(timer_setup)(struct timer_list *timer)
{
	remember(timers, timer_count, timer);
}

sim_after(INIT_WORK)(struct work_struct *work)
{
	remember(works, work_count, work);
}

/* The pending timer that expires first, if any. */
static struct timer_list *next_timer(void)
{
	struct timer_list *next = NULL;

	for (unsigned int at = 0; at < timer_count; at++)
		if (timers[at]->pending && (!next || time_before(timers[at]->expires, next->expires)))
			next = timers[at];
	return next;
}

static struct timer_list *due_timer(void)
{
	struct timer_list *next = next_timer();

	return next && sim_timer_due(next) ? next : NULL;
}

static struct work_struct *queued_work(void)
{
	for (unsigned int at = 0; at < work_count; at++)
		if (sim_work_queued(works[at]))
			return works[at];
	return NULL;
}

/* Whether the timers and the work have done all that they can until time passes. */
static bool is_quiet(void)
{
	for (unsigned int at = 0; at < timer_count; at++)
		if (timers[at]->running)
			return false;
	for (unsigned int at = 0; at < work_count; at++)
		if (sim_work_running(works[at]))
			return false;
	return !due_timer() && !queued_work();
}

static void fire_timers(void *unused)
{
	for (struct timer_list *timer;;) {
		sim_daemon(true);
		sim_when(due_timer())
			timer = due_timer();
		sim_fire_due_timer(timer);
	}
}

static bool worker_is_held;

static void run_works(void *unused)
{
	for (struct work_struct *work;;) {
		sim_daemon(true);
		sim_when(queued_work() && !worker_is_held)
			work = queued_work();
		sim_run_work(work);
	}
}

static bool has_threads;

static void spawn_timer_and_worker(void)
{
	sim_bound("timers and work", "one timer fires at a time, and one worker runs all work");
	has_threads = true;
	sim_spawn(fire_timers, NULL, "timer");
	sim_spawn(run_works, NULL, "kblockd");
}

/* Waits until all is quiet. Without the two threads, this one does their part. */
static void settle(void)
{
	if (has_threads)
		sim_await(is_quiet());
	else
		while (queued_work() ? sim_run_work(queued_work()) : due_timer() && sim_fire_timer(due_timer()))
			;
}

/* How far the clock can move, up to `most`, without passing a timer. */
static unsigned long next_step(unsigned long most)
{
	struct timer_list *next = next_timer();

	return next ? min(most, next->expires - jiffies) : most;
}

static void move_clock(unsigned long ticks)
{
	sim_assumption("timers and work are quick: jiffies moves only when none is due, queued or running");
	sim_note("%d jiffies pass.", ticks);
	jiffies += ticks;
}

/* Lets time pass, with the timers firing on the way. One that is due at the very end is left to race. */
static void pass_time(unsigned long ticks)
{
	for (unsigned long step; ticks; ticks -= step) {
		settle();
		sim_atomic
			move_clock(step = next_step(ticks));
	}
}

#if sim_defined(BLK_EH_NOT_HANDLED)
#define DRIVER_TOOK_OVER BLK_EH_NOT_HANDLED
#else
#define DRIVER_TOOK_OVER BLK_EH_DONE
#endif

static int never_dispatched(void)
{
	sim_unsupported("a request is dispatched, but the scenario starts its requests itself");
	return 0;
}

/* The scenario defines this. */
static enum blk_eh_timer_return driver_timeout(struct request *rq);

/* What dispatch and the driver do with a request. Some versions count and list it only now. */
static void start_request(struct request *rq)
{
#if sim_arity(blk_mq_get_driver_tag) == 3
	bool granted = blk_mq_get_driver_tag(rq, NULL, false);
#else
	bool granted = blk_mq_get_driver_tag(rq);
#endif

	if (!granted)
		sim_unsupported("a request that has a tag is refused a driver tag");
	blk_mq_start_request(rq);
}

static void make_tag_set(unsigned int hw_queues, unsigned int depth, unsigned int flags)
{
	static struct blk_mq_ops ops = { .queue_rq = (void *)never_dispatched, .timeout = driver_timeout };

	sim_assumption("requests go straight to the driver, so hardware queues are never run");
	set.timeout = TIMEOUT;
	if (sim_wants(sim_defined(blk_timeout_init), "the set-up of the rounding of deadlines"))
		blk_timeout_init();
	sim_blk_tag_set(&set, &ops, hw_queues, depth, flags);
}

static void make_queues(struct request_queue **queues, unsigned int count)
{
	static const char *const names[] = { "sda", "sdb", "sdc" };

	for (unsigned int at = 0; at < count; at++)
		queues[at] = sim_blk_queue(&set, names[at]);
	for (unsigned int at = 0; at < count; at++)
		sim_blk_register(queues[at]);
}
