/* Variables that are cleaned up at the end of their scope, and the guards that are made of them. */

/* `type name __free(kind)` runs the statement of that kind on the variable's last value, which is `_T` there. */
#define DEFINE_FREE(kind, type, statement) static inline void __free_##kind(void *variable) { type _T = *(type *)variable; statement; }
#define __free(kind) __cleanup(__free_##kind)

/* Gives a pointer and sets it to NULL, so that it is not freed. */
#define no_free_ptr(pointer) ({ __auto_type __owner = &(pointer); __auto_type __owned = *__owner; *__owner = NULL; __owned; })
#define return_ptr(pointer) return no_free_ptr(pointer)
#define retain_and_null_ptr(pointer) ((void)no_free_ptr(pointer))

/* CLASS(kind, name)(arguments) declares a variable that `make` sets, and that `undo` is given as `_T`. */
#define DEFINE_CLASS(kind, type, undo, make, ...)						\
	typedef type class_##kind##_t;								\
	static inline type class_##kind##_constructor(__VA_ARGS__) { return make; }		\
	static inline void class_##kind##_destructor(type *variable) { type _T = *variable; undo; }
#define CLASS(kind, name) class_##kind##_t name __cleanup(class_##kind##_destructor) = class_##kind##_constructor

/* A guard is a class whose lock_ptr() is NULL if it failed to take its lock. */
#define __sim_guard(kind, type, held, undo, make, ...)						\
	typedef type class_##kind##_t;								\
	static inline class_##kind##_t class_##kind##_constructor(__VA_ARGS__) { make; }	\
	static inline void *class_##kind##_lock_ptr(class_##kind##_t *__guard) { return held; }	\
	static inline void class_##kind##_destructor(class_##kind##_t *__guard) { if (held) { undo; } }

/* In these, `_T` is the lock itself. */
#define DEFINE_GUARD(kind, type, take, give) __sim_guard(kind, type, *__guard, type _T = *__guard; give, take; return _T, type _T)
#define DEFINE_GUARD_COND(kind, suffix, ...)							\
	__sim_guard(kind##suffix, class_##kind##_t, *__guard, class_##kind##_destructor(__guard),	\
		    return __sim_took(__VA_ARGS__, _RET) ? _T : NULL, class_##kind##_t _T)
#define __sim_took(take, succeeded, ...) ({ int _RET = (take); succeeded; })

/* In these, `_T->lock` is. Further arguments are more members of `*_T`. */
#define __sim_lock_guard(kind, type, members, first, take, give, ...)				\
	__sim_guard(kind, struct { type *lock; members; }, __guard->lock, class_##kind##_t *_T = __guard; give,	\
		    class_##kind##_t _T[1] = {}; _T->lock = first; take; return *_T, __VA_ARGS__)
#define DEFINE_LOCK_GUARD_0(kind, take, give, ...) __sim_lock_guard(kind, void, __VA_ARGS__, (void *)1, take, give, void)
#define DEFINE_LOCK_GUARD_1(kind, type, take, give, ...) __sim_lock_guard(kind, type, __VA_ARGS__, __given, take, give, type *__given)
#define DEFINE_LOCK_GUARD_1_COND(kind, suffix, ...)						\
	__sim_guard(kind##suffix, class_##kind##_t, __guard->lock, class_##kind##_destructor(__guard),	\
		    class_##kind##_t _T[1] = {}; _T->lock = __given; if (!__sim_took(__VA_ARGS__, _RET)) _T->lock = NULL; return *_T,	\
		    void *__given)

/* guard(kind)(lock) takes the lock, and releases it on every way out of the enclosing block. */
#define guard(kind) CLASS(kind, __UNIQUE_ID(guard))

/* Holds the lock for the next statement or block, which is passed over if a trylock fails. */
#define scoped_guard(kind, ...)									\
	for (CLASS(kind, __scope)(__VA_ARGS__), *__done = NULL; !__done && class_##kind##_lock_ptr(&__scope); __done = (void *)1)

/* The same, but `failure` runs if the lock is not taken. */
#define scoped_cond_guard(kind, failure, ...)							\
	for (CLASS(kind, __scope)(__VA_ARGS__), *__done = NULL; !__done; __done = (void *)1)	\
		if (!class_##kind##_lock_ptr(&__scope)) { failure; } else

DEFINE_FREE(kfree, void *, if (!IS_ERR_OR_NULL(_T)) kfree(_T))
DEFINE_FREE(kvfree, void *, if (!IS_ERR_OR_NULL(_T)) kvfree(_T))

#define __SIM_PLAIN_GUARD(kind, type, take, give) DEFINE_LOCK_GUARD_1(kind, type, take(_T->lock), give(_T->lock))

/* The guard of a spinning lock, and those of its forms that mask. */
#define __SIM_SPIN_GUARDS(kind, type, take, give)						\
	__SIM_PLAIN_GUARD(kind, type, take, give)						\
	__SIM_PLAIN_GUARD(kind##_bh, type, take##_bh, give##_bh)				\
	__SIM_PLAIN_GUARD(kind##_irq, type, take##_irq, give##_irq)				\
	DEFINE_LOCK_GUARD_1(kind##_irqsave, type, take##_irqsave(_T->lock, _T->flags),		\
			    give##_irqrestore(_T->lock, _T->flags), unsigned long flags)
#define __SIM_TRY_GUARDS(kind, try)								\
	DEFINE_LOCK_GUARD_1_COND(kind, _try, try(_T->lock))					\
	DEFINE_LOCK_GUARD_1_COND(kind##_bh, _try, try##_bh(_T->lock))				\
	DEFINE_LOCK_GUARD_1_COND(kind##_irq, _try, try##_irq(_T->lock))				\
	DEFINE_LOCK_GUARD_1_COND(kind##_irqsave, _try, try##_irqsave(_T->lock, _T->flags))

__SIM_SPIN_GUARDS(spinlock, spinlock_t, spin_lock, spin_unlock)
__SIM_SPIN_GUARDS(raw_spinlock, raw_spinlock_t, raw_spin_lock, raw_spin_unlock)
__SIM_SPIN_GUARDS(read_lock, rwlock_t, read_lock, read_unlock)
__SIM_SPIN_GUARDS(write_lock, rwlock_t, write_lock, write_unlock)
__SIM_TRY_GUARDS(spinlock, spin_trylock)
__SIM_TRY_GUARDS(raw_spinlock, raw_spin_trylock)
__SIM_PLAIN_GUARD(raw_spinlock_nested, raw_spinlock_t, raw_spin_lock, raw_spin_unlock)

__SIM_PLAIN_GUARD(mutex, struct mutex, mutex_lock, mutex_unlock)
DEFINE_LOCK_GUARD_1_COND(mutex, _try, mutex_trylock(_T->lock))
DEFINE_LOCK_GUARD_1_COND(mutex, _intr, !mutex_lock_interruptible(_T->lock))
__SIM_PLAIN_GUARD(rwsem_read, struct rw_semaphore, down_read, up_read)
DEFINE_LOCK_GUARD_1_COND(rwsem_read, _try, down_read_trylock(_T->lock))
DEFINE_LOCK_GUARD_1_COND(rwsem_read, _intr, !down_read_interruptible(_T->lock))
__SIM_PLAIN_GUARD(rwsem_write, struct rw_semaphore, down_write, up_write)
DEFINE_LOCK_GUARD_1_COND(rwsem_write, _try, down_write_trylock(_T->lock))
DEFINE_LOCK_GUARD_1_COND(rwsem_write, _kill, !down_write_killable(_T->lock))
__SIM_PLAIN_GUARD(percpu_read, struct percpu_rw_semaphore, percpu_down_read, percpu_up_read)
__SIM_PLAIN_GUARD(percpu_write, struct percpu_rw_semaphore, percpu_down_write, percpu_up_write)

DEFINE_LOCK_GUARD_0(rcu, rcu_read_lock(), rcu_read_unlock())
DEFINE_LOCK_GUARD_1(srcu, struct srcu_struct, _T->idx = srcu_read_lock(_T->lock), srcu_read_unlock(_T->lock, _T->idx), int idx)
DEFINE_LOCK_GUARD_0(preempt, preempt_disable(), preempt_enable())
DEFINE_LOCK_GUARD_0(preempt_notrace, preempt_disable(), preempt_enable())
DEFINE_LOCK_GUARD_0(migrate, migrate_disable(), migrate_enable())
DEFINE_LOCK_GUARD_0(irq, local_irq_disable(), local_irq_enable())
DEFINE_LOCK_GUARD_0(irqsave, local_irq_save(_T->flags), local_irq_restore(_T->flags), unsigned long flags)
