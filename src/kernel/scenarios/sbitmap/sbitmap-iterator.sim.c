/*
 * The contract of an iterator over an sbitmap: visit every set bit once and no other, in order
 * from `start` and wrapping; stop when the callback returns false; stay inside the map; end.
 * A start at or past the depth counts as 0, since a caller may have kept it across a resize.
 */
#pragma sim subject \( ?(const )?struct sbitmap ?\*.*void ?\*|__sim_snippet

#include <linux/sbitmap.h>
#include "sbitmap-stand-ins.h"
#include "sbitmap-words.h"

#define SIM_APPLIES								\
	(sim_parameter_is(SIM_SUBJECT, -2, bool (*)(struct sbitmap *, unsigned int, void *)) &&	\
	 sim_arity(SIM_SUBJECT) <= 4 && (!SIM_SNIPPET || (sim_mentions(fn) && sim_mentions(sb))))

#ifdef SIM_STAND_IN
/* A loop from a reply, with no patch around it, starts from these variables. */
void __sim_snippet(struct sbitmap *sb, unsigned int start, sb_for_each_fn fn, void *data)
{
	unsigned int off = start < sb->depth ? start : 0, scanned = 0, i = 0;
	unsigned int index = SB_NR_TO_INDEX(sb, off), nr = SB_NR_TO_BIT(sb, off);

	if (!sb->depth)
		return;
	sim_hunks();
}
#endif

/* Up to these depths: every bit pattern, every point to stop at, every pattern of freed bits. */
#ifndef EVERY_PATTERN
#define EVERY_PATTERN 12
#define EVERY_STOP 8
#define EVERY_CLEARED 5
#define WORD_EDGES 1
#endif

#define HAS_START (sim_arity(SIM_SUBJECT) == 4)
#define MAX_DEPTH 192

static struct sbitmap sb;
/* Bits that count as set, and how many. */
static DECLARE_BITMAP(live, MAX_DEPTH);
static unsigned int depth, weight;

static struct {
	unsigned int first;	/* where the order begins */
	unsigned int passed;	/* how far past `first` the next visit must be */
	unsigned int visits;
	unsigned int stop_at;	/* the visit on which the callback returns false */
} walk;
/* Kept only for a trace, to name the bit that was missed. */
static unsigned long *visited;

static inline bool is_live(unsigned int bit)
{
	unsigned long word = bit < BITS_PER_LONG ? live[0] : live[BIT_WORD(bit)];

	return word & BIT_MASK(bit);
}

static bool visit(struct sbitmap *seen, unsigned int bit, void *data)
{
	unsigned int distance = bit - walk.first + (depth & -(bit < walk.first));

	sim_event("visit", bit);
	sim_check(seen == &sb && data == &walk, "wrong-argument", "The callback is not handed the caller's bitmap and data");
	sim_check(walk.visits < walk.stop_at, "ignored-stop", "Bit %d is visited after the callback returned false", bit);
	sim_check(bit < depth, "extra-bit", "Bit %d is visited, but the depth is only %d", bit, depth);
	sim_check(is_live(bit), "extra-bit", "Bit %d is visited, but it is not set", bit);
	if (distance < walk.passed) {
		sim_check(distance + 1 != walk.passed && walk.visits < weight, "extra-bit", "Bit %d is visited twice", bit);
		sim_fail("wrong-order", "Bit %d is visited too late for a walk that starts at %d", bit, walk.first);
	}
	if (sim_tracing())
		__set_bit(bit, visited);
	walk.passed = distance + 1;
	return ++walk.visits != walk.stop_at;
}

/* A position beside the start or end of the map, or of a 32- or 64-bit word. */
static unsigned int pick_edge(void)
{
	static const unsigned char edges[] = { 0, 1, 31, 32, 33, 62, 63, 64, 65, 126, 127, 128, 129, 130 };
	unsigned int edge = edges[sim_pick(ARRAY_SIZE(edges))];

	sim_assume(edge <= depth + 1);
	return edge;
}

static void pick_bits(unsigned long *bits, unsigned long *cleared)
{
	enum { ONE, ALL_BUT_ONE, ALL_WITH_ONE_FREED, EVERY_THIRD, ALL, NONE } shape;
	unsigned int edge = 0;

	if (depth <= EVERY_PATTERN) {
		bits[0] = sim_pick(1 << depth);
		cleared[0] = depth <= EVERY_CLEARED ? sim_pick(1 << depth) : 0;
		return;
	}
	shape = sim_pick(NONE + 1);
	if (shape <= ALL_WITH_ONE_FREED)
		edge = pick_edge();
	for (unsigned int bit = 0; bit < depth; bit++)
		if (shape == ONE ? bit == edge : shape == ALL_BUT_ONE ? bit != edge :
		    shape == EVERY_THIRD ? bit % 3 == 0 : shape != NONE)
			__set_bit(bit, bits);
	if (shape == ALL_WITH_ONE_FREED && edge < depth)
		__set_bit(edge, cleared);
}

static void build(unsigned int shift, const unsigned long *bits, const unsigned long *cleared)
{
	sb.depth = depth;
	sb.shift = shift;
	sb.map_nr = (depth + (1U << shift) - 1) >> shift;
	sb.map = depth ? sim_alloc(sb.map_nr * sizeof(*sb.map)) : NULL;
	sim_name(sb.map, "sb.map");
	for (unsigned int index = 0, bit = 0; bit < depth; index++, bit += 1U << shift) {
		unsigned int size = min(depth - bit, 1U << shift);
		unsigned long mask = ULONG_MAX >> (BITS_PER_LONG - size);

		sb.map[index].word = bits[BIT_WORD(bit)] >> (bit % BITS_PER_LONG) & mask;
#if HAS_CLEARED
		sb.map[index].cleared = cleared[BIT_WORD(bit)] >> (bit % BITS_PER_LONG) & mask;
#endif
#if sim_has_member(struct sbitmap_word, depth)
		sb.map[index].depth = size;
#endif
	}
}

void sim_setup(void)
{
	static const unsigned char large[] = { 31, 32, 33, 63, 64, 65, 127, 128, 129 };
	unsigned long bits[BITS_TO_LONGS(MAX_DEPTH)] = {}, cleared[BITS_TO_LONGS(MAX_DEPTH)] = {};
	unsigned int which = sim_pick(EVERY_PATTERN + 1 + WORD_EDGES * ARRAY_SIZE(large)), shift;

	sim_needs(KNOWS_SBITMAP_WORD);
	sim_bound("depth", "0 to " __stringify(EVERY_PATTERN) " with every bit pattern and every start to depth + 1; "
		  "31-33, 63-65 and 127-129 with patterns and starts at word edges");
	sim_bound("shift", "every shift that a word allows");
	sim_bound("stopping", "at every visit, up to depth " __stringify(EVERY_STOP) "; at the first visit, from depth 31");
	sim_bound("bits past the depth", "clear");
	depth = sim_input("depth", which <= EVERY_PATTERN ? which : large[which - EVERY_PATTERN - 1]);
	shift = sim_choose("shift", 0U, BITS_PER_LONG == 64 ? 6U : 5U);
	sim_assume(depth <= MAX_DEPTH && shift <= (BITS_PER_LONG == 64 ? 6 : 5));
	pick_bits(bits, cleared);
	sim_input_bits("bits", bits, depth);
#if HAS_CLEARED
	sim_bound("cleared", "every pattern up to depth " __stringify(EVERY_CLEARED));
	sim_input_bits("cleared", cleared, depth);
#endif
	for (unsigned int word = 0; word * BITS_PER_LONG < depth; word++) {
		/* Only a bit that was taken can have been freed. */
		sim_assume(!(cleared[word] & ~bits[word]) || sim_tracing());
		live[word] = bits[word] & ~cleared[word];
		weight += hweight_long(live[word]);
	}
	build(shift, HAS_CLEARED ? bits : live, cleared);
	sim_view("size", depth);
	sim_view("word bits", 1U << shift);
}

static void show_expected(void)
{
	visited = sim_alloc(sizeof(live));
	sim_view("start", walk.first);
	sim_view_list("expected");
	for (unsigned int step = 0, visits = 0; step < depth; step++) {
		unsigned int bit = (walk.first + step) % depth;

		if (is_live(bit) && visits++ < walk.stop_at)
			sim_view_list("expected", bit);
	}
}

static unsigned int first_missed(void)
{
	unsigned int bit = walk.first;

	while (sim_tracing() && (!is_live(bit) || test_bit(bit, visited)))
		bit = (bit + 1) % depth;
	return bit;
}

void sim_main(void)
{
	unsigned int start = 0, stop_at = 0;

	if (HAS_START)
		start = sim_input("start", depth > EVERY_PATTERN ? pick_edge() : sim_pick(depth + 2 * WORD_EDGES));
	if (depth <= EVERY_STOP || depth > EVERY_PATTERN)
		stop_at = sim_pick(depth <= EVERY_STOP ? weight + 1 : 2);
	/* Most runs never stop, and need not say so. */
	walk.stop_at = sim_optional_input("stop at visit", stop_at) ?: UINT_MAX;
	walk.first = start < depth ? start : 0;
	sim_case(!depth ? "depth 0" : start < depth ? "start < depth" : "start >= depth");
	if (sim_tracing())
		show_expected();
#if HAS_START
	SIM_SUBJECT(&sb, start, visit, &walk);
#else
	SIM_SUBJECT(&sb, visit, &walk);
#endif
	sim_check(walk.visits == weight || walk.visits == walk.stop_at, "missed-bit",
		  "Bit %d is set, but is never visited", first_missed());
}
