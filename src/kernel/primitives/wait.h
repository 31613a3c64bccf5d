/* Wait queues: a lock and a list of entries, each with a function that wakes it. */
struct wait_queue_entry;
typedef int (*wait_queue_func_t)(struct wait_queue_entry *, unsigned int, int, void *);

typedef struct wait_queue_entry {
	unsigned int flags;
	void *private;
	wait_queue_func_t func;
	struct list_head entry;
} wait_queue_entry_t;

typedef struct wait_queue_head {
	spinlock_t lock;
	struct list_head head;
} wait_queue_head_t;

#define WQ_FLAG_EXCLUSIVE 0x01

#define __WAIT_QUEUE_HEAD_INITIALIZER(name) { .head = { &(name).head, &(name).head } }
#define DECLARE_WAIT_QUEUE_HEAD(name) wait_queue_head_t name = __WAIT_QUEUE_HEAD_INITIALIZER(name)
#define DECLARE_WAIT_QUEUE_HEAD_ONSTACK(name) DECLARE_WAIT_QUEUE_HEAD(name)
#define DECLARE_WAITQUEUE(name, task) wait_queue_entry_t name = { .private = (task), .func = default_wake_function }
#define DEFINE_WAIT_FUNC(name, function)						\
	wait_queue_entry_t name = { .private = current, .func = (function), .entry = { &(name).entry, &(name).entry } }

/* An entry for this task, which a wake-up takes off its queue. */
#define DEFINE_WAIT(name) DEFINE_WAIT_FUNC(name, autoremove_wake_function)

static inline void init_waitqueue_head(wait_queue_head_t *queue)
{
	__sim_lock_init_keyed(&queue->lock, NULL);
	INIT_LIST_HEAD(&queue->head);
}

static inline void __sim_wait_init(wait_queue_entry_t *wait, struct task_struct *task, wait_queue_func_t function)
{
	wait->flags = 0;
	wait->private = task;
	wait->func = function;
}
#define init_waitqueue_entry(wait, task) __sim_wait_init(wait, task, default_wake_function)
#define init_waitqueue_func_entry(wait, function) __sim_wait_init(wait, NULL, function)

static inline void init_wait_entry(wait_queue_entry_t *wait, int flags)
{
	__sim_wait_init(wait, current, autoremove_wake_function);
	wait->flags = flags;
	INIT_LIST_HEAD(&wait->entry);
}
#define init_wait(wait) init_wait_entry(wait, 0)

/*
 * Whether anyone is on the queue. A lockless read that orders nothing: without a barrier after
 * making the condition true, a waker can miss a waiter that has also missed the condition.
 */
#define waitqueue_active(queue) ((int)!list_empty(&(queue)->head))

/* A full barrier, then waitqueue_active(). */
#define wq_has_sleeper(queue) (smp_mb(), (bool)waitqueue_active(queue))
#define wq_has_single_sleeper(queue) list_is_singular(&(queue)->head)

/* Puts an entry first or last on a queue, or takes it off. The caller holds the queue's lock. */
#define __add_wait_queue(queue, wait) list_add(&(wait)->entry, &(queue)->head)
#define __add_wait_queue_entry_tail(queue, wait) list_add_tail(&(wait)->entry, &(queue)->head)
#define __remove_wait_queue(queue, wait) list_del(&(wait)->entry)
#define __add_wait_queue_exclusive(queue, wait) ((wait)->flags |= WQ_FLAG_EXCLUSIVE, __add_wait_queue(queue, wait))
#define __add_wait_queue_entry_tail_exclusive(queue, wait)				\
	((wait)->flags |= WQ_FLAG_EXCLUSIVE, __add_wait_queue_entry_tail(queue, wait))

/* Runs a statement under a queue's lock, with interrupts masked. */
#define __sim_with_lock(queue, ...) do {						\
	unsigned long __flags;								\
	spin_lock_irqsave(&(queue)->lock, __flags);					\
	__VA_ARGS__;									\
	spin_unlock_irqrestore(&(queue)->lock, __flags); } while (0)

/* Exclusive waiters go last, so that a wake-up reaches all the others before its count runs out. */
static inline void __sim_wait_add(wait_queue_head_t *queue, wait_queue_entry_t *wait, bool exclusive)
{
	__sim_hush();
	wait->flags = (wait->flags & ~WQ_FLAG_EXCLUSIVE) | exclusive;
	if (exclusive)
		__add_wait_queue_entry_tail(queue, wait);
	else
		__add_wait_queue(queue, wait);
	sim_note("Joins the wait queue %o.", queue);
}

/* Puts an entry on a queue, under its lock. That is no full barrier. */
static inline void add_wait_queue(wait_queue_head_t *queue, wait_queue_entry_t *wait)
{
	__sim_with_lock(queue, __sim_wait_add(queue, wait, false));
}

/* As add_wait_queue(), for an entry that counts against the number that a wake-up wakes. */
static inline void add_wait_queue_exclusive(wait_queue_head_t *queue, wait_queue_entry_t *wait)
{
	__sim_with_lock(queue, __sim_wait_add(queue, wait, true));
}

static inline void remove_wait_queue(wait_queue_head_t *queue, wait_queue_entry_t *wait)
{
	__sim_with_lock(queue, __remove_wait_queue(queue, wait));
}

static inline bool __sim_wait_prepare(wait_queue_head_t *queue, wait_queue_entry_t *wait, int state, bool exclusive)
{
	bool first = false;

	__sim_hush();
	sim_when(true) __sim_with_lock(queue, {
		if (list_empty(&wait->entry)) {
			first = list_empty(&queue->head);
			__sim_wait_add(queue, wait, exclusive);
		} else {
			wait->flags = (wait->flags & ~WQ_FLAG_EXCLUSIVE) | exclusive;
		}
		set_current_state(state);
	});
	return first;
}

/* Joins a queue, unless the entry is on one, and sets the task's state with a full barrier. Test the condition next. */
#define prepare_to_wait(queue, wait, state) ((void)__sim_wait_prepare(queue, wait, state, false))

/* As prepare_to_wait(), as an exclusive waiter at the end of the queue. Gives whether the queue was empty. */
#define prepare_to_wait_exclusive(queue, wait, state) __sim_wait_prepare(queue, wait, state, true)

/* As prepare_to_wait(), for an entry that says itself whether it is exclusive. Gives 0: no signal comes. */
#define prepare_to_wait_event(queue, wait, state) (__sim_wait_prepare(queue, wait, state, (wait)->flags & WQ_FLAG_EXCLUSIVE), 0L)

/* Marks the task as running, and leaves the queue if no wake-up has taken the entry off. */
static inline void finish_wait(wait_queue_head_t *queue, wait_queue_entry_t *wait)
{
	__sim_hush();
	__set_current_state(TASK_RUNNING);
	sim_atomic
		if (smp_load_acquire(&wait->entry.next) == &wait->entry && wait->entry.prev == &wait->entry)
			return;
	sim_when(true) __sim_with_lock(queue, list_del_init(&wait->entry));
}

/* Wakes the entry's task, and gives whether it slept. */
static inline int default_wake_function(wait_queue_entry_t *wait, unsigned int mode, int flags, void *key)
{
	return wake_up_state(wait->private, mode);
}

/* Wakes the entry's task. If it slept, the entry leaves its queue and the result is 1. */
static inline int autoremove_wake_function(wait_queue_entry_t *wait, unsigned int mode, int flags, void *key)
{
	__sim_hush();
	sim_atomic {
		if (!wake_up_state(wait->private, mode))
			return 0;
		wait->entry.prev->next = wait->entry.next;
		wait->entry.next->prev = wait->entry.prev;
		wait->entry.prev = &wait->entry;
		smp_store_release(&wait->entry.next, &wait->entry);
		return 1;
	}
}

static inline int __sim_wake(wait_queue_head_t *queue, unsigned int mode, int limit, void *key)
{
	struct list_head *next = queue->head.next;
	int woken = 0;

	__sim_hush();
	while (next != &queue->head) {
		wait_queue_entry_t *wait = container_of(next, wait_queue_entry_t, entry);
		wait_queue_func_t function;
		bool exclusive;
		int result;

		sim_atomic {
			exclusive = wait->flags & WQ_FLAG_EXCLUSIVE;
			function = wait->func;
			next = next->next;
		}
		result = function(wait, mode, 0, key);
		if (result < 0 || (result && exclusive && ++woken == limit))
			break;
	}
	return woken;
}

/* Calls each entry's function until `limit` exclusive ones have woken, or all if it is 0. Gives how many did. */
static inline int __wake_up(wait_queue_head_t *queue, unsigned int mode, int limit, void *key)
{
	int woken;

	__sim_with_lock(queue, woken = __sim_wake(queue, mode, limit, key));
	return woken;
}

/* Wakes one exclusive waiter, and all that are not exclusive. It is a full barrier only if it wakes a task. */
#define wake_up(queue) __wake_up(queue, TASK_NORMAL, 1, NULL)

/* Wakes up to this many exclusive waiters, or all for 0, and all that are not exclusive. Gives how many exclusive ones woke. */
#define wake_up_nr(queue, count) __wake_up(queue, TASK_NORMAL, count, NULL)

/* Wakes every waiter. */
#define wake_up_all(queue) __wake_up(queue, TASK_NORMAL, 0, NULL)

#define wake_up_interruptible(queue) __wake_up(queue, TASK_INTERRUPTIBLE, 1, NULL)
#define wake_up_interruptible_nr(queue, count) __wake_up(queue, TASK_INTERRUPTIBLE, count, NULL)
#define wake_up_interruptible_all(queue) __wake_up(queue, TASK_INTERRUPTIBLE, 0, NULL)
#define wake_up_locked(queue) ((void)__sim_wake(queue, TASK_NORMAL, 1, NULL))
#define __wake_up_locked_key(queue, mode, key) ((void)__sim_wake(queue, mode, 1, key))
#define wake_up_all_locked(queue) ((void)__sim_wake(queue, TASK_NORMAL, 0, NULL))

#define __sim_wait_event(queue, condition, state, exclusive, sleep) ({			\
	if (!(condition)) {								\
		DEFINE_WAIT(__wait);							\
		while (__sim_wait_prepare(&(queue), &__wait, state, exclusive), !(condition)) {	\
			sleep;								\
		}									\
		finish_wait(&(queue), &__wait);						\
	}										\
	0; })

#define __sim_sleep_until(queue, condition, state, exclusive) (__sim_may_sleep(), __sim_wait_event(queue, condition, state, exclusive, schedule()))

/* Sleeps on a queue until the condition holds. It is tested again only after a wake-up. */
#define wait_event(queue, condition) ((void)__sim_sleep_until(queue, condition, TASK_UNINTERRUPTIBLE, false))
#define io_wait_event(queue, condition) wait_event(queue, condition)
#define wait_event_idle(queue, condition) wait_event(queue, condition)
#define wait_event_killable(queue, condition) __sim_sleep_until(queue, condition, TASK_KILLABLE, false)
#define wait_event_interruptible(queue, condition) __sim_sleep_until(queue, condition, TASK_INTERRUPTIBLE, false)
#define wait_event_interruptible_exclusive(queue, condition) __sim_sleep_until(queue, condition, TASK_INTERRUPTIBLE, true)

/* As wait_event(), for a caller that holds a lock. The lock is dropped while it sleeps. */
#define wait_event_lock_irq(queue, condition, lock)					\
	((void)__sim_wait_event(queue, condition, TASK_UNINTERRUPTIBLE, false, spin_unlock_irq(&(lock)); schedule(); spin_lock_irq(&(lock))))

#define __sim_wait_timeout(queue, condition, state, timeout) ({				\
	long __left = (timeout);							\
	bool __met;									\
	__sim_may_sleep();								\
	__sim_wait_event(queue, (__met = (condition)) || !__left, state, false, __left = schedule_timeout(__left));	\
	__met ? __left ?: 1 : 0; })

/* As wait_event(), but the time may run out at any point. Gives 0 if the condition is then false. */
#define wait_event_timeout(queue, condition, timeout) __sim_wait_timeout(queue, condition, TASK_UNINTERRUPTIBLE, timeout)
#define wait_event_interruptible_timeout(queue, condition, timeout) __sim_wait_timeout(queue, condition, TASK_INTERRUPTIBLE, timeout)
