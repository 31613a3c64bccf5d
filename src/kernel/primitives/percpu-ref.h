/*
 * percpu_ref, as one counter. While it counts per CPU it cannot reach 0, and its gets and puts are
 * no barriers. It leaves that mode an RCU grace period after it is killed or switched.
 */
struct percpu_ref;
typedef void (percpu_ref_func_t)(struct percpu_ref *);

struct percpu_ref_data {
	percpu_ref_func_t *release, *confirm_switch;
	bool force_atomic;
};

struct percpu_ref {
	long count;
	/* The __PERCPU_REF_ bits. */
	unsigned int mode;
	unsigned int __switching;
	struct percpu_ref_data *data, __data;
	struct rcu_head __rcu_head;
};

enum { __PERCPU_REF_ATOMIC = 1, __PERCPU_REF_DEAD = 2 };
enum { PERCPU_REF_INIT_ATOMIC = 1, PERCPU_REF_INIT_DEAD = 2, PERCPU_REF_ALLOW_REINIT = 4 };

/* The kernel's percpu_ref_init() allocates. A comparison has that fail in its turn. */
#define __sim_out_of_memory() false

/* Starts with one reference, which percpu_ref_kill() drops. `release` is called when the last one goes. */
static inline int percpu_ref_init(struct percpu_ref *ref, percpu_ref_func_t *release, unsigned int flags, gfp_t gfp)
{
	bool dead = flags & PERCPU_REF_INIT_DEAD;

	might_alloc(gfp);
	if (__sim_out_of_memory())
		return -ENOMEM;
	ref->data = &ref->__data;
	ref->data->release = release;
	ref->data->confirm_switch = NULL;
	ref->data->force_atomic = flags & PERCPU_REF_INIT_ATOMIC;
	ref->mode = dead ? __PERCPU_REF_DEAD | __PERCPU_REF_ATOMIC : ref->data->force_atomic;
	ref->count = !dead;
	ref->__switching = 0;
	return 0;
}
#define percpu_ref_exit(ref) ((void)0)

/* Takes more references. The caller must hold one. It orders nothing. */
#define percpu_ref_get_many(ref, number) ({					\
	struct percpu_ref *__counted = (ref);					\
	long __number = (number);						\
	__sim_tell("reference", __counted, __number);				\
	(void)__sim_update(__counted->count, __SIM_ADD, __number, 0, __SIM_ONCE); })
#define percpu_ref_get(ref) percpu_ref_get_many(ref, 1)

static inline bool __sim_ref_try(struct percpu_ref *ref, unsigned long number, unsigned int refused)
{
	/* A count that is kept per CPU tells no story. */
	__sim_hush();
	sim_atomic {
		unsigned int mode = READ_ONCE(ref->mode);

		if (mode & refused)
			return false;
		if (!mode)
			percpu_ref_get_many(ref, number);
		else if (__sim_update(ref->count, __SIM_ADD_UNLESS, number, 0, __SIM_FULL))
			__sim_tell("reference", ref, (long)number);
		else
			return false;
		return true;
	}
}

/* Takes a reference unless the count is 0, even if it was killed. Gives whether it did. */
#define percpu_ref_tryget(ref) __sim_ref_try(ref, 1, 0)
#define percpu_ref_tryget_many(ref, number) __sim_ref_try(ref, number, 0)

/* Takes a reference unless it was killed. Gives whether it did. */
#define percpu_ref_tryget_live(ref) __sim_ref_try(ref, 1, __PERCPU_REF_DEAD)
#define percpu_ref_tryget_live_rcu(ref) percpu_ref_tryget_live(ref)

/* Drops references, and calls the release function if they were the last. */
static inline void percpu_ref_put_many(struct percpu_ref *ref, unsigned long number)
{
	__sim_tell("reference", ref, -(long)number);
	__sim_hush();
	sim_atomic {
		/* The release stands for the grace period that follows before anyone can see a count of 0. */
		long was = READ_ONCE(ref->mode) ? __sim_update(ref->count, __SIM_ADD, -number, 0, __SIM_FULL) :
						  __sim_update(ref->count, __SIM_ADD, -number, 0, __SIM_RELEASE);

		if (was < (long)number)
			__sim_fail("warning", "More references to %o are dropped than were taken", ref);
		if (was != number || !ref->mode)
			return;
	}
	ref->data->release(ref);
}
#define percpu_ref_put(ref) percpu_ref_put_many(ref, 1)

#define percpu_ref_is_dying(ref) ((bool)(READ_ONCE((ref)->mode) & __PERCPU_REF_DEAD))

/* Whether all references have gone. It is false while the count is kept per CPU. */
static inline bool percpu_ref_is_zero(struct percpu_ref *ref)
{
	sim_atomic
		return READ_ONCE(ref->mode) && !smp_load_acquire(&ref->count);
}

static void __sim_ref_switched(struct rcu_head *head)
{
	struct percpu_ref *ref = container_of(head, struct percpu_ref, __rcu_head);

	if (ref->data->confirm_switch)
		ref->data->confirm_switch(ref);
	smp_store_release(&ref->__switching, 0);
	percpu_ref_put(ref);
}

/* Waits for an earlier switch, changes the DEAD bit, and moves to the mode that now applies. */
static inline void __sim_ref_switch(struct percpu_ref *ref, unsigned int off, unsigned int on, percpu_ref_func_t *confirm)
{
	bool leaves;

	sim_when(!smp_load_acquire(&ref->__switching)) {
		unsigned int mode = (ref->mode & __PERCPU_REF_DEAD & ~off) | on;

		if ((ref->mode & on) || (~ref->mode & off))
			__sim_fail("warning", "%o is killed twice, or revived while it is live", ref);
		if (mode || ref->data->force_atomic)
			mode |= __PERCPU_REF_ATOMIC;
		leaves = mode && !ref->mode;
		percpu_ref_get_many(ref, leaves + !!off);
		ref->__switching = leaves;
		ref->data->confirm_switch = confirm;
		smp_store_release(&ref->mode, mode);
	}
	if (leaves)
		call_rcu(&ref->__rcu_head, __sim_ref_switched);
	else if (confirm)
		confirm(ref);
}

/* Makes percpu_ref_tryget_live() fail, and drops the first reference. */
static inline void percpu_ref_kill_and_confirm(struct percpu_ref *ref, percpu_ref_func_t *confirm)
{
	__sim_ref_switch(ref, 0, __PERCPU_REF_DEAD, confirm);
	percpu_ref_put(ref);
}
#define percpu_ref_kill(ref) percpu_ref_kill_and_confirm(ref, NULL)

/* Undoes percpu_ref_kill(), whether or not references are left. */
#define percpu_ref_resurrect(ref) __sim_ref_switch(ref, __PERCPU_REF_DEAD, 0, NULL)

/* Undoes percpu_ref_kill(), once all references have gone. */
#define percpu_ref_reinit(ref) (WARN_ON_ONCE(!percpu_ref_is_zero(ref)), percpu_ref_resurrect(ref))

#define percpu_ref_switch_to_atomic(ref, confirm) ((ref)->data->force_atomic = true, __sim_ref_switch(ref, 0, 0, confirm))
#define percpu_ref_switch_to_percpu(ref) ((ref)->data->force_atomic = false, __sim_ref_switch(ref, 0, 0, NULL))

static inline void percpu_ref_switch_to_atomic_sync(struct percpu_ref *ref)
{
	__sim_may_sleep();
	percpu_ref_switch_to_atomic(ref, NULL);
	sim_await(!smp_load_acquire(&ref->__switching));
}
