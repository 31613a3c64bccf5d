/* Allocation of numbers. Each operation is one step, ordered as the ida's lock would order it. */
#define __SIM_IDA_SLOTS 16

/* The numbers in use, each plus one. */
struct ida { unsigned int __numbers[__SIM_IDA_SLOTS]; };

#define DEFINE_IDA(name) struct ida name = {}
#define ida_init(ida) ((void)(*(ida) = (struct ida){}))
#define ida_destroy(ida) ida_init(ida)

static inline unsigned int *__sim_ida_slot(struct ida *ida, unsigned int holding)
{
	for (unsigned int at = 0; at < __SIM_IDA_SLOTS; at++)
		if (smp_load_acquire(&ida->__numbers[at]) == holding)
			return &ida->__numbers[at];
	return NULL;
}

/* Takes the lowest free number from min to max, both included. Gives it, or -ENOSPC. */
static inline int ida_alloc_range(struct ida *ida, unsigned int min, unsigned int max, gfp_t flags)
{
	might_alloc(flags);
	sim_atomic {
		unsigned int id = min;

		while (id <= INT_MAX && __sim_ida_slot(ida, id + 1))
			id++;
		if (id > max || id > INT_MAX)
			return -ENOSPC;
		if (!__sim_ida_slot(ida, 0))
			sim_unsupported("an ida holds only 16 numbers at a time here");
		smp_store_release(__sim_ida_slot(ida, 0), id + 1);
		return id;
	}
}
#define ida_alloc(ida, flags) ida_alloc_range(ida, 0, UINT_MAX, flags)
#define ida_alloc_min(ida, min, flags) ida_alloc_range(ida, min, UINT_MAX, flags)
#define ida_alloc_max(ida, max, flags) ida_alloc_range(ida, 0, max, flags)

/* Here the end is not included, and 0 stands for no end. */
#define ida_simple_get(ida, start, end, flags) ida_alloc_range(ida, start, (end) - 1, flags)

/* Gives a number back. One that is not in use is a finding, and a negative one is ignored. */
static inline void ida_free(struct ida *ida, unsigned int id)
{
	if (id > INT_MAX)
		return;
	sim_atomic {
		unsigned int *slot = __sim_ida_slot(ida, id + 1);

		if (!slot)
			__sim_fail("warning", "ida_free() is given %d, which is not in use", id);
		smp_store_release(slot, 0);
	}
}
#define ida_simple_remove(ida, id) ida_free(ida, id)

static inline bool ida_is_empty(struct ida *ida)
{
	for (unsigned int at = 0; at < __SIM_IDA_SLOTS; at++)
		if (READ_ONCE(ida->__numbers[at]))
			return false;
	return true;
}
