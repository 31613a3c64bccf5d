/*
 * Atomics. These macros serve any width, so each `atomic_` name also gets its `atomic64_` and
 * `atomic_long_` twins. A macro `__ordered_NAME(order, …)` gives NAME, which is fully ordered,
 * and NAME_relaxed, NAME_acquire and NAME_release. See ../primitives.ts.
 */
typedef struct { int counter; } atomic_t;
typedef struct { s64 counter; } atomic64_t;
typedef struct { long counter; } atomic_long_t;

#define ATOMIC_INIT(value) { (value) }
#define ATOMIC64_INIT(value) { (value) }
#define ATOMIC_LONG_INIT(value) { (value) }

/* Stores a value atomically, and gives the old one. */
#define __ordered_xchg(order, pointer, value) __sim_update(*(pointer), __SIM_EXCHANGE, value, 0, order)
#define __ordered_atomic_xchg(order, atomic, value) __ordered_xchg(order, &(atomic)->counter, value)

/* Stores `value` if the old value is `expected`, and gives the old one. If it fails, it orders nothing. */
#define __ordered_cmpxchg(order, pointer, expected, value) __sim_update(*(pointer), __SIM_COMPARE_EXCHANGE, value, expected, order)
#define __ordered_cmpxchg64(order, pointer, expected, value) __ordered_cmpxchg(order, pointer, expected, value)
#define __ordered_atomic_cmpxchg(order, atomic, expected, value) __ordered_cmpxchg(order, &(atomic)->counter, expected, value)

/* As cmpxchg, but gives whether it stored. If not, *expected gets the value that it found. */
#define __ordered_try_cmpxchg(order, pointer, expected, value) ({			\
	typeof(pointer) __expected = (void *)(expected);				\
	__auto_type __wanted = *__expected;						\
	__auto_type __found = __ordered_cmpxchg(order, pointer, __wanted, value);	\
	if (__found != __wanted)							\
		*__expected = __found;							\
	(bool)(__found == __wanted); })
#define __ordered_try_cmpxchg64(order, pointer, expected, value) __ordered_try_cmpxchg(order, pointer, expected, value)
#define __ordered_atomic_try_cmpxchg(order, atomic, expected, value) __ordered_try_cmpxchg(order, &(atomic)->counter, expected, value)

/* A marked read or write of an atomic. It orders nothing. */
#define atomic_read(atomic) READ_ONCE((atomic)->counter)
#define atomic_set(atomic, value) WRITE_ONCE((atomic)->counter, value)

#define atomic_read_acquire(atomic) smp_load_acquire(&(atomic)->counter)
#define atomic_set_release(atomic, value) smp_store_release(&(atomic)->counter, value)

/* Updates an atomic and gives its old value. */
#define __ordered_atomic_fetch_add(order, value, atomic) __sim_update((atomic)->counter, __SIM_ADD, value, 0, order)
#define __ordered_atomic_fetch_sub(order, value, atomic) __ordered_atomic_fetch_add(order, -(typeof((atomic)->counter))(value), atomic)
#define __ordered_atomic_fetch_inc(order, atomic) __ordered_atomic_fetch_add(order, 1, atomic)
#define __ordered_atomic_fetch_dec(order, atomic) __ordered_atomic_fetch_add(order, -1, atomic)
#define __ordered_atomic_fetch_and(order, value, atomic) __sim_update((atomic)->counter, __SIM_AND, value, 0, order)
#define __ordered_atomic_fetch_andnot(order, value, atomic) __ordered_atomic_fetch_and(order, ~(typeof((atomic)->counter))(value), atomic)
#define __ordered_atomic_fetch_or(order, value, atomic) __sim_update((atomic)->counter, __SIM_OR, value, 0, order)
#define __ordered_atomic_fetch_xor(order, value, atomic) __sim_update((atomic)->counter, __SIM_XOR, value, 0, order)

/* Updates an atomic and gives its new value. */
#define __ordered_atomic_add_return(order, value, atomic)				\
	({ typeof((atomic)->counter) __added = (value); __ordered_atomic_fetch_add(order, __added, atomic) + __added; })
#define __ordered_atomic_sub_return(order, value, atomic) __ordered_atomic_add_return(order, -(typeof((atomic)->counter))(value), atomic)
#define __ordered_atomic_inc_return(order, atomic) __ordered_atomic_add_return(order, 1, atomic)
#define __ordered_atomic_dec_return(order, atomic) __ordered_atomic_add_return(order, -1, atomic)
#define __ordered_atomic_add_negative(order, value, atomic) ((bool)(__ordered_atomic_add_return(order, value, atomic) < 0))

/* Updates an atomic and gives nothing. It orders nothing, and smp_rmb() does not count it as a read. */
#define atomic_add(value, atomic) ((void)__ordered_atomic_fetch_add(__SIM_NO_RETURN, value, atomic))
#define atomic_sub(value, atomic) ((void)__ordered_atomic_fetch_sub(__SIM_NO_RETURN, value, atomic))
#define atomic_inc(atomic) atomic_add(1, atomic)
#define atomic_dec(atomic) atomic_add(-1, atomic)
#define atomic_and(value, atomic) ((void)__ordered_atomic_fetch_and(__SIM_NO_RETURN, value, atomic))
#define atomic_andnot(value, atomic) ((void)__ordered_atomic_fetch_andnot(__SIM_NO_RETURN, value, atomic))
#define atomic_or(value, atomic) ((void)__ordered_atomic_fetch_or(__SIM_NO_RETURN, value, atomic))
#define atomic_xor(value, atomic) ((void)__ordered_atomic_fetch_xor(__SIM_NO_RETURN, value, atomic))

/* Updates an atomic and gives whether it is now 0. It is fully ordered. */
#define atomic_dec_and_test(atomic) ((bool)(atomic_dec_return(atomic) == 0))
#define atomic_inc_and_test(atomic) ((bool)(atomic_inc_return(atomic) == 0))
#define atomic_sub_and_test(value, atomic) ((bool)(atomic_sub_return(value, atomic) == 0))

/* Adds unless the atomic holds the refused value. It is fully ordered if it adds, else not at all. */
#define atomic_fetch_add_unless(atomic, value, refused) __sim_update((atomic)->counter, __SIM_ADD_UNLESS, value, refused, __SIM_FULL)
#define atomic_add_unless(atomic, value, refused)					\
	({ typeof((atomic)->counter) __refused = (refused); (bool)(atomic_fetch_add_unless(atomic, value, __refused) != __refused); })
#define atomic_inc_not_zero(atomic) atomic_add_unless(atomic, 1, 0)

/* Gives the old value minus 1, and stores that unless it is negative. */
#define atomic_dec_if_positive(atomic) ({						\
	__auto_type __counter = &(atomic)->counter;					\
	__auto_type __seen = READ_ONCE(*__counter);					\
	while (__seen > 0 && !try_cmpxchg(__counter, &__seen, __seen - 1))		\
		;									\
	__seen - 1; })
