/* What a scenario can say. docs/scenarios.md is the manual. */

/* The engine's side. A last parameter `site` is filled in by the compiler. */
unsigned int __rt_pick(unsigned int count);
unsigned int __rt_guess(unsigned int count);
void __rt_discard(void);
void __rt_class(const char *name);
unsigned long long __rt_given(const char *name, unsigned int index, unsigned long long value);
void __rt_outcome(unsigned long long value);
void __rt_setting(unsigned int which, unsigned int value);
void *__rt_allocate(unsigned long long size, unsigned int zeroed);
void __rt_free(const void *pointer);
unsigned int __rt_room(const void *pointer);
unsigned int __rt_extent(const void *pointer);
void __rt_track(const void *pointer);
void *__rt_lost(void);
void __rt_pin(const void *pointer, int change);
unsigned int __rt_pins(const void *pointer);
void *__rt_chained_from(const void *pointer, unsigned int size);
void __rt_halt(unsigned int thread, unsigned int halts);
unsigned int __rt_thread_count(void);
unsigned int __rt_spawn(void (*function)(void *), void *argument);
unsigned int __rt_self(void);
void __rt_daemon(unsigned int daemon);
void __rt_yield(void);
void __rt_atomic(unsigned int waits);
void __rt_atomic_end(void);
void __rt_await(unsigned int holds);
void __rt_section(int change);
void __rt_lock(unsigned int *word);
unsigned int __rt_trylock(unsigned int *word);
void __rt_unlock(unsigned int *word);
void __rt_fence(unsigned int kind);
void __rt_watch(const void *pointer, unsigned int size, unsigned int index);

/* How an access is ordered. The last is for an update that gives no value, whose read smp_rmb() does not order. */
enum { __SIM_PLAIN, __SIM_ONCE, __SIM_ACQUIRE, __SIM_RELEASE, __SIM_FULL, __SIM_NO_RETURN };
/* What __sim_update does. */
enum { __SIM_EXCHANGE, __SIM_COMPARE_EXCHANGE, __SIM_ADD, __SIM_AND, __SIM_OR, __SIM_XOR, __SIM_ADD_UNLESS, __SIM_OR_UNLESS };

/*
 * Whether the run began with nothing held or masked, so that all of its context is known. A rule
 * that needs this is silent without it, as in a comparison, which starts inside a function.
 */
#define __SIM_WHOLE_RUN 1

/* Each of 0 to count - 1, in turn. */
#define sim_pick(count) __rt_pick(count)

/* Names a value as an input of the run, which the reader can then change. */
#define sim_input(name, value) __sim_input(name, value)

/* The same, but it is left out of the report while it is 0. */
#define sim_optional_input(name, value) __sim_input("?" name, value)

/* An input that takes each value from low to high. */
#define sim_choose(name, low, high) sim_input(name, (typeof((low) + (high)))((low) + sim_pick((high) - (low) + 1)))

/* An input that takes each of the listed values. */
#define sim_one_of(name, first, ...) ({						\
	typeof(first) __values[] = { first, __VA_ARGS__ };			\
	sim_input(name, __values[sim_pick(sizeof(__values) / sizeof(__values[0]))]); })

/* An input that is false, then true. */
#define sim_flag(name) sim_input(name, (_Bool)sim_pick(2))

/* Names the first `count` bits of a bitmap as an input. */
static inline void sim_input_bits(const char *name, unsigned long *map, unsigned int count)
{
	for (unsigned int word = 0; word * (8 * sizeof(long)) < count; word++)
		map[word] = __rt_given(name, word, map[word]);
	__sim_show("input-bits", name, map, count);
}

/* Drops the run unless the condition holds. */
#define sim_assume(condition) ((condition) ? (void)0 : __rt_discard())

/* States a property. The message may hold %d or %x for each further argument. */
#define sim_check(condition, property, ...) ((condition) ? (void)0 : __sim_fail(property, __VA_ARGS__))
#define sim_fail(property, ...) __sim_fail(property, __VA_ARGS__)

/* Ends the run as one that cannot be judged, which makes the check inconclusive. */
#define sim_unsupported(why) __sim_unsupported(why)

/* Unless a condition of queries holds, the run cannot be judged. The report names what they did not find. */
#define sim_needs(condition) ((condition) ? (void)0 : __sim_unmet(#condition))

/* Gives the condition. If it is false, the report says that `what` is left out, and names what was not found. */
#define sim_wants(condition, what) ((condition) ? 1 : __sim_left_out(#condition, what))

/* Names the class of this run's input. A finding lists its least input in each class. */
#define sim_case(name) __rt_class(name)

/* Marks a variant that any sound version passes. If, with hunks alone, the old side fails it, the check is inconclusive. */
#define sim_baseline() sim_case("no race")

/* Goes into the report if a run passes here. */
#define sim_assumption(text) __sim_assumption(text)
#define sim_bound(name, text) __sim_bound(name, text)

/* Searches only the schedules with at most this many preemptions. */
#define sim_preemptions(count) __rt_setting(0, (count) + 1)

/* Counts a cycle as fair even if it starves a thread that is only now and then able to run. */
#define sim_weak_fairness() __rt_setting(1, 1)

/* Adds a value to the set of outcomes of the search. */
#define sim_outcome(value) __rt_outcome(value)

/* Whether an expression compiles. Use it in an `if`: the branch not taken may be broken. */
#define sim_compiles(expression) __sim_compiles(expression)

/* In a stand-in: the lines that the hunks show of this function run here. */
#define sim_hunks() __sim_hunks()

/* In a frame: a block that runs unless the hunks of this function show one of these words. */
#define sim_part(...) if (__sim_part(#__VA_ARGS__))

/* Defines a function that runs on each entry to, or return from, another. It gets its first arguments. */
#define sim_before(function) void __sim_before_##function
#define sim_after(function) void __sim_after_##function

static struct {
	unsigned int depth, count;
	struct {
		void (*function)(void *);
		void *argument;
	} at[15];
} __sim_settling;

static inline unsigned int __sim_put_off(void (*function)(void *), void *argument)
{
	if (__sim_settling.count == sizeof(__sim_settling.at) / sizeof(__sim_settling.at[0]))
		sim_unsupported("one sim_settle() starts too many threads");
	__sim_settling.at[__sim_settling.count].function = function;
	__sim_settling.at[__sim_settling.count++].argument = argument;
	return __rt_self();
}

static inline void __sim_settle(void)
{
	for (unsigned int next = 0; __sim_settling.depth == 1 && next < __sim_settling.count; next++)
		__sim_settling.at[next].function(__sim_settling.at[next].argument);
	if (!--__sim_settling.depth)
		__sim_settling.count = 0;
}

/* In the set-up: runs a statement, then each thread that it started, such as an RCU callback, to its end. */
#define sim_settle(...) do { __sim_settling.depth++; __VA_ARGS__; __sim_settle(); } while (0)

/* Starts a thread, with a name that may hold %d. Gives its number. */
#define sim_spawn(function, argument, ...) ({					\
	void *__argument = (void *)(unsigned long)(argument);			\
	unsigned int __child = __sim_settling.depth ? __sim_put_off(function, __argument) :	\
						      __rt_spawn(function, __argument);	\
	if (!__sim_settling.depth)						\
		__sim_show("thread", __child, __VA_ARGS__);			\
	__child; })

/* The running thread's number, from 0. It is SIM_THREADS outside any thread. */
#define sim_thread() __rt_self()
#define SIM_THREADS 15

void __sim_thread(void (*function)(void *), void *argument)
{
	function(argument);
	__sim_check_balance(0, "A thread");
}

/* Whether this thread may be left waiting when all else has ended. */
#define sim_daemon(daemon) __rt_daemon(daemon)

/* Lets other threads run, which does not count as a preemption. */
#define sim_yield() __rt_yield()

/* The compiler ends the section on every way out of this variable's scope. */
#define __sim_section(begin) for (int __once __attribute__((sim_section)) = (begin, 1); __once; __once = 0)

/* Runs the next statement or block as one step. */
#define sim_atomic __sim_section(__rt_atomic(0))

/* Waits until the condition holds, and runs the next statement in that same step. */
#define sim_when(condition) __sim_section((__rt_atomic(1), __rt_await(!!(condition))))
#define sim_await(condition) do { __rt_atomic(1); __rt_await(!!(condition)); __rt_atomic_end(); } while (0)

/* No other thread runs again. It is for following a run that is sure to fail to the place where it does. */
#define sim_run_alone() __rt_atomic(0)

static struct {
	unsigned int count;
	struct {
		void (*function)(void *);
		void *argument;
	} at[16];
} __sim_watchers;

static inline unsigned int __sim_add_watcher(void (*function)(void *), void *argument)
{
	__sim_watchers.at[__sim_watchers.count].function = function;
	__sim_watchers.at[__sim_watchers.count].argument = argument;
	return __sim_watchers.count++;
}

void __sim_watcher(unsigned int index)
{
	__sim_watchers.at[index].function(__sim_watchers.at[index].argument);
}

/* Calls function(argument) after each write that changes *pointer, in the same step. */
#define sim_watch(pointer, function, argument)					\
	__rt_watch(pointer, sizeof(*(pointer)), __sim_add_watcher(function, (void *)(unsigned long)(argument)))

/* Adds an edge to the state diagram. The states are named by the enum type of `to`. */
#define sim_transition(from, to) __sim_transition(from, to)

/* These only add to a trace. Each name and note may hold %d. */
#define sim_note(...) __sim_show("note", __VA_ARGS__)
#define sim_event(name, value) __sim_show("event", name, value)
#define sim_state(value, ...) __sim_show("state", value, __VA_ARGS__)
#define sim_name(pointer, ...) __sim_show("name", pointer, __VA_ARGS__)
#define sim_begin(...) __sim_show("begin", __VA_ARGS__)
#define sim_end(...) __sim_show("end", __VA_ARGS__)

/* From sim_skim(true) to the next sim_skim(), a trace keeps only notes, events and states, unless the run ends there. */
#define sim_skim(begins) __sim_show("skim", begins)

/* Tells the rules that span several runs of an event. Only a traced run does anything here. */
#define __sim_tell(event, ...) __sim_show("tell " event, __VA_ARGS__)

/* What the thread holds until it drops the same key, for a message's %h: see engine/trace/landmarks.ts. */
#define __sim_hold(key, ...) __sim_show("hold", key, __VA_ARGS__)
#define __sim_drop(key) __sim_show("drop", key)

/* In a primitive that says what it does: its own accesses are not among the key steps. */
#define __sim_hush() __sim_show("hush", 0)
/* In the set-up: drops the steps that the trace has so far. */
#define sim_trace_from_here() __sim_show("restart", "")

/* Shows every bit-field of this name with the constants of an enum. */
#define sim_decode_member(name, type) __sim_show("member", name, (type)0)

/* Shows some bits of the word at a pointer as a field of this type. */
#define sim_decode_field(pointer, name, shift, width, type) __sim_show("field", pointer, name, shift, width, (type)0)

/* Values for drawing a run: see docs/scenarios.md. */
#define sim_view(name, value) __sim_show("view", name, value)
#define sim_view_list(name, ...) __sim_show("view-list", name, ##__VA_ARGS__)
#define sim_view_text(name, ...) __sim_show("view-text", name, __VA_ARGS__)

/* True only while a trace is made. Work done under it may only feed the calls above. */
unsigned int __rt_tracing(void);
#define sim_tracing() __rt_tracing()
