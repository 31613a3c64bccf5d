/*
 * Allocation from an sbitmap by callers that race: no bit is handed out twice or lost, and no get
 * fails while some bit stays free from its start to its end.
 */
#pragma sim files lib/sbitmap.c include/linux/sbitmap.h

#include "sbitmap-calls.h"

enum role { NOBODY, GETS, GETS_TWO, GETS_AND_FREES, GETS_SHALLOW, GETS_BATCH, FREES, FREES_BATCH, SHRINKS };
enum start { ALL_FREE, ALL_JUST_FREED, FIRST_HELD, FIRST_HELD_REST_JUST_FREED };

#define CALLERS 3
#define BATCH 2

static const enum role casts[][CALLERS] = {
	{ GETS, GETS },
	{ GETS_TWO, GETS_AND_FREES },
	{ GETS_AND_FREES, GETS_AND_FREES },
	{ GETS_SHALLOW, GETS_AND_FREES },
	{ GETS_BATCH, GETS_AND_FREES },
	{ GETS_BATCH, GETS_BATCH },
	{ GETS_TWO, FREES_BATCH },
	{ GETS_AND_FREES, SHRINKS },
	{ GETS, GETS, FREES },
	{ GETS, GETS_SHALLOW, GETS_AND_FREES },
	{ GETS, GETS_BATCH, FREES_BATCH },
};

static unsigned int depth, word_bits;
static bool round_robin;
/* Bits that a get has returned and nobody has begun to free; bits whose free has returned. */
static unsigned long held, free;
/* For each caller, the bits that have stayed free since its get began, and whether that get failed. */
static struct {
	unsigned long untouched;
	enum role failed;
} calls[CALLERS];

static void begin_get(void)
{
	sim_atomic
		calls[sim_thread()].untouched = free;
}

static void take(unsigned int bit)
{
	sim_note("Gets bit %d.", bit);
	sim_check(bit < depth, "out-of-range", "Bit %d is handed out, but the depth is %d", bit, depth);
	sim_check(!(held & BIT(bit)), "double-allocation", "Bit %d is handed out while it is held", bit);
	held |= BIT(bit);
	free &= ~BIT(bit);
	for (int caller = 0; caller < CALLERS; caller++)
		calls[caller].untouched &= ~BIT(bit);
}

/* A failure is judged at rest, since another get may have taken a bit and not yet returned. */
static bool end_get(unsigned long mask, unsigned int offset, enum role role)
{
	sim_atomic {
		if (!mask) {
			sim_note("The get fails.");
			calls[sim_thread()].failed = role;
			return false;
		}
		calls[sim_thread()].untouched = 0;
		for (; mask; mask &= mask - 1)
			take(offset + __ffs(mask));
		return true;
	}
}

static int get_one(enum role role)
{
	int bit;

	begin_get();
	/* A limit that allows every bit, whether it counts for a word or for the map. */
	bit = role == GETS_SHALLOW ? get_shallow_bit(depth) : get_bit();
	end_get(bit != -1, bit, role);
	return bit;
}

static void get_batch(void)
{
	unsigned int offset = 0;
	unsigned long mask;

	if (!GETS_BATCHES)
		return;
	begin_get();
	mask = __sbitmap_queue_get_batch(&sbq, BATCH, &offset);
	end_get(mask, offset, GETS_BATCH);
}

static void give_back(int bit, bool batched)
{
	int tag = bit + TAG_OFFSET;

	sim_atomic {
		sim_note("Frees bit %d.", bit);
		held &= ~BIT(bit);
	}
	if (batched)
		free_tags(&tag, 1);
	else
		free_bit(bit);
	sim_atomic
		free |= BIT(bit) & ~held;
}

static void call(void *argument)
{
	enum role role = (unsigned long)argument;
	int bit;

	if (role == GETS_BATCH)
		return get_batch();
	if (role == FREES || role == FREES_BATCH)
		return give_back(0, role == FREES_BATCH);
	if (role == SHRINKS)
		return sbitmap_queue_resize(&sbq, depth - 1);
	bit = get_one(role);
	if (bit != -1 && role == GETS_TWO)
		get_one(role);
	if (bit != -1 && role == GETS_AND_FREES)
		give_back(bit, false);
}

static bool shrinks;

void sim_main(void)
{
	static const struct { unsigned int depth; int shift; } shapes[] = { { 2, 1 }, { 3, 2 }, { 4, 1 } };
	unsigned int shape = sim_pick(ARRAY_SIZE(shapes)), cast = sim_pick(ARRAY_SIZE(casts));
	unsigned int hinting = sim_pick(3);
	enum start start;

	sim_bound("map", "2 or 3 bits in one word, or 4 in two");
	sim_bound("callers", "2 or 3, each making up to two calls");
	sim_bound("hints", "the first or the last bit; with round robin bit 1, and no batch get or second get");
	sim_assumption("with round robin, a get may miss bit 0, which lies before its hint");
	sim_assumption("a batch get may fail unless a whole word is free all the while");
	sim_assumption("a resize that races with a get keeps the number of words");
	depth = sim_input("depth", shapes[shape].depth);
	word_bits = 1U << sim_input("shift", shapes[shape].shift);
	start = sim_input("start", (enum start)sim_pick(FIRST_HELD_REST_JUST_FREED + 1));
	round_robin = sim_input("round robin", (bool)(hinting == 2));
	make_map(depth, shapes[shape].shift, round_robin);
	announce_limit(depth);
	held = start >= FIRST_HELD;
	free = (BIT(depth) - 1) & ~held;
	for (unsigned int bit = 0; bit < depth; bit++) {
		bool freed = (free & BIT(bit)) && (start == ALL_JUST_FREED || start == FIRST_HELD_REST_JUST_FREED);

		if (freed || (held & BIT(bit)))
			sbitmap_set_bit(&sbq.sb, bit);
		if (freed)
			free_bit(bit);
	}
	set_hints(sim_input("hint", round_robin ? 1 : hinting * (depth - 1)));
	for (int at = 0; at < CALLERS && casts[cast][at]; at++) {
		enum role role = sim_input("caller", casts[cast][at]);

		sim_assume(held || (role != FREES && role != FREES_BATCH));
		/* Round robin has no batches, and a second get would start from a hint that is not known here. */
		sim_assume(!round_robin || (role != GETS_BATCH && role != GETS_TWO));
		shrinks |= role == SHRINKS;
		sim_spawn(call, role, "%s %d", role == SHRINKS ? "resizer" : role >= FREES ? "freer" : "allocator", at + 1);
	}
}

static void judge_failure(int caller)
{
	unsigned long untouched = calls[caller].untouched & (BIT(depth) - 1 - round_robin);

	if (calls[caller].failed != GETS_BATCH) {
		sim_check(!untouched, "spurious-failure", "The get of %t fails although bit %d is free all the while",
			  caller, __ffs(untouched));
		return;
	}
	for (unsigned int start = 0; start + BATCH <= depth; start += word_bits) {
		unsigned long word = (BIT(min(word_bits, depth - start)) - 1) << start;

		sim_check((untouched & word) != word, "spurious-failure",
			  "The batch get of %t fails although the word at bit %d is free all the while", caller, start);
	}
}

void sim_at_rest(void)
{
	depth -= shrinks;
	for (int caller = 0; caller < CALLERS; caller++)
		if (calls[caller].failed)
			judge_failure(caller);
	depth += shrinks;
	if (shrinks)
		sbitmap_queue_resize(&sbq, depth);
	sim_note("All calls have returned. The scenario takes the bits that are left.");
	for (int bit; sim_skim(true), set_hints(0), (bit = get_bit()) != -1;)
		take(bit);
	sim_check(held == BIT(depth) - 1, "lost-bit", "Nobody holds bit %d, but no get returns it", ffz(held));
}
