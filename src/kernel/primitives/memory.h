/* Allocation, and the functions on raw memory. */
#define GFP_KERNEL 0x01U
#define GFP_NOIO 0x02U
#define GFP_NOFS 0x04U
#define GFP_ATOMIC 0x08U
#define GFP_NOWAIT 0x10U
#define __GFP_NOWARN 0x20U
#define __GFP_NORETRY 0x40U
#define __GFP_ZERO 0x100U

static inline void *__sim_allocate(u64 count, u64 size, gfp_t flags)
{
	sim_assumption("allocations succeed");
	return __rt_allocate(count > U32_MAX ? count : count * size, flags & __GFP_ZERO);
}

/* Allocates memory that has no value yet. It never fails here. */
#define kmalloc(size, flags) __sim_allocate(1, size, flags)
#define kmalloc_node(size, flags, node) kmalloc(size, flags)
#define kvmalloc(size, flags) kmalloc(size, flags)
#define kmalloc_array(count, size, flags) __sim_allocate(count, size, flags)
#define kmalloc_array_node(count, size, flags, node) kmalloc_array(count, size, flags)

/* Allocates zeroed memory. It never fails here. */
#define kzalloc(size, flags) __sim_allocate(1, size, __GFP_ZERO)
#define kzalloc_node(size, flags, node) kzalloc(size, flags)
#define kvzalloc(size, flags) kzalloc(size, flags)
#define kvzalloc_node(size, flags, node) kzalloc(size, flags)
#define kcalloc(count, size, flags) __sim_allocate(count, size, __GFP_ZERO)
#define kcalloc_node(count, size, flags, node) kcalloc(count, size, flags)

/* Frees memory. Any later use of it is a finding. */
#define kfree(pointer) __rt_free(pointer)
#define kvfree(pointer) __rt_free(pointer)

/* A scenario's own zeroed memory. */
#define sim_alloc(size) __rt_allocate(size, 1)

void *memset(void *to, int byte, size_t size)
{
	size_t at = 0;

	for (; size - at >= 8 && !((unsigned long)to & 7); at += 8)
		*(u64 *)(to + at) = (u8)byte * 0x0101010101010101ULL;
	for (; at < size; at++)
		*(u8 *)(to + at) = byte;
	return to;
}

void *memmove(void *to, const void *from, size_t size)
{
	/* Copying a struct may move bytes that have no value. */
	typedef struct { u64 bytes; } wide;
	typedef struct { u8 byte; } narrow;
	size_t unit = ((unsigned long)to | (unsigned long)from | size) & 7 ? 1 : 8;

	for (size_t done = 0; done < size; done += unit) {
		size_t at = to < from ? done : size - unit - done;

		if (unit == 8)
			*(wide *)(to + at) = *(wide *)(from + at);
		else
			*(narrow *)(to + at) = *(narrow *)(from + at);
	}
	return to;
}

void *memcpy(void *to, const void *from, size_t size)
{
	if (to != from && to < from + size && from < to + size)
		__sim_fail("bad-access", "memcpy() is given buffers that overlap");
	return memmove(to, from, size);
}

int memcmp(const void *a, const void *b, size_t size)
{
	for (size_t at = 0; at < size; at++)
		if (((u8 *)a)[at] != ((u8 *)b)[at])
			return ((u8 *)a)[at] - ((u8 *)b)[at];
	return 0;
}

size_t strlen(const char *text)
{
	size_t length = 0;

	while (text[length])
		length++;
	return length;
}

#define __builtin_memset memset
#define __builtin_memcpy memcpy
#define __builtin_memmove memmove
#define __builtin_memcmp memcmp
#define __builtin_strlen strlen
