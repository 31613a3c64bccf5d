/* Waiting on a variable or a bit. All share one queue, on which a wake-up reaches only those with its key. */
struct __sim_keyed_wait {
	wait_queue_entry_t wait;
	const void *address;
	/* -1 for a variable. */
	int bit;
};

static DECLARE_WAIT_QUEUE_HEAD(__sim_keyed_queue);

static int __sim_wake_keyed(wait_queue_entry_t *wait, unsigned int mode, int flags, void *key)
{
	struct __sim_keyed_wait *waiter = (void *)wait, *wanted = key;

	return waiter->address == wanted->address && waiter->bit == wanted->bit && autoremove_wake_function(wait, mode, flags, key);
}

/* Wakes those who wait on this bit. Like waitqueue_active() it orders nothing, so a full barrier must come first. */
static inline void wake_up_bit(const void *address, int bit)
{
	struct __sim_keyed_wait key = { .address = address, .bit = bit };

	if (waitqueue_active(&__sim_keyed_queue))
		__wake_up(&__sim_keyed_queue, TASK_NORMAL, 1, &key);
}

/* Wakes those who wait on this variable. It orders nothing, so a full barrier must come first. */
#define wake_up_var(variable) wake_up_bit(variable, -1)
#define clear_and_wake_up_bit(bit, word) (clear_bit_unlock(bit, word), smp_mb__after_atomic(), wake_up_bit(word, bit))

#define __sim_wait_keyed(where, which, condition, state, sleep) ({			\
	__sim_may_sleep();								\
	if (!(condition)) {								\
		struct __sim_keyed_wait __keyed = { .address = (where), .bit = (which) };	\
		init_wait(&__keyed.wait);						\
		__keyed.wait.func = __sim_wake_keyed;					\
		while (prepare_to_wait(&__sim_keyed_queue, &__keyed.wait, state), !(condition))	\
			sleep;								\
		finish_wait(&__sim_keyed_queue, &__keyed.wait);				\
	}										\
	0; })

/* Sleeps until the condition holds. It is tested again only after wake_up_var() on the same address. */
#define wait_var_event(variable, condition) ((void)__sim_wait_keyed(variable, -1, condition, TASK_UNINTERRUPTIBLE, schedule()))
#define wait_var_event_io(variable, condition) wait_var_event(variable, condition)
#define wait_var_event_killable(variable, condition) __sim_wait_keyed(variable, -1, condition, TASK_KILLABLE, schedule())
#define wait_var_event_interruptible(variable, condition) __sim_wait_keyed(variable, -1, condition, TASK_INTERRUPTIBLE, schedule())

/* As wait_var_event(), but the time may run out at any point. Gives 0 if the condition is then false. */
#define wait_var_event_timeout(variable, condition, timeout) ({				\
	long __left = (timeout);							\
	bool __met;									\
	__sim_wait_keyed(variable, -1, (__met = (condition)) || !__left, TASK_UNINTERRUPTIBLE, __left = schedule_timeout(__left));	\
	__met ? __left ?: 1 : 0; })

/* Sleeps until a bit is clear, as an acquire, and gives 0. It is tested again only after wake_up_bit(). */
#define wait_on_bit(word, bit, state) __sim_wait_keyed(word, bit, !test_bit_acquire(bit, word), state, schedule())
#define wait_on_bit_io(word, bit, state) wait_on_bit(word, bit, state)
