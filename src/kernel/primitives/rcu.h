/*
 * RCU and SRCU. Each thread has a word that says whether it is in a read-side section, and which
 * grace periods it holds up. Readers take no barrier: they are ordered only against a grace
 * period, through that word, as in the kernel's memory model.
 */
#define __SIM_READING (1U << 31)

struct __sim_readers {
	unsigned int word[SIM_THREADS + 1];
	unsigned int depth[SIM_THREADS + 1];
};

/* `__callbacks` has a bit for each thread that is to run one. */
struct srcu_struct { struct __sim_readers __readers; unsigned int __callbacks; };
struct callback_head {
	struct callback_head *next;
	void (*func)(struct callback_head *head);
};
#define rcu_head callback_head
typedef void (*rcu_callback_t)(struct callback_head *head);

static struct __sim_readers __sim_rcu;

static inline void __sim_read_lock(struct __sim_readers *readers, const char *kind)
{
	if (readers->depth[sim_thread()]++)
		return;
	(void)__sim_update(readers->word[sim_thread()], __SIM_EXCHANGE, __SIM_READING, 0, __SIM_ACQUIRE);
	__rt_section(1);
	sim_begin(kind);
}

static inline void __sim_read_unlock(struct __sim_readers *readers, const char *kind)
{
	if (!readers->depth[sim_thread()])
		__sim_fail("bad-unlock", "A read-side section is ended, but none was begun");
	if (--readers->depth[sim_thread()])
		return;
	(void)__sim_update(readers->word[sim_thread()], __SIM_EXCHANGE, 0, 0, __SIM_RELEASE);
	__rt_section(-1);
	sim_end(kind);
}

static inline bool __sim_held_up(struct __sim_readers *readers)
{
	for (unsigned int thread = 0; thread <= SIM_THREADS; thread++)
		if (__sim_update(readers->word[thread], __SIM_OR, 0, 0, __SIM_ACQUIRE) >> sim_thread() & 1)
			return true;
	return false;
}

/* Waits for exactly the sections that have begun: a later one may outlast the grace period. */
static void __sim_grace_period(struct __sim_readers *readers)
{
	unsigned int waits = 0;

	smp_mb();
	sim_atomic {
		sim_begin("grace period");
		for (unsigned int thread = 0; thread <= SIM_THREADS; thread++) {
			if (!__sim_update(readers->word[thread], __SIM_OR, 0, 0, __SIM_FULL))
				continue;
			(void)__sim_update(readers->word[thread], __SIM_OR, 1U << sim_thread(), 0, __SIM_FULL);
			waits = 1;
		}
	}
	if (waits)
		sim_await(!__sim_held_up(readers));
	sim_end("grace period");
	sim_note("A grace period has passed.");
	smp_mb();
}

/* Begins a section that a grace period must wait for. It excludes nobody, nests, and may not sleep. */
#define rcu_read_lock()									\
	(__sim_tell("section", NULL, 1), __sim_hold(&__sim_rcu, "an RCU section is open"), __sim_read_lock(&__sim_rcu, "RCU reader"))
#define rcu_read_lock_bh() __sim_masked(__SIM_SOFTIRQS, rcu_read_lock())
#define rcu_read_lock_sched() __sim_masked(__SIM_PREEMPTION, rcu_read_lock())

/* Ends the section that rcu_read_lock() began. */
#define rcu_read_unlock() (__sim_tell("section", NULL, -1), __sim_drop(&__sim_rcu), __sim_read_unlock(&__sim_rcu, "RCU reader"))
#define rcu_read_unlock_bh() __sim_unmasked(__SIM_SOFTIRQS, rcu_read_unlock())
#define rcu_read_unlock_sched() __sim_unmasked(__SIM_PREEMPTION, rcu_read_unlock())
#define rcu_read_lock_held() (__sim_rcu.depth[sim_thread()] != 0)
#define rcu_read_lock_bh_held() (in_softirq() || irqs_disabled())
#define rcu_read_lock_sched_held() (!preemptible())
#define rcu_read_lock_any_held() (!preemptible())
#define rcu_preempt_depth() ((int)__sim_rcu.depth[sim_thread()])

/* Waits until every RCU section that has already begun has ended. It does not wait for later ones. Example: request-race.patch */
#define synchronize_rcu() (__sim_may_sleep(), __sim_grace_period(&__sim_rcu))
#define synchronize_rcu_expedited() synchronize_rcu()
#define synchronize_sched() synchronize_rcu()

#define DEFINE_SRCU(name) struct srcu_struct name = {}
#define DEFINE_STATIC_SRCU(name) static DEFINE_SRCU(name)
#define init_srcu_struct(srcu) (*(srcu) = (struct srcu_struct){}, 0)

/* Ends the use of an srcu_struct. No section may be open, and srcu_barrier() must have seen to the callbacks. */
static inline void cleanup_srcu_struct(struct srcu_struct *srcu)
{
	sim_atomic {
		for (unsigned int thread = 0; thread <= SIM_THREADS; thread++)
			if (srcu->__readers.depth[thread])
				__sim_fail("warning", "An srcu_struct is cleaned up while a reader is in it");
		if (srcu->__callbacks)
			__sim_fail("warning", "An srcu_struct is cleaned up with a callback still queued: srcu_barrier() must come first");
	}
}

static inline struct __sim_readers *__sim_srcu_readers(struct srcu_struct *srcu, int change)
{
	__sim_tell("section", srcu, change);
	if (change > 0)
		__sim_hold(srcu, "a section of %o is open", srcu);
	else
		__sim_drop(srcu);
	__sim_here->srcu_sections += change;
	return &srcu->__readers;
}

/* As rcu_read_lock(), but the section may sleep, and only grace periods of this srcu_struct wait for it. */
#define srcu_read_lock(srcu) (__sim_read_lock(__sim_srcu_readers(srcu, 1), "SRCU reader"), 0)
#define srcu_read_unlock(srcu, index) __sim_read_unlock(__sim_srcu_readers(srcu, -1), "SRCU reader")
#define srcu_read_lock_held(srcu) ((srcu)->__readers.depth[sim_thread()] != 0)

/* Waits until every section of this srcu_struct that has already begun has ended. */
#define synchronize_srcu(srcu) (__sim_may_sleep(), __sim_grace_period(&(srcu)->__readers))
#define synchronize_srcu_expedited(srcu) synchronize_srcu(srcu)

/* Reads a pointer that RCU protects. Reads through it see what was written before it was published. */
#define rcu_dereference(pointer) READ_ONCE(pointer)
#define rcu_dereference_raw(pointer) READ_ONCE(pointer)
#define rcu_dereference_raw_check(pointer) READ_ONCE(pointer)
#define rcu_dereference_bh(pointer) READ_ONCE(pointer)
#define rcu_dereference_sched(pointer) READ_ONCE(pointer)
#define rcu_access_pointer(pointer) READ_ONCE(pointer)
#define srcu_dereference(pointer, srcu) READ_ONCE(pointer)

#define __sim_protected(condition, text) __sim_assert(condition, "Suspicious RCU usage: this needs " text)

/* As rcu_dereference(), in a read-side section or where the condition is true. Elsewhere it is a finding. */
#define rcu_dereference_check(pointer, condition)						\
	(__sim_protected(rcu_read_lock_held() || (condition), "an RCU section or `" #condition "`"), READ_ONCE(pointer))
#define rcu_dereference_bh_check(pointer, condition)						\
	(__sim_protected(rcu_read_lock_bh_held() || (condition), "softirqs off or `" #condition "`"), READ_ONCE(pointer))
#define rcu_dereference_sched_check(pointer, condition)						\
	(__sim_protected(rcu_read_lock_sched_held() || (condition), "preemption off or `" #condition "`"), READ_ONCE(pointer))
#define srcu_dereference_check(pointer, srcu, condition)					\
	(__sim_protected(srcu_read_lock_held(srcu) || (condition), "an SRCU section or `" #condition "`"), READ_ONCE(pointer))

/* Reads the pointer where nothing can change it, which the condition must show. */
#define rcu_dereference_protected(pointer, condition) (__sim_protected(condition, "`" #condition "`"), (pointer))

/* Publishes a pointer, as a release. */
#define rcu_assign_pointer(pointer, value) smp_store_release(&(pointer), value)
#define rcu_replace_pointer(pointer, value, condition)	\
	({ typeof(pointer) __replaced = rcu_dereference_protected(pointer, condition); rcu_assign_pointer(pointer, value); __replaced; })
#define RCU_INIT_POINTER(pointer, value) WRITE_ONCE(pointer, value)
#define init_rcu_head(head) ((void)0)
#define destroy_rcu_head(head) ((void)0)

static unsigned int __sim_rcu_callbacks;

/* The head may be gone once its function has run. */
static inline void __sim_run_callback(struct callback_head *head, struct __sim_readers *readers, unsigned int *callbacks)
{
	__sim_grace_period(readers);
	__sim_handler_begins(sim_thread(), __SIM_SOFT, false);
	__sim_balanced("An RCU callback", head->func(head));
	__sim_handler_ends(sim_thread(), __SIM_SOFT);
	(void)__sim_update(*callbacks, __SIM_AND, ~(1U << sim_thread()), 0, __SIM_FULL);
}

static void __sim_rcu_call(void *head)
{
	__sim_run_callback(head, &__sim_rcu, &__sim_rcu_callbacks);
}

static void __sim_srcu_call(void *argument)
{
	struct callback_head *head = argument;
	struct srcu_struct *srcu = (void *)head->next;

	__sim_run_callback(head, &srcu->__readers, &srcu->__callbacks);
}

static void __sim_rcu_free(void *object)
{
	__sim_grace_period(&__sim_rcu);
	kfree(object);
}

/* Waits for exactly the callbacks that are queued: not for later ones, even those that they queue. */
static inline void __sim_callback_barrier(unsigned int *callbacks)
{
	unsigned int queued;

	__sim_may_sleep();
	queued = __sim_update(*callbacks, __SIM_OR, 0, 0, __SIM_FULL);
	if (queued)
		sim_await(!(smp_load_acquire(callbacks) & queued));
}

/* Calls the function after a grace period. Here each callback is a thread. */
static inline void call_rcu(struct callback_head *head, rcu_callback_t function)
{
	head->func = function;
	sim_atomic
		(void)__sim_update(__sim_rcu_callbacks, __SIM_OR, 1U << sim_spawn(__sim_rcu_call, head, "RCU callback"), 0, __SIM_ONCE);
}
#define call_rcu_hurry(head, function) call_rcu(head, function)

/* Calls the function after a grace period of this srcu_struct. */
static inline void call_srcu(struct srcu_struct *srcu, struct callback_head *head, rcu_callback_t function)
{
	head->next = (void *)srcu;
	head->func = function;
	sim_atomic
		(void)__sim_update(srcu->__callbacks, __SIM_OR, 1U << sim_spawn(__sim_srcu_call, head, "SRCU callback"), 0, __SIM_ONCE);
}

/* Waits for the callbacks that call_rcu() has queued so far. It is no grace period. */
#define rcu_barrier() __sim_callback_barrier(&__sim_rcu_callbacks)

/* Waits for the callbacks that call_srcu() has queued so far on this srcu_struct. It is no grace period. */
#define srcu_barrier(srcu) __sim_callback_barrier(&(srcu)->__callbacks)

/* Frees the object, unless it is null, after a grace period. */
#define kfree_rcu(object, ...)							\
	({ void *__freed = (void *)(object); if (__freed) sim_spawn(__sim_rcu_free, __freed, "RCU callback"); })
#define kvfree_rcu(object, ...) kfree_rcu(object)

/* The same for an object with no rcu_head. The caller may have to sleep. */
#define kfree_rcu_mightsleep(object) (might_sleep(), kfree_rcu(object))
#define kvfree_rcu_mightsleep(object) kfree_rcu_mightsleep(object)
