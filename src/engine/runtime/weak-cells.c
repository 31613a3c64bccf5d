/*
 * Cells: the locations that the weak model keeps a history for. A location that only one thread
 * uses, or that one lock guards, always reads as its latest value and needs none.
 *
 * They are learned as the reduction's conflicts are. Once the table has had to grow, the pass is
 * `unsettled`: it goes on without the model, to learn more, and reports nothing. A replay is
 * handed the table. Accesses that overlap share one cell, so they are coherent with each other.
 */
#if WEAK

struct cell {
	u32 address;
	/* The threads that could use an older value. */
	u16 lookers;
	/* 0 for a free entry. */
	u8 size;
	u8 awaited;
};

/* How an access uses its cell. */
enum need {
	PEEKS, /* not at all, unless others do */
	TAKES_LATEST,
	LOOKS_BACK,
	AWAITS,
	LOCKS,
};

/* Entry 0 is unused. */
struct cell cells[MAX_CELLS];
u32 last_cell;
u32 unsettled;
/* One bit for each kind of barrier that some run has met. */
u32 fences_met;

#define cell_ids(address) ((u8 *)((address) + (CELL_IDS - STATE)))

static void unsettle(void)
{
	unsettled = outgrown = 1;
}

static void remove_cell(u32 id)
{
	if (cells[id].size)
		__rt_fill((u32)cell_ids(cells[id].address), 0, cells[id].size);
	*(u64 *)(cells + id) = 0;
}

static u32 add_cell(u32 address, u32 size, u32 site)
{
	u32 low = address, high = address + size, id = 1;

	for (u32 at = address; at < address + size; at++) {
		struct cell *other = cells + *cell_ids(at);

		if (other->size && other->address < low)
			low = other->address;
		if (other->size && other->address + other->size > high)
			high = other->address + other->size;
	}
	while (id <= last_cell && cells[id].size)
		id++;
	if (id == MAX_CELLS || high - low > 8 || __builtin_popcount(high - low) != 1)
		rt_fail(site, OUT_OF_ROOM);
	for (u32 at = low; at < high; at++)
		remove_cell(*cell_ids(at));
	cells[id].address = low;
	cells[id].size = high - low;
	__rt_fill((u32)cell_ids(low), id, high - low);
	if (id > last_cell)
		last_cell = id;
	unsettle();
	return id;
}

/* A lock's word is guarded by the lock, but needs a cell to hand views on. */
static inline u32 is_raced(struct granule *granule, u32 need)
{
	if (need != LOCKS && reducing)
		return write_yields(granule) & granule->writers;
	return others_of(granule->readers | granule->writers) & granule->writers;
}

/* The number of the cell that holds this access, or 0. */
u32 cell_for(u32 address, u32 size, u32 need, u32 site)
{
	u32 id = *cell_ids(address);

	if (self == MAIN)
		return 0;
	if (TRACING)
		return id;
	if (!id || id != *cell_ids(address + size - 1)) {
		u32 raced = is_raced(granule_at(address), need) | is_raced(granule_at(address + size - 1), need);

		if (!peek((u32)cell_ids(address), size) && (need == PEEKS || !raced))
			return 0;
		id = add_cell(address, size, site);
	}
	if (need == LOOKS_BACK && !(cells[id].lookers >> self & 1)) {
		cells[id].lookers |= 1 << self;
		unsettle();
	}
	if (need == AWAITS && !cells[id].awaited) {
		cells[id].awaited = 1;
		unsettle();
	}
	return unsettled ? 0 : id;
}

static inline void model_freeze(void)
{
	for (u32 id = 1; id <= last_cell; id++)
		if (cells[id].size)
			__rt_fill((u32)cell_ids(cells[id].address), id, cells[id].size);
	lay_out_views();
	unsettled = 0;
}

static inline void model_forget(void)
{
	while (last_cell)
		remove_cell(last_cell--);
	fences_met = 0;
	model_freeze();
}

#endif
