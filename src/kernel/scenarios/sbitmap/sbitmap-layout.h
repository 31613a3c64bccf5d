/* Lays an sbitmap out by hand, in any version of its structs, and fills it from plain bitmaps. */
#include "sbitmap-stand-ins.h"
#include "sbitmap-words.h"

/* Bits `from` to `from + count` of a bitmap, which lie in one word. */
static inline unsigned long slice_of(const unsigned long *map, unsigned int from, unsigned int count)
{
	return map[from / BITS_PER_LONG] >> (from % BITS_PER_LONG) & ULONG_MAX >> (BITS_PER_LONG - count);
}

static void lay_out_sbitmap(struct sbitmap *sb, unsigned int depth, unsigned int shift, bool round_robin)
{
	sim_needs(KNOWS_SBITMAP_WORD);
	sb->depth = depth;
	sb->shift = shift;
	sb->map_nr = (depth + (1U << shift) - 1) >> shift;
	sb->map = depth ? sim_alloc(sb->map_nr * sizeof(*sb->map)) : NULL;
	if (round_robin && sim_wants(sim_has_member(struct sbitmap, round_robin), "round robin"))
		sb->round_robin = true;
	if (sim_wants(sim_has_member(struct sbitmap, alloc_hint), "allocation hints"))
		sb->alloc_hint = alloc_percpu(unsigned int);
#if sim_has_member(struct sbitmap_word, depth)
	for (unsigned int index = 0; index < sb->map_nr; index++)
		sb->map[index].depth = min(depth - (index << shift), 1U << shift);
#endif
}

static void fill_sbitmap(struct sbitmap *sb, unsigned int depth, unsigned int shift,
			 const unsigned long *bits, const unsigned long *cleared)
{
	for (unsigned int index = 0, bit = 0; bit < depth; index++, bit += 1U << shift) {
		unsigned int count = min(depth - bit, 1U << shift);
		unsigned long freed = cleared ? slice_of(cleared, bit, count) : 0;

		sb->map[index].word = slice_of(bits, bit, count);
#if HAS_CLEARED
		sb->map[index].cleared = freed;
#else
		sb->map[index].word &= ~freed;
#endif
	}
}
