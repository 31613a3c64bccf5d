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

struct srcu_struct { struct __sim_readers __readers; };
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
#define rcu_read_lock() __sim_read_lock(&__sim_rcu, "RCU reader")
#define rcu_read_lock_bh() rcu_read_lock()
#define rcu_read_lock_sched() rcu_read_lock()

/* Ends the section that rcu_read_lock() began. */
#define rcu_read_unlock() __sim_read_unlock(&__sim_rcu, "RCU reader")
#define rcu_read_unlock_bh() rcu_read_unlock()
#define rcu_read_unlock_sched() rcu_read_unlock()
#define rcu_read_lock_held() (__sim_rcu.depth[sim_thread()] != 0)

/* Waits until every RCU section that has already begun has ended. It does not wait for later ones. Example: request-race.patch */
#define synchronize_rcu() __sim_grace_period(&__sim_rcu)
#define synchronize_rcu_expedited() synchronize_rcu()
#define synchronize_sched() synchronize_rcu()

static inline void __sim_rcu_unguard(struct __sim_readers **readers)
{
	__sim_read_unlock(*readers, "RCU reader");
}
#define __sim_guard_rcu() struct __sim_readers *__UNIQUE_ID(guard) __cleanup(__sim_rcu_unguard) = (rcu_read_lock(), &__sim_rcu)

#define DEFINE_SRCU(name) struct srcu_struct name = {}
#define DEFINE_STATIC_SRCU(name) static DEFINE_SRCU(name)
#define init_srcu_struct(srcu) (*(srcu) = (struct srcu_struct){}, 0)
#define cleanup_srcu_struct(srcu) ((void)0)

/* As rcu_read_lock(), but the section may sleep, and only grace periods of this srcu_struct wait for it. */
#define srcu_read_lock(srcu) (__sim_read_lock(&(srcu)->__readers, "SRCU reader"), 0)
#define srcu_read_unlock(srcu, index) __sim_read_unlock(&(srcu)->__readers, "SRCU reader")
#define srcu_read_lock_held(srcu) ((srcu)->__readers.depth[sim_thread()] != 0)

/* Waits until every section of this srcu_struct that has already begun has ended. */
#define synchronize_srcu(srcu) __sim_grace_period(&(srcu)->__readers)
#define synchronize_srcu_expedited(srcu) synchronize_srcu(srcu)

/* Reads a pointer that RCU protects. Reads through it see what was written before it was published. */
#define rcu_dereference(pointer) READ_ONCE(pointer)
#define rcu_dereference_raw(pointer) READ_ONCE(pointer)
#define rcu_dereference_bh(pointer) READ_ONCE(pointer)
#define rcu_dereference_sched(pointer) READ_ONCE(pointer)
#define rcu_dereference_check(pointer, condition) READ_ONCE(pointer)
#define rcu_dereference_protected(pointer, condition) (pointer)
#define rcu_access_pointer(pointer) READ_ONCE(pointer)
#define srcu_dereference(pointer, srcu) READ_ONCE(pointer)

/* Publishes a pointer, as a release. */
#define rcu_assign_pointer(pointer, value) smp_store_release(&(pointer), value)
#define rcu_replace_pointer(pointer, value, condition)	\
	({ typeof(pointer) __replaced = (pointer); rcu_assign_pointer(pointer, value); __replaced; })
#define RCU_INIT_POINTER(pointer, value) WRITE_ONCE(pointer, value)
#define init_rcu_head(head) ((void)0)
#define destroy_rcu_head(head) ((void)0)

static atomic_t __sim_rcu_callbacks;

static void __sim_rcu_call(void *argument)
{
	struct callback_head *head = argument;

	synchronize_rcu();
	head->func(head);
	(void)atomic_dec_return(&__sim_rcu_callbacks);
}

static void __sim_rcu_free(void *object)
{
	synchronize_rcu();
	kfree(object);
}

/* Calls the function after a grace period. Here each callback is a thread. */
static inline void call_rcu(struct callback_head *head, rcu_callback_t function)
{
	head->func = function;
	atomic_inc(&__sim_rcu_callbacks);
	sim_spawn(__sim_rcu_call, head, "RCU callback");
}

/* Waits for the callbacks that call_rcu() has queued. */
#define rcu_barrier() sim_await(!atomic_read_acquire(&__sim_rcu_callbacks))

/* Frees the object after a grace period. */
#define kfree_rcu(object, ...) ((void)sim_spawn(__sim_rcu_free, object, "RCU callback"))
#define kvfree_rcu(object, ...) kfree_rcu(object)
#define kfree_rcu_mightsleep(object) kfree_rcu(object)
