/*
 * Hard and soft interrupts. A handler is run by some thread, on its own CPU or on another thread's.
 * There it halts whatever was running, until it returns.
 *
 * To begin, it reads the masks and the count of spinlocks of what it interrupts. Each change of
 * those is then a step that others can see, so the search tries it on both sides of every mask,
 * and just inside both ends of every critical section.
 */
enum { __SIM_SOFT, __SIM_HARD };

/* The thread that runs on a thread's CPU: that one, or the innermost handler. */
static inline unsigned int __sim_running_for(unsigned int thread)
{
	while (__sim_contexts[thread].above)
		thread = __sim_contexts[thread].above - 1;
	return thread;
}

static inline bool __sim_lets_in(unsigned int thread, unsigned int level)
{
	const struct __sim_context *context = &__sim_contexts[thread];

	return !context->masked[__SIM_IRQS] && !(__sim_count_of(context) & (level == __SIM_HARD ? HARDIRQ_MASK : HARDIRQ_MASK | SOFTIRQ_MASK));
}

/* A softirq masks softirqs, which adds twice its own offset. */
#define __sim_offset_of(level) ((level) == __SIM_HARD ? HARDIRQ_OFFSET : -SOFTIRQ_OFFSET)
#define __sim_mask_of(level) ((level) == __SIM_HARD ? __SIM_IRQS : __SIM_SOFTIRQS)

/* Begins a handler in place of the thread `below`. Unless that is this one, call it inside an atomic section. */
static inline void __sim_handler_begins(unsigned int below, unsigned int level, bool reads)
{
	struct __sim_context *here = __sim_here, *other = &__sim_contexts[below];

	if (other != here) {
		if (here->beneath)
			sim_unsupported("a handler moves to another CPU");
		sim_note("Interrupts %t.", below);
		here->beneath = __sim_count_of(other);
		here->host = other->host ?: below + 1;
		other->above = sim_thread() + 1;
		__rt_halt(below, true);
	}
	__sim_hold(&here->beneath, level == __SIM_HARD ? "a hard interrupt is being served" : "a softirq is being served");
	here->beneath += __sim_offset_of(level);
	__sim_mask(__sim_mask_of(level), true, reads);
}

static inline void __sim_handler_ends(unsigned int below, unsigned int level)
{
	struct __sim_context *here = __sim_here;

	__sim_drop(&here->beneath);
	sim_atomic {
		__sim_mask(__sim_mask_of(level), false, false);
		here->beneath -= __sim_offset_of(level);
		if (below != sim_thread()) {
			here->beneath = here->host = __sim_contexts[below].above = 0;
			__rt_halt(below, false);
		}
	}
}

/* Waits until the CPU lets the handler in, and begins it. Gives the thread in whose place it runs. */
static inline unsigned int __sim_interrupt(unsigned int thread, unsigned int level)
{
	unsigned int below = sim_thread();

	if (!__sim_lets_in(below, level))
		sim_unsupported("a thread is to run a handler while it has that kind masked itself");
	if (thread == below) {
		__sim_handler_begins(below, level, true);
		return below;
	}
	if (thread >= __rt_thread_count() || below == SIM_THREADS)
		sim_unsupported("only a thread can interrupt another, and only one that has been started");
	sim_when(__sim_lets_in(below = __sim_running_for(thread), level))
		__sim_handler_begins(below, level, true);
	return below;
}

#define __sim_serve(thread, level, ...) ({							\
	unsigned int __below = __sim_interrupt(thread, level);					\
	__sim_balanced("An interrupt handler", __VA_ARGS__);					\
	__sim_handler_ends(__below, level); })

/* Runs a statement as a hard or a soft interrupt on the CPU of a thread, which may be this one. It waits while that kind is masked there. */
#define sim_irq(thread, ...) __sim_serve(thread, __SIM_HARD, __VA_ARGS__)
#define sim_softirq(thread, ...) __sim_serve(thread, __SIM_SOFT, __VA_ARGS__)

/* Runs a statement that a task or a handler may run. It must keep a hard interrupt's rules, but holds up no grace period. */
#define sim_any_context(...) ({									\
	bool __enters = !irqs_disabled();							\
	if (__enters)										\
		__sim_handler_begins(sim_thread(), __SIM_HARD, false);				\
	__sim_balanced("An interrupt handler", __VA_ARGS__);					\
	__enters ? __sim_handler_ends(sim_thread(), __SIM_HARD) : (void)0; })

struct __sim_handler {
	void (*function)(void *);
	void *argument;
	unsigned int thread, level;
};

static void __sim_handler_thread(void *argument)
{
	const struct __sim_handler *handler = argument;

	__sim_serve(handler->thread, handler->level, handler->function(handler->argument));
}

#define __sim_spawn_handler(thread, level, function, argument, ...) ({			\
	struct __sim_handler *__handler = sim_alloc(sizeof(*__handler));			\
	*__handler = (struct __sim_handler){ function, (void *)(unsigned long)(argument), thread, level };	\
	sim_spawn(__sim_handler_thread, __handler, __VA_ARGS__); })

/* Starts a thread that calls the function once, at any point, as a hard or a soft interrupt on the CPU of a thread. */
#define sim_spawn_irq(thread, ...) __sim_spawn_handler(thread, __SIM_HARD, __VA_ARGS__)
#define sim_spawn_softirq(thread, ...) __sim_spawn_handler(thread, __SIM_SOFT, __VA_ARGS__)
