/*
 * Workqueues. None runs out of workers. One that code allocates lists the runs of its items, so that
 * it can be flushed. The system's queues list nothing, which keeps their items independent.
 */
#define __SIM_RUNS 6

struct __sim_run {
	/* NULL if this entry is free. Once the run has started, the item may be gone. */
	struct work_struct *work;
	/* The threads that wait for its end. */
	u16 waiters;
	bool started;
};

struct workqueue_struct {
	bool __lists;
	struct __sim_run __runs[__SIM_RUNS];
};

static struct workqueue_struct __sim_workqueue;
#define system_wq (&__sim_workqueue)
#define system_percpu_wq system_wq
#define system_dfl_wq system_wq
#define system_highpri_wq system_wq
#define system_long_wq system_wq
#define system_unbound_wq system_wq
#define system_power_efficient_wq system_wq

static inline struct workqueue_struct *__sim_new_workqueue(void)
{
	struct workqueue_struct *queue = kzalloc(sizeof(*queue), GFP_KERNEL);

	if (queue)
		queue->__lists = true;
	return queue;
}
#define alloc_workqueue(...) __sim_new_workqueue()
#define alloc_ordered_workqueue(...) (sim_unsupported("the order of an ordered workqueue is not modelled"), system_wq)

static inline struct __sim_run *__sim_find_run(struct workqueue_struct *queue, struct work_struct *work)
{
	for (struct __sim_run *run = queue->__runs; run < queue->__runs + __SIM_RUNS; run++)
		if (run->work == work && !run->started)
			return run;
	return NULL;
}

/* These three are called inside an atomic section. For an item of a system queue there is no run. */
#define __sim_queued_run(work) ((work)->__queue ? __sim_find_run((work)->__queue, work) : NULL)

static inline void __sim_list_run(struct work_struct *work)
{
	struct __sim_run *run;

	if (!work->__queue)
		return;
	run = __sim_find_run(work->__queue, NULL);
	if (!run)
		sim_unsupported("a workqueue holds only 6 items at a time here");
	smp_store_release(&run->work, work);
}

static inline void __sim_run_ends(struct __sim_run *run)
{
	if (!run)
		return;
	run->waiters = run->started = 0;
	smp_store_release(&run->work, NULL);
}

/* A run that this thread waits for. With `can_start`, one that it could start. */
static inline struct __sim_run *__sim_awaited_run(struct workqueue_struct *queue, bool can_start)
{
	for (struct __sim_run *run = queue->__runs; run < queue->__runs + __SIM_RUNS; run++)
		if (smp_load_acquire(&run->work) && run->waiters >> sim_thread() & 1 &&
		    (!can_start || (!run->started && !sim_work_running(run->work))))
			return run;
	return NULL;
}

/* Gives whether there was anything to wait for. The caller stands in for a worker, in case the scenario has none. */
static inline bool __sim_flush_queue(struct workqueue_struct *queue)
{
	bool waits = false;

	__sim_hush();
	__sim_may_sleep();
	if (!queue || !queue->__lists)
		sim_unsupported("only a workqueue from alloc_workqueue() can be flushed");
	sim_atomic
		for (struct __sim_run *run = queue->__runs; run < queue->__runs + __SIM_RUNS; run++)
			if (smp_load_acquire(&run->work))
				run->waiters |= (waits = true) << sim_thread();
	while (waits) {
		struct __sim_run *run;
		struct work_struct *work;
		work_func_t function;

		sim_when((run = __sim_awaited_run(queue, true)) || !__sim_awaited_run(queue, false)) {
			if (!run)
				return true;
			function = __sim_work_start(work = run->work, run);
		}
		__sim_work_finish(work, function, run);
	}
	return false;
}

/* Waits for the items that are queued or running now: not for later ones, nor for those that wait on a timer. */
#define flush_workqueue(queue) ((void)__sim_flush_queue(queue))
#define __flush_workqueue(queue) flush_workqueue(queue)
#define flush_scheduled_work() flush_workqueue(system_wq)

/* Flushes until the queue is empty, so it also waits for items that queue themselves again. */
static inline void drain_workqueue(struct workqueue_struct *queue)
{
	while (__sim_flush_queue(queue))
		;
}

/* Drains a queue and frees it. */
static inline void destroy_workqueue(struct workqueue_struct *queue)
{
	drain_workqueue(queue);
	kfree(queue);
}
