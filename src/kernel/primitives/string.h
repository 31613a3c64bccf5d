/* The functions on raw memory. */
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
