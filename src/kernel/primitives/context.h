/*
 * Masking, and assertions about context. Each thread is a CPU of its own, so masking excludes no
 * other thread. A masked region does hold up an RCU grace period, as it has since Linux 4.20.
 */

/* Keeps this task on its CPU. It excludes no other CPU, but synchronize_rcu() waits for it. */
#define preempt_disable() __sim_read_lock(&__sim_rcu, "RCU reader")
#define preempt_enable() __sim_read_unlock(&__sim_rcu, "RCU reader")
#define preempt_disable_notrace() preempt_disable()
#define preempt_enable_notrace() preempt_enable()
#define preempt_enable_no_resched() preempt_enable()
#define local_bh_disable() preempt_disable()
#define local_bh_enable() preempt_enable()
#define migrate_disable() ((void)0)
#define migrate_enable() ((void)0)

static unsigned int __sim_irqs_off[SIM_THREADS + 1];

/* The mask is a flag, not a count. Gives its old value. */
static inline unsigned long __sim_mask_irqs(unsigned int off)
{
	unsigned int was = __sim_irqs_off[sim_thread()];

	__sim_irqs_off[sim_thread()] = off;
	if (off && !was)
		preempt_disable();
	if (was && !off)
		preempt_enable();
	return was;
}

/* Masks interrupts on this CPU. It excludes no other CPU, but synchronize_rcu() waits for it. */
#define local_irq_disable() ((void)__sim_mask_irqs(1))
#define local_irq_save(flags) ((void)((flags) = __sim_mask_irqs(1)))
#define local_irq_enable() ((void)__sim_mask_irqs(0))
#define local_irq_restore(flags) ((void)__sim_mask_irqs(flags))
#define irqs_disabled() (__sim_irqs_off[sim_thread()] != 0)

/* Every thread counts as a task. */
#define in_interrupt() 0
#define in_irq() 0
#define in_hardirq() 0
#define in_softirq() 0
#define in_serving_softirq() 0
#define in_task() 1
#define in_atomic() rcu_read_lock_held()
#define preemptible() (!in_atomic())

/* Says that the caller may sleep. In an RCU section or a masked region, that is a finding. */
#define might_sleep()								\
	(in_atomic() ? __sim_fail("warning", "A function that may sleep is called in an RCU section or a masked region") : (void)0)
#define might_sleep_if(condition) ((condition) ? might_sleep() : (void)0)
#define might_alloc(flags) ((void)0)

/* For lockdep, which is off. Nothing is checked. */
struct lock_class_key { char unused; };
struct lockdep_map { char unused; };
#define lockdep_assert(condition) ((void)0)
#define lockdep_assert_held(lock) ((void)0)
#define lockdep_assert_held_once(lock) ((void)0)
#define lockdep_assert_held_read(lock) ((void)0)
#define lockdep_assert_held_write(lock) ((void)0)
#define lockdep_assert_not_held(lock) ((void)0)
#define lockdep_assert_irqs_disabled() ((void)0)
#define lockdep_assert_irqs_enabled() ((void)0)
#define lockdep_assert_preemption_disabled() ((void)0)
#define lockdep_is_held(lock) 1
#define lockdep_set_class(lock, key) ((void)0)
#define lockdep_init_map(...) ((void)0)
#define lockdep_register_key(key) ((void)0)
#define lockdep_unregister_key(key) ((void)0)
#define assert_spin_locked(lock) BUG_ON(!spin_is_locked(lock))
#define RCU_LOCKDEP_WARN(condition, message) ((void)0)
#define rwsem_acquire(...) ((void)0)
#define rwsem_acquire_read(...) ((void)0)
#define rwsem_release(...) ((void)0)
