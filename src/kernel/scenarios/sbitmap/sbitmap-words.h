/* For scenarios that read or write a struct sbitmap_word by hand. */
#define HAS_CLEARED sim_has_member(struct sbitmap_word, cleared)

/* A word keeps its freed bits apart, or is of the old kind that has a depth and frees at once. */
#define KNOWS_SBITMAP_WORD							\
	(HAS_CLEARED || (sim_has_member(struct sbitmap_word, depth) && !sim_defined(sbitmap_deferred_clear_bit)))
