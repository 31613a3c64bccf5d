/* The memory model, sequentially consistent: every read sees the latest write. */
#if !WEAK

#define read_age 0
/* A store that changes nothing is as good as a read. */
#define SILENT_STORES 1
/* It has no state of its own, and learns nothing. */
#define model_fences(order) 0
#define model_awaits(waits) ((void)0)
#define model_overwrite(address, size) ((void)0)
#define model_hand_over(from, to) ((void)0)
#define model_begin() ((void)0)
#define model_tidy() ((void)0)
#define model_freeze() ((void)0)
#define model_forget() ((void)0)

static inline u64 model_load(u32 address, u32 size, u32 order, u32 site)
{
	return peek(address, size);
}

static inline void model_store(u32 address, u32 size, u32 order, u64 value, u32 site)
{
	poke(address, size, value);
	if (!THREADED)
		heap_written = 1;
	changed(address, size);
}

static inline u64 model_update_read(u32 address, u32 size, u32 operation, u32 order, u64 b, u32 site)
{
	return peek(address, size);
}

static inline void model_update_write(u32 address, u32 size, u32 order, u64 value, u32 site)
{
	model_store(address, size, order, value, site);
}

static inline void model_fence(u32 kind, u32 site)
{
}

static inline u32 model_is_taken(u32 address, u32 site)
{
	return *(u32 *)address;
}

static inline void model_lock(u32 address, u32 site)
{
	model_store(address, 4, ACQUIRE, self + 1, site);
}

static inline void model_unlock(u32 address, u32 site)
{
	model_store(address, 4, RELEASE, 0, site);
}

static inline void model_spawn(u32 child)
{
}

#endif
