/*
 * The visited states, the ways by which they were reached, and the edges between them.
 *
 * These tables are far larger than the cache. A slice's keys are therefore looked up together:
 * loops that only load let the processor wait for many misses at once.
 */
#if THREADED && !TRACING

struct state {
	u32 key[GROUPS];
	/* The threads for which a node is queued, and those that were run from it. */
	u16 queued;
	u16 ran;
};

/* What is not needed to look a state up. */
struct links {
	/* The last of its entries in `edges`, or 0. */
	u32 last_edge;
	/* Its threads that are not known to be blocked, and ALL_RAN if one has stopped. */
	u16 runnable;
	u16 incoming;
};

/* A way to reach a state. */
struct node {
	u32 parent : 28;
	/* The thread that ran to make it. */
	u32 mover : 4;
	u32 state : 27;
	/* The other threads are yet to be run, at the cost of a preemption. */
	u32 is_deferred : 1;
	/* The thread that may go on for free. */
	u32 free : 4;
};

/*
 * An edge is its target, a flag that the entry before is the same state's too, and its thread.
 * With ANY_THREAD it is no edge, but gives the entry at which the state's list goes on.
 */
#define EDGE_SHIFT 5
#define MORE_EDGES 16

struct interner states;
struct list links, nodes, edges;
u32 deferred_count;

#define state_at(id) ((struct state *)item(&states.items, id, sizeof(struct state)))
#define links_at(id) ((struct links *)item(&links, id, sizeof(struct links)))
#define node_at(id) ((struct node *)item(&nodes, id, sizeof(struct node)))
#define edge_at(id) (*(u32 *)item(&edges, id, 4))
#define successor_at(id) ((struct successor *)item(&successors, id, sizeof(struct successor)))

static void open_graph(void)
{
	open_interner(&states, sizeof(struct state), STATE_KEY);
	open_list(&links, sizeof(struct links));
	open_list(&nodes, sizeof(struct node));
	open_list(&edges, 4);
	edges.count = 1;
	deferred_count = 0;
}

static inline u32 state_for(u64 *record, u32 hash)
{
	u32 id = find(&states, record, hash, sizeof(struct state), STATE_KEY);

	if (id != NO_ID)
		return id;
	*(u64 *)push(&links, sizeof(struct links)) = 0;
	return insert(&states, record, hash);
}

static inline void add_node(u32 parent, u32 id, u32 mover, u32 free)
{
	struct state *state = state_at(id);

	if ((state->queued | state->ran) & (1 << free | ALL_RAN))
		return;
	state->queued |= 1 << free;
	*(u64 *)push(&nodes, sizeof(struct node)) = (u64)(id | free << 28) << 32 | parent | mover << 28;
}

static inline void add_edge(struct links *from, u32 thread, u32 to)
{
	if (from->last_edge && from->last_edge != edges.count - 1)
		*(u32 *)push(&edges, 4) = from->last_edge << EDGE_SHIFT | ANY_THREAD;
	*(u32 *)push(&edges, 4) = to << EDGE_SHIFT | (from->last_edge ? MORE_EDGES : 0) | thread;
	from->last_edge = edges.count - 1;
}

/* Makes the state that was last restored the one to start from. */
void rt_add_root(void)
{
	add_node(0, state_for((u64 *)key, hash_of((u64 *)key, STATE_KEY)), ANY_THREAD, ANY_THREAD);
}

/* Makes a slice of these nodes. With `preempting`, it is of the threads that they deferred. */
u32 rt_plan_slice(u32 first, u32 end, u32 preempting)
{
	struct job *job = jobs;

	for (u32 id = first; id < end; id++) {
		struct node *node = node_at(id);

		if (preempting && !node->is_deferred)
			continue;

		struct state *state = state_at(node->state);

		copy_chunk((u64 *)job, (u64 *)state);
		job->skipped = state->ran;
		job->node = id;
		job->free = preempting ? ANY_THREAD : node->free;
		job->is_answered = 0;
		job += !(state->ran & ALL_RAN);
	}
	successors.count = 0;
	return job_count = job - jobs;
}

static inline void prefetch_states(void)
{
	u32 sum = 0, count = successors.count < PAGE_ITEMS ? successors.count : PAGE_ITEMS;
	struct successor *first = successor_at(0);

	for (struct successor *next = first; next < first + count; next++)
		sum += states.slots[next->hash & states.mask];
	for (struct successor *next = first; next < first + count; next++) {
		u32 entry = states.slots[next->hash & states.mask];

		sum += state_at(((entry & ID_MASK) - 1) & -(entry != 0 & !((entry ^ next->hash) >> ID_BITS)))->ran;
	}
	for (struct job *job = jobs; job < jobs + job_count; job++)
		sum += links_at(node_at(job->node)->state)->runnable + state_at(node_at(job->node)->state)->ran;
	prefetched = sum;
}

static inline void file_job(struct job *job)
{
	struct node *node = node_at(job->node);
	struct state *state = state_at(node->state);
	struct links *from = links_at(node->state);
	u32 before = state->ran;

	if (before & ALL_RAN)
		return;
	state->ran |= job->ran;
	from->runnable = (before ? from->runnable : job->ready) & ~job->blocked;
	for (u32 at = job->first; at < job->end; at++) {
		struct successor *next = successor_at(at);

		if (before >> next->thread & 1)
			continue;

		u32 to = state_for((u64 *)next, next->hash);

		if (next->is_edge)
			add_edge(from, next->thread, to);
		add_node(job->node, to, next->thread, next->free);
	}
	if (!(job->ran & ALL_RAN)) {
		node->is_deferred = !before;
		deferred_count += !before;
	} else if (!from->runnable) {
		__rt_host_at_rest(job->node);
	}
}

/* Adds the answers to the graph, in order. */
void rt_file_slice(void)
{
	prefetch_states();
	for (struct job *job = jobs; job < jobs + job_count; job++)
		file_job(job);
}

/* Whether a node from this one on has a thread left that only a preemption would run. */
u32 rt_is_cut(u32 first)
{
	for (u32 id = first; id < nodes.count; id++) {
		u32 state = node_at(id)->state;

		if (node_at(id)->is_deferred && (links_at(state)->runnable & THREAD_BITS & ~state_at(state)->ran))
			return 1;
	}
	return 0;
}

void rt_restore(u32 state)
{
	restore(state_at(state)->key);
}

/* Whether memory now holds this state. */
u32 rt_is_at(u32 state)
{
	rt_commit();
	return same((u64 *)key, (u64 *)state_at(state), STATE_KEY);
}

/* The entry of the next edge of the same state, or 0. */
inline u32 rt_next_edge(u32 at)
{
	if (!(edge_at(at) & MORE_EDGES))
		return 0;

	u32 entry = edge_at(at - 1);

	return (entry & ANY_THREAD) == ANY_THREAD ? entry >> EDGE_SHIFT : at - 1;
}

/*
 * Peeling takes away, again and again, the states that nothing leads to. Those that are left have
 * `incoming` set, and hold every cycle. A count that reaches its maximum stays there.
 */
#define MAX_INCOMING 0xffff
/* No state is looked up any more, so the slots can be the queue. */
#define peeled (states.slots)
u32 peeled_count;

void rt_count_incoming(u32 first, u32 end)
{
	for (u32 at = first; at < end; at++) {
		u32 entry = edge_at(at);
		struct links *to = links_at(entry >> EDGE_SHIFT & -((entry & ANY_THREAD) != ANY_THREAD));

		to->incoming += (entry & ANY_THREAD) != ANY_THREAD & to->incoming != MAX_INCOMING;
	}
}

void rt_find_sources(u32 first, u32 end)
{
	for (u32 id = first; id < end; id++)
		if (!links_at(id)->incoming)
			peeled[peeled_count++] = id;
}

/* Takes away one edge into each state of `batch`. */
static void drop_edges(u32 targets)
{
	u32 sum = 0, count = peeled_count;

	for (u32 at = 0; at < targets; at++)
		sum += links_at(batch[at])->incoming;
	prefetched = sum;
	for (u32 at = 0; at < targets; at++) {
		struct links *to = links_at(batch[at]);

		to->incoming -= to->incoming != MAX_INCOMING;
		peeled[count] = batch[at];
		count += !to->incoming;
	}
	peeled_count = count;
}

void rt_peel(u32 first, u32 end)
{
	u32 sum = 0, targets = 0;

	for (u32 at = first; at < end; at++)
		sum += edge_at(links_at(peeled[at])->last_edge);
	prefetched = sum;
	for (u32 at = first; at < end; at++)
		for (u32 edge = links_at(peeled[at])->last_edge; edge; edge = rt_next_edge(edge)) {
			batch[targets++] = edge_at(edge) >> EDGE_SHIFT;
			if (targets == BATCH) {
				drop_edges(targets);
				targets = 0;
			}
		}
	drop_edges(targets);
}

#endif
