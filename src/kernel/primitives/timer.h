/*
 * Timers. A timer fires only where a scenario says so: see sim_fire_timer() and sim_spawn_timer().
 * Each change is one step, ordered as the lock of the timer wheel orders it: an acquire and a release.
 */

/*
 * A callback that runs once, after jiffies reaches `expires`. It holds one expiry, so users who
 * share a timer learn only that one of them is due.
 * Example: tag-set-timer.patch
 */
struct timer_list {
	unsigned long expires;
	void (*function)(struct timer_list *);
	u32 flags;
	unsigned int pending;
	/* The thread that is in the callback, plus one. */
	unsigned int running;
};

#define TIMER_DEFERRABLE 0x00080000
#define TIMER_PINNED 0x00100000
#define TIMER_IRQSAFE 0x00200000

/* Its callback runs in a hard interrupt. */
#define __SIM_TIMER_HARD 0x00400000

#define DEFINE_TIMER(name, callback) struct timer_list name = { .function = (callback) }

/* The struct that holds the timer which a callback was handed. */
#define from_timer(variable, timer, member) container_of(timer, typeof(*variable), member)
#define timer_container_of(variable, timer, member) from_timer(variable, timer, member)

/*
 * Prepares a timer, which is then not pending. Whatever shares one timer shares one expiry and one callback.
 * Example: tag-set-timer.patch
 */
static inline void timer_setup(struct timer_list *timer, void (*callback)(struct timer_list *), unsigned int flags)
{
	timer->expires = 0;
	timer->function = callback;
	timer->flags = flags;
	timer->pending = timer->running = 0;
}
#define timer_setup_on_stack(timer, callback, flags) timer_setup(timer, callback, flags)
#define destroy_timer_on_stack(timer) ((void)0)

/*
 * Whether the timer is armed and has not fired yet. It is false while the callback runs, and while
 * work that the callback queued still waits. A lockless read: it orders nothing.
 * Example: delayed-work.patch
 */
#define timer_pending(timer) ((int)READ_ONCE((timer)->pending))

/* Inside an atomic section: sets whether a timer is pending, and gives whether it was. */
static inline int __sim_timer_set(struct timer_list *timer, bool pending)
{
	int was = smp_load_acquire(&timer->pending);

	__sim_hush();
	smp_store_release(&timer->pending, pending);
	__sim_set_pending(timer, was, pending);
	if (pending)
		sim_note("Arms %o for jiffy %d.", timer, timer->expires);
	if (pending || was)
		sim_state(pending ? "pending" : "not pending", "%o", timer);
	return was;
}

enum { __SIM_ARM, __SIM_ARM_IF_PENDING, __SIM_ARM_EARLIER };

static inline int __sim_timer_arm(struct timer_list *timer, unsigned long expires, int how)
{
	__sim_hush();
	sim_atomic {
		int was = smp_load_acquire(&timer->pending);

		/* A timer that was shut down has no callback, and stays off. */
		if (!timer->function || (!was && how == __SIM_ARM_IF_PENDING))
			return 0;
		if (was && how == __SIM_ARM_EARLIER && (long)(timer->expires - expires) <= 0)
			return 1;
		timer->expires = expires;
		return __sim_timer_set(timer, true);
	}
}

/*
 * Arms a timer for this time, sooner or later than before, and gives whether it was pending. It
 * cannot take back what an earlier firing did, such as queueing work.
 * Example: delayed-work.patch
 */
#define mod_timer(timer, expires) __sim_timer_arm(timer, expires, __SIM_ARM)

/* As mod_timer(), but leaves a timer that is not pending alone. */
#define mod_timer_pending(timer, expires) __sim_timer_arm(timer, expires, __SIM_ARM_IF_PENDING)

/* As mod_timer(), but never makes a pending timer later. */
#define timer_reduce(timer, expires) __sim_timer_arm(timer, expires, __SIM_ARM_EARLIER)

/* Arms a timer for timer->expires. It must not be pending. */
static inline void add_timer(struct timer_list *timer)
{
	sim_atomic {
		if (timer->pending)
			__sim_fail("warning", "add_timer() is called on a pending timer");
		mod_timer(timer, timer->expires);
	}
}
#define add_timer_on(timer, cpu) add_timer(timer)

/* Disarms a timer, and gives whether it was pending. Its callback may still be running. */
static inline int timer_delete(struct timer_list *timer)
{
	sim_atomic
		return timer_pending(timer) && __sim_timer_set(timer, false);
}
#define del_timer(timer) timer_delete(timer)

/* As timer_delete(), but does nothing and gives -1 while the callback runs. */
static inline int try_to_del_timer_sync(struct timer_list *timer)
{
	sim_atomic
		return smp_load_acquire(&timer->running) ? -1 : __sim_timer_set(timer, false);
}

static inline int __sim_timer_stop(struct timer_list *timer, bool waits, bool for_good)
{
	sim_when(!waits || !smp_load_acquire(&timer->running)) {
		if (for_good)
			timer->function = NULL;
		return __sim_timer_set(timer, false);
	}
}

/* Waits until the callback is not running, then disarms the timer. Gives whether it was pending. */
#define timer_delete_sync(timer) __sim_timer_stop(timer, true, false)
#define del_timer_sync(timer) timer_delete_sync(timer)

/* Disarms a timer for good: arming it again does nothing. The _sync form also waits for the callback. */
#define timer_shutdown(timer) __sim_timer_stop(timer, false, true)
#define timer_shutdown_sync(timer) __sim_timer_stop(timer, true, true)

/* Whether the timer is pending and its time has come. */
#define sim_timer_due(timer) ((timer)->pending && (long)(jiffies - (timer)->expires) >= 0)

/* The thread in whose place a timer fires: each is tried. The timer of delayed work cannot tell them apart. */
static inline unsigned int __sim_timer_cpu(struct timer_list *timer)
{
	if (timer->function == delayed_work_timer_fn || sim_thread() == SIM_THREADS)
		return sim_thread();
	/* Its own comes first, so that a trace interrupts nobody unless that matters. */
	return __sim_running_for((sim_thread() + __rt_guess(__rt_thread_count())) % __rt_thread_count());
}

#define __sim_timer_level(timer) ((timer)->flags & __SIM_TIMER_HARD ? __SIM_HARD : __SIM_SOFT)

static inline bool __sim_timer_fire(struct timer_list *timer, bool waits, bool moves_clock)
{
	void (*callback)(struct timer_list *);
	unsigned int below = sim_thread(), level;
	bool masks;

	__sim_hush();
	sim_when(!waits || (sim_timer_due(timer) && !timer->running && __sim_lets_in(below = __sim_timer_cpu(timer), __sim_timer_level(timer)))) {
		level = __sim_timer_level(timer);
		if (!timer->pending || timer->running || !(moves_clock || sim_timer_due(timer)) || !__sim_lets_in(below, level))
			return false;
		if (!sim_timer_due(timer))
			jiffies = timer->expires;
		sim_daemon(false);
		sim_note("%o fires.", timer);
		__sim_timer_set(timer, false);
		callback = timer->function;
		/* Whoever meets delayed work between its timer and its queue spins, so nobody sees the gap. */
		if (callback == delayed_work_timer_fn) {
			delayed_work_timer_fn(timer);
			return true;
		}
		timer->running = sim_thread() + 1;
		__sim_handler_begins(below, level, true);
		masks = timer->flags & TIMER_IRQSAFE;
		if (masks)
			local_irq_disable();
	}
	__sim_balanced("A timer's callback", callback(timer));
	if (masks)
		local_irq_enable();
	/* The callback may have freed its timer. */
	sim_atomic {
		if (__rt_room(timer))
			smp_store_release(&timer->running, 0);
		__sim_handler_ends(below, level);
	}
	return true;
}

/* If the timer is pending and this thread has not masked it, moves jiffies on to its expiry and runs its callback here, as a softirq. Gives whether it did. */
#define sim_fire_timer(timer) __sim_timer_fire(timer, false, true)

/* As sim_fire_timer(), but only if its time has come. */
#define sim_fire_due_timer(timer) __sim_timer_fire(timer, false, false)

static void __sim_timer_thread(void *timer)
{
	for (;;) {
		sim_daemon(true);
		__sim_timer_fire(timer, true, false);
	}
}

/* Starts a thread that fires the timer on the CPU of any thread, at any point after jiffies has reached its expiry. */
#define sim_spawn_timer(timer, ...) sim_spawn(__sim_timer_thread, timer, __VA_ARGS__)
