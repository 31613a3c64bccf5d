/*
 * The locks that each thread holds, and lockdep's assertions about them. An assertion whose
 * argument does not compile, or is no lock that is modelled, checks nothing.
 */
struct lock_class_key { char unused; };
struct lockdep_map { char unused; };

#define SINGLE_DEPTH_NESTING 1

/* An entry among the held locks is an address, plus 1 for a reader, plus this for a subclass. */
#define __SIM_SUBCLASS 2UL
#define __sim_entry(lock, how) ((unsigned long)(lock) + !!((how) & __SIM_SHARED))

static inline unsigned int __sim_locks_listed(void)
{
	unsigned int count = 0;

	while (__sim_here->held[count])
		count++;
	return count;
}

static inline void __sim_list_lock(const void *lock, unsigned int how, int subclass)
{
	unsigned int count;

	if (!__SIM_WHOLE_RUN)
		return;
	count = __sim_locks_listed();
	if (count < __SIM_MOST_HELD)
		__sim_here->held[count] = __sim_entry(lock, how) | (subclass ? __SIM_SUBCLASS : 0);
	else
		__sim_here->overflowed = true;
}

static inline void __sim_unlist_lock(const void *lock, unsigned int how)
{
	unsigned long *held = __sim_here->held, entry;
	bool found = false;

	__sim_drop(lock);
	for (unsigned int at = 0; __SIM_WHOLE_RUN && (entry = held[at]); at++)
		if ((found |= (entry & ~__SIM_SUBCLASS) == __sim_entry(lock, how)))
			held[at] = held[at + 1];
}

enum { __SIM_AS_WRITER = 1, __SIM_AS_READER = 2, __SIM_AS_EITHER = 3 };

/* 1 if this thread holds the lock in such a way, 0 if not, and -1 if that is not known. */
static inline int __sim_holds(const void *lock, unsigned int way)
{
	if (!__SIM_WHOLE_RUN)
		return -1;
	for (unsigned int at = 0; __sim_here->held[at]; at++) {
		unsigned long shared = (__sim_here->held[at] & ~__SIM_SUBCLASS) - (unsigned long)lock;

		if (shared <= 1 && way >> shared & 1)
			return 1;
	}
	return __sim_here->overflowed ? -1 : 0;
}

#define __sim_if_lock(lock, then, otherwise) __builtin_choose_expr(sim_compiles((lock)->owner), then, otherwise)

#define __sim_assert_held(lock, way, words) __sim_if_lock(lock, ({				\
	__auto_type __asserted = (lock);							\
	__sim_tell("asserted", __asserted);							\
	if (!__sim_holds(__asserted, way))							\
		__sim_fail("lockdep-assert", "%o must be held%s here, but %h", __asserted, words); }), (void)0)

/* Says that this thread holds the lock. If it does not, that is a finding. */
#define lockdep_assert_held(lock) __sim_assert_held(lock, __SIM_AS_EITHER, "")
#define lockdep_assert_held_once(lock) lockdep_assert_held(lock)
#define lockdep_assert_held_read(lock) __sim_assert_held(lock, __SIM_AS_READER, " for reading")
#define lockdep_assert_held_write(lock) __sim_assert_held(lock, __SIM_AS_WRITER, " for writing")
#define lockdep_assert_held_exclusive(lock) lockdep_assert_held_write(lock)
#define lockdep_assert_not_held(lock) __sim_if_lock(lock, ({					\
	if (__SIM_WHOLE_RUN && __sim_holds(lock, __SIM_AS_EITHER) > 0)				\
		__sim_fail("lockdep-assert", "%o may not be held here, but %h", lock); }), (void)0)

/* Whether this thread holds the lock. Where that is not known, it is taken to. */
#define lockdep_is_held(lock) __sim_if_lock(lock, !__SIM_WHOLE_RUN || __sim_holds(lock, __SIM_AS_EITHER), 1)
#define lockdep_is_held_type(lock, reads)							\
	__sim_if_lock(lock, !__SIM_WHOLE_RUN || __sim_holds(lock, (reads) < 0 ? __SIM_AS_EITHER : 1 << !!(reads)), 1)
#define lock_is_held(map) 1

#define __sim_assert(condition, message) __builtin_choose_expr(__SIM_WHOLE_RUN && sim_compiles(!(condition)),	\
	(condition) ? (void)0 : __sim_fail("lockdep-assert", "%s, but %h", message), (void)0)

/* Says that the condition is true. If it is not, that is a finding. */
#define lockdep_assert(condition) __sim_assert(condition, "`" #condition "` must be true here")
#define lockdep_assert_once(condition) __sim_assert(condition, "`" #condition "` must be true here")
#define RCU_LOCKDEP_WARN(condition, message) __sim_assert(!(condition), "`" #condition "` must be false here")

#define lockdep_assert_irqs_disabled()								\
	(__sim_tell("asserted-mask", __SIM_IRQS), __sim_assert(irqs_disabled(), "Interrupts must be off here"))
#define lockdep_assert_preemption_disabled()							\
	(__sim_tell("asserted-mask", __SIM_PREEMPTION), __sim_assert(preempt_count() || irqs_disabled(), "Preemption must be off here"))
#define lockdep_assert_irqs_enabled() __sim_assert(!irqs_disabled(), "Interrupts must be on here")
#define lockdep_assert_preemption_enabled() __sim_assert(!preempt_count() && !irqs_disabled(), "Preemption must be on here")
#define lockdep_assert_in_irq() __sim_assert(in_hardirq(), "This must run in a hard interrupt")
#define lockdep_assert_no_hardirq() __sim_assert(!in_hardirq() && !irqs_disabled(), "Interrupts must be on here")
#define lockdep_assert_in_softirq() __sim_assert(in_softirq() && !in_hardirq(), "This must run in a softirq or with softirqs off")
#define cant_sleep() lockdep_assert_preemption_disabled()

/* Puts a lock in the class of a key. If the key does not compile, or with a subclass, it is a class of its own. */
#define lockdep_set_class(lock, key) __sim_if_lock(lock, __sim_classify(lock, __builtin_choose_expr(sim_compiles(key), key, NULL)), (void)0)
#define lockdep_set_class_and_name(lock, key, name) lockdep_set_class(lock, key)
#define lockdep_set_subclass(lock, subclass) lockdep_set_class(lock, NULL)
#define lockdep_set_class_and_subclass(lock, key, subclass) lockdep_set_class(lock, NULL)
#define lockdep_set_novalidate_class(lock) lockdep_set_class(lock, NULL)
#define lockdep_init_map(...) ((void)0)
#define lockdep_register_key(key) ((void)0)
#define lockdep_unregister_key(key) ((void)0)
#define rwsem_acquire(...) ((void)0)
#define rwsem_acquire_read(...) ((void)0)
#define rwsem_release(...) ((void)0)
#define mutex_acquire(...) ((void)0)
#define mutex_release(...) ((void)0)
