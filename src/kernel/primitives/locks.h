/* Spinlocks and mutexes. Each thread is a CPU of its own, so masking interrupts excludes nobody. */
typedef struct spinlock { unsigned int owner; } spinlock_t;
typedef struct raw_spinlock { unsigned int owner; } raw_spinlock_t;
struct mutex { unsigned int owner; };

#define __SPIN_LOCK_UNLOCKED(name) { 0 }
#define DEFINE_SPINLOCK(name) spinlock_t name = { 0 }
#define DEFINE_RAW_SPINLOCK(name) raw_spinlock_t name = { 0 }
#define DEFINE_MUTEX(name) struct mutex name = { 0 }
#define spin_lock_init(lock) ((void)((lock)->owner = 0))
#define mutex_init(lock) spin_lock_init(lock)

/* Waits for a lock and takes it, as an acquire. */
#define spin_lock(lock) __rt_lock(&(lock)->owner)
#define spin_lock_nested(lock, subclass) spin_lock(lock)
#define spin_lock_bh(lock) spin_lock(lock)
#define spin_lock_irq(lock) spin_lock(lock)
#define spin_lock_irqsave(lock, flags) ((flags) = 0, spin_lock(lock))
#define mutex_lock(lock) spin_lock(lock)

/* Releases a lock, as a release. */
#define spin_unlock(lock) __rt_unlock(&(lock)->owner)
#define spin_unlock_bh(lock) spin_unlock(lock)
#define spin_unlock_irq(lock) spin_unlock(lock)
#define spin_unlock_irqrestore(lock, flags) spin_unlock(lock)
#define mutex_unlock(lock) spin_unlock(lock)

/* Takes a lock if it is free, and gives whether it did. */
#define spin_trylock(lock) ((int)__rt_trylock(&(lock)->owner))
#define mutex_trylock(lock) spin_trylock(lock)

#define spin_is_locked(lock) (READ_ONCE((lock)->owner) != 0)
#define mutex_is_locked(lock) spin_is_locked(lock)

static inline void __sim_unguard(unsigned int **owner)
{
	__rt_unlock(*owner);
}

#define __sim_guard_lock(lock) unsigned int *__UNIQUE_ID(guard) __cleanup(__sim_unguard) =	\
	({ unsigned int *__owner = &(lock)->owner; __rt_lock(__owner); __owner; })
#define __sim_guard_spinlock __sim_guard_lock
#define __sim_guard_spinlock_irq __sim_guard_lock
#define __sim_guard_spinlock_irqsave __sim_guard_lock
#define __sim_guard_raw_spinlock __sim_guard_lock
#define __sim_guard_raw_spinlock_irq __sim_guard_lock
#define __sim_guard_raw_spinlock_irqsave __sim_guard_lock
#define __sim_guard_mutex __sim_guard_lock

/* guard(kind)(lock) takes the lock, and releases it on every way out of the enclosing block. */
#define guard(kind) __sim_guard_##kind

/* Holds the lock for the next statement or block. */
#define scoped_guard(kind, ...) for (guard(kind)(__VA_ARGS__), *__done = NULL; !__done; __done = (void *)1)
