/*
 * What a thread has masked, and whether it may sleep. Every mask passes through __sim_mask(), and
 * every call that may sleep through __sim_may_sleep(). A mask keeps out only the handlers of its
 * own CPU: see interrupts.h.
 */
enum { __SIM_PREEMPTION, __SIM_SOFTIRQS, __SIM_IRQS };

#define __SIM_MOST_HELD (__SIM_WHOLE_RUN ? 8 : 0)

static struct __sim_context {
	/* How deeply each is masked. That of interrupts is a flag. */
	u8 masked[3];
	/* Whether the masks hold up an RCU grace period. */
	bool reading;
	unsigned int spinlocks;
	/* What a handler adds to preempt_count(): its own level, and the count of what it interrupts. */
	int beneath;
	/* Each is a thread's number plus one: that of the handler which has interrupted this one, and that whose CPU it is on. */
	unsigned int above, host;
	/* How deep it is in migrate_disable(), in work or sim_bind(), and in SRCU sections. */
	u8 unmigratable, bound, srcu_sections;
	/* How deep it is in sim_balanced(). */
	u8 audits;
	/* It has held more locks than `held` has room for. */
	bool overflowed;
	/* An entry for each lock that it holds, and then 0: see lockdep.h. */
	unsigned long held[__SIM_MOST_HELD + 1];
} __sim_contexts[SIM_THREADS + 1];

#define __sim_here (&__sim_contexts[sim_thread()])

/*
 * Masks or unmasks, and gives the depth before. With `reads`, the masked region holds up an RCU
 * grace period, as it has since Linux 4.20. A lock's own mask is not shown as a reader.
 */
static inline unsigned long __sim_mask(unsigned int what, bool masks, bool reads)
{
	struct __sim_context *here = __sim_here;
	unsigned int was = here->masked[what];

	__sim_tell("mask", what, masks, reads);
	if (what != __SIM_IRQS && !masks && !was)
		__sim_fail("bad-unlock", "Preemption or softirqs are enabled, but were not disabled");
	if (masks && !was)
		__sim_hold(what, what == __SIM_IRQS ? "interrupts are off" : what == __SIM_SOFTIRQS ? "softirqs are off" : "preemption is off");
	if (!masks && was == 1)
		__sim_drop(what);
	here->masked[what] = what == __SIM_IRQS ? masks : masks ? was + 1 : was - 1;
	if (masks && reads && !here->reading) {
		here->reading = true;
		__sim_read_lock(&__sim_rcu, "RCU reader");
	} else if (!masks && here->reading && !(here->masked[0] | here->masked[1] | here->masked[2])) {
		here->reading = false;
		__sim_read_unlock(&__sim_rcu, "RCU reader");
	}
	return was;
}

/* Keeps this task on its CPU. It excludes no other CPU, but synchronize_rcu() waits for it. */
#define preempt_disable() ((void)__sim_mask(__SIM_PREEMPTION, true, true))
#define preempt_enable() ((void)__sim_mask(__SIM_PREEMPTION, false, true))
#define preempt_disable_notrace() preempt_disable()
#define preempt_enable_notrace() preempt_enable()
#define preempt_enable_no_resched() preempt_enable()

/* Keeps this task on its CPU, where it may still sleep. It nests. */
#define migrate_disable() (__sim_hold(&__sim_here->unmigratable, "migration is off"), (void)__sim_here->unmigratable++)
#define migrate_enable() (__sim_drop(&__sim_here->unmigratable), (void)__sim_here->unmigratable--)

/* Masks softirqs on this CPU. It nests. It excludes no other CPU, but synchronize_rcu() waits for it. */
#define local_bh_disable() ((void)__sim_mask(__SIM_SOFTIRQS, true, true))
#define local_bh_enable() ((void)__sim_mask(__SIM_SOFTIRQS, false, true))

/* Masks interrupts on this CPU. It does not nest. It excludes no other CPU, but synchronize_rcu() waits for it. */
#define local_irq_disable() ((void)__sim_mask(__SIM_IRQS, true, true))
#define local_irq_save(flags) ((void)((flags) = __sim_mask(__SIM_IRQS, true, true)))
#define local_irq_enable() ((void)__sim_mask(__SIM_IRQS, false, true))
#define local_irq_restore(flags) ((void)__sim_mask(__SIM_IRQS, flags, false))
#define local_save_flags(flags) ((void)((flags) = irqs_disabled()))
#define irqs_disabled() (__sim_here->masked[__SIM_IRQS] != 0)
#define irqs_disabled_flags(flags) ((flags) != 0)

/* Laid out as in the kernel. A held spinlock counts as one preempt_disable(). */
#define SOFTIRQ_OFFSET 0x100
#define SOFTIRQ_MASK 0xff00
#define HARDIRQ_OFFSET 0x10000
#define HARDIRQ_MASK 0xf0000
#define preempt_count() __sim_count_of(__sim_here)

static inline int __sim_count_of(const struct __sim_context *context)
{
	return context->masked[__SIM_PREEMPTION] + context->spinlocks + context->masked[__SIM_SOFTIRQS] * 2 * SOFTIRQ_OFFSET + context->beneath;
}

/* As in the kernel, masking softirqs counts as being in one, except for in_serving_softirq() and in_task(). */
#define in_softirq() (preempt_count() & SOFTIRQ_MASK)
#define in_serving_softirq() (preempt_count() & SOFTIRQ_OFFSET)
#define in_hardirq() (preempt_count() & HARDIRQ_MASK)
#define in_irq() in_hardirq()
#define in_interrupt() (preempt_count() & (HARDIRQ_MASK | SOFTIRQ_MASK))
#define in_nmi() 0
#define in_task() (!(preempt_count() & (HARDIRQ_MASK | SOFTIRQ_OFFSET)))
#define in_atomic() (preempt_count() != 0 || __sim_rcu.depth[sim_thread()] > __sim_here->reading)
#define preemptible() (!in_atomic() && !irqs_disabled())

static inline void __sim_may_sleep(void)
{
	__sim_tell("sleep", 0);
	if (!preemptible())
		__sim_fail("sleep-in-atomic", "A function that may sleep is called in atomic context: %h");
}

/* Says that the caller may sleep. Under a spinlock, in an RCU section or in a masked region, that is a finding. */
#define might_sleep() __sim_may_sleep()
#define might_sleep_if(condition) ((condition) ? might_sleep() : (void)0)
#define might_resched() ((void)0)
#define might_fault() might_sleep()
#define might_alloc(flags) might_sleep_if((flags) & __GFP_DIRECT_RECLAIM)
