/*
 * The visited states, stored exactly but compactly.
 *
 * Memory is cut into chunks, and only chunks that some turn has written count. A chunk's content
 * is interned to a number, a group of such numbers to another, and a state is eight group
 * numbers. So a state costs about 40 bytes however large the structs are, and moving between two
 * states copies only the chunks in which they differ. Vectors are compared whole, never by hash.
 */
#if THREADED && !TRACING

#define GROUPS 8
#define CHUNKS ((STATE_END - STATE) / CHUNK)
#define PAGE_BITS 12
#define ID_BITS 27
#define ID_MASK ((1 << ID_BITS) - 1)
/* The state after the set-up. */
#define FIRST (SNAPSHOTS + STATE_END - STATE)

/* Numbers vectors of bytes from 0 up. A slot holds a number plus one, below some bits of its hash. */
struct interner {
	u32 size;
	u32 count;
	u32 mask;
	u32 *slots;
	u32 *pages;
};

struct interner leaves, groups, roots;
/* The store grows upward from END. */
u32 store_top;
u32 store_end;
/* Set when a chunk found no slot. The store must then be opened again, wider. */
u32 overflowed;
u32 state_count;
u32 width;
/* For each chunk its slot plus one, or NO_ROOM; and for each slot its chunk plus one. */
u32 *slot_of;
u32 *chunk_of;
#define NO_ROOM 0xffffffff
/* What each slot now holds, XORed with the number of its first content. */
u32 *contents;
u32 *first_content;
u32 root[GROUPS];
u32 current;

static u32 *reserve(u32 size, u32 zeroed)
{
	u32 start = store_top;

	store_top += (size + 63) & ~63;
	if (store_top > store_end)
		store_end = __rt_host_grow(store_top);
	if (zeroed)
		__rt_fill(start, 0, size);
	return (u32 *)start;
}

static void open_interner(struct interner *table, u32 size)
{
	table->size = size;
	table->count = 0;
	table->mask = 1023;
	table->slots = reserve(1024 * 4, 1);
	table->pages = reserve(4 << (ID_BITS - PAGE_BITS), 0);
}

static inline u64 *vector(struct interner *table, u32 id, u32 size)
{
	return (u64 *)(table->pages[id >> PAGE_BITS] + (id & ((1 << PAGE_BITS) - 1)) * size);
}

static inline u64 mix(u64 hash, u64 word)
{
	hash = (hash ^ word) * 0x9e3779b97f4a7c15ULL;
	return hash ^ hash >> 32;
}

static inline u64 hash_of(u64 *words, u32 size)
{
	u64 hash = 0;

	if (size == 32)
		return mix(mix(words[0], 0) + words[1], mix(words[2], 1) + words[3] * 0x2545f4914f6cdd1dULL);
	for (u32 at = 0; at < size / 8; at++)
		hash = mix(hash, words[at]);
	return hash;
}

static inline u32 same(u64 *a, u64 *b, u32 size)
{
	u64 difference = 0;

	if (size == 32)
		return !((a[0] ^ b[0]) | (a[1] ^ b[1]) | (a[2] ^ b[2]) | (a[3] ^ b[3]));
	for (u32 at = 0; at < size / 8; at++)
		difference |= a[at] ^ b[at];
	return !difference;
}

static inline u32 entry_of(u64 hash, u32 id)
{
	return ((u32)(hash >> 32) & ~ID_MASK) | (id + 1);
}

static void grow(struct interner *table)
{
	u32 mask = table->mask = table->mask << (table->mask < 1 << 19 ? 2 : 1) | 3;
	u32 *slots = table->slots = reserve((mask + 1) * 4, 1);

	for (u32 id = 0; id < table->count; id++) {
		u64 hash = hash_of(vector(table, id, table->size), table->size);
		u32 slot = hash & mask;

		while (slots[slot])
			slot = (slot + 1) & mask;
		slots[slot] = entry_of(hash, id);
	}
}

static u32 insert(struct interner *table, u64 *words, u32 slot, u64 hash)
{
	u32 id = table->count++, size = table->size;

	if (!(id & ((1 << PAGE_BITS) - 1)))
		table->pages[id >> PAGE_BITS] = (u32)reserve(size << PAGE_BITS, 0);

	u64 *copy = vector(table, id, size);

	for (u32 at = 0; at < size / 8; at++)
		copy[at] = words[at];
	table->slots[slot] = entry_of(hash, id);
	if (table->count > table->mask / 8 * 5)
		grow(table);
	return id;
}

static inline u32 intern(struct interner *table, u64 *words, u32 size)
{
	u64 hash = hash_of(words, size);
	u32 slot = hash & table->mask, entry;

	for (; (entry = table->slots[slot]); slot = (slot + 1) & table->mask)
		if (!((entry ^ (u32)(hash >> 32)) >> ID_BITS) && same(vector(table, (entry & ID_MASK) - 1, size), words, size))
			return (entry & ID_MASK) - 1;
	return insert(table, words, slot, hash);
}

static inline u64 *chunk_at(u32 base, u32 chunk)
{
	return (u64 *)(base + chunk * CHUNK);
}

static inline void copy_chunk(u64 *to, u64 *from)
{
	to[0] = from[0];
	to[1] = from[1];
	to[2] = from[2];
	to[3] = from[3];
}

static inline u64 *content_of(u32 slot)
{
	return vector(&leaves, contents[slot] ^ first_content[slot], CHUNK);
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

/* Empties the store, with `slots` (an even number) in each group. The first state is number 0. */
void rt_open_store(u32 slots)
{
	while (dirty_count)
		next_dirty();
	__rt_copy(STATE, FIRST, STATE_END - STATE);
	__rt_fill((u32)root, 0, sizeof(root));
	store_top = END;
	width = slots;
	overflowed = current = 0;
	slot_of = reserve(CHUNKS * 4, 1);
	chunk_of = reserve(GROUPS * width * 4, 1);
	contents = reserve(GROUPS * width * 4, 1);
	first_content = reserve(GROUPS * width * 4, 1);
	open_interner(&leaves, CHUNK);
	open_interner(&groups, width * 4);
	open_interner(&roots, sizeof(root));
	intern(&groups, (u64 *)contents, width * 4);
	intern(&roots, (u64 *)root, sizeof(root));
	state_count = 1;
}

void rt_assign_slot(u32 chunk, u32 slot)
{
	slot_of[chunk] = slot + 1;
	chunk_of[slot] = chunk + 1;
	first_content[slot] = intern(&leaves, chunk_at(FIRST, chunk), CHUNK);
}

/* Finds a slot for a new chunk, beside its neighbour if it can. */
static u32 place(u32 chunk)
{
	u32 slots = GROUPS * width, near = chunk ? slot_of[chunk - 1] : 0;

	for (u32 step = 0; step < slots; step++) {
		u32 slot = (near + step) % slots;

		if (!chunk_of[slot]) {
			rt_assign_slot(chunk, slot);
			return slot + 1;
		}
	}
	overflowed = 1;
	return slot_of[chunk] = NO_ROOM;
}

/* The number of the state that memory now holds. */
u32 rt_commit(void)
{
	u32 changes = 0;

	while (dirty_count) {
		u32 chunk = next_dirty(), slot = (slot_of[chunk] ?: place(chunk)) - 1;

		if (slot == NO_ROOM - 1 || same(chunk_at(STATE, chunk), content_of(slot), CHUNK))
			continue;
		contents[slot] = intern(&leaves, chunk_at(STATE, chunk), CHUNK) ^ first_content[slot];
		changes |= 1 << slot / width;
	}
	if (!changes)
		return current;
	for (; changes; changes &= changes - 1) {
		u32 group = __builtin_ctz(changes);

		root[group] = intern(&groups, (u64 *)(contents + group * width), width * 4);
	}
	current = intern(&roots, (u64 *)root, sizeof(root));
	state_count = roots.count;
	return current;
}

/* Puts a state into memory, dropping whatever was written since the last commit. */
void rt_restore(u32 state)
{
	while (dirty_count) {
		u32 chunk = next_dirty(), slot = slot_of[chunk] - 1;

		copy_chunk(chunk_at(STATE, chunk), slot >= NO_ROOM - 1 ? chunk_at(FIRST, chunk) : content_of(slot));
	}
	if (state == current)
		return;
	current = state;

	u32 *wanted = (u32 *)vector(&roots, state, sizeof(root));

	for (u32 group = 0; group < GROUPS; group++) {
		if (wanted[group] == root[group])
			continue;

		u32 *numbers = (u32 *)vector(&groups, root[group] = wanted[group], width * 4);

		for (u32 at = 0, slot = group * width; at < width; at++, slot++)
			if (numbers[at] != contents[slot]) {
				contents[slot] = numbers[at];
				copy_chunk(chunk_at(STATE, chunk_of[slot] - 1), content_of(slot));
			}
	}
}

u32 rt_turn_from(u32 state, u32 thread)
{
	rt_restore(state);
	return rt_turn(thread);
}

/* A state's threads that are ready, and above them those that have stopped. */
u32 rt_threads_of(u32 state)
{
	u32 masks = 0;

	rt_restore(state);
	for (u32 index = 0; index < header->threads; index++)
		masks |= (thread_at(index)->state == READY) << index | (thread_at(index)->state == STOPPED) << (index + 16);
	return masks;
}

#endif
