/* Tasks and sleeping. Each thread is a task. No task gets a signal, or wakes without cause. */
struct task_struct {
	/* Its name before 5.14 was `state`. */
	union { unsigned int __state, state; };
	unsigned int flags;
	pid_t pid, tgid;
	int prio;
	unsigned int in_iowait;
	int pagefault_disabled;
	char comm[16];
	struct blk_plug *plug;
	struct bio_list *bio_list;
	struct io_context *io_context;
	const struct cred *cred, *real_cred;
	struct mm_struct *mm;
	spinlock_t alloc_lock;
	/* Older kernels throttle by queue. */
	struct gendisk *throttle_disk;
	struct request_queue *throttle_queue;
	unsigned int use_memdelay;
};

#define TASK_RUNNING 0x0
#define TASK_INTERRUPTIBLE 0x1
#define TASK_UNINTERRUPTIBLE 0x2
#define TASK_NORMAL 0x3
#define TASK_KILLABLE 0x102
#define TASK_IDLE 0x402
#define MAX_SCHEDULE_TIMEOUT LONG_MAX

static struct task_struct __sim_tasks[SIM_THREADS + 1];

/* The task that runs this code. */
#define current (&__sim_tasks[sim_thread()])

/* Says how the task is about to sleep, then a full barrier: the condition is read after the state is seen. */
#define set_current_state(value) smp_store_mb(current->__state, value)

/* As set_current_state(), with no barrier. */
#define __set_current_state(value) WRITE_ONCE(current->__state, value)

#define task_is_running(task) (READ_ONCE((task)->__state) == TASK_RUNNING)
#define signal_pending(task) 0
#define fatal_signal_pending(task) 0
#define signal_pending_state(state, task) 0
#define need_resched() false
#define get_task_struct(task) (task)
#define put_task_struct(task) ((void)0)

/* Whether the task of a thread, given by its number, has said that it sleeps and has not been woken. */
#define sim_asleep(thread) (__sim_tasks[thread].__state != TASK_RUNNING)

/* Wakes a task if its state is one of these, and gives whether it did. A full barrier comes first. */
static inline int wake_up_state(struct task_struct *task, unsigned int states)
{
	smp_mb();
	sim_atomic {
		if (!(READ_ONCE(task->__state) & states))
			return 0;
		sim_note("Wakes %t.", task - __sim_tasks);
		smp_store_release(&task->__state, TASK_RUNNING);
		return 1;
	}
}

/* Wakes a sleeping task, and gives whether it slept. A full barrier comes first. */
#define wake_up_process(task) wake_up_state(task, TASK_NORMAL)

/* Sleeps until the task is woken. If it was woken since it set its state, it goes straight on. A full barrier. */
static inline void schedule(void)
{
	__sim_may_sleep();
	smp_mb();
	sim_await(smp_load_acquire(&current->__state) == TASK_RUNNING);
}

/* As schedule(), counted as waiting for I/O. */
#define io_schedule() schedule()

/* Lets other threads run. It orders nothing. */
#define cpu_relax() sim_yield()
#define cond_resched() (__sim_may_sleep(), sim_yield(), 0)
#define yield() (__sim_may_sleep(), sim_yield())

/* Pauses. Other threads may do anything or nothing meanwhile, and jiffies does not move for it. */
#define msleep(time) (__sim_may_sleep(), sim_assumption("a timed sleep may end at any point, and does not move jiffies"), sim_yield())
#define msleep_interruptible(time) (msleep(time), 0UL)
#define ssleep(time) msleep(time)
#define fsleep(time) msleep(time)
#define usleep_range(least, most) msleep(least)
#define udelay(time) cpu_relax()
#define ndelay(time) cpu_relax()
#define mdelay(time) cpu_relax()

/* As schedule(), but the time may run out at any point. Gives 0 if it did, else the whole timeout. */
static inline long schedule_timeout(long timeout)
{
	if (timeout == MAX_SCHEDULE_TIMEOUT) {
		schedule();
		return timeout;
	}
	msleep(timeout);
	return xchg(&current->__state, TASK_RUNNING) == TASK_RUNNING ? timeout : 0;
}
#define io_schedule_timeout(timeout) schedule_timeout(timeout)
#define schedule_timeout_uninterruptible(timeout) (__set_current_state(TASK_UNINTERRUPTIBLE), schedule_timeout(timeout))
#define schedule_timeout_interruptible(timeout) (__set_current_state(TASK_INTERRUPTIBLE), schedule_timeout(timeout))

/* A count of events to wait for. Completing is a release, and the end of a wait an acquire. */
struct completion { unsigned int done; };

#define DECLARE_COMPLETION(name) struct completion name = { 0 }
#define DECLARE_COMPLETION_ONSTACK(name) DECLARE_COMPLETION(name)
#define init_completion(completion) ((void)((completion)->done = 0))
#define reinit_completion(completion) init_completion(completion)

/* Lets one wait end, now or later. */
static inline void complete(struct completion *completion)
{
	__sim_tell("completed", completion);
	__sim_update(completion->done, __SIM_ADD_UNLESS, 1, UINT_MAX, __SIM_RELEASE);
}

/* Lets every wait end, until reinit_completion(). */
#define complete_all(completion) ((void)xchg_release(&(completion)->done, UINT_MAX))

#define completion_done(completion) (smp_load_acquire(&(completion)->done) != 0)

static inline bool __sim_consume(struct completion *completion, bool waits)
{
	sim_when(!waits || completion_done(completion)) {
		if (!completion_done(completion))
			return false;
		__sim_update(completion->done, __SIM_ADD_UNLESS, -1, UINT_MAX, __SIM_ACQUIRE);
		return true;
	}
}

/* Uses up one complete() if there is one, and gives whether there was. */
#define try_wait_for_completion(completion) __sim_consume(completion, false)

/* Waits for a complete() and uses it up. */
#define wait_for_completion(completion) (__sim_may_sleep(), (void)__sim_consume(completion, true))
#define wait_for_completion_io(completion) wait_for_completion(completion)
#define wait_for_completion_interruptible(completion) (wait_for_completion(completion), 0)
#define wait_for_completion_killable(completion) (wait_for_completion(completion), 0)

/* As wait_for_completion(), but the time may run out at any point. Gives 0 if it did. */
static inline unsigned long wait_for_completion_timeout(struct completion *completion, unsigned long timeout)
{
	__sim_may_sleep();
	if (timeout != MAX_SCHEDULE_TIMEOUT)
		msleep(timeout);
	return __sim_consume(completion, timeout == MAX_SCHEDULE_TIMEOUT) ? timeout ?: 1 : 0;
}
#define wait_for_completion_io_timeout(completion, timeout) wait_for_completion_timeout(completion, timeout)
#define wait_for_completion_interruptible_timeout(completion, timeout) ((long)wait_for_completion_timeout(completion, timeout))
#define wait_for_completion_killable_timeout(completion, timeout) ((long)wait_for_completion_timeout(completion, timeout))
