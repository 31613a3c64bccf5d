/*
 * Runs the turns of a slice: some jobs, each a state and the threads to run from it.
 *
 * A job's answer is a list of keys, and graph.c files them afterwards. So a slice can be run by a
 * replica: a copy of this machine on another thread. A replica never changes what the search
 * knows. It declines a job that needs a new leaf or group, or a word with the host. If a job
 * teaches it something it is stale, and gives no more answers. The leader runs those jobs itself,
 * in their order, so a search is the same with and without replicas.
 */
#if THREADED && !TRACING

#define THREAD_BITS ((1 << ANY_THREAD) - 1)
#define ALL_RAN (1 << ANY_THREAD)

struct job {
	u32 key[GROUPS];
	/* The threads that were run from the state before. */
	u32 skipped;
	u32 node;
	/* The thread that goes on if it can. Only if not, or with ANY_THREAD, do the others run. */
	u8 free;
	u8 is_answered;
	/* The threads that are ready, and ALL_RAN if one has stopped. */
	u16 ready;
	u16 ran;
	u16 blocked;
	/* Its successors. */
	u32 first;
	u32 end;
	u32 unused[3];
};

struct successor {
	u32 key[GROUPS];
	/* It becomes the rest of a new state's record. */
	u32 zero;
	u32 hash;
	u8 thread;
	u8 free;
	/* It may be part of a fair cycle. */
	u8 is_edge;
};

struct job jobs[SLICE];
u32 job_count;
struct list successors;
u32 is_replica;
u32 declined;

static inline void add_successor(u32 thread, u32 ending)
{
	struct successor *next = push(&successors, sizeof(*next));

	take_key(next->key);
	next->hash = hash_of((u64 *)next, STATE_KEY);
	next->thread = thread;
	next->free = ending == YIELDED || ending == FINISHED ? ANY_THREAD : thread;
	next->is_edge = ending < DISCARDED;
#if WEAK
	/* No store stays unseen for ever, so a turn that missed one is part of no fair cycle. */
	if (reordered)
		next->is_edge = 0;
#endif
}

/* Makes one turn for each way that the thread's choices can go. */
static inline void run_thread(struct job *job, u32 thread)
{
	u32 moved = 0;

	depth = 0;
	do {
		rt_undo();

		u32 ending = rt_turn(thread);

		if (ending == BLOCKED)
			continue;
		moved = 1;
		/* A failure inside an atomic section that others can see takes the whole turn back. */
		if (ending < DISCARDED || !atomic_depth || section_site)
			add_successor(thread, ending);
		if (ending == FAILED) {
			__rt_host_turn_failed(job->node, thread);
			restore(job->key);
		}
	} while (depth && rt_next_choices());
	job->ran |= 1 << thread;
	job->blocked |= !moved << thread;
}

/* The threads that are ready, and above them those that have stopped. */
u32 rt_threads(void)
{
	u32 masks = 0;

	for (u32 index = 0; index < header->threads; index++)
		masks |= (thread_at(index)->state == READY) << index | (thread_at(index)->state == STOPPED) << (index + 16);
	return masks;
}

static void run_job(struct job *job)
{
	restore(job->key);

	u32 threads = rt_threads(), free = job->free;

	job->ready = threads | (threads >> 16 ? ALL_RAN : 0);
	job->ran = job->blocked = 0;
	job->first = successors.count;
	/* A stopped thread has not blocked, so running another in its place is a preemption. */
	if (threads >> 16 >> free & 1)
		job->ran = 1 << free;
	else if (free != ANY_THREAD)
		run_thread(job, free);
	if (job->ran == job->blocked) {
		for (u32 left = threads & THREAD_BITS & ~job->skipped & ~job->ran; left; left &= left - 1)
			run_thread(job, __builtin_ctz(left));
		job->ran |= ALL_RAN;
	}
	job->end = successors.count;
}

/* Runs the jobs that have no answer, or one from a replica that knew less than is known now. */
void rt_run_slice(u32 replica_lessons)
{
	for (struct job *job = jobs; job < jobs + job_count; job++) {
		if (job->is_answered && lessons == replica_lessons && !outgrown)
			continue;
		/* A replica's job was planned earlier. */
		if (job->is_answered || job->skipped == NO_ID)
			job->skipped = state_at(node_at(job->node)->state)->ran;
		if (job->skipped & ALL_RAN)
			job->ran = job->first = job->end = 0;
		else
			run_job(job);
	}
}

/* The marks that the leader had, to tell whether a replica has added to them. */
u64 *known_marks;
u32 mark_words;

/* Memory up to `tables_start` has just been copied from the leader. Its tables are adopted next. */
void rt_become_replica(u32 sites)
{
	is_replica = 1;
	store_end = 0;
	open_tables();
	mark_words = sites / 8 + 1;
	known_marks = (u64 *)reserve(mark_words * 8, 0);
	__rt_copy((u32)known_marks, MARKS, mark_words * 8);
	/* The slots point into the leader's leaves, so they go back to the first state. */
	while (dirty_count)
		next_dirty();
	__rt_copy(STATE, FIRST, STATE_END - STATE);
	__rt_fill((u32)key, 0, sizeof(key));
	for (u32 slot = 0; slot < GROUPS * width; slot++) {
		contents[slot] = 0;
		slots[slot].content = (u64 *)((u32)slots[slot].address + (FIRST - STATE));
	}
}

/* Adds the leader's next leaves or groups, which get the numbers that they have there. */
void rt_adopt(struct interner *table, u32 from, u32 count)
{
	for (u32 size = table->key_size; count; count--, from += size)
		insert(table, (u64 *)from, hash_of((u64 *)from, size));
}

/* A replica answers what it can of the slice. Returns 0 if that has made it stale. */
u32 rt_answer_slice(void)
{
	u32 known = lessons;

	successors.count = 0;
	for (struct job *job = jobs; job < jobs + job_count; job++) {
		declined = 0;
		run_job(job);
		if (lessons != known || outgrown)
			return 0;
		job->is_answered = !declined && successors.count <= PAGE_ITEMS;
		if (job->is_answered)
			continue;
		successors.count = job->first;
		job->skipped = NO_ID;
	}
	return same(known_marks, (u64 *)MARKS, mark_words * 8);
}

#endif
