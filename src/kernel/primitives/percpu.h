/*
 * CPUs and per-CPU data. Thread n runs on CPU n modulo NR_CPUS, and never migrates. A scenario
 * may override NR_CPUS. Per-CPU data is an array with an element for each CPU.
 */
#define NR_CPUS 4
#define nr_cpu_ids ((unsigned int)NR_CPUS)

/* The number of the CPU that this code runs on. */
#define smp_processor_id() ((int)(sim_thread() % SIM_THREADS % NR_CPUS))
#define raw_smp_processor_id() smp_processor_id()
#define get_cpu() smp_processor_id()
#define put_cpu() ((void)0)

#define num_possible_cpus() nr_cpu_ids
#define num_online_cpus() nr_cpu_ids
#define cpu_online(cpu) true
#define for_each_possible_cpu(cpu) for ((cpu) = 0; (cpu) < NR_CPUS; (cpu)++)
#define for_each_online_cpu(cpu) for_each_possible_cpu(cpu)

#define alloc_percpu(type) ((typeof(type) *)kcalloc(NR_CPUS, sizeof(type), GFP_KERNEL))
#define alloc_percpu_gfp(type, flags) alloc_percpu(type)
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
#define raw_cpu_ptr(pointer) this_cpu_ptr(pointer)
#define get_cpu_ptr(pointer) this_cpu_ptr(pointer)
#define put_cpu_ptr(pointer) ((void)0)

/* Reads or writes this CPU's copy of per-CPU data. */
#define this_cpu_read(place) READ_ONCE(*this_cpu_ptr(&(place)))
#define this_cpu_write(place, value) WRITE_ONCE(*this_cpu_ptr(&(place)), value)
#define __this_cpu_read(place) this_cpu_read(place)
#define __this_cpu_write(place, value) this_cpu_write(place, value)
#define raw_cpu_read(place) this_cpu_read(place)
#define raw_cpu_write(place, value) this_cpu_write(place, value)

/* Adds to this CPU's copy, in one step. It orders nothing. */
#define this_cpu_add(place, value) ((void)__sim_update(*this_cpu_ptr(&(place)), __SIM_ADD, value, 0, __SIM_ONCE))
#define this_cpu_sub(place, value) this_cpu_add(place, -(typeof(place))(value))
#define this_cpu_inc(place) this_cpu_add(place, 1)
#define this_cpu_dec(place) this_cpu_add(place, -1)
#define __this_cpu_add(place, value) this_cpu_add(place, value)
#define __this_cpu_sub(place, value) this_cpu_sub(place, value)
#define __this_cpu_inc(place) this_cpu_inc(place)
#define __this_cpu_dec(place) this_cpu_dec(place)
