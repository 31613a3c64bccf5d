/*
 * An independent judge of an sbitmap iterator, for gcc. "subject.h" holds the tree's own code.
 * Usage: peer LOW HIGH PAST THOROUGH. It runs depths LOW to HIGH, shifts 0 to 6, every pattern and
 * every start up to depth + PAST. THOROUGH adds freed bits and early stops. Exit 0 means right.
 */
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

#define BITS_PER_LONG 64
#define unlikely(x) __builtin_expect(!!(x), 0)
#define min(a, b) ({ __auto_type a_ = (a); __auto_type b_ = (b); a_ < b_ ? a_ : b_; })
#define min_t(type, a, b) min((type)(a), (type)(b))
#define __ffs(word) ((unsigned long)__builtin_ctzl(word))
#define BITMAP_FIRST_WORD_MASK(start) (~0UL << ((start) % 64))
#define find_next_bit _find_next_bit

struct sbitmap_word {
	unsigned long word, cleared;
};

struct sbitmap {
	unsigned int depth, shift, map_nr;
	struct sbitmap_word *map;
};

typedef bool (*sb_for_each_fn)(struct sbitmap *, unsigned int, void *);

#include "subject.h"

struct walk {
	unsigned long live;
	unsigned int depth, first, passed, visits, stop_at;
};

static void wrong(const struct walk *walk)
{
	printf("wrong at depth %u\n", walk->depth);
	exit(1);
}

static bool visit(struct sbitmap *sb, unsigned int bit, void *data)
{
	struct walk *walk = data;
	unsigned int distance = bit >= walk->first ? bit - walk->first : bit + walk->depth - walk->first;

	if (bit >= walk->depth || !(walk->live >> bit & 1) || distance < walk->passed ||
	    (walk->stop_at && walk->visits == walk->stop_at))
		wrong(walk);
	walk->passed = distance + 1;
	return ++walk->visits != walk->stop_at;
}

static unsigned long try_starts(struct sbitmap *sb, unsigned long live, unsigned int past, bool thorough)
{
	unsigned int depth = sb->depth, weight = __builtin_popcountl(live);

	for (unsigned int start = 0; start < depth + past; start++)
		for (unsigned int stop_at = 0; stop_at <= (thorough ? weight : 0); stop_at++) {
			struct walk walk = { live, depth, start < depth ? start : 0, 0, 0, stop_at };

			__sbitmap_for_each_set(sb, start, visit, &walk);
			if (walk.visits != (stop_at ?: weight))
				wrong(&walk);
		}
	return depth + past;
}

int main(int count, char **args)
{
	unsigned int past = atoi(args[3]), thorough = atoi(args[4]);
	unsigned long runs = 0;

	for (unsigned int depth = atoi(args[1]); depth <= atoi(args[2]); depth++)
		for (unsigned int shift = 0; shift <= 6; shift++) {
			struct sbitmap sb = { depth, shift, (depth + (1U << shift) - 1) >> shift };
			unsigned long mask = ~0UL >> (64 - (1U << shift));

			sb.map = depth ? calloc(sb.map_nr, sizeof(*sb.map)) : NULL;
			for (unsigned long bits = 0; bits < 1UL << depth; bits++)
				for (unsigned long freed = 0; freed <= (thorough && depth < 6 ? bits : 0); freed++) {
					if (freed & ~bits)
						continue;
					for (unsigned int index = 0; index < sb.map_nr; index++) {
						sb.map[index].word = bits >> (index << shift) & mask;
						sb.map[index].cleared = freed >> (index << shift) & mask;
					}
					runs += try_starts(&sb, bits & ~freed, past, thorough);
				}
			free(sb.map);
		}
	printf("%lu\n", runs);
	return 0;
}
