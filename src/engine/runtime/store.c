/*
 * Turns the bytes of a state into a short key, and back.
 *
 * Memory is cut into chunks, and only chunks that some turn has written count. A chunk's content
 * is interned to a number, a group of such numbers to another, and a key is GROUPS group numbers.
 * So a state costs the same however large the structs are, and moving between two states copies
 * only the chunks in which they differ.
 */
#if THREADED && !TRACING

#define CHUNKS ((STATE_END - STATE) / CHUNK)
/* The state after the set-up. */
#define FIRST (SNAPSHOTS + STATE_END - STATE)

struct interner leaves, groups;
/* Set when a chunk found no slot. The store must then be opened again, wider. */
u32 overflowed;
u32 width;
/* For each chunk its slot plus one, or NO_ROOM. It is the first thing in the store. */
#define slot_of ((u32 *)END)
#define NO_ROOM 0xffffffff
struct slot {
	/* Of its chunk, or 0. */
	u64 *address;
	/* The chunk's content in the state that was last restored. */
	u64 *content;
	u32 first_content;
	u32 group;
} *slots;
/* What each slot now holds, XORed with the number of its first content. */
u32 *contents;
struct change {
	u32 *number;
	u32 before;
} *changed_slots;
/* The key of the state that was last restored, and a word to fill the chunk. */
u32 key[GROUPS + 1];
/* Where the above end, and the tables begin. */
u32 tables_start;

/* A replica may not add to a table, and declines the job instead. */
static inline u32 intern(struct interner *table, u64 *words, u32 size)
{
	u32 hash = hash_of(words, size), id = find(table, words, hash, size, size);

	if (id != NO_ID)
		return id;
	return is_replica ? declined = 1 : insert(table, words, hash);
}

static inline u64 *chunk_at(u32 base, u32 chunk)
{
	return (u64 *)(base + chunk * CHUNK);
}

static inline u32 next_dirty(void)
{
	u32 chunk = ((u32 *)DIRTY_LIST)[--dirty_count];

	((u8 *)DIRTY)[chunk] = 0;
	return chunk;
}

void rt_keep_first(void)
{
	__rt_copy(FIRST, STATE, STATE_END - STATE);
}

static void open_tables(void)
{
	release_from(tables_start);
	open_interner(&leaves, CHUNK, CHUNK);
	open_interner(&groups, width * 4, width * 4);
	open_list(&successors, sizeof(struct successor));
}

/* Empties the store, with `count` (an even number) slots in each group. The first state's key is 0. */
void rt_open_store(u32 count)
{
	while (dirty_count)
		next_dirty();
	__rt_copy(STATE, FIRST, STATE_END - STATE);
	__rt_fill((u32)key, 0, sizeof(key));
	width = count;
	overflowed = 0;
	release_from(END);
	reserve(CHUNKS * 4, 1);
	slots = (struct slot *)reserve(GROUPS * width * sizeof(*slots), 1);
	contents = reserve(GROUPS * width * 4, 1);
	changed_slots = (struct change *)reserve(GROUPS * width * sizeof(*changed_slots), 0);
	tables_start = store_top;
	open_tables();
	intern(&groups, (u64 *)contents, width * 4);
	open_graph();
}

void rt_assign_slot(u32 chunk, u32 slot)
{
	slot_of[chunk] = slot + 1;
	slots[slot].address = chunk_at(STATE, chunk);
	slots[slot].first_content = intern(&leaves, chunk_at(FIRST, chunk), CHUNK);
	slots[slot].content = chunk_at(FIRST, chunk);
	slots[slot].group = slot / width;
}

/* Finds a slot for a new chunk, beside its neighbour if it can. */
static u32 place(u32 chunk)
{
	u32 count = GROUPS * width, near = chunk ? slot_of[chunk - 1] : 0;

	lessons++;
	for (u32 step = 0; step < count && !is_replica; step++) {
		u32 slot = (near + step) % count;

		if (!slots[slot].address) {
			rt_assign_slot(chunk, slot);
			return slot + 1;
		}
	}
	overflowed = 1;
	return slot_of[chunk] = NO_ROOM;
}

static inline void undo(u32 chunk, u32 slot)
{
	copy_chunk(chunk_at(STATE, chunk), slot >= NO_ROOM - 1 ? chunk_at(FIRST, chunk) : slots[slot].content);
}

/* Gives the key of the state that memory holds, and then undoes all that was written since `restore`. */
static void take_key(u32 *result)
{
	u32 changes = 0;
	struct change *change = changed_slots;

	copy_chunk((u64 *)result, (u64 *)key);
	for (u32 left = dirty_count; left;) {
		u32 chunk = ((u32 *)DIRTY_LIST)[--left], slot = (slot_of[chunk] ?: place(chunk)) - 1;
		u64 *bytes = chunk_at(STATE, chunk);

		((u8 *)DIRTY)[chunk] = 0;
		if (slot == NO_ROOM - 1) {
			undo(chunk, slot);
			continue;
		}

		struct slot *home = slots + slot;

		if (same(bytes, home->content, CHUNK))
			continue;

		u32 id = intern(&leaves, bytes, CHUNK);

		copy_chunk(bytes, home->content);
		change->number = contents + slot;
		change->before = *change->number;
		*change++->number = id ^ home->first_content;
		changes |= 1 << home->group;
	}
	dirty_count = 0;
	for (; changes; changes &= changes - 1) {
		u32 group = __builtin_ctz(changes);

		result[group] = intern(&groups, (u64 *)(contents + group * width), width * 4);
	}
	while (change-- != changed_slots)
		*change->number = change->before;
}

static inline void load_group(u32 group, u32 id)
{
	u32 *numbers = item(&groups.items, key[group] = id, width * 4);

	for (u32 slot = group * width, end = slot + width; slot < end; slot++, numbers++)
		if (*numbers != contents[slot]) {
			u64 *content = item(&leaves.items, *numbers ^ slots[slot].first_content, CHUNK);

			contents[slot] = *numbers;
			copy_chunk(slots[slot].address, slots[slot].content = content);
		}
}

/* Drops whatever was written since `restore`. */
inline void rt_undo(void)
{
	while (dirty_count) {
		u32 chunk = next_dirty();

		undo(chunk, slot_of[chunk] - 1);
	}
}

/* Puts a state into memory. */
static void restore(u32 *wanted)
{
	u32 differing = 0;

	rt_undo();
	for (u32 group = 0; group < GROUPS; group++)
		differing |= (wanted[group] != key[group]) << group;
	for (; differing; differing &= differing - 1)
		load_group(__builtin_ctz(differing), wanted[__builtin_ctz(differing)]);
}

u32 next_key[GROUPS + 1];

/* Goes on from the state that memory now holds. */
void rt_commit(void)
{
	take_key(next_key);
	restore(next_key);
}

#endif
