/* Mutexes and semaphores. Waiting for one may sleep. locks.h has what they share with spinlocks. */

/* Gives 0 once `take` has the lock. With a signal pending it gives -EINTR, as if it had had to wait. */
#define __sim_unless_signal(state, take) (signal_pending_state(state, current) ? (__sim_may_sleep(), -EINTR) : (take, 0))

struct mutex { __SIM_LOCK_HEAD; };

#define __MUTEX_INITIALIZER(name) { 0 }
#define DEFINE_MUTEX(name) struct mutex name = { 0 }
#define mutex_init(lock) __sim_lock_init(lock)
#define __mutex_init(lock, name, key) __sim_lock_init_keyed(lock, key)
#define mutex_init_with_key(lock, key) __sim_lock_init_keyed(lock, key)
#define mutex_destroy(lock) ((void)(lock))

/* Sleeps until the mutex is free and takes it, as an acquire. */
#define mutex_lock(lock) mutex_lock_nested(lock, 0)
#define mutex_lock_nested(lock, subclass) __sim_lock(lock, __SIM_SLEEPS, subclass)
#define mutex_lock_nest_lock(lock, outer) mutex_lock(lock)
#define mutex_lock_io(lock) mutex_lock(lock)
#define mutex_lock_io_nested(lock, subclass) mutex_lock_nested(lock, subclass)

/* As mutex_lock(), and gives 0. After a signal it gives -EINTR, without the mutex. */
#define mutex_lock_interruptible(lock) mutex_lock_interruptible_nested(lock, 0)
#define mutex_lock_interruptible_nested(lock, subclass) __sim_unless_signal(TASK_INTERRUPTIBLE, mutex_lock_nested(lock, subclass))
#define mutex_lock_killable(lock) mutex_lock_killable_nested(lock, 0)
#define mutex_lock_killable_nested(lock, subclass) __sim_unless_signal(TASK_KILLABLE, mutex_lock_nested(lock, subclass))
#define mutex_lock_killable_nest_lock(lock, outer) mutex_lock_killable(lock)

/* Takes a mutex if it is free, and gives whether it did. */
#define mutex_trylock(lock) __sim_trylock(lock, __SIM_SLEEPS)
#define mutex_trylock_nest_lock(lock, outer) mutex_trylock(lock)

/* Releases a mutex, as a release. Only its holder may. */
#define mutex_unlock(lock) __sim_unlock(lock, __SIM_SLEEPS)
#define mutex_is_locked(lock) spin_is_locked(lock)

struct rw_semaphore { __SIM_LOCK_HEAD, __readers; };

#define __RWSEM_INITIALIZER(name) { 0 }
#define DECLARE_RWSEM(name) struct rw_semaphore name = { 0 }
#define init_rwsem(lock) __sim_lock_init(lock)
#define __init_rwsem(lock, name, key) __sim_lock_init_keyed(lock, key)

/* Takes the semaphore beside other readers, as an acquire. It waits for a writer, even one that only waits itself. */
#define down_read(lock) down_read_nested(lock, 0)
#define down_read_nested(lock, subclass) __sim_lock_read(lock, __SIM_SLEEPS, subclass)
#define down_read_non_owner(lock)								\
	({ struct rw_semaphore *__lent = (lock); down_read(__lent); __sim_unlist_lock(__lent, __SIM_SHARED); })
#define down_read_interruptible(lock) __sim_unless_signal(TASK_INTERRUPTIBLE, down_read(lock))
#define down_read_killable(lock) down_read_killable_nested(lock, 0)
#define down_read_killable_nested(lock, subclass) __sim_unless_signal(TASK_KILLABLE, down_read_nested(lock, subclass))
#define down_read_trylock(lock) __sim_trylock_read(lock, __SIM_SLEEPS)

#define up_read(lock) __sim_unlock_read(lock, __SIM_SLEEPS)
#define up_read_non_owner(lock) up_read(lock)

/* Takes the semaphore with no reader and no other writer, as an acquire. */
#define down_write(lock) down_write_nested(lock, 0)
#define down_write_nested(lock, subclass) __sim_lock_write(lock, __SIM_SLEEPS, subclass)
#define down_write_nest_lock(lock, outer) down_write(lock)
#define down_write_killable(lock) down_write_killable_nested(lock, 0)
#define down_write_killable_nested(lock, subclass) __sim_unless_signal(TASK_KILLABLE, down_write_nested(lock, subclass))
#define down_write_trylock(lock) __sim_trylock_write(lock, __SIM_SLEEPS)

#define up_write(lock) __sim_unlock(lock, __SIM_SLEEPS)

/* Makes the writer a reader, with no moment at which another writer could get in. */
#define downgrade_write(lock) ({								\
	struct rw_semaphore *__written = (lock);						\
	__sim_try(__written, __SIM_SLEEPS | __SIM_SHARED, (__sim_add_readers(1, __SIM_ONCE), true));	\
	up_write(__written); })

#define rwsem_is_locked(lock) ({ __auto_type __lock = (lock); READ_ONCE(__lock->owner) || READ_ONCE(__lock->__readers); })

struct percpu_rw_semaphore { __SIM_LOCK_HEAD, __readers; };

#define DEFINE_PERCPU_RWSEM(name) struct percpu_rw_semaphore name = { 0 }
#define DEFINE_STATIC_PERCPU_RWSEM(name) static DEFINE_PERCPU_RWSEM(name)
#define percpu_init_rwsem(lock) (init_rwsem(lock), 0)
#define percpu_free_rwsem(lock) ((void)(lock))
#define percpu_down_read(lock) down_read(lock)
#define percpu_down_read_freezable(lock, freezes) down_read(lock)
#define percpu_down_read_trylock(lock) down_read_trylock(lock)
#define percpu_up_read(lock) up_read(lock)
#define percpu_down_write(lock) down_write(lock)
#define percpu_up_write(lock) up_write(lock)

/* A count of places. It has no owner, so it is no lock: any thread may give a place back. */
struct semaphore { unsigned int count; };

#define __SEMAPHORE_INITIALIZER(name, places) { (places) }

/* Before Linux 6.4 it took no count, and had one place. */
#define DEFINE_SEMAPHORE(name, ...) struct semaphore name = { __sim_second(name, ##__VA_ARGS__, 1) }
#define sema_init(semaphore, places) ((void)((semaphore)->count = (places)))

/* Takes a place if there is one. Unlike other trylocks it gives 0 if it did. */
#define down_trylock(semaphore) (!__sim_update((semaphore)->count, __SIM_ADD_UNLESS, -1, 0, __SIM_ACQUIRE))

/* Sleeps until there is a place and takes it, as an acquire. */
static inline void down(struct semaphore *semaphore)
{
	__sim_may_sleep();
	sim_when(READ_ONCE(semaphore->count))
		(void)down_trylock(semaphore);
}
#define down_interruptible(semaphore) __sim_unless_signal(TASK_INTERRUPTIBLE, down(semaphore))
#define down_killable(semaphore) __sim_unless_signal(TASK_KILLABLE, down(semaphore))

/* As down(), and gives 0. The time may run out at any point while there is no place, which gives -ETIME. */
#define down_timeout(semaphore, timeout) (msleep(timeout), down_trylock(semaphore) ? -ETIME : 0)

/* Gives a place back, as a release. */
#define up(semaphore) ((void)__sim_update((semaphore)->count, __SIM_ADD, 1, 0, __SIM_RELEASE))
