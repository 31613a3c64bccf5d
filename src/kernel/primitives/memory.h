/* Allocation. Every allocator gets its memory from __sim_allocate(), and gives it back to __sim_free(). */

static struct { bool may, has; } __sim_failure;

/* While this is on, each allocation is also tried as the one that fails. At most one of a run does. */
#define sim_fail_allocations(on) ((void)(__sim_failure.may = (on)))

static inline bool __sim_fails(gfp_t flags)
{
	sim_atomic {
		if (!__sim_failure.may) {
			sim_assumption("allocations succeed, except where the scenario asks to fail them");
			return false;
		}
		sim_bound("failed allocations", "at most one in a run");
		/* The two sides of a patch need not make the same allocations, so this is no pick. */
		if (__sim_failure.has || (flags & __GFP_NOFAIL) || !__rt_guess(2))
			return false;
		sim_note("The allocation fails.");
		return __sim_failure.has = true;
	}
}

/* `flags` are the caller's own, with __GFP_ZERO added by an allocator that zeroes. */
static inline void *__sim_allocate(u64 count, u64 size, gfp_t flags)
{
	void *object;

	if (__sim_fails(flags))
		return NULL;
	object = __rt_allocate(count > U32_MAX ? count : count * size, flags & __GFP_ZERO);
	/* What sim_main() builds is the scenario's set-up, which nobody has to free. */
	if (sim_thread() != SIM_THREADS || __sim_failure.may || __sim_here->audits)
		__rt_track(object);
	return object;
}
#define __sim_free(pointer) __rt_free(pointer)

/* A comparison replaces those two. The rules are in these, so that they hold there too. */
static inline void *__sim_new(u64 count, u64 size, gfp_t flags)
{
	void *object;

	might_alloc(flags);
	object = __sim_allocate(count, size, flags);
	__sim_show("allocated", object);
	return object;
}

static inline void __sim_delete(const void *object)
{
	unsigned int size = __rt_room(object);

	__sim_free(object);
	if (!object)
		return;
	__sim_show("freed", object);
	__sim_check_freed(object, size);
}

/* Allocates memory that has no value yet. */
#define kmalloc(size, flags) __sim_new(1, size, flags)
#define kmalloc_node(size, flags, node) kmalloc(size, flags)
#define kmalloc_array(count, size, flags) __sim_new(count, size, flags)
#define kmalloc_array_node(count, size, flags, node) kmalloc_array(count, size, flags)
#define kvmalloc(size, flags) kmalloc(size, flags)
#define kvmalloc_node(size, flags, node) kmalloc(size, flags)
#define kvmalloc_array(count, size, flags) kmalloc_array(count, size, flags)
#define __vmalloc(size, flags) kmalloc(size, flags)
#define vmalloc(size) kmalloc(size, GFP_KERNEL)

/* Allocates zeroed memory. */
#define kzalloc(size, flags) kmalloc(size, (flags) | __GFP_ZERO)
#define kzalloc_node(size, flags, node) kzalloc(size, flags)
#define kcalloc(count, size, flags) kmalloc_array(count, size, (flags) | __GFP_ZERO)
#define kcalloc_node(count, size, flags, node) kcalloc(count, size, flags)
#define kvzalloc(size, flags) kzalloc(size, flags)
#define kvzalloc_node(size, flags, node) kzalloc(size, flags)
#define kvcalloc(count, size, flags) kcalloc(count, size, flags)
#define vzalloc(size) kzalloc(size, GFP_KERNEL)
#define vzalloc_node(size, node) vzalloc(size)

/* Frees memory. Any later use of it is a finding. */
#define kfree(pointer) __sim_delete(pointer)
#define kfree_sensitive(pointer) kfree(pointer)
#define kvfree(pointer) kfree(pointer)
#define vfree(pointer) (might_sleep_if(!in_interrupt()), kfree(pointer))

/* A scenario's own zeroed memory. */
#define sim_alloc(size) __rt_allocate(size, 1)

/* Moves an allocation to one of a new size, which may be 0. The old pointer is then freed. */
static inline void *krealloc(const void *old, size_t size, gfp_t flags)
{
	void *moved = kmalloc(size, flags);

	if (moved && old) {
		memcpy(moved, old, size < __rt_room(old) ? size : __rt_room(old));
		kfree(old);
	}
	return moved;
}

static inline void *kmemdup(const void *from, size_t size, gfp_t flags)
{
	void *copy = kmalloc(size, flags);

	return copy ? memcpy(copy, from, size) : NULL;
}

/* A copy of at most `most` characters of a string, or NULL for NULL. */
static inline char *kstrndup(const char *text, size_t most, gfp_t flags)
{
	size_t length = 0;
	char *copy;

	if (!text)
		return NULL;
	while (length < most && text[length])
		length++;
	copy = kmalloc(length + 1, flags);
	if (copy)
		((char *)memcpy(copy, text, length))[length] = 0;
	return copy;
}
#define kstrdup(text, flags) kstrndup(text, SIZE_MAX, flags)
