/*
 * The partial-order reduction: a thread yields only before an access that can conflict.
 *
 * Which accesses can is learned. For each four bytes the search records who read them, who
 * changed them, and under which locks. It decides by a frozen copy of that record, and starts
 * again whenever the record outgrows the copy in a way that matters. So in the last pass, every
 * access that did not yield commutes with all that other threads did. An access also commutes
 * when one lock guards all that it could conflict with, and taking a lock joins the step after
 * it (Lipton's movers).
 */
#if THREADED

struct granule {
	u16 readers;
	u16 writers;
	/* Locks that some access, or some change, did not hold. */
	u32 not_held;
	u32 not_held_writing;
	/* Frozen: the threads that must yield to read or to change it, and the locks that excuse a read. */
	u16 read_yields;
	u16 write_yields;
	u32 read_locks;
	u32 watcher;
	u32 listed;
	u32 unused;
};

#define granule_at(address) ((struct granule *)GRANULES + (((address) - STATE) >> 2))
#define touched ((struct granule **)TOUCHED)
#define section_flags ((u8 *)SECTIONS)
enum { SECTION_SEEN = 1, SECTION_YIELDS = 2 };

u32 touched_count;
/* Set when the frozen record no longer covers what was seen. */
u32 outgrown;
/* Counts the changes to all that a search keeps beside its states, other than those that set `outgrown`. */
u32 lessons;
/* With this off, every access yields. */
u32 reducing;
u32 lock_addresses[32];
u32 lock_count;
u32 held;
u32 section_site;

static void enlist(struct granule *granule)
{
	if (!granule->listed)
		touched[touched_count++] = granule;
	granule->listed = 1;
}

/* The threads for which some thread in `mask` is another. */
static inline u32 others_of(u32 mask)
{
	return !mask ? 0 : mask & (mask - 1) ? 0xffff : 0xffff & ~mask;
}

static inline u32 read_yields(struct granule *granule)
{
	return ~granule->not_held ? 0 : others_of(granule->writers);
}

static inline u32 write_yields(struct granule *granule)
{
	return ~granule->not_held ? 0 : others_of(granule->readers | granule->writers);
}

void record(struct granule *granule, u32 writes)
{
	lessons++;
	enlist(granule);
	granule->not_held |= ~held;
	if (writes) {
		granule->writers |= 1 << self;
		granule->not_held_writing |= ~held;
	} else {
		granule->readers |= 1 << self;
	}

	u32 racing_readers = read_yields(granule) & granule->readers;

	if ((racing_readers & ~granule->read_yields) ||
	    (racing_readers && (granule->read_locks & granule->not_held_writing)) ||
	    (write_yields(granule) & granule->writers & ~granule->write_yields))
		outgrown = 1;
}

static inline void learn(struct granule *granule, u32 writes)
{
	u32 known = writes ? granule->writers : granule->readers;
	u32 not_held = writes ? granule->not_held_writing : granule->not_held;

	if (!(known >> self & 1) || (~held & ~not_held))
		record(granule, writes);
}

static inline u32 conflicts(struct granule *granule, u32 writes)
{
	if (granule->watcher && writes)
		return 1;
	if (writes)
		return granule->write_yields >> self & 1;
	return (granule->read_yields >> self & 1) && !(granule->read_locks & held);
}

void rt_freeze(u32 sites)
{
	for (u32 at = 0; at < touched_count; at++) {
		struct granule *granule = touched[at];

		granule->read_yields = read_yields(granule);
		granule->write_yields = write_yields(granule);
		granule->read_locks = ~granule->not_held_writing;
	}
	for (u32 site = 0; site < sites; site++)
		if (section_flags[site])
			section_flags[site] = SECTION_SEEN | SECTION_YIELDS;
	model_freeze();
	outgrown = 0;
}

void forget(u32 sites)
{
	while (touched_count)
		__rt_fill((u32)touched[--touched_count], 0, sizeof(struct granule));
	__rt_fill(SECTIONS, 0, sites);
	lock_count = 0;
	model_forget();
}

/* Inside an atomic section, a conflict makes the section's start a scheduling point. */
static inline void access_point(u32 conflict)
{
	if (!atomic_depth) {
		point(conflict || !reducing);
	} else if (conflict && section_site && !(section_flags[section_site] & SECTION_YIELDS)) {
		section_flags[section_site] = SECTION_SEEN;
		outgrown = 1;
	}
}

static inline u32 would_change(u32 address, u32 size, u32 kind, u64 value, word pointer)
{
	if (kind == WRITE && SILENT_STORES)
		return peek(address, size) != value || !object_of(pointer)->fast;
	return kind != READ;
}

/* Lets other threads run if this access can conflict with theirs. Returns its address. An update's `value` is its order. */
static inline u32 share(word pointer, u32 size, u32 kind, u64 value, u32 site)
{
	struct object *object = object_of(pointer);
	word offset = pointer & OFFSET_MASK;
	u32 address = offset + size <= object->size ? object->base + (u32)offset : locate(pointer, size, site);

	if (self == MAIN)
		return address;

	u32 writes = would_change(address, size, kind, value, pointer);
	u32 conflict = conflicts(granule_at(address), writes) | conflicts(granule_at(address + size - 1), writes);

	marks[site] |= (conflict ? SHARED : 0) | (held ? LOCKED : UNLOCKED) |
		       (thread_at(self)->sections ? IN_SECTION : 0);
	access_point(WEAK && kind == UPDATE ? conflict | model_fences(value) : conflict);
	/* Other threads may have run, and freed or changed it. */
	if (just_resumed) {
		just_resumed = 0;
		address = locate(pointer, size, site);
		writes = would_change(address, size, kind, value, pointer);
	}
	learn(granule_at(address), writes);
	learn(granule_at(address + size - 1), writes);
	return address;
}

/* Ending an object's life conflicts with every access to it. */
void overwrite(u32 address, u32 size, u32 site)
{
	u32 conflict = 0;

	if (self == MAIN)
		return;
	for (u32 at = address; at < address + size; at += 4)
		conflict |= conflicts(granule_at(at), 1);
	access_point(conflict);
	for (u32 at = address; at < address + size; at += 4)
		learn(granule_at(at), 1);
	model_overwrite(address, size);
}

/* Dead frames are zero, so that they do not tell equal states apart. */
void leave_frame(u32 frame, u32 size, u32 site)
{
	overwrite(frame, size, site);
	rt_zero(frame, size);
	rt_zero((u32)shadow(frame), size);
}

/* Past 32 locks, a lock still excludes but excuses nothing. */
static u32 lock_bit(u32 address)
{
	for (u32 at = 0; at < lock_count; at++)
		if (lock_addresses[at] == address)
			return 1U << at;
	if (lock_count == 32)
		return 0;
	lessons++;
	lock_addresses[lock_count] = address;
	return 1U << lock_count++;
}

/* A lock guards its own word, until something looks at the word without holding it. */
void hold(u32 address, u32 site)
{
	if (self == MAIN)
		return;
	held |= lock_bit(address);
	learn(granule_at(address), 1);
	if (conflicts(granule_at(address), 1) || !reducing)
		committed = 1;
}

void release(u32 address)
{
	if (self != MAIN)
		held &= ~lock_bit(address);
}

void rt_atomic(u32 waits, u32 site)
{
	if (self != MAIN && !atomic_depth) {
		if (waits)
			wait_point();
		u32 yields = waits || (section_flags[site] & SECTION_YIELDS) || !reducing;

		point(yields);
		section_site = yields ? 0 : site;
		model_awaits(waits);
	}
	atomic_depth++;
}

inline void rt_atomic_end(void)
{
	atomic_depth--;
}

void rt_watch(word pointer, u32 size, u32 index, u32 site)
{
	u32 address = locate(pointer, size, site);

	for (u32 at = address & ~3; at < address + size; at += 4) {
		enlist(granule_at(at));
		lessons += granule_at(at)->watcher != index + 1;
		granule_at(at)->watcher = index + 1;
	}
}

u32 watching;
/* The write that the running watcher saw. */
u32 watched_site;

void call_watcher(u32 index, u32 site)
{
	watched_site = site;
	if (!atomic_depth++)
		section_site = 0;
	watching = 1;
	__rt_entry___sim_watcher(index);
	watching = watched_site = 0;
	if (status)
		__rt_stop();
	atomic_depth--;
}

/* A watcher runs in the same step as the write that it sees. */
static inline void notify(u32 address, u32 size, u32 site)
{
	u32 watcher = granule_at(address)->watcher ?: granule_at(address + size - 1)->watcher;

	if (watcher && !watching)
		call_watcher(watcher - 1, site);
}

#endif
