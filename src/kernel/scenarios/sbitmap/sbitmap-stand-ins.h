/* What linux/sbitmap.h would declare, for hunks that come without a tree. */
#ifdef SIM_STAND_IN

struct sbitmap_word {
	unsigned long word;
	unsigned long depth;
#if sim_mentions(cleared)
	unsigned long cleared;
#endif
};

struct sbitmap {
	unsigned int depth, shift, map_nr;
	bool round_robin;
	struct sbitmap_word *map;
	unsigned int *alloc_hint;
};

typedef bool (*sb_for_each_fn)(struct sbitmap *, unsigned int, void *);

#define SB_NR_TO_INDEX(map, bit) ((bit) >> (map)->shift)
#define SB_NR_TO_BIT(map, bit) ((bit) % (1U << (map)->shift))

static inline unsigned int __map_depth(const struct sbitmap *map, int index)
{
	return index + 1 == map->map_nr ? map->depth - (index << map->shift) : 1U << map->shift;
}

#endif
