/*
 * The contract of find_first_bit() and its kin, bit by bit. `first` gives the lowest bit that
 * counts, `next` the lowest at or after the start, and `last` the highest; each gives the size if
 * there is none. `wrap` goes on from 0. `nth` counts from 0, and gives at least the size if there
 * are too few.
 */
#pragma sim subject \b_*find_(first|next|last|nth)(_zero|(_and|_andnot|_or){0,2})_bit(_wrap)? ?\(

#include <linux/bitmap.h>
#include "bitmaps.h"

#define COUNT (IS_MAP(0) + IS_MAP(1) + IS_MAP(2))
#define SIM_APPLIES (IS_MAP(0) && sim_arity(SIM_SUBJECT) > COUNT && sim_arity(SIM_SUBJECT) <= COUNT + 2)

#if COUNT == 1
#define MAPS MAPS_1
#elif COUNT == 2
#define MAPS MAPS_2
#else
#define MAPS MAPS_3
#endif

static bool is_last, is_nth, wraps;

void sim_setup(void)
{
	is_last = name_has("_last_");
	is_nth = name_has("_nth_");
	wraps = name_has("_wrap_");
	if ((is_nth || name_has("_next_")) != (sim_arity(SIM_SUBJECT) == COUNT + 2))
		sim_unsupported("its name and its parameters disagree on whether it takes a start");
	pick_maps(COUNT, 8 / COUNT);
	join_maps(COUNT);
}

static unsigned long by_definition(unsigned int from)
{
	unsigned int skip = is_nth ? from : 0;

	for (unsigned int step = is_nth || wraps ? 0 : from; step < size; step++) {
		unsigned int bit = is_last ? size - 1 - step : wraps ? (from + step) % size : step;

		if (bit_of(wanted, bit) && !skip--)
			return bit;
	}
	return size;
}

void sim_main(void)
{
	unsigned long from = 0, found, expected;

#if sim_arity(SIM_SUBJECT) == COUNT + 2
	from = sim_input(is_nth ? "n" : "start", pick_position(wraps ? size : size + 1));
	if (is_nth)
		sim_assumption("with too few bits, any result from the size up is right; an out-of-line form gets only an n below the size");
	else if (wraps)
		sim_bound("start", "up to the size");
	else
		sim_bound("start", "up to the size plus 1");
	sim_assume(!is_nth || from < size || __stringify(SIM_SUBJECT)[0] != '_');
	if (!is_nth)
		sim_view("start", from);
	found = SIM_SUBJECT(MAPS, size, from);
#else
	found = SIM_SUBJECT(MAPS, size);
#endif
	expected = by_definition(from);
	if (!is_nth || expected < size || found < size)
		expect_number(expected, found);
}
