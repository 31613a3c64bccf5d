/*
 * What a function can learn from outside its arguments. In a scenario much of this is fixed. In a
 * comparison a fixed answer would hide every change that depends on it, so each is an input.
 */
#ifdef SIM_OVERRIDE
#define __SIM_WHOLE_RUN 0

static u32 __harness_random, __harness_failing, __harness_allocations, __harness_sleeps;
static u32 __harness_cpu, __harness_context, __harness_flags, __harness_frees;
static u64 __harness_clock;
static bool __harness_calling, __harness_constant, __harness_apart, __harness_signal, __harness_resched;
static struct cpumask __harness_online = { { (1UL << NR_CPUS) - 1 } };

/* Inline functions take a path of their own when the compiler knows the size. */
#define small_const_nbits(bits) (__harness_constant && (bits) > 0 && (bits) <= BITS_PER_LONG)

#define get_random_u32_below(limit) ({ u32 __limit = (limit); __limit ? __harness_random % __limit : 0; })
#define get_random_u32() (__harness_random + 0)

/* The comparison watches __harness_flags and __harness_frees, to see what no result shows. */
#define __sim_allocate(count, size, flags) __harness_allocate(count, size, flags)
#define __sim_out_of_memory() (__harness_calling && ++__harness_allocations == __harness_failing)
#define __sim_free(pointer) __harness_free(pointer)

static inline void *__harness_allocate(u64 count, u64 size, gfp_t flags)
{
	void *object = NULL;

	__harness_flags = flags & ~__GFP_ZERO;
	if (!__sim_out_of_memory())
		object = __rt_allocate(count > U32_MAX ? count : count * size, flags & __GFP_ZERO);
	__sim_tell("allocated", object, flags);
	return object;
}

static inline void __harness_free(const void *object)
{
	__harness_frees = 1;
	__sim_tell("freed", object);
	__rt_free(object);
}

/* Only a second thread could end a sleep. The first is taken to end at once, and the next ends the run. */
#define schedule() (__sim_may_sleep(), sleep_until_woken(), sim_assume(!__harness_sleeps++), __set_current_state(TASK_RUNNING))
#define signal_pending(task) (__harness_signal + 0)
#define fatal_signal_pending(task) signal_pending(task)
#define signal_pending_state(state, task) (__harness_signal && ((state) & (TASK_INTERRUPTIBLE | 0x100)))
#define need_resched() (__harness_resched + 0)

/* An input that needs a larger xarray is let go, like one that needs too much memory. */
#define __sim_xa_slot(array, index) ((index) < __SIM_XA_SLOTS ? &(array)->slots[index] : (void **)sim_alloc(U32_MAX))

/* Each reading is later than the last. */
#define ktime_get_ns() (++__harness_clock)
#define ktime_get() ((s64)ktime_get_ns())
#define sched_clock() ktime_get_ns()

#define smp_processor_id() ((int)__harness_cpu)
#define cpu_online_mask ((const struct cpumask *)&__harness_online)
#define cpu_online(cpu) ((bool)cpumask_test_cpu(cpu, cpu_online_mask))
#define num_online_cpus() cpumask_weight(cpu_online_mask)
#define for_each_online_cpu(cpu) for_each_cpu(cpu, cpu_online_mask)

/* CPUs that are apart form nodes of two, and nodes share nothing. Only the first has memory. */
#define cpu_to_node(cpu) ((int)(cpu) / 2 * __harness_apart)
#define numa_node_id() cpu_to_node(smp_processor_id())
#define local_memory_node(node) ((node) > 0 ? 0 : (node))
#define cpus_share_cache(a, b) (cpu_to_node(a) == cpu_to_node(b))
#define cpus_equal_capacity(a, b) (!__harness_apart || (a) % 2 == (b) % 2)

#define in_task() (__harness_context == 0)
#define in_interrupt() (in_softirq() || in_hardirq())
#define in_softirq() (in_serving_softirq() || __sim_here->masked[__SIM_SOFTIRQS])
#define in_serving_softirq() (__harness_context == 1)
#define in_hardirq() (__harness_context == 2)
#define in_irq() in_hardirq()
#endif
