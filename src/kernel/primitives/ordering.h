/* Marked accesses and barriers. */

/* One read that the compiler may not split, repeat or drop. It orders nothing. */
#define READ_ONCE(place) __sim_load(place, __SIM_ONCE)

/* One write that the compiler may not split, repeat or drop. It orders nothing. */
#define WRITE_ONCE(place, value) ((void)__sim_store(place, value, __SIM_ONCE))

#define ACCESS_ONCE(place) (place)

/* A read that comes before all later accesses of this CPU. */
#define smp_load_acquire(pointer) __sim_load(*(pointer), __SIM_ACQUIRE)

/* A write that comes after all earlier accesses of this CPU. */
#define smp_store_release(pointer, value) ((void)__sim_store(*(pointer), value, __SIM_RELEASE))

/* A write, then a full barrier. */
#define smp_store_mb(place, value) (WRITE_ONCE(place, value), smp_mb())

/* A full barrier: all earlier accesses come before all later ones, for every CPU. Example: missing-barrier.patch */
#define smp_mb() __rt_fence(0)
#define mb() smp_mb()

/* Earlier reads come before later reads. */
#define smp_rmb() __rt_fence(1)
#define rmb() smp_rmb()

/* Earlier writes come before later writes. */
#define smp_wmb() __rt_fence(2)
#define wmb() smp_wmb()

/* Orders all earlier accesses before the next atomic update and all that follows it. It does nothing for a plain store. */
#define smp_mb__before_atomic() __rt_fence(3)

/* Orders the last atomic update, and all before it, before all later accesses. It does nothing for a plain store. */
#define smp_mb__after_atomic() __rt_fence(4)

/* Makes the lock just taken a full barrier. */
#define smp_mb__after_spinlock() __rt_fence(5)

/* Makes an unlock and the lock just taken a full barrier. */
#define smp_mb__after_unlock_lock() smp_mb()
#define smp_mb__after_srcu_read_unlock() smp_mb()

#define dma_rmb() smp_rmb()
#define dma_wmb() smp_wmb()

/* Waits until the condition on VAL, the value at the pointer, holds. Gives that value. */
#define smp_cond_load_relaxed(pointer, condition)	\
	({ typeof(*(pointer)) VAL; while (VAL = READ_ONCE(*(pointer)), !(condition)) sim_yield(); VAL; })
#define smp_cond_load_acquire(pointer, condition)	\
	({ __auto_type __met = smp_cond_load_relaxed(pointer, condition); smp_rmb(); __met; })

#define smp_acquire__after_ctrl_dep() smp_rmb()
#define smp_read_barrier_depends() ((void)0)
