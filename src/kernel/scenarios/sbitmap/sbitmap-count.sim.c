/*
 * The contracts of sbitmap_weight() and sbitmap_any_bit_set() or _clear(), bit by bit. A bit that
 * has been freed, but is still in its word, is clear. The weight must ignore whatever lies past
 * the depth of a word. The any-bit tests do not mask those bits, so for them they are clear.
 */
#pragma sim subject \bsbitmap_(weight|any_bit_set|any_bit_clear) ?\(

#include <linux/sbitmap.h>
#include "bitmaps.h"
#include "sbitmap-layout.h"

#define SIM_APPLIES (sim_arity(SIM_SUBJECT) == 1 && sim_parameter_is(SIM_SUBJECT, 0, struct sbitmap *))

static struct sbitmap sb;
static unsigned int weight;

void sim_setup(void)
{
	unsigned int shift = sim_choose("shift", 0U, BITS_PER_LONG == 64 ? 6U : 5U);

	sim_bound("shift", "every shift that a word allows");
	sim_assume(1U << shift <= BITS_PER_LONG);
	/* The second bitmap holds the freed bits. Only one that was taken can have been freed. */
	pick_maps(2, 4);
	sim_assume(!size_is_constant);
	for (unsigned int word = 0; word < BITS_TO_LONGS(size); word++)
		maps[1][word] &= maps[0][word];
	for (unsigned int bit = 0; bit < size; bit++)
		weight += bit_of(maps[0], bit) && !bit_of(maps[1], bit);
	lay_out_sbitmap(&sb, size, shift, false);
	fill_sbitmap(&sb, size, shift, maps[0], maps[1]);
	sim_view("word bits", 1U << shift);
	if (!name_has("_weight_"))
		return sim_assumption("the bits of a word past its depth are clear, since the any-bit tests do not mask them");
	if (size % BITS_PER_LONG == 0 || size % (1U << shift) == 0)
		return;
	if (bit_of(maps[0], size))
		sb.map[sb.map_nr - 1].word |= ULONG_MAX << (size % (1U << shift));
#if HAS_CLEARED
	if (bit_of(maps[1], size))
		sb.map[sb.map_nr - 1].cleared |= ULONG_MAX << (size % (1U << shift));
#endif
}

void sim_main(void)
{
	unsigned int expected = name_has("_weight_") ? weight : name_has("_set_") ? weight > 0 : weight < size;

	expect_number(expected, SIM_SUBJECT(&sb));
}
