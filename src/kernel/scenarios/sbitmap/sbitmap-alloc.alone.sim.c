/*
 * Allocation from an sbitmap by one caller, from every small state: a get hands out only free
 * bits and fails only when it may, and a bit that is freed in any way can be had again.
 */
#pragma sim files lib/sbitmap.c include/linux/sbitmap.h

#include "sbitmap-calls.h"

/* Up to this depth, each bit is tried as free, held, and freed but not yet swept up. */
#define EVERY_PATTERN 5
#define MAX_DEPTH 128

enum operation { GET, GET_SHALLOW, GET_BATCH, FREE, FREE_BATCH, PUT, RESIZE };

static DECLARE_BITMAP(held, MAX_DEPTH);
static unsigned int depth, word_bits;
static bool round_robin, some_freed;

static inline bool is_held(unsigned int bit)
{
	return held[BIT_WORD(bit)] & BIT_MASK(bit);
}

/* The first free bit in a range, or its end. */
static unsigned int first_free(unsigned int bit, unsigned int end)
{
	while (bit < end && is_held(bit))
		bit++;
	return bit;
}

static unsigned int count_held(unsigned int bit, unsigned int end)
{
	unsigned int count = 0;

	for (; bit < end; bit++)
		count += is_held(bit);
	return count;
}

#define for_each_word(start, end)							\
	for (unsigned int start = 0, end; end = min(start + word_bits, depth), start < depth; start = end)

static void take(int bit)
{
	sim_note("Gets bit %d.", bit);
	sim_check(bit >= 0 && bit < depth, "out-of-range", "Bit %d is handed out, but the depth is %d", bit, depth);
	sim_check(!is_held(bit), "double-allocation", "Bit %d is handed out while it is held", bit);
	__set_bit(bit, held);
}

static void check_count(void)
{
	unsigned int count = count_held(0, depth), weight = sbitmap_weight(&sbq.sb);

	sim_check(weight == count, "wrong-weight", "sbitmap_weight() gives %d, but the number of held bits is %d", weight, count);
	sim_check(sbitmap_any_bit_set(&sbq.sb) == !!count, "wrong-weight",
		  "sbitmap_any_bit_set() is wrong when the number of held bits is %d", count);
}

/* Round robin does not go back within the word where it starts, so one get may miss the bits there. */
static bool may_miss(unsigned int from)
{
	return round_robin && first_free(0, depth) >= (from & -word_bits) && first_free(from, depth) == depth;
}

/* Gets bits until none is left. */
static void get_all(unsigned int hint, bool after_free)
{
	unsigned int from = hint < depth ? hint : depth - 1;
	bool ordered = round_robin && hint < depth && !some_freed, missed = false;

	if (round_robin) {
		sim_assumption("with round robin, one get may miss the free bits before its hint in that word, or any after a stale hint");
		sim_assumption("round robin's hint may wrap one bit early, and it keeps no order after a free or from a stale hint");
	}
	set_hints(hint);
	for (;;) {
		unsigned int next = first_free(from, depth), free = first_free(0, depth);
		int bit;

		sim_skim(true);
		bit = get_bit();
		if (bit == -1 && free == depth)
			return;
		if (bit == -1) {
			bool excused = !missed && (hint < depth ? may_miss(from) : round_robin);

			sim_check(excused || !after_free, "lost-bit", "Bit %d was given back, but no get returns it", free);
			sim_check(excused, "spurious-failure", "A get fails although bit %d is free", free);
			missed = true;
			from = 0;
			continue;
		}
		take(bit);
		sim_check(!ordered || next == depth || from == depth - 1 || bit == next, "wrong-order",
			  "Round robin hands out bit %d, but bit %d is next", bit, next);
		from = bit + 1;
		missed = false;
	}
}

static bool limit_is_per_word(void)
{
	unsigned int got = 0;

	sim_assumption("a shallow limit may count for each word or for the whole map: a trial finds out which");
	make_map(8, 2, false);
	announce_limit(2);
	while (got < 8 && get_shallow_bit(2) >= 0)
		got++;
	sbitmap_queue_free(&sbq);
	return got > 3;
}

static void get_all_shallow(unsigned int limit, bool per_word)
{
	unsigned int got = 0, most = per_word ? 0 : limit, words = 0;

	for_each_word(start, end) {
		most += per_word ? min(limit, end - start) : 0;
		words++;
	}
	announce_limit(limit);
	for (int bit; sim_skim(true), (bit = get_shallow_bit(limit)) != -1;) {
		take(bit);
		sim_check(++got <= most, "over-limit", "Shallow gets take %d bits, but their limit of %d allows %d", got, limit, most);
	}
	if (per_word) {
		for_each_word(start, end)
			sim_check(count_held(start, end) >= min(limit, end - start), "spurious-failure",
				  "A shallow get fails although the word at bit %d is below its limit of %d", start, limit);
		return;
	}
	sim_assumption("a shallow limit for the whole map may lose a bit in each word but one to rounding");
	got = count_held(0, depth);
	sim_check(got && got + words > min(limit, depth), "spurious-failure",
		  "A shallow get with a limit of %d fails when holders have only %d", limit, got);
}

static void get_batch(unsigned int count)
{
	unsigned int offset;
	unsigned long mask;

	if (!GETS_BATCHES)
		return;
	mask = __sbitmap_queue_get_batch(&sbq, count, &offset);
	sim_check(hweight_long(mask) <= count, "over-limit", "A batch get of %d takes %d bits", count, hweight_long(mask));
	sim_assumption("a batch get may fail with round robin, and may pass over a word unless it fits at its first free bit, which is not the top one");
	for_each_word(start, end) {
		unsigned int first = first_free(start, end);
		bool fits = first + max(count, 2U) <= end && !count_held(first, first + count);

		sim_check(mask || round_robin || !fits, "spurious-failure",
			  "A batch get of %d fails although that many are free from bit %d on", count, first);
	}
	for (; mask; mask &= mask - 1)
		take(offset + __ffs(mask));
}

/* Frees the held bits in a range. A batch goes up the even bits and down the odd ones, to return to a word. */
static void free_range(unsigned int first, unsigned int end, enum operation how)
{
	int tags[MAX_DEPTH], count = 0;

	for (unsigned int step = 0; step < 2 * end; step += 2) {
		unsigned int bit = step < end ? step : 2 * end - 1 - step;

		if (bit < first || !is_held(bit))
			continue;
		__clear_bit(bit, held);
		some_freed = true;
		if (how == FREE_BATCH)
			tags[count++] = bit + TAG_OFFSET;
		else if (how == PUT && sim_wants(sim_defined(sbitmap_put), "plain puts"))
			sbitmap_put(&sbq.sb, bit);
		else
			free_bit(bit);
	}
	if (count)
		free_tags(tags, count);
}

/* Shrinks the map under its holders, who then free the bits past its end, and grows it back. */
static void resize(unsigned int smaller, unsigned int hint)
{
	unsigned int whole = depth;

	sbitmap_queue_resize(&sbq, depth = smaller);
	get_all(hint, false);
	sim_skim(false);
	free_range(smaller, whole, FREE);
	sbitmap_queue_resize(&sbq, depth = whole);
}

static void pick_bits(unsigned long *freed)
{
	enum { NONE, LOW_HALF, ALL_BUT_LAST, ALL_BUT_FIRST, ALL_FREED } shape = depth > EVERY_PATTERN ? sim_pick(5) : NONE;

	for (unsigned int bit = 0; bit < depth; bit++) {
		enum { IS_FREE, IS_HELD, IS_FREED } state =
			depth <= EVERY_PATTERN ? sim_pick(3) : shape == ALL_FREED ? IS_FREED :
			shape == LOW_HALF ? bit < depth / 2 : shape == ALL_BUT_LAST ? bit < depth - 1 : shape && bit;

		if (state != IS_FREE)
			__set_bit(bit, state == IS_HELD ? held : freed);
	}
}

/* Any number from 1 to `most` in a small map. In a large one, those at its ends and in the middle. */
static unsigned int pick_size(unsigned int most)
{
	unsigned int some[] = { 1, 2, most / 2, most - 1, most };

	return depth <= EVERY_PATTERN ? 1 + sim_pick(most) : some[sim_pick(ARRAY_SIZE(some))];
}

static bool per_word;

void sim_setup(void)
{
	DECLARE_BITMAP(freed, MAX_DEPTH) = {};
	int shift;

	sim_bound("depth", "1 to " __stringify(EVERY_PATTERN) " with each bit free, held or just freed; 8, 19, 33, 64 and 65 with five patterns");
	sim_bound("calls", "one get, shallow get, batch get, free, batch free, put or resize, then gets until the map is full");
	sim_bound("hints, limits and counts", "each one up to depth " __stringify(EVERY_PATTERN) ", and five beyond it; "
		  "with round robin, a hint other than 0 only for a plain get or a resize");
	sim_bound("batches", "at most 32 bits, as in blk-mq, and never a whole word");
	sim_bound("shift", "0 to 3 up to depth " __stringify(EVERY_PATTERN) "; beyond it the default, 2 and the greatest");
	depth = sim_one_of("depth", 1U, 2, 3, 4, 5, 8, 19, 33, 64, 65);
	shift = depth <= EVERY_PATTERN ? sim_choose("shift", 0, 3) : sim_one_of("shift", -1, 2, BITS_PER_LONG == 64 ? 6 : 5);
	round_robin = sim_flag("round robin");
	sim_assume(depth && depth <= MAX_DEPTH && shift <= (BITS_PER_LONG == 64 ? 6 : 5));
	pick_bits(freed);
	sim_input_bits("held", held, depth);
	sim_input_bits("just freed", freed, depth);
	per_word = limit_is_per_word();
	make_map(depth, shift, round_robin);
	word_bits = 1U << sbq.sb.shift;
	for (unsigned int bit = 0; bit < depth; bit++) {
		if (is_held(bit) || test_bit(bit, freed))
			sbitmap_set_bit(&sbq.sb, bit);
		if (!is_held(bit) && test_bit(bit, freed)) {
			free_bit(bit);
			some_freed = true;
		}
	}
}

void sim_main(void)
{
	enum operation operation = sim_input("call", (enum operation)sim_pick(RESIZE + 1));
	unsigned int hint = sim_input("hint", operation < FREE ? pick_size(depth + 1) - 1 : operation == RESIZE ? depth - 1 : 0);

	sim_assume(!round_robin || operation == GET || operation == RESIZE || !hint || sim_tracing());
	set_hints(hint);
	if (operation == GET_SHALLOW)
		get_all_shallow(sim_input("limit", pick_size(depth)), per_word);
	else if (operation == GET_BATCH)
		get_batch(sim_input("count", pick_size(min3(depth, 32U, BITS_PER_LONG - 1U))));
	else if (operation == RESIZE)
		resize(sim_input("new depth", pick_size(depth + 1) - 1), hint);
	else if (operation != GET)
		free_range(0, depth, operation);
	sim_skim(true);
	check_count();
	get_all(hint, operation >= FREE);
}
