/*
 * Histories and views, which are the weak model's part of a state.
 *
 * A cell's history is its last few stores, oldest first. The latest one's value is in memory.
 * A view says for each cell how many of those stores are obsolete, in unary in four bits, so
 * that joining two views is an OR. A store that no thread can still read is dropped, and all
 * views count from the oldest that is left. So there are no timestamps to tell equal states apart.
 */
#if WEAK

/* Bits of a store's mark. WRITER is its thread's number plus one. */
enum {
	WRITER = 0x0f,
	/* It does not depend on the value before it, so another store may come in between. */
	BLIND = 0x10,
	/* It ends a chain of its writer's updates, which began at another thread's store. */
	RELAYS = 0x20,
};

struct history {
	u8 latest;
	u8 marks_of[7];
	u64 values[OLDER_VALUES];
};

/* The views of a thread. */
enum view {
	/* What its loads may no longer read. */
	FLOOR,
	/* All that has reached it. A barrier raises FLOOR to this. */
	SEEN,
	/* What every store of its takes along to its readers. */
	CARRIED,
	/* SEEN as it was at these places, for the barriers that order only up to them. */
	AT_UPDATE,
	AT_LOCK,
	AT_UNLOCK,
	AT_FENCE,
	/* SEEN, less what only updates that give no value have read. It is what smp_rmb() takes. */
	RETURNED,
	VIEWS
};

u32 view_size;
u32 thread_stride;
u32 histories;
u32 history_stride;

/* What full barriers have made visible to every later full barrier. */
#define fenced ((u64 *)MODEL)
/* A bit for each of the AT_ views that is in use. */
#define kept_of(thread) ((u32 *)(MODEL + MAX_CELLS / 2 + (thread) * thread_stride))
#define view_of(thread, which) ((u64 *)((u32)kept_of(thread) + 8 + (which) * view_size))
#define own(which) view_of(self, which)
#define history_of(id) ((struct history *)(histories + (id) * history_stride))
/* What a store takes along to its readers. */
#define view_with(id, at) ((u64 *)((u32)(history_of(id) + 1) + (at) * view_size))
/* All that the cell's writers had seen, for a scenario that waits on it. */
#define handed_by(id) view_with(id, OLDER_VALUES + 1)

/* Views are only as wide as the cells need, which keeps states small. */
static void lay_out_views(void)
{
	view_size = (last_cell / 16 + 1) * 8;
	thread_stride = (8 + VIEWS * view_size + CHUNK - 1) & -CHUNK;
	history_stride = (sizeof(struct history) + (OLDER_VALUES + 2) * view_size + CHUNK - 1) & -CHUNK;
	histories = (u32)kept_of(MAIN);
}

static inline void set_word(u64 *to, u64 value)
{
	if (*to != value) {
		*to = value;
		changed((u32)to, 8);
	}
}

static void join(u64 *to, u64 *from)
{
	for (u32 at = 0; at < view_size / 8; at++)
		set_word(to + at, to[at] | from[at]);
}

static void assign(u64 *to, u64 *from)
{
	for (u32 at = 0; at < view_size / 8; at++)
		set_word(to + at, from[at]);
}

static void wipe(u64 *view)
{
	for (u32 at = 0; at < view_size / 8; at++)
		set_word(view + at, 0);
}

static inline u32 is_empty(u64 *view)
{
	for (u32 at = 0; at < view_size / 8; at++)
		if (view[at])
			return 0;
	return 1;
}

/* The oldest store to a cell that is not obsolete in this view. */
static inline u32 place_in(u64 *view, u32 id)
{
	return __builtin_popcount((u32)(view[id / 16] >> id % 16 * 4) & 15);
}

static inline void advance(u64 *view, u32 id, u32 place)
{
	set_word(view + id / 16, view[id / 16] | (u64)((1 << place) - 1) << id % 16 * 4);
}

static inline void step_back(u64 *view, u32 id)
{
	u64 mask = (u64)15 << id % 16 * 4, bits = view[id / 16];

	set_word(view + id / 16, (bits & ~mask) | ((bits & mask) >> 1 & mask));
}

static void drop_oldest(u32 id)
{
	struct history *history = history_of(id);

	for (u32 at = 0; at < history->latest; at++) {
		history->values[at] = at + 1 < history->latest ? history->values[at + 1] : 0;
		history->marks_of[at] = history->marks_of[at + 1];
		assign(view_with(id, at), view_with(id, at + 1));
	}
	wipe(view_with(id, history->latest));
	history->marks_of[history->latest--] = 0;
	history->marks_of[0] &= ~BLIND;
	changed((u32)history, sizeof(*history));

	step_back(fenced, id);
	for (u32 thread = 0; thread < header->threads; thread++)
		for (u32 which = 0; which < VIEWS; which++)
			step_back(view_of(thread, which), id);
	for (u32 other = 1; other <= last_cell; other++) {
		for (u32 at = 0; at <= history_of(other)->latest; at++)
			step_back(view_with(other, at), id);
		step_back(handed_by(other), id);
	}
}

/* Makes room for a new latest store, which starts with the view of the one before. */
static u32 append(u32 id, u32 mark)
{
	struct history *history = history_of(id);

	if (history->latest == OLDER_VALUES)
		drop_oldest(id);

	u32 place = ++history->latest;

	history->values[place - 1] = peek(cells[id].address, cells[id].size);
	history->marks_of[place] = mark;
	changed((u32)history, sizeof(*history));
	assign(view_with(id, place), view_with(id, place - 1));
	return place;
}

static void drop_all_older(u32 id)
{
	while (history_of(id)->latest)
		drop_oldest(id);
}

/* An object's life ends, and with it the history of its bytes. */
static void model_overwrite(u32 address, u32 size)
{
	for (u32 at = address; at < address + size && !unsettled; at++)
		if (*cell_ids(at)) {
			drop_all_older(*cell_ids(at));
			wipe(view_with(*cell_ids(at), 0));
			wipe(handed_by(*cell_ids(at)));
		}
}

/* The oldest store to a cell that some thread can still read. */
static inline u32 oldest_wanted(u32 id)
{
	u32 oldest = history_of(id)->latest, lookers = cells[id].lookers;

	/* A thread that is yet to start gets the views of whichever spawns it. */
	if (lookers >> header->threads)
		lookers = (1 << header->threads) - 1;
	for (u32 thread = 0; lookers >> thread; thread++)
		if ((lookers >> thread & 1) && thread_at(thread)->state == READY &&
		    place_in(view_of(thread, FLOOR), id) < oldest)
			oldest = place_in(view_of(thread, FLOOR), id);
	return oldest;
}

/* After each turn: forgets all that can no longer matter. */
static void model_tidy(void)
{
	if (unsettled)
		return;
	if (thread_at(self)->state != READY)
		rt_zero((u32)kept_of(self), thread_stride);
	for (u32 id = 1; id <= last_cell; id++)
		if (history_of(id)->latest)
			for (u32 left = oldest_wanted(id); left; left--)
				drop_oldest(id);
	for (u32 id = 1; id <= last_cell; id++) {
		struct history *history = history_of(id);

		if (history->marks_of[0] && is_empty(view_with(id, 0))) {
			history->marks_of[0] = 0;
			changed((u32)history, 8);
		}
	}
}

#endif
