/*
 * The containers of the search over schedules. They lie above END, and are dropped all at once.
 */
#if THREADED && !TRACING

#define PAGE_ITEMS (1 << PAGE_BITS)
#define ID_MASK ((1 << ID_BITS) - 1)
#define NO_ID 0xffffffff
/* A state's record has a key of this size, and then a word that is not part of it. */
#define STATE_KEY (GROUPS * 4)

/* Items of one size, in pages, so that growing never copies. */
struct list {
	u32 count;
	u32 size;
	u32 *pages;
	u32 capacity;
};

/* Numbers vectors of bytes from 0 up. A slot holds a number plus one, below some bits of its hash. */
struct interner {
	struct list items;
	u32 mask;
	u32 *slots;
	u32 key_size;
};

u32 store_top;
u32 store_end;
/* The slots that an interner has outgrown. Memory that was used before costs no page fault. */
u32 spare;
u32 spare_size;

static u32 *reserve(u32 size, u32 zeroed)
{
	u32 start = spare;

	size = (size + 63) & ~63;
	if (size <= spare_size) {
		spare += size;
		spare_size -= size;
	} else {
		start = store_top;
		store_top += size;
		if (store_top > store_end)
			store_end = __rt_host_grow(store_top);
	}
	if (zeroed)
		__rt_fill(start, 0, size);
	return (u32 *)start;
}

static inline void release_from(u32 address)
{
	store_top = address;
	spare_size = 0;
}

static void add_page(struct list *list)
{
	list->pages[list->capacity >> PAGE_BITS] = (u32)reserve(list->size << PAGE_BITS, 0);
	list->capacity += PAGE_ITEMS;
}

static void open_list(struct list *list, u32 size)
{
	list->count = list->capacity = 0;
	list->size = size;
	list->pages = reserve(4 << (ID_BITS - PAGE_BITS), 0);
	add_page(list);
}

/* The size is passed again so that it can be a constant. */
static inline void *item(struct list *list, u32 id, u32 size)
{
	return (void *)(list->pages[id >> PAGE_BITS] + (id & (PAGE_ITEMS - 1)) * size);
}

static inline void *push(struct list *list, u32 size)
{
	if (list->count == list->capacity)
		add_page(list);
	return item(list, list->count++, size);
}

static void open_interner(struct interner *table, u32 size, u32 key_size)
{
	open_list(&table->items, size);
	table->key_size = key_size;
	table->mask = 1023;
	table->slots = reserve(1024 * 4, 1);
}

static inline u64 mix(u64 hash, u64 word)
{
	hash = (hash ^ word) * 0x9e3779b97f4a7c15ULL;
	return hash ^ hash >> 32;
}

static inline u32 hash_of_four(u64 *words, u64 last)
{
	return mix(mix(words[0], 0) + words[1], mix(words[2], 1) + last * 0x2545f4914f6cdd1dULL);
}

static inline u32 hash_of(u64 *words, u32 size)
{
	u64 hash = 0;

	if (size == CHUNK || size == STATE_KEY)
		return hash_of_four(words, size == CHUNK ? words[3] : (u32)words[3]);
	for (u32 at = 0; at < size / 8; at++)
		hash = mix(hash, words[at]);
	return hash;
}

static inline u32 same(u64 *a, u64 *b, u32 size)
{
	u64 difference = 0;

	if (size == CHUNK || size == STATE_KEY)
		return !((a[0] ^ b[0]) | (a[1] ^ b[1]) | (a[2] ^ b[2]) | (size == CHUNK ? a[3] ^ b[3] : (u32)(a[3] ^ b[3])));
	for (u32 at = 0; at < size / 8; at++)
		difference |= a[at] ^ b[at];
	return !difference;
}

static inline void copy_chunk(u64 *to, u64 *from)
{
	to[0] = from[0];
	to[1] = from[1];
	to[2] = from[2];
	to[3] = from[3];
}

static inline void fill_slot(struct interner *table, u32 hash, u32 id)
{
	u32 slot = hash & table->mask;

	while (table->slots[slot])
		slot = (slot + 1) & table->mask;
	table->slots[slot] = (hash & ~ID_MASK) | (id + 1);
}

/* Where loads go that are made only to fill the cache. WebAssembly has no prefetch. */
u32 prefetched;
/* The numbers on which such a loop works. */
#define BATCH 256
u32 batch[BATCH];

static void rehash(struct interner *table, u32 first, u32 count)
{
	u32 sum = 0;

	for (u32 at = 0; at < count; at++)
		batch[at] = hash_of(item(&table->items, first + at, table->items.size), table->key_size);
	for (u32 at = 0; at < count; at++)
		sum += table->slots[batch[at] & table->mask];
	prefetched = sum;
	for (u32 at = 0; at < count; at++)
		fill_slot(table, batch[at], first + at);
}

static void grow(struct interner *table)
{
	u32 *old = table->slots, old_size = (table->mask + 1) * 4, count = table->items.count;

	table->mask = table->mask << (table->mask < 1 << 20 ? 2 : 1) | 3;
	table->slots = reserve((table->mask + 1) * 4, 1);
	if (old_size > spare_size) {
		spare = (u32)old;
		spare_size = old_size;
	}
	for (u32 id = 0; id < count; id += BATCH)
		rehash(table, id, count - id < BATCH ? count - id : BATCH);
}

static u32 insert(struct interner *table, u64 *words, u32 hash)
{
	u32 id = table->items.count, size = table->items.size;
	u64 *copy = push(&table->items, size);

	if (size == CHUNK)
		copy_chunk(copy, words);
	else
		for (u32 at = 0; at < size / 8; at++)
			copy[at] = words[at];
	fill_slot(table, hash, id);
	/* A small table is kept sparse, since a collision costs more than the room does. */
	if (id >= (table->mask < 1 << 16 ? table->mask / 4 : table->mask / 8 * 5))
		grow(table);
	return id;
}

/* Vectors are compared whole, never by hash alone. */
static inline u32 find(struct interner *table, u64 *words, u32 hash, u32 size, u32 key_size)
{
	for (u32 slot = hash & table->mask, entry; (entry = table->slots[slot]); slot = (slot + 1) & table->mask)
		if (!((entry ^ hash) >> ID_BITS) && same(item(&table->items, (entry & ID_MASK) - 1, size), words, key_size))
			return (entry & ID_MASK) - 1;
	return NO_ID;
}

#endif
