/* Lockdep's annotations. It is off, so they check nothing. */
struct lock_class_key { char unused; };
struct lockdep_map { char unused; };

#define SINGLE_DEPTH_NESTING 1

#define lockdep_assert(condition) ((void)0)
#define lockdep_assert_once(condition) ((void)0)
#define lockdep_assert_held(lock) ((void)0)
#define lockdep_assert_held_once(lock) ((void)0)
#define lockdep_assert_held_read(lock) ((void)0)
#define lockdep_assert_held_write(lock) ((void)0)
#define lockdep_assert_not_held(lock) ((void)0)
#define lockdep_assert_irqs_disabled() ((void)0)
#define lockdep_assert_irqs_enabled() ((void)0)
#define lockdep_assert_preemption_disabled() ((void)0)
#define lockdep_is_held(lock) 1
#define lockdep_set_class(lock, key) ((void)0)
#define lockdep_set_subclass(lock, subclass) ((void)0)
#define lockdep_init_map(...) ((void)0)
#define lockdep_register_key(key) ((void)0)
#define lockdep_unregister_key(key) ((void)0)
#define RCU_LOCKDEP_WARN(condition, message) ((void)0)
#define rwsem_acquire(...) ((void)0)
#define rwsem_acquire_read(...) ((void)0)
#define rwsem_release(...) ((void)0)
#define mutex_acquire(...) ((void)0)
#define mutex_release(...) ((void)0)
