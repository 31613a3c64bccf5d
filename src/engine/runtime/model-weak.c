/*
 * The memory model, weak: a load may read any store that its thread's views have not made
 * obsolete, and a store may be overtaken by one that its thread has not seen.
 *
 * Threads still run in program order, so there is no load buffering. Where the kernel's model
 * orders two accesses only through a chain of dependencies, this one passes the view on whether
 * or not the chain is there: a store carries all that its thread was brought by other stores.
 * That errs towards more order, never less. docs/weak-memory.md has the rules.
 */
#if WEAK

/* Even a store of the same value carries a view. */
#define SILENT_STORES 0

enum fence { FULL_FENCE, READ_FENCE, WRITE_FENCE, BEFORE_ATOMIC, AFTER_ATOMIC, AFTER_SPINLOCK };

/* How many newer stores the last access did not see. */
u32 read_age;
/* Set when a turn missed a store. No store stays unseen for ever, so no livelock has such a turn. */
u32 reordered;
/* Set while the condition of a wait is evaluated. */
u32 awaiting;

#define model_begin() (reordered = 0)
#define model_awaits(waits) (awaiting = (waits))
#define order_of(order) ((order) & 7)

/* The scenario's bookkeeping sees the latest values, and orders nothing. */
static inline u32 is_aside(u32 order)
{
	return watching || (atomic_depth && (order & BY_SCENARIO));
}

static inline u32 is_modelled(void)
{
	return self != MAIN && !watching && !unsettled;
}

static inline void set_kept(u32 kept)
{
	set_word((u64 *)kept_of(self), kept);
}

static void keep(u32 which)
{
	assign(own(which), own(SEEN));
	set_kept(*kept_of(self) | 1 << which);
}

static void drop(u32 which)
{
	wipe(own(which));
	set_kept(*kept_of(self) & ~(1 << which));
}

static inline u32 is_kept(u32 which)
{
	return *kept_of(self) >> which & 1;
}

/* A view for a barrier that no run has met would only tell states apart. */
static inline void keep_for(u32 kind, u32 which)
{
	if (is_modelled() && (TRACING || (fences_met >> kind & 1)))
		keep(which);
}

static void receive(u64 *view)
{
	join(own(FLOOR), view);
	join(own(SEEN), view);
	join(own(CARRIED), view);
}

/* A full barrier between what this view holds and all that the thread does next. */
static void fence_after(u32 which)
{
	receive(own(which));
	receive(fenced);
	join(fenced, own(CARRIED));
	for (u32 kept = AT_UPDATE; kept < VIEWS; kept++)
		if (which == SEEN || which == kept)
			drop(kept);
}

static void model_fence(u32 kind, u32 site)
{
	if (self == MAIN || watching)
		return;
	/* Full barriers conflict with each other. */
	access_point(kind == FULL_FENCE || kind >= AFTER_ATOMIC);
	if (!TRACING && (kind == READ_FENCE || kind >= AFTER_ATOMIC) && !(fences_met >> kind & 1)) {
		fences_met |= 1 << kind;
		unsettle();
	}
	if (unsettled)
		return;
	if (kind == FULL_FENCE)
		fence_after(SEEN);
	else if (kind == READ_FENCE)
		join(own(FLOOR), own(is_kept(RETURNED) ? RETURNED : SEEN));
	else if (kind == WRITE_FENCE)
		join(own(CARRIED), own(SEEN));
	else if (kind == BEFORE_ATOMIC)
		keep(AT_FENCE);
	else if (is_kept(kind == AFTER_ATOMIC ? AT_UPDATE : AT_LOCK))
		fence_after(kind == AFTER_ATOMIC ? AT_UPDATE : AT_LOCK);
}

/* Whether an update with this order may act as a full barrier. */
static inline u32 model_fences(u32 order)
{
	return order_of(order) == FULL || is_kept(AT_FENCE);
}

/* The bytes of an access, as one of the cell's stores left them. */
static inline u64 value_at(u32 id, u32 place, u32 address, u32 size)
{
	if (place == history_of(id)->latest)
		return peek(address, size);
	return truncate(history_of(id)->values[place] >> (address - cells[id].address) * 8, size);
}

static inline void reach(u32 id, u32 place)
{
	advance(own(FLOOR), id, place);
	advance(own(SEEN), id, place);
}

/* The thread reads one of a cell's stores. */
static void observe(u32 id, u32 place, u32 order)
{
	u32 mark = history_of(id)->marks_of[place], foreign = (mark & WRITER) != self + 1;
	u32 acquires = order_of(order) == ACQUIRE || (order & FEEDS_ADDRESS);

	reach(id, place);
	if (foreign)
		join(own(CARRIED), view_with(id, place));
	else if (!acquires || !(mark & RELAYS))
		return;
	if (order_of(order) == NO_RETURN && !is_kept(RETURNED))
		keep_for(READ_FENCE, RETURNED);
	else if (order_of(order) != NO_RETURN && is_kept(RETURNED))
		join(own(RETURNED), view_with(id, place));
	join(own(SEEN), view_with(id, place));
	if (acquires)
		join(own(FLOOR), view_with(id, place));
}

/*
 * Chooses the store that a read sees: first the latest value, then each older one. Of stores
 * with one value it takes the oldest, which binds the thread least. An update can see an older
 * value only if that makes it fail.
 */
static u32 choose_store(u32 id, u32 address, u32 size, u32 operation, u64 b, u32 site)
{
	u32 floor = place_in(own(FLOOR), id), latest = history_of(id)->latest, place = latest, older = 0;

	for (u32 at = floor; at < latest; at++) {
		u64 value = value_at(id, at, address, size);
		u32 skips = operation != NO_UPDATE && !update_fails(operation, value, b);

		for (u32 before = floor; before < at; before++)
			skips |= value_at(id, before, address, size) == value;
		if (!skips && value == peek(address, size))
			place = at;
		else if (!skips)
			older |= 1 << at;
	}

	u32 choice = older ? rt_guess(__builtin_popcount(older) + 1, site) : 0;

	if (!choice)
		return place;
	for (place = latest; choice;)
		choice -= older >> --place & 1;
	read_age = latest - place;
	reordered = 1;
	return place;
}

static u64 model_load(u32 address, u32 size, u32 order, u32 site)
{
	u32 waits = atomic_depth && awaiting && !watching && order_of(order) == PLAIN;
	u32 need = waits ? AWAITS : is_aside(order) ? PEEKS : atomic_depth ? TAKES_LATEST : LOOKS_BACK;
	u32 id = cell_for(address, size, need, site);

	read_age = 0;
	if (!id || need == PEEKS)
		return peek(address, size);

	u32 place = need == LOOKS_BACK ? choose_store(id, address, size, NO_UPDATE, 0, site) : history_of(id)->latest;

	observe(id, place, order);
	if (waits)
		receive(handed_by(id));
	return value_at(id, place, address, size);
}

/* Makes a store the cell's latest. */
static void publish(u32 id, u32 order, u32 mark)
{
	struct history *history = history_of(id);
	u32 before = history->marks_of[history->latest], foreign = (before & WRITER) != self + 1;

	if (!(mark & BLIND) && before && (foreign || (before & RELAYS)))
		mark |= RELAYS;

	u32 place = append(id, mark | (self + 1));

	if (foreign && !is_aside(order))
		join(own(CARRIED), view_with(id, place));
	join(view_with(id, place), own(CARRIED));
	if (order_of(order) == RELEASE)
		join(view_with(id, place), own(SEEN));
	if (cells[id].awaited) {
		join(handed_by(id), own(SEEN));
		join(handed_by(id), own(CARRIED));
	}
	reach(id, place);
	if (is_aside(order))
		drop_all_older(id);
}

/* A store may come just before one that its thread has not seen. Nobody then ever reads it. */
static u32 is_overtaken(u32 id, u32 site)
{
	struct history *history = history_of(id);
	u32 place = place_in(own(SEEN), id) + 1;

	while (place <= history->latest && !(history->marks_of[place] & BLIND))
		place++;
	if (place > history->latest || !rt_guess(2, site))
		return 0;
	reach(id, place);
	join(own(CARRIED), view_with(id, place));
	read_age = history->latest - place + 1;
	return reordered = 1;
}

static void model_store(u32 address, u32 size, u32 order, u64 value, u32 site)
{
	u32 need = is_aside(order) ? PEEKS : atomic_depth ? TAKES_LATEST : LOOKS_BACK;
	u32 id = cell_for(address, size, need, site), whole = cells[id].size == size;

	read_age = 0;
	if (id && whole && need == LOOKS_BACK && value != peek(address, size) && is_overtaken(id, site))
		return;
	/* A store to part of a cell keeps the rest, as an update would. */
	if (id && !whole && need != PEEKS)
		observe(id, history_of(id)->latest, ONCE);
	if (id)
		publish(id, order, whole ? BLIND : 0);
	poke(address, size, value);
	changed(address, size);
}

static u64 model_update_read(u32 address, u32 size, u32 operation, u32 order, u64 b, u32 site)
{
	u32 may_fail = operation == COMPARE_EXCHANGE || operation >= ADD_UNLESS;
	u32 need = watching ? PEEKS : may_fail && !atomic_depth ? LOOKS_BACK : TAKES_LATEST;
	u32 id = cell_for(address, size, need, site);

	read_age = 0;
	if (!is_modelled())
		return peek(address, size);
	if (is_kept(AT_FENCE))
		fence_after(AT_FENCE);

	u32 place = !id ? 0 : need == LOOKS_BACK ? choose_store(id, address, size, operation, b, site) : history_of(id)->latest;
	u64 value = id ? value_at(id, place, address, size) : peek(address, size);
	u32 fails = update_fails(operation, value, b);

	if (!fails && order_of(order) == FULL)
		fence_after(SEEN);
	if (id)
		observe(id, place, fails ? order & FEEDS_ADDRESS : order);
	if (fails)
		keep_for(AFTER_ATOMIC, AT_UPDATE);
	return value;
}

static void model_update_write(u32 address, u32 size, u32 order, u64 value, u32 site)
{
	u32 id = cell_for(address, size, PEEKS, site);

	if (id)
		publish(id, order, 0);
	poke(address, size, value);
	changed(address, size);
	if (order_of(order) == FULL && is_modelled())
		fence_after(SEEN);
	else
		keep_for(AFTER_ATOMIC, AT_UPDATE);
}

/* Whether a trylock finds the lock taken. That is an unordered read. */
static u32 model_is_taken(u32 address, u32 site)
{
	u32 id = cell_for(address, 4, atomic_depth ? LOCKS : LOOKS_BACK, site);

	read_age = 0;
	if (!id || watching)
		return *(u32 *)address;

	u32 place = atomic_depth ? history_of(id)->latest : choose_store(id, address, 4, COMPARE_EXCHANGE, 0, site);
	u32 owner = value_at(id, place, address, 4);

	if (owner)
		observe(id, place, ONCE);
	return owner;
}

static void model_lock(u32 address, u32 site)
{
	u32 id = cell_for(address, 4, LOCKS, site);

	if (id) {
		observe(id, history_of(id)->latest, ACQUIRE);
		publish(id, ONCE, 0);
	}
	/* An unlock and a later lock order what is round them, even if the locks differ. */
	if (is_modelled() && is_kept(AT_UNLOCK)) {
		receive(own(AT_UNLOCK));
		drop(AT_UNLOCK);
	}
	keep_for(AFTER_SPINLOCK, AT_LOCK);
	*(u32 *)address = self + 1;
	changed(address, 4);
}

static void model_unlock(u32 address, u32 site)
{
	u32 id = cell_for(address, 4, LOCKS, site);

	if (is_modelled())
		keep(AT_UNLOCK);
	if (id)
		publish(id, RELEASE, BLIND);
	*(u32 *)address = 0;
	changed(address, 4);
}

/* One thread goes on from where another is, on the same processor. */
static void model_hand_over(u32 from, u32 to)
{
	if (unsettled || from == MAIN || to == MAIN || thread_at(to)->state != READY)
		return;
	for (u32 which = FLOOR; which <= CARRIED; which++)
		join(view_of(to, which), view_of(from, which));
	/* A thread that has ended keeps no views, so the running one takes it to have seen everything. */
	for (u32 id = 1; thread_at(from)->state != READY && id <= last_cell; id++)
		reach(id, history_of(id)->latest);
}

/* A new thread starts from all that its parent has seen. */
static void model_spawn(u32 child)
{
	if (self == MAIN || unsettled)
		return;
	for (u32 which = FLOOR; which <= CARRIED; which++)
		join(view_of(child, which), own(SEEN));
	join(view_of(child, CARRIED), own(CARRIED));
}

#endif
