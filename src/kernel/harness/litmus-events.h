/*
 * For checking a litmus test against the axioms of the kernel's memory model. There a lock, a
 * read-side section or a grace period is an event, and not code that waits. Each `__rt_` call below
 * is one such event: see checks/litmus/axioms/process.ts.
 */
#ifdef SIM_OVERRIDE
void __rt_spin_lock(void *lock);
int __rt_spin_trylock(void *lock);
int __rt_spin_is_locked(void *lock);
void __rt_spin_unlock(void *lock);
void __rt_after_unlock_lock(void);
void __rt_rcu_lock(void);
void __rt_rcu_unlock(void);
void __rt_sync_rcu(void);
int __rt_srcu_lock(void *srcu);
void __rt_srcu_unlock(void *srcu, int index);
void __rt_sync_srcu(void *srcu);
void __rt_after_srcu_unlock(void);

#define spin_lock(lock) __rt_spin_lock(lock)
#define spin_trylock(lock) __rt_spin_trylock(lock)
#define spin_is_locked(lock) __rt_spin_is_locked(lock)
#define spin_unlock(lock) __rt_spin_unlock(lock)
#define smp_mb__after_unlock_lock() __rt_after_unlock_lock()

#define rcu_read_lock() __rt_rcu_lock()
#define rcu_read_unlock() __rt_rcu_unlock()
#define synchronize_rcu() __rt_sync_rcu()

#define srcu_read_lock(srcu) __rt_srcu_lock(srcu)
#define srcu_down_read(srcu) __rt_srcu_lock(srcu)
#define srcu_read_unlock(srcu, index) __rt_srcu_unlock(srcu, index)
#define srcu_up_read(srcu, index) __rt_srcu_unlock(srcu, index)
#define synchronize_srcu(srcu) __rt_sync_srcu(srcu)
#define smp_mb__after_srcu_read_unlock() __rt_after_srcu_unlock()
#endif
