/* Time. The clock stands still unless a scenario moves it. */
#define HZ 100
#define MAX_JIFFY_OFFSET ((LONG_MAX >> 1) - 1)

/* The clock, in ticks. It wraps, so compare its values with time_after() and its kin. */
unsigned long jiffies;
#define get_jiffies_64() ((u64)jiffies)

/* Moves the clock on. To cross the 32-bit wrap, set `jiffies` to just below it first. */
#define sim_advance_clock(ticks) ((void)__sim_update(jiffies, __SIM_ADD, ticks, 0, __SIM_ONCE))

#define msecs_to_jiffies(ms) ((int)(ms) < 0 ? MAX_JIFFY_OFFSET : ((unsigned long)(unsigned int)(ms) + 1000 / HZ - 1) / (1000 / HZ))
#define secs_to_jiffies(seconds) ((unsigned long)((seconds) * HZ))
#define nsecs_to_jiffies(ns) ((unsigned long)((u64)(ns) / (1000000000 / HZ)))
#define jiffies_to_nsecs(ticks) ((u64)jiffies_to_usecs(ticks) * 1000)
#define jiffies_to_clock_t(ticks) ((long)(ticks))
#define clock_t_to_jiffies(ticks) ((unsigned long)(ticks))
#define usecs_to_jiffies(us) (((unsigned long)(unsigned int)(us) + 1000000 / HZ - 1) / (1000000 / HZ))
#define jiffies_to_msecs(ticks) ((unsigned int)((ticks) * (1000 / HZ)))
#define jiffies_to_usecs(ticks) ((unsigned int)((ticks) * (1000000 / HZ)))

/* The next whole second after a time, as CPU 0 rounds it. A time that would still be past is kept. */
static inline unsigned long round_jiffies_up(unsigned long time)
{
	unsigned long rounded = time - time % HZ + HZ;

	return time_after(rounded, jiffies) ? rounded : time;
}

/* The same, but a time in the first quarter of a second is rounded down. */
static inline unsigned long round_jiffies(unsigned long time)
{
	unsigned long rounded = time - time % HZ + (time % HZ < HZ / 4 ? 0 : HZ);

	return time_after(rounded, jiffies) ? rounded : time;
}

/* Clocks for statistics. They read 0. */
#define ktime_get_ns() 0ULL
#define ktime_get() 0LL
#define sched_clock() 0ULL
