/* ---- What Patchsim's engine does for a scenario, in plain C ---- */

#pragma GCC optimize("wrapv", "no-strict-aliasing")
#pragma GCC diagnostic ignored "-Wattributes"
#pragma GCC diagnostic ignored "-Wbuiltin-declaration-mismatch"
#pragma GCC diagnostic warning "-Wincompatible-pointer-types"
#pragma GCC diagnostic warning "-Wint-conversion"

/* No header is included, since the kernel has its own size_t, bool and ffs(). */
int printf(const char *, ...), fflush(void *), mprotect(void *, __SIZE_TYPE__, int);
void *aligned_alloc(__SIZE_TYPE__, __SIZE_TYPE__), (*signal(int, void (*)(int)))(int), _exit(int);
unsigned int alarm(unsigned int);

static inline void __say(const char *lead, const char *format, const long long *values)
{
	for (printf("%s", lead); *format; format++) {
		if (*format != '%' || *++format == '%') {
			printf("%c", *format);
			continue;
		}
		while (*format == 'l')
			format++;
		printf(*format == 'x' ? "%#llx" : "%lld", *values++);
	}
	printf("\n");
	fflush(0);
}
#define __numbers(a, b, c, d, e, f, ...) (const long long[]){ (long long)(a), (long long)(b), \
	(long long)(c), (long long)(d), (long long)(e), (long long)(f) }
#define __print(lead, format, ...) __say(lead, format, __numbers_of(__VA_ARGS__, 0, 0, 0, 0, 0, 0))
#define __numbers_of(...) __numbers(__VA_ARGS__)
#define __end(status, lead, format, ...) (__print(lead, format, ##__VA_ARGS__, 0), _exit(status))

#define __sim_fail(property, ...) __end(1, "FAULT " property ": ", __VA_ARGS__)
#define __sim_unsupported(why) __end(2, "Cannot go on: ", why)
#define __rt_discard() __sim_unsupported("the scenario rules these choices out")

static void __on_signal(int number)
{
	if (number == 14)
		__sim_fail("no-termination", "still running after 2 seconds");
	if (number == 8)
		__sim_fail("division-by-zero", "SIGFPE");
	__sim_fail("bad-access", "signal %d", number);
}

__attribute__((constructor)) static void __catch_faults(void)
{
	signal(8, __on_signal);
	signal(11, __on_signal);
	signal(14, __on_signal);
	alarm(2);
}

/* Each call takes the next of the recorded choices. */
static inline unsigned int __rt_pick(unsigned int count)
{
	static unsigned int next;

	return next < sizeof(__choices) / sizeof(*__choices) && count ? __choices[next++] % count : 0;
}
#define __rt_guess __rt_pick
#define __sim_unseen __rt_guess(2)

/* An object is put against memory that faults when touched, on the side where the run left it. */
#define __FENCE (1UL << 24)
static struct __object { const char *start, *end; } __objects[1024], *__last = __objects;

static inline void *__rt_allocate(unsigned long long size, unsigned int zeroed)
{
	char *block = (char *)aligned_alloc(1 << 16, 3 * __FENCE) + __FENCE;
	char *object = __OVERRUN ? block + __FENCE - size : block;

	mprotect(block - __FENCE, __FENCE, 0);
	mprotect(block + __FENCE, __FENCE, 0);
	for (unsigned long at = 0; zeroed && at < size; at++)
		object[at] = 0;
	*++__last = (struct __object){ object, object + size };
	return object;
}

static inline struct __object *__object_of(const void *pointer)
{
	for (struct __object *object = __last; object > __objects; object--)
		if (object->start <= (char *)pointer && (char *)pointer <= object->end)
			return object;
	return 0;
}
#define __rt_room(pointer) (__object_of(pointer) ? __object_of(pointer)->end - (char *)(pointer) : !!(pointer))
#define __rt_extent(pointer) (__object_of(pointer) ? __object_of(pointer)->end - __object_of(pointer)->start : \
	(__sim_unsupported("the size of a local or a static is not known"), 0))

static inline void __rt_free(const void *object)
{
	if (object)
		mprotect((void *)((unsigned long)object >> 16 << 16), 1 << 16, 0);
}

/* Inputs and events are printed. */
static inline void __show(const char *what, const long long *values)
{
	const char *name = (const char *)(long)values[0];

	if (!__builtin_strcmp(what, "event"))
		__print(name, " %d", values[1]);
	if (!__builtin_strcmp(what, "input-bits"))
		for (long long word = 0; word * 8 * sizeof(long) < values[2]; word++)
			__print(name, "[%d] = %x", word, ((unsigned long *)(long)values[1])[word]);
}
#define __sim_show(what, ...) __show(what, __numbers_of(__VA_ARGS__, 0, 0, 0, 0, 0, 0))
#define __sim_input(name, value) ({ __auto_type __input = (value); __print(name, " = %d", __input); __input; })
#define __rt_given(name, index, value) (value)

/* With one thread, an atomic access is a plain one and nobody else can release a lock. */
#define __sim_load(place, order) (place)
#define __sim_store(place, value, order) ((place) = (value))
#define __sim_update(place, operation, a, b, order) ({					\
	__auto_type __place = &(place);							\
	typeof(*__place) __first = (typeof(*__place))(a), __second = (typeof(*__place))(b);	\
	typeof(*__place) __before = *__place;						\
	*__place = (typeof(*__place))__updated(operation, (long long)__before,		\
					       (long long)__first, (long long)__second);	\
	__before; })

/* In the order of the operations in sim.h. */
static inline long long __updated(int operation, long long old, long long a, long long b)
{
	return (long long[]){ a, old == b ? a : old, old + a, old & a, old | a, old ^ a,
			      old == b ? old : old + a, old & b ? old : old | a }[operation];
}
#define __rt_lock(word) (*(word) ? __sim_fail("deadlock", "a lock is taken twice") : (void)(*(word) = 1))
#define __rt_trylock(word) (*(word) ? 0 : (*(word) = 1))
#define __rt_unlock(word) (*(word) ? (void)(*(word) = 0) : __sim_fail("bad-unlock", "the lock is not held"))
#define __rt_await(holds) ((holds) ? (void)0 : __sim_fail("deadlock", "it waits for ever"))
static inline int __evaluated(int none, ...) { return none; }
#define __sim_message(format, ...) __evaluated(0, ##__VA_ARGS__)
#define __rt_self() 15U
#define __rt_tracing() 1

/* These only steer a search or add to a trace. */
#define __rt_class(...) ((void)0)
#define __rt_outcome(value) ((void)(value))
#define __rt_setting(...) ((void)0)
#define __rt_fence(...) ((void)0)
#define __rt_atomic(...) ((void)0)
#define __rt_atomic_end() ((void)0)
#define __rt_section(...) ((void)0)
#define __rt_yield() ((void)0)
#define __rt_daemon(...) ((void)0)
#define __sim_assumption(...) ((void)0)
#define __sim_unmet(condition) __sim_unsupported("the scenario needs " condition)
#define __sim_left_out(...) 0
#define __sim_bound(...) ((void)0)
#define __sim_transition(...) ((void)0)
#define __sim_hole() ((void)0)

/* A fault that needs one of these gets no reproducer. */
#define __rt_track(...) ((void)0)
#define __rt_pin(...) ((void)0)
#define __rt_pins(...) 0
#define __rt_lost() ((void *)0)
#define __rt_chained_from(...) ((void *)0)
#define __rt_halt(...) ((void)0)
#define __rt_thread_count() 0U
