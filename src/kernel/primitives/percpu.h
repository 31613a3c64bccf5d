/*
 * CPUs and per-CPU data. Thread n runs on CPU n, unless it serves an interrupt on another; the set-up
 * runs on CPU 0. No task migrates, but code that relies on that where a task could is a finding.
 * Per-CPU data is an array with an element for each CPU.
 */

/* 4, or as many as the set-up starts threads: see ../../checks/cpus.ts. A scenario may override NR_CPUS. */
#define __SIM_CPUS 4
#define NR_CPUS __SIM_CPUS
#define nr_cpu_ids ((unsigned int)NR_CPUS)

static inline int __sim_cpu(void)
{
	unsigned int cpu = (__sim_here->host ? __sim_here->host - 1 : sim_thread()) % SIM_THREADS;

	if (cpu < NR_CPUS)
		return cpu;
	if (NR_CPUS == __SIM_CPUS)
		sim_unsupported("a thread needs a CPU of its own, and all are taken: raise NR_CPUS under SIM_OVERRIDE");
	sim_assumption("threads beyond NR_CPUS share a CPU's data with another thread, and masking does not keep the two apart");
	return cpu % NR_CPUS;
}

/* Says whether this thread is bound to its CPU, as a per-CPU kernel thread is. */
#define sim_bind(binds) ((void)(__sim_here->bound = !!(binds)))

static inline void __sim_check_stable(void)
{
	if (__SIM_WHOLE_RUN && !preempt_count() && !irqs_disabled() && !__sim_here->unmigratable && !__sim_here->bound)
		__sim_fail("unstable-cpu", "This CPU's number or data is used in preemptible code, where the task can move to another CPU");
}
#define cant_migrate() __sim_check_stable()

/* The raw form declares this again, so that it can follow an override of smp_processor_id() and yet check nothing. */
enum { __SIM_RAW };

/* For such an override: gives a number for this CPU, and checks that the task cannot move. */
#define sim_cpu_id(cpu) (__SIM_RAW ? (void)0 : __sim_check_stable(), (cpu))

/* The number of the CPU that this code runs on. Where the task can move, only the raw form may be used. */
#define smp_processor_id() sim_cpu_id(__sim_cpu())
#define raw_smp_processor_id() ({ enum { __SIM_RAW = 1 }; smp_processor_id(); })

/* Disables preemption, and gives the number of this CPU. */
#define get_cpu() (__sim_mask(__SIM_PREEMPTION, true, false), smp_processor_id())
#define put_cpu() preempt_enable()

#define num_possible_cpus() nr_cpu_ids
#define num_online_cpus() nr_cpu_ids
#define cpu_online(cpu) true
#define for_each_possible_cpu(cpu) for ((cpu) = 0; (cpu) < NR_CPUS; (cpu)++)
#define for_each_online_cpu(cpu) for_each_possible_cpu(cpu)

#define __alloc_percpu_gfp(size, alignment, flags) kcalloc(NR_CPUS, size, flags)
#define __alloc_percpu(size, alignment) __alloc_percpu_gfp(size, alignment, GFP_KERNEL)
#define alloc_percpu_gfp(type, flags) ((typeof(type) *)__alloc_percpu_gfp(sizeof(type), 0, flags))
#define alloc_percpu(type) alloc_percpu_gfp(type, GFP_KERNEL)
#define free_percpu(pointer) kfree(pointer)

#define DEFINE_PER_CPU(type, name) typeof(type) name __attribute__((sim_copies(NR_CPUS)))
#define DEFINE_PER_CPU_ALIGNED(type, name) DEFINE_PER_CPU(type, name)
#define DEFINE_PER_CPU_SHARED_ALIGNED(type, name) DEFINE_PER_CPU(type, name)
#define DECLARE_PER_CPU(type, name) extern typeof(type) name

static inline void *__sim_copy_of(const void *pointer, unsigned int cpu)
{
	return (void *)pointer + __rt_extent(pointer) / NR_CPUS * cpu;
}

/* One CPU's copy of per-CPU data. */
#define per_cpu_ptr(pointer, cpu) ((typeof(&*(pointer)))__sim_copy_of(pointer, cpu))
#define per_cpu(place, cpu) (*per_cpu_ptr(&(place), cpu))
#define this_cpu_ptr(pointer) per_cpu_ptr(pointer, smp_processor_id())
#define raw_cpu_ptr(pointer) per_cpu_ptr(pointer, raw_smp_processor_id())
#define get_cpu_ptr(pointer) per_cpu_ptr(pointer, get_cpu())
#define put_cpu_ptr(pointer) put_cpu()
#define get_cpu_var(place) per_cpu(place, get_cpu())
#define put_cpu_var(place) put_cpu()

/* Reads or writes this CPU's copy of per-CPU data. */
#define this_cpu_read(place) READ_ONCE(*raw_cpu_ptr(&(place)))
#define this_cpu_write(place, value) WRITE_ONCE(*raw_cpu_ptr(&(place)), value)

/*
 * Changes this CPU's copy, in one step. It orders nothing. Each `this_cpu_` macro also has its
 * `raw_cpu_` twin, and a `__this_cpu_` one for where the task cannot move: see ../primitives.ts.
 */
#define __sim_this_cpu(place, operation, a, b) __sim_update(*raw_cpu_ptr(&(place)), operation, a, b, __SIM_ONCE)
#define this_cpu_add(place, value) ((void)__sim_this_cpu(place, __SIM_ADD, value, 0))
#define this_cpu_sub(place, value) this_cpu_add(place, -(typeof(place))(value))
#define this_cpu_inc(place) this_cpu_add(place, 1)
#define this_cpu_dec(place) this_cpu_add(place, -1)
#define this_cpu_and(place, value) ((void)__sim_this_cpu(place, __SIM_AND, value, 0))
#define this_cpu_or(place, value) ((void)__sim_this_cpu(place, __SIM_OR, value, 0))

/* The same, and gives the new value. */
#define this_cpu_add_return(place, value)						\
	({ typeof(place) __added = (value); (typeof(place))(__sim_this_cpu(place, __SIM_ADD, __added, 0) + __added); })
#define this_cpu_sub_return(place, value) this_cpu_add_return(place, -(typeof(place))(value))
#define this_cpu_inc_return(place) this_cpu_add_return(place, 1)
#define this_cpu_dec_return(place) this_cpu_add_return(place, -1)

/* As xchg() and cmpxchg() on this CPU's copy, with no ordering. */
#define this_cpu_xchg(place, value) __sim_this_cpu(place, __SIM_EXCHANGE, value, 0)
#define this_cpu_cmpxchg(place, expected, value) __sim_this_cpu(place, __SIM_COMPARE_EXCHANGE, value, expected)
#define this_cpu_try_cmpxchg(place, expected, value) try_cmpxchg_relaxed(raw_cpu_ptr(&(place)), expected, value)

/* A counter that only its own CPU changes. */
typedef struct { long counter; } local_t;
typedef struct { s64 counter; } local64_t;
#define local_read(local) atomic_read(local)
#define local_set(local, value) atomic_set(local, value)
#define local_add(value, local) atomic_add(value, local)
#define local_inc(local) atomic_inc(local)
#define local_dec(local) atomic_dec(local)
#define local64_read(local) local_read(local)
#define local64_set(local, value) local_set(local, value)
#define local64_add(value, local) local_add(value, local)
