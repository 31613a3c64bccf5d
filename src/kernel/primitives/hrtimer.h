/* High-resolution timers, as timers that are due at once: the fine clocks stand still here. */
enum hrtimer_restart { HRTIMER_NORESTART, HRTIMER_RESTART };

struct hrtimer {
	enum hrtimer_restart (*function)(struct hrtimer *);
	ktime_t __expires;
	struct timer_list __timer;
};

static void __sim_hrtimer_fired(struct timer_list *inner)
{
	struct hrtimer *timer = container_of(inner, struct hrtimer, __timer);

	if (timer->function(timer) == HRTIMER_RESTART)
		mod_timer(inner, jiffies);
}

/* Prepares a timer, which is then not active. After hrtimer_init() the caller sets `function`. */
static inline void hrtimer_setup(struct hrtimer *timer, enum hrtimer_restart (*function)(struct hrtimer *), clockid_t clock, int mode)
{
	timer->function = function;
	timer->__expires = 0;
	/* 4 is HRTIMER_MODE_SOFT. */
	timer_setup(&timer->__timer, __sim_hrtimer_fired, mode & 4 ? 0 : __SIM_TIMER_HARD);
}
#define hrtimer_init(timer, clock, mode) hrtimer_setup(timer, NULL, clock, mode)
#define hrtimer_init_on_stack(timer, clock, mode) hrtimer_init(timer, clock, mode)
#define hrtimer_setup_on_stack(...) hrtimer_setup(__VA_ARGS__)
#define destroy_hrtimer_on_stack(timer) ((void)0)

/* Arms a timer, whether or not it is armed. A callback that gives HRTIMER_RESTART arms it again. */
static inline void hrtimer_start_range_ns(struct hrtimer *timer, ktime_t time, u64 slack, int mode)
{
	sim_assumption("an hrtimer may fire at any point after it is started");
	sim_atomic {
		timer->__expires = time;
		mod_timer(&timer->__timer, jiffies);
	}
}
#define hrtimer_start(timer, time, mode) hrtimer_start_range_ns(timer, time, 0, mode)
#define hrtimer_start_expires(timer, mode) hrtimer_start(timer, hrtimer_get_expires(timer), mode)
static inline void hrtimer_restart(struct hrtimer *timer) { hrtimer_start_expires(timer, 0); }
#define hrtimer_get_expires(timer) ((timer)->__expires)
#define hrtimer_set_expires(timer, time) ((void)((timer)->__expires = (time)))

/* Moves the expiry on, as if the callback had run on time. Gives the number of periods, which is 1. */
#define hrtimer_forward_now(timer, period) ((timer)->__expires += (period), 1ULL)

/* Disarms a timer, and gives 1 if it was armed. While the callback runs it does nothing and gives -1. */
#define hrtimer_try_to_cancel(timer) try_to_del_timer_sync(&(timer)->__timer)

/* Waits until the callback is not running, then disarms the timer. Gives whether it was armed. */
#define hrtimer_cancel(timer) timer_delete_sync(&(timer)->__timer)

#define hrtimer_is_queued(timer) ((bool)timer_pending(&(timer)->__timer))
#define hrtimer_callback_running(timer) (READ_ONCE((timer)->__timer.running) != 0)

/* Whether the timer is armed or its callback is running. */
static inline bool hrtimer_active(const struct hrtimer *timer)
{
	sim_atomic
		return hrtimer_is_queued(timer) || hrtimer_callback_running(timer);
}

/* As sim_fire_timer() and sim_spawn_timer(). */
#define sim_fire_hrtimer(timer) sim_fire_timer(&(timer)->__timer)
#define sim_spawn_hrtimer(timer, ...) sim_spawn_timer(&(timer)->__timer, __VA_ARGS__)
