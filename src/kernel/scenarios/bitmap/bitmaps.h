/*
 * Plain bitmaps as inputs, for the contracts. Each is allocated to its last word and no further,
 * and the bits of that word past the size are garbage, which must not matter.
 */
#define MAX_MAPS 3
#define MAX_SIZE 1024

static unsigned long *maps[MAX_MAPS];
static unsigned int size;
static bool is_small;

#ifdef SIM_OVERRIDE
/* Inline functions take a path of their own when the compiler knows the size. */
static bool size_is_constant;
#define small_const_nbits(bits) (size_is_constant && (bits) > 0 && (bits) <= BITS_PER_LONG)
#endif

static inline bool bit_of(const unsigned long *map, unsigned int bit)
{
	return map[bit / BITS_PER_LONG] >> (bit % BITS_PER_LONG) & 1;
}

static inline void put_bit(unsigned long *map, unsigned int bit, bool value)
{
	unsigned long mask = 1UL << (bit % BITS_PER_LONG);

	map[bit / BITS_PER_LONG] = value ? map[bit / BITS_PER_LONG] | mask : map[bit / BITS_PER_LONG] & ~mask;
}

static inline unsigned int stored_bits(void)
{
	return BITS_TO_LONGS(size) * BITS_PER_LONG;
}

/* Any position up to `last` in a small bitmap. In a large one, those beside a word's edge or the end. */
static unsigned int pick_position(unsigned int last)
{
	static const unsigned char edges[] = { 0, 1, 31, 32, 33, 63, 64, 65, 127, 128, 129 };
	unsigned int which;

	if (is_small)
		return sim_pick(last + 1);
	which = sim_pick(ARRAY_SIZE(edges) + 3);
	if (which >= ARRAY_SIZE(edges)) {
		sim_assume(last + which >= ARRAY_SIZE(edges) + 2);
		return last + which - ARRAY_SIZE(edges) - 2;
	}
	sim_assume(edges[which] + 2U < last);
	return edges[which];
}

static void pick_map(unsigned int index, bool garbage)
{
	enum { NONE, ALL, STRIPES, AS_FIRST, ONE, ALL_BUT_ONE } shape = NONE;
	unsigned long *map = maps[index] = sim_alloc(stored_bits() / 8);
	unsigned int pattern = 0, edge = 0;

	if (is_small)
		pattern = sim_pick(1 << size);
	else
		shape = sim_pick(index ? AS_FIRST + 1 : ALL_BUT_ONE + 1);
	sim_assume(index || shape != AS_FIRST);
	if (shape >= ONE)
		edge = pick_position(size - 1);
	for (unsigned int word = 0; word < BITS_TO_LONGS(size); word++) {
		unsigned long one = edge / BITS_PER_LONG == word ? BIT_MASK(edge) : 0;
		unsigned long tail = (word + 1) * BITS_PER_LONG > size ? ULONG_MAX << (size % BITS_PER_LONG) : 0;
		unsigned long bits = shape == NONE ? pattern : shape == ALL ? ULONG_MAX : shape == ONE ? one :
			shape == ALL_BUT_ONE ? ~one : shape == AS_FIRST ? maps[0][word] :
			(unsigned long)(0x9249249249249249ULL >> (word + index));

		map[word] = (bits & ~tail) | (garbage ? tail : 0);
	}
	sim_input_bits(index == 0 ? "bits" : index == 1 ? "second" : "third", map, stored_bits());
	sim_name(map, index == 0 ? "bits" : index == 1 ? "second" : "third");
}

/* Chooses the size and `count` bitmaps. Up to size `small`, every pattern is tried. */
static void pick_maps(unsigned int count, unsigned int small)
{
	static const unsigned char large[] = { 31, 32, 33, 63, 64, 65, 127, 128, 129, 193 };
	unsigned int which = sim_pick(small + 1 + ARRAY_SIZE(large)), garbage;

	sim_bound("size", "small ones with every pattern and position; 31-33, 63-65, 127-129 and 193 with those at word edges");
	sim_bound("bits past the size", "all clear and all set");
	size = sim_input("size", which <= small ? which : large[which - small - 1]);
	sim_assume(size <= MAX_SIZE);
	is_small = size <= small;
	garbage = size % BITS_PER_LONG ? sim_pick(1 << count) : 0;
	for (unsigned int index = 0; index < count; index++)
		pick_map(index, garbage >> index & 1);
	size_is_constant = size <= BITS_PER_LONG && sim_flag("size is a constant");
	sim_view("size", size);
	sim_view("word bits", BITS_PER_LONG);
}

static void expect_number(unsigned long expected, unsigned long actual)
{
	sim_view_text("expected", "returns %d", expected);
	sim_view_text("actual", "returns %d", actual);
	sim_check(actual == expected, "wrong-result", "It returns %d, where the definition gives %d", actual, expected);
}

/* The subject's name says how it joins its bitmaps: `_and_andnot_` is first & second & ~third. */
enum join { AND, AND_NOT, OR };
static enum join joins[MAX_MAPS];
static bool is_inverted;
/* The bits that count, from all the bitmaps. */
static DECLARE_BITMAP(wanted, MAX_SIZE);

static bool starts_with(const char *text, const char *word)
{
	while (*word && *text == *word)
		text++, word++;
	/* The last word of a name has no underscore after it. */
	return !*word || (!*text && *word == '_' && !word[1]);
}

static bool name_has(const char *word)
{
	for (const char *at = __stringify(SIM_SUBJECT); *at; at++)
		if (starts_with(at, word))
			return true;
	return false;
}

static void join_maps(unsigned int count)
{
	unsigned int named = 1;

	for (const char *at = __stringify(SIM_SUBJECT); *at && named < MAX_MAPS; at++)
		if (*at == '_' && (starts_with(at, "_and_") || starts_with(at, "_andnot_") || starts_with(at, "_or_")))
			joins[named++] = at[1] == 'o' ? OR : at[4] == 'n' ? AND_NOT : AND;
	if (named != count)
		sim_unsupported("its name and its parameters disagree on the number of bitmaps");
	is_inverted = name_has("_zero_") || name_has("_clear_");
	for (unsigned int bit = 0; bit < size; bit++) {
		bool value = bit_of(maps[0], bit);

		for (unsigned int index = 1; index < count; index++) {
			bool other = bit_of(maps[index], bit);

			value = joins[index] == OR ? value || other : value && other == (joins[index] == AND);
		}
		put_bit(wanted, bit, value != is_inverted);
	}
}

#define IS_MAP(index) sim_parameter_is(SIM_SUBJECT, index, unsigned long *)
#define MAPS_1 maps[0]
#define MAPS_2 maps[0], maps[1]
#define MAPS_3 maps[0], maps[1], maps[2]
