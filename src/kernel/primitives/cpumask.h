/* Sets of CPUs, in one word. Every CPU is online. */
typedef struct cpumask { unsigned long bits[1]; } cpumask_t;
typedef struct cpumask cpumask_var_t[1];

static const struct cpumask __sim_all_cpus = { { (1UL << NR_CPUS) - 1 } };
#define cpu_possible_mask (&__sim_all_cpus)
#define cpu_present_mask cpu_possible_mask
#define cpu_online_mask cpu_possible_mask
#define for_each_present_cpu(cpu) for_each_possible_cpu(cpu)
#define cpu_to_node(cpu) 0
#define numa_node_id() 0
#define local_memory_node(node) (node)
#define cpus_share_cache(a, b) true
#define cpus_equal_capacity(a, b) true

#define cpumask_bits(mask) ((mask)->bits)
#define cpumask_clear(mask) ((void)((mask)->bits[0] = 0))
#define cpumask_copy(to, from) ((void)((to)->bits[0] = (from)->bits[0]))
#define zalloc_cpumask_var(mask, flags) (cpumask_clear(*(mask)), true)
#define zalloc_cpumask_var_node(mask, flags, node) zalloc_cpumask_var(mask, flags)
#define alloc_cpumask_var(mask, flags) true
#define free_cpumask_var(mask) ((void)0)
#define cpumask_set_cpu(cpu, mask) set_bit(cpu, (mask)->bits)
#define cpumask_clear_cpu(cpu, mask) clear_bit(cpu, (mask)->bits)
#define cpumask_test_cpu(cpu, mask) test_bit(cpu, (mask)->bits)
#define cpumask_empty(mask) (!(mask)->bits[0])
#define cpumask_weight(mask) ((unsigned int)hweight_long((mask)->bits[0]))

static inline unsigned int __sim_next_cpu(int after, unsigned long bits)
{
	bits &= ULONG_MAX << (after + 1);
	return bits ? __ffs(bits) : NR_CPUS;
}

/* The next CPU in the mask after `cpu`, or nr_cpu_ids if there is none. */
#define cpumask_next(cpu, mask) __sim_next_cpu(cpu, (mask)->bits[0])
#define cpumask_next_and(cpu, a, b) __sim_next_cpu(cpu, (a)->bits[0] & (b)->bits[0])
#define cpumask_first(mask) cpumask_next(-1, mask)
#define cpumask_first_and(a, b) cpumask_next_and(-1, a, b)
#define cpumask_any_and(a, b) cpumask_first_and(a, b)
#define for_each_cpu(cpu, mask) for ((cpu) = -1; ((cpu) = cpumask_next(cpu, mask)) < NR_CPUS;)
#define for_each_cpu_and(cpu, a, b) for ((cpu) = -1; ((cpu) = cpumask_next_and(cpu, a, b)) < NR_CPUS;)
