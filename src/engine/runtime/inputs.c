/*
 * The search over inputs, for a program with one thread.
 *
 * sim_setup() makes the outer choices and sim_main() the inner ones. The state between them is
 * kept, so an inner choice costs only a copy of the few bytes in use and one sim_main().
 */
#if !THREADED

struct snapshot {
	u32 top;
	u32 next_object;
	u32 input_class;
};

struct snapshot snapshots[2];
/* The globals that sim_main() can store to by name lie between these. The compiler sets them. */
u32 stored_from;
u32 stored_to;
u32 first_heap_object;
/* Every global has its first value. If one's initialiser fails, each run fails there too. */
u32 started;
/* How many choices sim_setup() made. */
u32 floor;
u32 needs_setup;
u32 exhausted;
u32 runs;
/* When threads share the search, a unit of work is all the runs with the same first choices. */
#define UNIT_CHOICES 2
u32 sharing;
u32 units;
u32 in_unit;

/* However short the runs are kept, their set-up may loop this often. */
#define SET_UP_FUEL 20000

#define kept(which, address) ((address) + (SNAPSHOTS - STATE) + (which) * (STATE_END - STATE))

struct pair {
	u64 first, second;
};

static inline void move(u32 to, u32 from, u32 size)
{
	if (size > 512)
		__rt_copy(to, from, size);
	else
		for (struct pair *a = (void *)to, *b = (void *)from; (u32)a < to + size; a++, b++) {
			a->first = b->first;
			a->second = b->second;
		}
}

/* Copies the heap's objects and shadow, into a snapshot or back. */
void move_heap(u32 which, u32 saving)
{
	for (u32 id = first_heap_object; id < snapshots[which].next_object; id++) {
		u32 entry = (u32)(objects + id);

		move(saving ? kept(which, entry) : entry, saving ? entry : kept(which, entry), 16);
		if (objects[id].fast)
			continue;

		u32 bytes = (u32)shadow(objects[id].base), copy = kept(which, bytes);

		__rt_copy(saving ? copy : bytes, saving ? bytes : copy, objects[id].size);
	}
	heap_changed = 0;
}

void save(u32 which)
{
	snapshots[which].top = header->heap.top;
	snapshots[which].next_object = header->heap.next_object;
	snapshots[which].input_class = input_class;
	move(kept(which, DATA), DATA, header->heap.top - DATA);
	move_heap(which, 1);
	heap_written = 0;
}

static inline void restore(u32 which)
{
	if (heap_written | heap_changed)
		move(DATA, kept(which, DATA), snapshots[which].top - DATA);
	else
		move(stored_from, kept(which, stored_from), stored_to - stored_from);
	heap_written = 0;
	input_class = snapshots[which].input_class;
	if (heap_changed)
		move_heap(which, 0);
}

void rt_start(void)
{
	first_heap_object = header->heap.next_object;
	start_main();
	__rt_entry_initialise();
	save(0);
	started = 1;
}

/* Starts again from the choices that are on the stack. */
void rt_rewind(void)
{
	position = exhausted = units = in_unit = 0;
	needs_setup = 1;
}

void set_up(void)
{
	if (!started) {
		status = FAILED;
		return;
	}
	heap_changed = heap_written = 1;
	restore(0);
	start_main();
	if (fuel < SET_UP_FUEL)
		fuel = SET_UP_FUEL;
	__rt_entry_sim_setup();
	fuel = full_fuel;
	floor = position;
	save(1);
}

#if TRACING
/* Makes the one run that the choices on the stack select. */
void rt_once(void)
{
	set_up();
	if (status == RUNNING)
		__rt_entry_sim_main();
	if (status == RUNNING)
		__rt_entry___sim_finish();
}
#endif

enum { GO_ON, PAUSE, RUN_AGAIN };

/* Makes up to `limit` runs, and returns how many counted. The host hears of each failure. */
u32 rt_search(u32 limit)
{
	runs = 0;
	for (u32 left = limit, pause = 0; left && !pause; left--) {
		if (!needs_setup) {
			restore(1);
			start_main();
			position = floor;
		} else {
			set_up();
		}
		if (status == RUNNING)
			__rt_entry_sim_main();
		if (status == RUNNING)
			__rt_entry___sim_finish();
		/* Of another thread's unit, one run is made: it tells how many units follow. */
		if (!in_unit && !(in_unit = !sharing || __rt_host_claim(units++))) {
			status = DISCARDED;
			position = position < UNIT_CHOICES ? position : UNIT_CHOICES;
		}
		if (status == FAILED && (pause = __rt_host_failed()) == RUN_AGAIN) {
			position = 0;
			needs_setup = 1;
			break;
		}
		runs += status != DISCARDED;
		if (!rt_next_choices()) {
			exhausted = 1;
			break;
		}
		needs_setup = depth <= floor;
		in_unit = depth > UNIT_CHOICES;
	}
	return runs;
}

inline void rt_loop(u32 site)
{
	if (--fuel < 0)
		rt_fail(site, OUT_OF_FUEL);
}

static inline u32 share(word pointer, u32 size, u32 kind, u64 value, u32 site)
{
	return locate(pointer, size, site);
}

inline void rt_atomic(u32 waits, u32 site)
{
}

inline void rt_atomic_end(void)
{
}

inline void rt_section(int change)
{
}

inline void rt_yield(void)
{
}

inline void rt_daemon(u32 daemon)
{
}

inline void rt_halt(u32 index, u32 halts)
{
}

inline u32 rt_thread_count(void)
{
	return 0;
}

inline void rt_watch(word pointer, u32 size, u32 index, u32 site)
{
}

#endif
