/*
 * Threads. A turn resumes one thread and runs it through one step that others can see, up to
 * the next. Between turns all of a thread is bytes in the state.
 */
#if THREADED

/* Loop iterations after which a turn ends anyway, so that a spinning thread lets others run. */
#define TURN_FUEL 4000

/* Used by the code that saves and restores frames. */
u32 rewinding;
u32 save_cursor;
/* The functions that the running thread is in, for naming who changed a state. */
u32 callers[256];
u32 caller_count;

/* This turn has made its one visible step. */
u32 committed;
/* Makes the next turn end before its first visible step. */
u32 priming;
u32 just_resumed;
/* Places at which this turn could have ended. A replay ends it after `turn_points` of them. */
u32 points;
u32 turn_points;
u32 dirty_count;

static inline void changed(u32 address, u32 size)
{
	for (u32 chunk = (address - STATE) / CHUNK; chunk * CHUNK + STATE < address + size; chunk++)
		if (!((u8 *)DIRTY)[chunk]) {
			((u8 *)DIRTY)[chunk] = 1;
			((u32 *)DIRTY_LIST)[dirty_count++] = chunk;
		}
}

void rt_changed(u32 address, u32 size)
{
	changed(address, size);
}

static inline void suspend(u32 why)
{
	status = why;
	__rt_suspend();
}

static inline void point(u32 visible)
{
	if (TRACING ? points == turn_points : visible && committed) {
		suspend(SUSPENDED);
		just_resumed = 1;
	}
	points++;
	committed |= visible;
}

/* What may block starts a turn, so that a blocked turn can be thrown away whole. */
void wait_point(void)
{
	if (self != MAIN && !atomic_depth)
		suspend(SUSPENDED);
}

void rt_yield(void)
{
	if (self != MAIN && !atomic_depth)
		suspend(YIELDED);
}

void out_of_fuel(u32 site)
{
	if (self == MAIN || fuel < -(int)full_fuel)
		rt_fail(site, OUT_OF_FUEL);
	rt_yield();
}

inline void rt_loop(u32 site)
{
	if (--fuel < 0)
		out_of_fuel(site);
}

u32 rt_spawn(word function, word argument, u32 site)
{
	overwrite((u32)&header->threads, 4, site);

	u32 index = header->threads;
	struct thread *thread = thread_at(index);

	if (index == MAIN)
		rt_fail(site, OUT_OF_THREADS);
	header->threads++;
	thread->state = READY;
	thread->function = function;
	thread->argument = argument;
	thread->sp = (u32)thread + STACK_OFFSET;
	thread->next_local = FIRST_THREAD_OBJECT + index * THREAD_OBJECTS;
	thread->heap.top = (u32)thread + ARENA_OFFSET;
	thread->heap.next_object = thread->next_local + THREAD_OBJECTS - ARENA_OBJECTS;
	changed((u32)header, sizeof(*header));
	changed((u32)thread, sizeof(*thread));
	model_spawn(index);
	return index;
}

/* A daemon may be left blocked when all else has ended. */
void rt_daemon(u32 daemon)
{
	thread_at(self)->daemon = daemon;
}

/*
 * The running thread takes the place of another, which is blocked until it is given back. Call it
 * in an atomic section. The two see each other's accesses in order, as on one processor.
 */
void rt_halt(u32 index, u32 halts)
{
	header->halted = (header->halted & ~(1 << index)) | halts << index;
	changed((u32)header, sizeof(*header));
	model_hand_over(halts ? index : self, halts ? self : index);
}

u32 rt_thread_count(void)
{
	return header->threads;
}

void rt_section(int change)
{
	thread_at(self)->sections += change;
}

void rt_start(void)
{
	/* Only generated code uses it, and a variable that no C names gets no room. */
	callers[0] = 0;
	start_main();
	__rt_entry_initialise();
	__rt_copy(SNAPSHOTS, STATE, STATE_END - STATE);
}

/* Builds the first state of the variant that the choices on the stack select. */
u32 rt_set_up(u32 sites)
{
	__rt_copy(STATE, SNAPSHOTS, STATE_END - STATE);
	__rt_fill((u32)settings, 0, sizeof(settings));
	forget(sites);
	start_main();
	position = input_class = caller_count = watching = 0;
	__rt_entry_sim_setup();
	if (status == RUNNING)
		__rt_entry_sim_main();
	while (dirty_count)
		((u8 *)DIRTY)[((u32 *)DIRTY_LIST)[--dirty_count]] = 0;
	return status;
}

u32 rt_turn(u32 index)
{
	struct thread *thread = thread_at(index);
	u32 saves = (u32)thread + SAVE_OFFSET, saved = thread->saved;

	if (header->halted >> index & 1) {
		position = 0;
		return status = BLOCKED;
	}
	self = index;
	status = RUNNING;
	fuel = TURN_FUEL;
	sp = thread->sp;
	stack_end = (u32)thread + ARENA_OFFSET;
	next_local = thread->next_local;
	locals_end = FIRST_THREAD_OBJECT + (index + 1) * THREAD_OBJECTS - ARENA_OBJECTS;
	held = thread->locks;
	committed = priming;
	model_begin();
	position = points = just_resumed = atomic_depth = caller_count = watching = 0;
	rewinding = saved != 0;
	save_cursor = saves + saved;

	__rt_entry___sim_thread(thread->function, thread->argument);

	if (status == BLOCKED) {
		changed((u32)thread, sizeof(*thread));
		return status;
	}
	if (status == RUNNING)
		status = FINISHED;
	/* The frames have run over whatever follows them, so no state can be trusted any more. */
	if (save_cursor > (u32)thread + STACK_OFFSET) {
		lessons++;
		__rt_host_frames_overflowed();
		return status = DISCARDED;
	}
	/* A thread that failed is held just before it did, so that the others still get their turns. */
	thread->state = status == FINISHED ? DONE : status > FINISHED ? STOPPED : READY;
	thread->saved = save_cursor - saves;
	thread->sp = sp;
	thread->next_local = next_local;
	thread->locks = held;
	for (u32 at = save_cursor; at < saves + saved; at += 4)
		*(u32 *)at = 0;
	changed((u32)thread, SAVE_OFFSET + (saved > thread->saved ? saved : thread->saved));
	model_tidy();
	return status;
}

/* No thread can run. The scenario judges the state; then one that is left waiting is a deadlock. */
u32 rt_rest(void)
{
	start_main();
	position = points = caller_count = watching = 0;
	__rt_entry_sim_at_rest();
	for (u32 index = 0; status == RUNNING && index < header->threads; index++)
		if (thread_at(index)->state == READY && !thread_at(index)->daemon) {
			status = FAILED;
			reason = DEADLOCK;
			failed_site = 0;
		}
	if (status == RUNNING)
		__rt_entry___sim_finish();
	return status;
}

#endif
