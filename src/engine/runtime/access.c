/*
 * Loads, stores, atomic updates and locks. `share` decides whether another thread may run
 * first; `model_*` is the memory model, which decides what is read.
 */

static inline u64 truncate(u64 value, u32 size)
{
	return size == 8 ? value : value & (((u64)1 << size * 8) - 1);
}

u64 rt_load(word pointer, u32 size, u32 order, u32 use, u32 site)
{
	u32 address = share(pointer, size, READ, 0, site);

	if (!object_of(pointer)->fast)
		check_shadow(pointer, address, size, use, site);

	u64 value = model_load(address, size, order, site);

	if (TRACING)
		__rt_host_access(site, READ, pointer, size, value, value, read_age);
	return value;
}

void rt_store(word pointer, u32 size, u32 order, u64 value, u32 site)
{
	value = truncate(value, size);

	u32 address = share(pointer, size, WRITE, value, site);
	u64 before = peek(address, size);

	if (!object_of(pointer)->fast)
		check_shadow(pointer, address, size, WRITING, site);
	model_store(address, size, order, value, site);
	if (TRACING)
		__rt_host_access(site, WRITE, pointer, size, value, before, read_age);
	if (value != before && !read_age)
		notify(address, size, site);
}

static inline u32 update_fails(u32 operation, u64 before, u64 b)
{
	if (operation >= ADD_UNLESS)
		return operation == ADD_UNLESS ? before == b : (before & b) != 0;
	return operation == COMPARE_EXCHANGE && before != b;
}

static inline u64 updated(u32 operation, u64 before, u64 a)
{
	switch (operation) {
	case ADD:
	case ADD_UNLESS:
		return before + a;
	case AND:
		return before & a;
	case OR:
	case OR_UNLESS:
		return before | a;
	case XOR:
		return before ^ a;
	}
	return a;
}

/* `b` is the value that COMPARE_EXCHANGE expects, the one that ADD_UNLESS refuses, or the bits that OR_UNLESS does. */
u64 rt_update(word pointer, u32 size, u32 operation, u32 order, u64 a, u64 b, u32 site)
{
	u32 address = share(pointer, size, UPDATE, order, site);

	if (!object_of(pointer)->fast)
		check_shadow(pointer, address, size, READING, site);
	b = truncate(b, size);

	u64 before = model_update_read(address, size, operation, order, b, site);

	if (update_fails(operation, before, b)) {
		if (TRACING)
			__rt_host_access(site, READ, pointer, size, before, before, read_age);
		return before;
	}

	u64 value = truncate(updated(operation, before, a), size);

	model_update_write(address, size, order, value, site);
	if (TRACING)
		__rt_host_access(site, UPDATE, pointer, size, value, before, 0);
	if (value != before)
		notify(address, size, site);
	return before;
}

void rt_fence(u32 kind, u32 site)
{
	model_fence(kind, site);
	if (TRACING)
		__rt_host_fence(site, kind);
}

/* Within an atomic section: the thread cannot go on until this holds. */
void rt_await(u32 holds, u32 site)
{
	model_awaits(0);
	if (holds)
		return;
	if (self == MAIN)
		rt_fail(site, DEADLOCK);
	status = BLOCKED;
	failed_site = site;
	__rt_stop();
}

/* A lock is a 32-bit word that holds its owner's number plus one. */
static void take(word pointer, u32 address, u32 site)
{
	model_lock(address, site);
	if (TRACING)
		__rt_host_lock(site, pointer, 1);
}

void rt_lock(word pointer, u32 site)
{
	if (TRACING)
		__rt_host_lock(site, pointer, 2);
	wait_point();

	u32 address = locate(pointer, 4, site);

	rt_await(!*(u32 *)address, site);
	hold(address, site);
	take(pointer, address, site);
}

u32 rt_trylock(word pointer, u32 site)
{
	u32 address = share(pointer, 4, UPDATE, 0, site);

	if (model_is_taken(address, site))
		return 0;
	hold(address, site);
	take(pointer, address, site);
	return 1;
}

void rt_unlock(word pointer, u32 site)
{
	u32 address = share(pointer, 4, WRITE, 0, site);

	if (*(u32 *)address != self + 1)
		rt_fail(site, BAD_UNLOCK);
	model_unlock(address, site);
	release(address);
	if (TRACING)
		__rt_host_lock(site, pointer, 0);
}

inline u32 rt_self(void)
{
	return self;
}
