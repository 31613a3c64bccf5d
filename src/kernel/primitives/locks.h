/*
 * What all locks share, and the locks that spin. Every lock is set up by __sim_lock_init(), taken
 * by __sim_acquire() or __sim_try(), and given back by __sim_release(). Those are macros, so that
 * a thread which waits is shown at its own line. A lock begins with `owner`: its holder's number plus one.
 */

/* How a lock is held. */
enum { __SIM_SPINS = 1, __SIM_SLEEPS = 2, __SIM_SHARED = 4 };

/* Before a wait for a lock. A trylock does not come here. */
static inline void __sim_lock_wanted(const void *lock, unsigned int how, int subclass)
{
	__sim_tell("wanted", lock, how, subclass);
	if (how & __SIM_SLEEPS)
		__sim_may_sleep();
	__sim_order(lock, how, subclass);
}

static inline void __sim_lock_taken(const void *lock, unsigned int how, int subclass)
{
	__sim_tell("taken", lock, how);
	__rt_pin(lock, 1);
	if (how & __SIM_SPINS)
		__sim_here->spinlocks++;
	__sim_list_lock(lock, how, subclass);
}

/* An interrupt reads the count of spinlocks. It changes only while the lock is held, so that one can come then. */
static inline void __sim_lock_leaving(const void *lock, unsigned int how)
{
	if (how & __SIM_SPINS)
		__sim_here->spinlocks--;
	__sim_unlist_lock(lock, how);
}

static inline void __sim_lock_released(const void *lock, unsigned int how)
{
	__sim_tell("released", lock, how);
	__rt_pin(lock, -1);
}

#define __sim_lock_init_keyed(lock, key) ({ __auto_type __new = (lock); *__new = (typeof(*__new)){}; lockdep_set_class(__new, key); })
#if __SIM_WHOLE_RUN
#define __sim_lock_init(lock) ({ static struct lock_class_key __class_key; __sim_lock_init_keyed(lock, &__class_key); })
#else
#define __sim_lock_init(lock) __sim_lock_init_keyed(lock, NULL)
#endif

/* The last argument does the work, on `__lock`. That of __sim_try() gives whether it took the lock. */
#define __sim_acquire(lock, how, subclass, take) ({						\
	__auto_type __lock = (lock);								\
	int __subclass = (subclass);								\
	__sim_show("next", "%o is taken", __lock);						\
	__sim_lock_wanted(__lock, how, __subclass);						\
	take;											\
	__sim_taken(how, __subclass); })
#define __sim_try(lock, how, take) ({ __auto_type __lock = (lock); (take) ? (__sim_taken(how, 0), 1) : 0; })
#define __sim_taken(how, subclass) (__sim_hold(__lock, "%o is held", __lock), __sim_lock_taken(__lock, how, subclass))
#define __sim_release(lock, how, give) ({							\
	__auto_type __lock = (lock);								\
	__sim_lock_leaving(__lock, how);							\
	give;											\
	__sim_lock_released(__lock, how); })

/* A lock with one holder. */
#define __sim_lock(lock, how, subclass) __sim_acquire(lock, how, subclass, __rt_lock(&__lock->owner))
#define __sim_trylock(lock, how) __sim_try(lock, how, __rt_trylock(&__lock->owner))
#define __sim_unlock(lock, how) __sim_release(lock, how, __rt_unlock(&__lock->owner))

/*
 * A lock with one writer or many readers. A writer becomes the owner and then waits for the readers
 * to leave, so it keeps new ones out: taking the read side twice can deadlock, as in the kernel.
 */
#define __sim_no_readers() (!smp_load_acquire(&__lock->__readers))
#define __sim_no_writer() (!smp_load_acquire(&__lock->owner))
#define __sim_add_readers(count, order) __sim_update(__lock->__readers, __SIM_ADD, count, 0, order)

#define __sim_lock_write(lock, how, subclass)							\
	__sim_acquire(lock, how, subclass, __rt_lock(&__lock->owner); sim_await(__sim_no_readers()))
#define __sim_trylock_write(lock, how)								\
	__sim_try(lock, how, ({ bool __free; sim_atomic __free = __sim_no_readers() && __rt_trylock(&__lock->owner); __free; }))
#define __sim_lock_read(lock, how, subclass)							\
	__sim_acquire(lock, (how) | __SIM_SHARED, subclass, sim_when(__sim_no_writer()) __sim_add_readers(1, __SIM_ACQUIRE))
#define __sim_trylock_read(lock, how)								\
	__sim_try(lock, (how) | __SIM_SHARED,							\
		  ({ bool __free; sim_atomic if ((__free = __sim_no_writer())) __sim_add_readers(1, __SIM_ACQUIRE); __free; }))
#define __sim_unlock_read(lock, how)								\
	__sim_release(lock, (how) | __SIM_SHARED,						\
		      if (!__sim_add_readers(-1, __SIM_RELEASE)) __sim_fail("bad-unlock", "%o has no reader to release it", __lock))

/* The forms of a lock that mask. The mask comes first and goes last. */
#define __sim_masked(what, take) (__sim_mask(what, true, false), take)
#define __sim_unmasked(what, give) (give, (void)__sim_mask(what, false, false))
#define __sim_irqs_saved(flags, take) ((flags) = __sim_mask(__SIM_IRQS, true, false), take)
#define __sim_irqs_restored(flags, give) (give, local_irq_restore(flags))
#define __sim_try_masked(what, take) (__sim_masked(what, take) ? 1 : (__sim_mask(what, false, false), 0))

typedef struct spinlock { __SIM_LOCK_HEAD; } spinlock_t;
typedef struct raw_spinlock { __SIM_LOCK_HEAD; } raw_spinlock_t;

#define __SPIN_LOCK_UNLOCKED(name) { 0 }
#define __RAW_SPIN_LOCK_UNLOCKED(name) { 0 }
#define DEFINE_SPINLOCK(name) spinlock_t name = { 0 }
#define DEFINE_RAW_SPINLOCK(name) raw_spinlock_t name = { 0 }
#define spin_lock_init(lock) __sim_lock_init(lock)

/* Waits for a lock and takes it, as an acquire. Its holder may not sleep. */
#define spin_lock(lock) __sim_lock(lock, __SIM_SPINS, 0)
#define spin_lock_nested(lock, subclass) __sim_lock(lock, __SIM_SPINS, subclass)
#define spin_lock_nest_lock(lock, outer) spin_lock(lock)

/* Masks softirqs or interrupts on this CPU, then takes the lock. */
#define spin_lock_bh(lock) __sim_masked(__SIM_SOFTIRQS, spin_lock(lock))
#define spin_lock_irq(lock) __sim_masked(__SIM_IRQS, spin_lock(lock))
#define spin_lock_irqsave(lock, flags) __sim_irqs_saved(flags, spin_lock(lock))
#define spin_lock_irqsave_nested(lock, flags, subclass) __sim_irqs_saved(flags, spin_lock_nested(lock, subclass))

/* Releases a lock, as a release. */
#define spin_unlock(lock) __sim_unlock(lock, __SIM_SPINS)

/* Releases the lock, then unmasks. The _irq form enables interrupts even if they were masked before. */
#define spin_unlock_bh(lock) __sim_unmasked(__SIM_SOFTIRQS, spin_unlock(lock))
#define spin_unlock_irq(lock) __sim_unmasked(__SIM_IRQS, spin_unlock(lock))
#define spin_unlock_irqrestore(lock, flags) __sim_irqs_restored(flags, spin_unlock(lock))

/* Takes a lock if it is free, and gives whether it did. If not, it leaves nothing masked. */
#define spin_trylock(lock) __sim_trylock(lock, __SIM_SPINS)
#define spin_trylock_bh(lock) __sim_try_masked(__SIM_SOFTIRQS, spin_trylock(lock))
#define spin_trylock_irq(lock) __sim_try_masked(__SIM_IRQS, spin_trylock(lock))
#define spin_trylock_irqsave(lock, flags) (__sim_irqs_saved(flags, spin_trylock(lock)) ? 1 : (local_irq_restore(flags), 0))

#define spin_is_locked(lock) (READ_ONCE((lock)->owner) != 0)
#define assert_spin_locked(lock) BUG_ON(!spin_is_locked(lock))

typedef struct rwlock { __SIM_LOCK_HEAD, __readers; } rwlock_t;

#define __RW_LOCK_UNLOCKED(name) { 0 }
#define DEFINE_RWLOCK(name) rwlock_t name = { 0 }
#define rwlock_init(lock) __sim_lock_init(lock)

/* Takes a spinning lock beside other readers, as an acquire. It waits for a writer, even one that only waits itself. */
#define read_lock(lock) __sim_lock_read(lock, __SIM_SPINS, 0)
#define read_lock_bh(lock) __sim_masked(__SIM_SOFTIRQS, read_lock(lock))
#define read_lock_irq(lock) __sim_masked(__SIM_IRQS, read_lock(lock))
#define read_lock_irqsave(lock, flags) __sim_irqs_saved(flags, read_lock(lock))
#define read_trylock(lock) __sim_trylock_read(lock, __SIM_SPINS)

#define read_unlock(lock) __sim_unlock_read(lock, __SIM_SPINS)
#define read_unlock_bh(lock) __sim_unmasked(__SIM_SOFTIRQS, read_unlock(lock))
#define read_unlock_irq(lock) __sim_unmasked(__SIM_IRQS, read_unlock(lock))
#define read_unlock_irqrestore(lock, flags) __sim_irqs_restored(flags, read_unlock(lock))

/* Takes a spinning lock with no reader and no other writer, as an acquire. */
#define write_lock(lock) __sim_lock_write(lock, __SIM_SPINS, 0)
#define write_lock_nested(lock, subclass) __sim_lock_write(lock, __SIM_SPINS, subclass)
#define write_lock_bh(lock) __sim_masked(__SIM_SOFTIRQS, write_lock(lock))
#define write_lock_irq(lock) __sim_masked(__SIM_IRQS, write_lock(lock))
#define write_lock_irqsave(lock, flags) __sim_irqs_saved(flags, write_lock(lock))
#define write_trylock(lock) __sim_trylock_write(lock, __SIM_SPINS)

#define write_unlock(lock) spin_unlock(lock)
#define write_unlock_bh(lock) spin_unlock_bh(lock)
#define write_unlock_irq(lock) spin_unlock_irq(lock)
#define write_unlock_irqrestore(lock, flags) spin_unlock_irqrestore(lock, flags)
