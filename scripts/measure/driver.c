/*
 * Calls the bitmap files' public functions on seeded inputs that callers may pass, and prints a
 * digest of all that they do. It shares nothing with Patchsim's harnesses.
 */
#include <linux/sbitmap.h>
#include <sys/resource.h>

#define ROUNDS 2500
/* Functions that only one of the trees has. */
#define IF_THERE(name, ...) do { extern unsigned long maybe_##name() __asm__(#name) __attribute__((weak));	\
	if (maybe_##name) see((u32)maybe_##name(__VA_ARGS__)); } while (0)

static u64 digest, seed = 1;
static unsigned int fortune, failing;

void see(u64 value)
{
	digest = (digest ^ value) * 0x100000001b3 + (digest >> 29);
}

void see_text(const char *format, ...)
{
	char text[200];
	va_list args;

	va_start(args, format);
	vsnprintf(text, sizeof(text), format, args);
	va_end(args);
	for (char *at = text; *at; at++)
		see(*at);
}

unsigned int luck(unsigned int limit)
{
	return limit ? fortune % limit : 0;
}

void *allocate(size_t size, gfp_t flags)
{
	return failing && !--failing ? NULL : memset(malloc(size), flags & __GFP_ZERO ? 0 : 0xa5, size);
}

static u64 any(void)
{
	seed = seed * 6364136223846793005 + 1442695040888963407;
	return seed ^ seed >> 32;
}

static unsigned long up_to(unsigned long high)
{
	unsigned long edge = any() % 5 * 64 + any() % 3 - 1;

	return any() % 3 == 0 && edge <= high ? edge : any() % 5 == 0 ? high : any() % (high + 1);
}

static unsigned long *fill(unsigned long *map, unsigned int bits)
{
	unsigned int shape = any() % 6;

	for (unsigned int word = 0; word < BITS_TO_LONGS(bits); word++)
		map[word] = shape < 2 ? 0 : shape < 4 ? ~0UL : shape == 4 ? any() : any() & any() & any();
	if (bits && shape % 2) {
		unsigned int bit = up_to(BITS_TO_LONGS(bits) * 64 - 1);

		map[bit / 64] ^= BIT_MASK(bit);
	}
	return map;
}

static void see_words(const unsigned long *map, unsigned int bits)
{
	for (unsigned int word = 0; word < BITS_TO_LONGS(bits); word++)
		see(map[word]);
}

static void finds(unsigned long *a, unsigned long *b, unsigned long *c, unsigned long bits)
{
	unsigned long at = up_to(bits + 2), clump = 0;

	see(_find_first_bit(a, bits));
	see(_find_first_zero_bit(a, bits));
	see(_find_first_and_bit(a, b, bits));
	see(_find_last_bit(a, bits));
	see(_find_next_bit(a, bits, at));
	see(_find_next_zero_bit(a, bits, at));
	see(_find_next_and_bit(a, b, bits, at));
	see(_find_next_andnot_bit(a, b, bits, at));
	see(__find_nth_bit(a, bits, at));
	see(__find_nth_and_bit(a, b, bits, at));
	see(__find_nth_andnot_bit(a, b, bits, at));
	see(find_next_clump8(&clump, a, bits, at));
	see(clump);
	IF_THERE(_find_next_or_bit, a, b, bits, at);
	IF_THERE(_find_first_and_and_bit, a, b, c, bits);
	IF_THERE(__find_nth_and_andnot_bit, a, b, c, bits, at);
}

static void texts(unsigned long *to, unsigned int bits)
{
	static const char *marks[] = { ",", "-", ":", "/", ",", " ", "\n", "N", "all", "f", "ffffffff", "4294967296" };
	char made[120] = "", page[8], *text;
	bool orderly = any() % 2;

	for (unsigned int at = 0, count = any() % 9; at < count; at++)
		if (at % 2 == 0 && any() % 8)
			sprintf(made + strlen(made), "%lu", up_to(any() % 2 ? 9 : bits));
		else
			strcat(made, marks[orderly && at % 2 ? (at / 2 + 1) % 4 : any() % 12]);
	text = strdup(made);
	IF_THERE(bitmap_parselist, text, to, bits);
	see_words(to, bits);
	IF_THERE(bitmap_parse, text, UINT_MAX, to, bits);
	see_words(to, bits);
	IF_THERE(bitmap_parse_user, text, strlen(text), to, bits);
	IF_THERE(bitmap_parselist_user, text, strlen(text), to, bits);
	IF_THERE(bitmap_print_to_pagebuf, orderly, page, to, bits);
	IF_THERE(bitmap_print_list_to_buf, page, to, bits, 0L, 8UL);
	IF_THERE(bitmap_print_bitmask_to_buf, page, to, bits, 0L, 8UL);
	free(text);
}

#define WRITES(call) (fill(to, bits), (call), see_words(to, bits))

static void bitmaps(unsigned long *a, unsigned long *b, unsigned long *c, unsigned int bits)
{
	unsigned long *to = malloc(BITS_TO_LONGS(bits) * 8), *made;
	u32 *halves = malloc(BITS_TO_U32(bits) * 4);
	unsigned int at = up_to(bits - 1), length = up_to(bits - at), order = any() % 8, aligned = at >> order << order;

	see(__bitmap_equal(a, b, bits));
	see(__bitmap_or_equal(a, b, c, bits));
	see(__bitmap_intersects(a, b, bits));
	see(__bitmap_subset(a, b, bits));
	see(__bitmap_weight(a, bits));
	see(__bitmap_weight_and(a, b, bits));
	IF_THERE(__bitmap_weight_andnot, a, b, bits);
	see(bitmap_bitremap(at, a, b, bits));
	see(bitmap_find_next_zero_area_off(a, bits, at, length, (1 << any() % 5) - 1, any() % 4));
	WRITES(__bitmap_complement(to, a, bits));
	WRITES(__bitmap_shift_right(to, any() % 2 ? a : to, at, bits));
	WRITES(__bitmap_shift_left(to, any() % 2 ? a : to, at, bits));
	WRITES(bitmap_cut(to, any() % 2 ? a : to, at, length, bits));
	WRITES(see(__bitmap_and(to, a, b, bits)));
	WRITES(see(__bitmap_andnot(to, a, b, bits)));
	WRITES(__bitmap_or(to, a, b, bits));
	WRITES(__bitmap_xor(to, a, b, bits));
	WRITES(__bitmap_replace(to, a, b, c, bits));
	WRITES(__bitmap_set(to, at, length));
	WRITES(__bitmap_clear(to, at, length));
	WRITES(bitmap_remap(to, a, b, c, bits));
	WRITES(bitmap_onto(to, a, b, bits));
	WRITES(bitmap_fold(to, a, at + 1, bits));
	WRITES(see(bitmap_find_free_region(to, bits, order)));
	if (aligned + (1 << order) <= bits) {
		WRITES(see(bitmap_allocate_region(to, aligned, order)));
		WRITES(bitmap_release_region(to, aligned, order));
	}
	bitmap_to_arr32(halves, a, bits);
	for (unsigned int half = 0; half < BITS_TO_U32(bits); half++)
		see(halves[half]), halves[half] = any();
	WRITES(bitmap_from_arr32(to, halves, bits));
	texts(fill(to, bits), bits);
	made = any() % 2 ? devm_bitmap_zalloc(NULL, bits, GFP_KERNEL) : bitmap_zalloc_node(bits, GFP_KERNEL, 0);
	see_words(made, bits);
	bitmap_free(made);
	free(halves);
	free(to);
}

static bool visit(struct sbitmap *sb, unsigned int bit, void *left)
{
	see(bit);
	return --*(int *)left;
}

static void step(struct sbitmap_queue *queue, struct sbq_wait *wait, unsigned int full_depth)
{
	struct sbitmap *sb = &queue->sb;
	unsigned int bit = up_to(sb->depth - 1), offset = 0, base = any() % 3;
	int tags[4], left = any() % 12, count = 0;
	bool taken = sbitmap_test_bit(sb, bit);

	fortune = any();
	switch (any() % 20) {
	case 0: see(sbitmap_queue_get(queue, &offset)); break;
	case 1: for (left = up_to(sb->depth); left--;) see(__sbitmap_queue_get(queue)); break;
	case 2: see(sbitmap_get_shallow(sb, bit + 1)); break;
	case 3: see(__sbitmap_queue_get_batch(queue, 1 + up_to(any() % 2 ? 3 : 31), &offset)); break;
	case 4: if (taken) sbitmap_queue_clear(queue, bit, any() % 4); break;
	case 5: if (taken) sbitmap_put(sb, bit); break;
	case 6:
		for (; bit < sb->depth && count < 4; bit += 1 + any() % 40)
			if (sbitmap_test_bit(sb, bit) && !test_bit(SB_NR_TO_BIT(sb, bit), &sb->map[bit >> sb->shift].cleared))
				tags[count++] = bit + base;
		if (count)
			sbitmap_queue_clear_batch(queue, base, tags, count);
		break;
	case 7: __sbitmap_for_each_set(sb, up_to(sb->depth + 1), visit, &left); break;
	case 8: sbitmap_for_each_set(sb, visit, &left); break;
	case 9: see(sbitmap_any_bit_set(sb)); sbitmap_bitmap_show(sb, NULL); break;
	case 10: sbitmap_queue_show(queue, NULL); break;
	case 11: if (!sbitmap_weight(sb)) sbitmap_queue_resize(queue, 1 + up_to(full_depth - 1)); break;
	case 12: sbitmap_queue_min_shallow_depth(queue, bit + 1); see(sbitmap_queue_get_shallow(queue, bit + 1 + base)); break;
	case 13: sbitmap_queue_recalculate_wake_batch(queue, 1 + any() % 5); break;
	case 14: sbitmap_prepare_to_wait(queue, sbq_wait_ptr(queue, &(atomic_t){ any() % 8 }), wait, 0); break;
	case 15: sbitmap_add_wait_queue(queue, sbq_wait_ptr(queue, &queue->wake_index), wait); break;
	case 16: any() % 2 ? sbitmap_finish_wait(queue, queue->ws, wait) : sbitmap_del_wait_queue(wait); break;
	case 17: sbitmap_queue_wake_all(queue); break;
	case 18: sbitmap_queue_wake_up(queue, 1 + any() % 9); break;
	case 19: if (!sb->map[bit >> sb->shift].cleared) taken ? sbitmap_clear_bit(sb, bit) : sbitmap_set_bit(sb, bit); break;
	}
	see(offset), see(sb->depth), see(sb->map_nr), see(queue->wake_batch), see(!wait->sbq);
	see(queue->wake_index.counter), see(queue->ws_active.counter);
	see(queue->completion_cnt.counter), see(queue->wakeup_cnt.counter);
	for (int index = 0; index < sb->map_nr; index++)
		see(sb->map[index].word), see(sb->map[index].cleared);
	for (int index = 0; index < SBQ_WAIT_QUEUES; index++)
		see(queue->ws[index].wait.waiters), see(sb->alloc_hint[index % 4]);
}

static void queues(void)
{
	struct sbitmap_queue queue = {};
	struct sbq_wait waits[6] = {};
	unsigned int depth = 1 + up_to(any() % 2 ? 12 : 199);
	int error;

	failing = any() % 8 ? 0 : 1 + any() % 3;
	error = sbitmap_queue_init_node(&queue, depth, any() % 9 - 1, any() % 3 == 0, GFP_KERNEL, 0);
	failing = 0;
	see(error);
	for (int left = error ? 0 : 40; left; left--)
		step(&queue, waits + any() % 6, depth);
	if (!error)
		sbitmap_queue_free(&queue);
}

/* The argument is the file that is being mutated. */
int main(int count, char **args)
{
	setrlimit(RLIMIT_CPU, &(struct rlimit){ 2, 2 });
	for (int round = 0; round < ROUNDS; round++) {
		unsigned int bits = 1 + up_to(255), bytes = BITS_TO_LONGS(bits) * 8;
		unsigned long *a = fill(malloc(bytes), bits), *b = fill(malloc(bytes), bits), *c = fill(malloc(bytes), bits);

		if (strstr(args[1], "sbitmap"))
			round % 3 ? (void)0 : queues();
		else if (strstr(args[1], "find_bit"))
			finds(a, b, c, bits);
		else
			bitmaps(a, b, c, bits);
		free(a), free(b), free(c);
	}
	printf("%llx\n", digest);
}
