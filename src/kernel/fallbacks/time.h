/* Comparisons of jiffies, and arithmetic on ktime_t. */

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

#define MSEC_PER_SEC 1000L
#define USEC_PER_MSEC 1000L
#define NSEC_PER_USEC 1000L
#define NSEC_PER_MSEC 1000000L
#define USEC_PER_SEC 1000000L
#define NSEC_PER_SEC 1000000000L

#define ktime_set(seconds, ns) ((ktime_t)(seconds) * NSEC_PER_SEC + (ktime_t)(ns))
#define ns_to_ktime(ns) ((ktime_t)(ns))
#define ms_to_ktime(ms) ((ktime_t)(ms) * NSEC_PER_MSEC)
#define ktime_to_ns(time) ((s64)(time))
#define ktime_add(a, b) ((a) + (b))
#define ktime_add_ns(time, ns) ((time) + (ns))
#define ktime_sub(a, b) ((a) - (b))

#define CLOCK_REALTIME 0
#define CLOCK_MONOTONIC 1
enum hrtimer_mode { HRTIMER_MODE_ABS, HRTIMER_MODE_REL, HRTIMER_MODE_ABS_PINNED, HRTIMER_MODE_REL_PINNED };
