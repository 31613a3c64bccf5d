/*
 * The contract of for_each_set_bit() and its kin: visit every bit that counts once and no other,
 * in rising order. `from` starts at the variable's value, and `wrap` starts at a given bit and
 * goes on from 0. `bitrange` gives each longest run of such bits as its first and one past its last.
 */
#pragma sim subject #define for_each_(set|clear|and|andnot|or)_bit(range)?(_from|_wrap)?\(

#include <linux/bitmap.h>
#include "bitmaps.h"

#define ONE_MAP 1
#define TWO_MAPS 2
#define WRAP 3
#define RANGES 4
#define FORM_for_each_set_bit ONE_MAP
#define FORM_for_each_set_bit_from ONE_MAP
#define FORM_for_each_clear_bit ONE_MAP
#define FORM_for_each_clear_bit_from ONE_MAP
#define FORM_for_each_and_bit TWO_MAPS
#define FORM_for_each_and_bit_from TWO_MAPS
#define FORM_for_each_andnot_bit TWO_MAPS
#define FORM_for_each_andnot_bit_from TWO_MAPS
#define FORM_for_each_or_bit TWO_MAPS
#define FORM_for_each_or_bit_from TWO_MAPS
#define FORM_for_each_set_bit_wrap WRAP
#define FORM_for_each_clear_bit_wrap WRAP
#define FORM_for_each_set_bitrange RANGES
#define FORM_for_each_set_bitrange_from RANGES
#define FORM_for_each_clear_bitrange RANGES
#define FORM_for_each_clear_bitrange_from RANGES
#define FORM __PASTE(FORM_, SIM_SUBJECT)
#define SIM_APPLIES FORM

#define COUNT (FORM == TWO_MAPS ? 2 : 1)

static bool has_start;
/* Where the order begins, and how far past that the next visit must be. */
static unsigned int start, passed;

void sim_setup(void)
{
	has_start = FORM == WRAP || name_has("_from_");
	pick_maps(COUNT, 8 / COUNT);
	join_maps(COUNT);
}

/* The next bit that is owed a visit, or the size. */
static unsigned int owed(void)
{
	while (FORM == WRAP ? passed < size : start + passed < size) {
		unsigned int bit = (start + passed++) % size;

		if (bit_of(wanted, bit))
			return bit;
	}
	return size;
}

static void visit(unsigned long bit)
{
	unsigned int expected = owed();

	sim_event("visit", bit);
	sim_check(bit < size, "extra-bit", "Bit %d is visited, but the size is only %d", bit, size);
	sim_check(bit_of(wanted, bit), "extra-bit", "Bit %d is visited, but it does not count", bit);
	sim_check(expected < size, "extra-bit", "Bit %d is visited after the last that is owed", bit);
	sim_check(bit == expected, "wrong-order", "Bit %d is visited when bit %d is next", bit, expected);
}

static void visit_range(unsigned long first, unsigned long end)
{
	sim_check(first < end, "wrong-range", "The range from %d to %d is empty", first, end);
	for (unsigned long bit = first; bit < end; bit++)
		visit(bit);
	sim_check(end == size || !bit_of(wanted, end), "wrong-range", "A range ends at %d, inside a run", end);
}

void sim_main(void)
{
	/* A form that sets its variable must not depend on what it held. */
	unsigned long bit = 1, end = 0;
	unsigned int missed;

	if (has_start) {
		sim_bound("start", "up to the size plus 1, or below the size for a form that wraps");
		bit = start = sim_input("start", pick_position(FORM == WRAP ? size - !!size : size + 1));
		sim_view("start", start);
	}
	if (sim_tracing()) {
		sim_view_list("expected");
		while ((missed = owed()) < size)
			sim_view_list("expected", missed);
		passed = 0;
	}
#if FORM == ONE_MAP
	SIM_SUBJECT(bit, maps[0], size)
		visit(bit);
#elif FORM == TWO_MAPS
	SIM_SUBJECT(bit, maps[0], maps[1], size)
		visit(bit);
#elif FORM == WRAP
	SIM_SUBJECT(bit, maps[0], size, start)
		visit(bit);
#else
	SIM_SUBJECT(bit, end, maps[0], size)
		visit_range(bit, end);
#endif
	missed = owed();
	sim_check(missed == size, "missed-bit", "Bit %d is never visited", missed);
}
