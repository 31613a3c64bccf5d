/*
 * The contracts of bitmap_set(), bitmap_clear(), bitmap_weight(), bitmap_equal() and the shifts,
 * bit by bit. A set or a clear touches no bit outside its range. A shift may work in place, fills
 * with zeros, and may leave anything past the size.
 */
#pragma sim subject \b(__)?bitmap_(set|clear|weight(_and|_andnot)?|equal|shift_left|shift_right) ?\(

#include <linux/bitmap.h>
#include "bitmaps.h"

#define COUNT (IS_MAP(0) + IS_MAP(1))
#define ARITY sim_arity(SIM_SUBJECT)
#define FILLS (COUNT == 1 && ARITY == 3)
#define SHIFTS (COUNT == 2 && ARITY == 4)
#define SIM_APPLIES (IS_MAP(0) && !IS_MAP(2) && (FILLS || SHIFTS || ARITY == COUNT + 1))

static bool sets, goes_left, compares;

void sim_setup(void)
{
	sets = name_has("_set_");
	goes_left = name_has("_left_");
	compares = name_has("_equal_");
	pick_maps(SHIFTS ? 1 : COUNT, SHIFTS ? 8 : 8 / COUNT);
	if (!FILLS && !SHIFTS && !compares)
		join_maps(COUNT);
}

static unsigned long *copy_of(const unsigned long *map, unsigned long flip)
{
	unsigned long *copy = sim_alloc(stored_bits() / 8);

	for (unsigned int word = 0; word < BITS_TO_LONGS(size); word++)
		copy[word] = map[word] ^ flip;
	return copy;
}

static inline void expect_bit(const unsigned long *map, unsigned int bit, bool expected)
{
	sim_check(bit_of(map, bit) == expected, "wrong-bit", "Bit %d ends as %d, where the definition gives %d",
		  bit, (int)!expected, (int)expected);
}

void sim_main(void)
{
#if FILLS
	unsigned int start = sim_input("start", pick_position(size));
	unsigned int length = sim_input("length", pick_position(size - start));
	unsigned long *before = copy_of(maps[0], 0);

	sim_bound("length", "within the size, and not 0 if the size is a constant, since the inline form builds one mask");
	sim_assume(start + length <= size && (length || !size_is_constant));
	sim_view("start", start);
	SIM_SUBJECT(maps[0], start, length);
	for (unsigned int bit = 0; bit < stored_bits(); bit++)
		expect_bit(maps[0], bit, bit >= start && bit - start < length ? sets : bit_of(before, bit));
#elif SHIFTS
	unsigned int shift = sim_input("shift", pick_position(size));
	unsigned long *before = copy_of(maps[0], 0);
	unsigned long *result = sim_flag("in place") ? maps[0] : copy_of(maps[0], ULONG_MAX);

	sim_bound("shift", "up to the size, and less than a word if the size is a constant, since the inline form shifts one word");
	sim_assumption("a shift may leave anything in the bits past the size");
	sim_assume(shift <= size && !(size_is_constant && shift == BITS_PER_LONG));
	sim_name(result, "result");
	SIM_SUBJECT(result, maps[0], shift, size);
	for (unsigned int bit = 0; bit < size; bit++)
		expect_bit(result, bit, goes_left ? bit >= shift && bit_of(before, bit - shift) :
						    bit + shift < size && bit_of(before, bit + shift));
#else
	unsigned int weight = 0, differing = 0;

	for (unsigned int bit = 0; bit < size; bit++) {
		weight += bit_of(wanted, bit);
		differing += bit_of(maps[0], bit) != bit_of(maps[COUNT - 1], bit);
	}
#if COUNT == 1
	expect_number(weight, SIM_SUBJECT(MAPS_1, size));
#else
	expect_number(compares ? !differing : weight, SIM_SUBJECT(MAPS_2, size));
#endif
#endif
}
