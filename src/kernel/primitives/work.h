/*
 * Work items. One runs only where a scenario says so: see sim_run_work() and sim_spawn_worker().
 * An item never runs beside itself. workqueue.h has the queues.
 */

struct work_struct;
typedef void (*work_func_t)(struct work_struct *);

/*
 * A function to run soon, in a worker thread. It is idle, queued or running, and can be queued again as it runs.
 * Example: delayed-work.patch
 */
struct work_struct {
	work_func_t func;
	/* The __SIM_WORK_ bits. */
	unsigned int __state;
	unsigned int __disabled;
	/* Threads that wait for the end of the queued run, and of the run in progress. */
	u16 __after_queued, __after_running;
	/* Where it was queued last, if that queue lists its items. */
	struct workqueue_struct *__queue;
};

/*
 * A work item and a timer that queues it, with one pending state for both. So changing the delay
 * can take back work that the timer has already queued, which a separate timer cannot do.
 * Example: delayed-work.patch
 */
struct delayed_work {
	struct work_struct work;
	struct timer_list timer;
};

enum { __SIM_WORK_DELAYED = 1, __SIM_WORK_QUEUED = 2, __SIM_WORK_PENDING = 3, __SIM_WORK_RUNNING = 4 };

#define WORK_CPU_UNBOUND NR_CPUS

/*
 * Prepares a work item. Once queued it runs, unless it is cancelled: no timer can take it back.
 * Example: delayed-work.patch
 */
static inline void INIT_WORK(struct work_struct *work, work_func_t function)
{
	work->func = function;
	work->__state = work->__disabled = work->__after_queued = work->__after_running = 0;
	work->__queue = NULL;
}
#define INIT_WORK_ONSTACK(work, function) INIT_WORK(work, function)
#define destroy_work_on_stack(work) ((void)0)
#define DECLARE_WORK(name, function) struct work_struct name = { .func = (function) }

/*
 * Prepares a work item with a timer that queues it. It is pending from when it is armed until it starts to run.
 * Example: delayed-work.patch
 */
#define INIT_DELAYED_WORK(delayed, function)						\
	(INIT_WORK(&(delayed)->work, function), timer_setup(&(delayed)->timer, delayed_work_timer_fn, 0))
#define INIT_DEFERRABLE_WORK(delayed, function) INIT_DELAYED_WORK(delayed, function)
#define DECLARE_DELAYED_WORK(name, callback)						\
	struct delayed_work name = { .work = { .func = (callback) }, .timer = { .function = delayed_work_timer_fn } }

#define to_delayed_work(item) container_of(item, struct delayed_work, work)

/* Whether the item waits on its timer or on a queue. It is false once the item has started to run. */
#define work_pending(work) ((bool)(READ_ONCE((work)->__state) & __SIM_WORK_PENDING))
#define delayed_work_pending(delayed) work_pending(&(delayed)->work)

/* Inside an atomic section. Each change of an item's state is fully ordered. */
static inline void __sim_work_set(struct work_struct *work, unsigned int off, unsigned int on)
{
	unsigned int state = (work->__state & ~off) | on;

	__sim_set_pending(work, xchg(&work->__state, state) & __SIM_WORK_PENDING, state & __SIM_WORK_PENDING);
	sim_state(state & __SIM_WORK_RUNNING ? (state & __SIM_WORK_QUEUED ? "running, and queued" : "running") :
		  state & __SIM_WORK_QUEUED ? "queued" : state ? "delayed" : "idle", "%o", work);
}

/* Takes a pending item off its queue, or off its timer if that is given. Gives whether it was pending. */
static inline bool __sim_work_grab(struct work_struct *work, struct timer_list *timer)
{
	bool was = work->__state & __SIM_WORK_PENDING;

	if (work->__state & __SIM_WORK_QUEUED) {
		sim_note("%o was queued, and is taken back before it has run.", work);
		__sim_run_ends(__sim_queued_run(work));
	}
	if (timer)
		timer_delete(timer);
	else if (work->__state & __SIM_WORK_DELAYED)
		sim_unsupported("delayed work is cancelled as if it had no timer");
	if (work->__state & __SIM_WORK_RUNNING)
		work->__after_running |= work->__after_queued;
	work->__after_queued = 0;
	xchg(&work->__state, work->__state & ~__SIM_WORK_PENDING);
	__sim_set_pending(work, was, false);
	return was;
}

static inline bool __sim_work_queue(struct workqueue_struct *queue, struct work_struct *work, struct timer_list *timer,
				    unsigned long delay)
{
	__sim_hush();
	sim_atomic {
		bool refused = (work->__state & __SIM_WORK_PENDING) || work->__disabled;

		__sim_work_set(work, 0, refused ? 0 : delay ? __SIM_WORK_DELAYED : __SIM_WORK_QUEUED);
		if (refused)
			return false;
		work->__queue = queue && queue->__lists ? queue : NULL;
		if (delay)
			mod_timer(timer, jiffies + delay);
		else
			__sim_list_run(work);
		return true;
	}
}

static inline void delayed_work_timer_fn(struct timer_list *timer)
{
	struct work_struct *work = &container_of(timer, struct delayed_work, timer)->work;

	__sim_work_set(work, __SIM_WORK_DELAYED, __SIM_WORK_QUEUED);
	__sim_list_run(work);
}

/*
 * Queues an item, unless it is pending already, and gives whether it did. An item that is running
 * can be queued, and then runs again. It is fully ordered.
 * Example: delayed-work.patch
 */
#define queue_work(queue, work) __sim_work_queue(__builtin_choose_expr(sim_compiles(queue), queue, system_wq), work, NULL, 0)
#define queue_work_on(cpu, queue, work) queue_work(queue, work)
#define schedule_work(work) queue_work(system_wq, work)
#define schedule_work_on(cpu, work) schedule_work(work)

/*
 * Queues an item after a delay, or at once if that is 0. If it is pending already, nothing changes,
 * even if the new delay is shorter, and the result is false.
 * Example: delayed-work.patch
 */
static inline bool queue_delayed_work(struct workqueue_struct *queue, struct delayed_work *delayed, unsigned long delay)
{
	return __sim_work_queue(queue, &delayed->work, &delayed->timer, delay);
}
#define queue_delayed_work_on(cpu, queue, delayed, delay) queue_delayed_work(queue, delayed, delay)
#define schedule_delayed_work(delayed, delay) queue_delayed_work(system_wq, delayed, delay)
#define schedule_delayed_work_on(cpu, delayed, delay) schedule_delayed_work(delayed, delay)

/*
 * Sets the delay of an item anew, and gives whether it was pending. If its timer has fired and it
 * is queued but has not started, it is taken off the queue and waits for the timer again.
 * Example: delayed-work.patch
 */
static inline bool mod_delayed_work_on(int cpu, struct workqueue_struct *queue, struct delayed_work *delayed,
				       unsigned long delay)
{
	__sim_hush();
	sim_atomic {
		bool was = __sim_work_grab(&delayed->work, &delayed->timer);

		queue_delayed_work(queue, delayed, delay);
		return was;
	}
}

/*
 * As mod_delayed_work_on(), on any CPU: it too takes back an item that is queued.
 * Example: delayed-work.patch
 */
#define mod_delayed_work(queue, delayed, delay) mod_delayed_work_on(WORK_CPU_UNBOUND, queue, delayed, delay)

/* Inside an atomic section: takes an item off its queue, and gives its function for __sim_work_finish(). */
static inline work_func_t __sim_work_start(struct work_struct *work, struct __sim_run *run)
{
	sim_daemon(false);
	if (run)
		run->started = true;
	work->__after_running = work->__after_queued;
	work->__after_queued = 0;
	__sim_work_set(work, __SIM_WORK_QUEUED, __SIM_WORK_RUNNING);
	return work->func;
}

static inline void __sim_work_finish(struct work_struct *work, work_func_t function, struct __sim_run *run)
{
	/* Queues are not told apart, so every worker is taken to be bound to its CPU, as most are. */
	__sim_here->bound++;
	__sim_balanced("A work item", function(work));
	__sim_here->bound--;
	sim_atomic {
		__sim_run_ends(run);
		/* The function may have freed its item. */
		if (__rt_room(work)) {
			work->__after_running = 0;
			__sim_work_set(work, __SIM_WORK_RUNNING, 0);
		}
	}
}

/* Runs a queued item. With `flushing`, only the run that this thread waits for, which may be another's. */
static inline bool __sim_work_run(struct work_struct *work, bool waits, bool flushing)
{
	unsigned int me = 1 << sim_thread(), ready = __SIM_WORK_QUEUED;
	struct __sim_run *run;
	work_func_t function;

	__sim_hush();
	sim_when(!waits || work->__state == ready || (flushing && !((work->__after_queued | work->__after_running) & me))) {
		if (work->__state != ready || (flushing && !(work->__after_queued & me)))
			return false;
		run = __sim_queued_run(work);
		function = __sim_work_start(work, run);
	}
	__sim_work_finish(work, function, run);
	return true;
}

/* If the item is queued and not running, runs it here. Gives whether it did. */
#define sim_run_work(work) __sim_work_run(work, false, false)

/* Whether the item is on a queue, and whether it is running. */
#define sim_work_queued(work) ((bool)((work)->__state & __SIM_WORK_QUEUED))
#define sim_work_running(work) ((bool)((work)->__state & __SIM_WORK_RUNNING))

static void __sim_worker_thread(void *work)
{
	for (;;) {
		sim_daemon(true);
		__sim_work_run(work, true, false);
	}
}

/* Starts a thread that runs the item, at any point after it is queued. */
#define sim_spawn_worker(work, ...) sim_spawn(__sim_worker_thread, work, __VA_ARGS__)

/* Waits for the end of the run that was queued last, if any. It does not wait for a timer. */
static inline bool flush_work(struct work_struct *work)
{
	__sim_hush();
	__sim_may_sleep();
	sim_atomic {
		unsigned int state = smp_load_acquire(&work->__state);

		if (state & __SIM_WORK_QUEUED)
			work->__after_queued |= 1 << sim_thread();
		else if (state & __SIM_WORK_RUNNING)
			work->__after_running |= 1 << sim_thread();
		else
			return false;
	}
	/* The caller stands in for a worker, in case the scenario has none. */
	__sim_work_run(work, true, true);
	smp_load_acquire(&work->__state);
	return true;
}

/* Queues the item now if it waits for its timer, then waits for it. */
static inline bool flush_delayed_work(struct delayed_work *delayed)
{
	sim_atomic
		if (timer_delete(&delayed->timer))
			delayed_work_timer_fn(&delayed->timer);
	return flush_work(&delayed->work);
}

enum { __SIM_CANCEL_WAITS = 1, __SIM_CANCEL_DISABLES = 2 };

static inline bool __sim_work_cancel(struct work_struct *work, struct timer_list *timer, int how)
{
	bool was;

	__sim_hush();
	sim_atomic {
		was = __sim_work_grab(work, timer);
		__sim_work_set(work, 0, 0);
		work->__disabled += how != 0;
	}
	if (how & __SIM_CANCEL_WAITS)
		flush_work(work);
	if (how == __SIM_CANCEL_WAITS)
		enable_work(work);
	return was;
}

#define __sim_delayed_cancel(delayed, how)						\
	({ struct delayed_work *__delayed = (delayed); __sim_work_cancel(&__delayed->work, &__delayed->timer, how); })

/* Takes back a pending item, and gives whether it was pending. It may still be running. */
#define cancel_work(work) __sim_work_cancel(work, NULL, 0)
#define cancel_delayed_work(delayed) __sim_delayed_cancel(delayed, 0)

/* Takes back a pending item and waits for a run in progress. Until then the item cannot be queued, even by itself. */
#define cancel_work_sync(work) __sim_work_cancel(work, NULL, __SIM_CANCEL_WAITS)
#define cancel_delayed_work_sync(delayed) __sim_delayed_cancel(delayed, __SIM_CANCEL_WAITS)

/* Cancels an item, which cannot be queued until as many calls of enable_work(). The _sync forms wait for a run in progress. */
#define disable_work(work) __sim_work_cancel(work, NULL, __SIM_CANCEL_DISABLES)
#define disable_work_sync(work) __sim_work_cancel(work, NULL, __SIM_CANCEL_DISABLES | __SIM_CANCEL_WAITS)
#define disable_delayed_work(delayed) __sim_delayed_cancel(delayed, __SIM_CANCEL_DISABLES)
#define disable_delayed_work_sync(delayed) __sim_delayed_cancel(delayed, __SIM_CANCEL_DISABLES | __SIM_CANCEL_WAITS)

/* Undoes one disable_work(), and gives whether the item can now be queued. */
static inline bool enable_work(struct work_struct *work)
{
	sim_atomic {
		if (!work->__disabled)
			__sim_fail("warning", "enable_work() is called on an item that is not disabled");
		return !--work->__disabled;
	}
}
#define enable_delayed_work(delayed) enable_work(&(delayed)->work)
