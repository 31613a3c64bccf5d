/*
 * What a thread has masked, and whether it may sleep. Every mask passes through __sim_mask(), and
 * every call that may sleep through __sim_may_sleep(). Each thread is a CPU of its own, so masking
 * excludes no other thread.
 */
enum { __SIM_PREEMPTION, __SIM_SOFTIRQS, __SIM_IRQS };

static struct __sim_context {
	/* How deeply each is masked. That of interrupts is a flag. */
	u8 masked[3];
	/* Whether the masks hold up an RCU grace period. */
	bool reading;
	unsigned int spinlocks;
	/* It has held more locks than `held` has room for. */
	bool overflowed;
	/* The address of each lock that it holds, plus one if as a reader. 0 is a free place. */
	unsigned long held[__SIM_WHOLE_RUN ? 8 : 1];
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
#define migrate_disable() ((void)0)
#define migrate_enable() ((void)0)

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

/* Every thread counts as a task. As in the kernel, masking softirqs counts as being in one. */
#define in_softirq() (__sim_here->masked[__SIM_SOFTIRQS] != 0)
#define in_interrupt() in_softirq()
#define in_irq() 0
#define in_hardirq() 0
#define in_nmi() 0
#define in_serving_softirq() 0
#define in_task() 1

/* Laid out as in the kernel: a held spinlock counts as one preempt_disable(). */
#define preempt_count() ((int)(__sim_here->masked[__SIM_PREEMPTION] + __sim_here->spinlocks + (__sim_here->masked[__SIM_SOFTIRQS] << 9)))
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
