/* A thread or a callback must end with the locks, read-side sections and masks that it began with. */

/* A number that is 0 with nothing held, and grows with each thing that is. */
static inline u64 __sim_holdings(void)
{
	struct __sim_context *here = __sim_here;
	u64 counts;

	if (!__SIM_WHOLE_RUN)
		return 0;
	counts = __sim_locks_listed();
	counts = counts << 8 | here->masked[__SIM_PREEMPTION];
	counts = counts << 8 | here->masked[__SIM_SOFTIRQS];
	counts = counts << 8 | here->masked[__SIM_IRQS];
	counts = counts << 8 | here->unmigratable;
	counts = counts << 8 | here->srcu_sections;
	return counts << 8 | (__sim_rcu.depth[sim_thread()] - here->reading);
}

static inline void __sim_check_balance(u64 before, const char *who)
{
	u64 now = __sim_holdings();

	if (now > before)
		__sim_fail("unbalanced", "%s ends without giving back all that it took: %h", who);
	if (now < before)
		__sim_fail("unbalanced", "%s gives back a lock, a read-side section or a mask that it did not take", who);
}

#define __sim_balanced(who, ...) ({ u64 __holdings = __sim_holdings(); __VA_ARGS__; __sim_check_balance(__holdings, who); })

/* Runs a statement, which must give back each lock, read-side section and mask that it takes, and leak nothing. */
#define sim_balanced(...) ({ __sim_here->audits++; __sim_balanced("The call", __VA_ARGS__); __sim_here->audits--; })
