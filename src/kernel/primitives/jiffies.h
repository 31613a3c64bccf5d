/* Time. The clock stands still unless a scenario moves it. */
#define HZ 100
#define MAX_JIFFY_OFFSET ((LONG_MAX >> 1) - 1)

/* The clock, in ticks. It wraps, so compare its values with time_after() and its kin. */
unsigned long jiffies;
#define get_jiffies_64() ((u64)jiffies)

/* Moves the clock on. To cross the 32-bit wrap, set `jiffies` to just below it first. */
#define sim_advance_clock(ticks) ((void)__sim_update(jiffies, __SIM_ADD, ticks, 0, __SIM_ONCE))

/* Whether time `a` is later than time `b`. It is right across a wrap, for times less than half the range apart. */
#define time_after(a, b) ((long)((b) - (a)) < 0)
#define time_before(a, b) time_after(b, a)

/* Whether time `a` is `b` or later. It is right across a wrap, for times less than half the range apart. */
#define time_after_eq(a, b) ((long)((a) - (b)) >= 0)
#define time_before_eq(a, b) time_after_eq(b, a)
#define time_is_before_jiffies(time) time_after(jiffies, time)
#define time_is_after_jiffies(time) time_before(jiffies, time)
#define time_is_before_eq_jiffies(time) time_after_eq(jiffies, time)
#define time_is_after_eq_jiffies(time) time_before_eq(jiffies, time)

#define msecs_to_jiffies(ms) ((int)(ms) < 0 ? MAX_JIFFY_OFFSET : ((unsigned long)(unsigned int)(ms) + 1000 / HZ - 1) / (1000 / HZ))
#define usecs_to_jiffies(us) (((unsigned long)(unsigned int)(us) + 1000000 / HZ - 1) / (1000000 / HZ))
#define jiffies_to_msecs(ticks) ((unsigned int)((ticks) * (1000 / HZ)))
#define jiffies_to_usecs(ticks) ((unsigned int)((ticks) * (1000000 / HZ)))

/* The next whole second after a time, as CPU 0 rounds it. A time that would still be past is kept. */
static inline unsigned long round_jiffies_up(unsigned long time)
{
	unsigned long rounded = time - time % HZ + HZ;

	return time_after(rounded, jiffies) ? rounded : time;
}

/* Clocks for statistics. They read 0. */
#define ktime_get_ns() 0ULL
#define ktime_get() 0LL
#define sched_clock() 0ULL
