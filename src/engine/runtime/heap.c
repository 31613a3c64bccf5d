/*
 * Questions about the heap as a whole. They read it raw, so they are no step that another thread
 * can see: ask in the same step as the access that makes the answer stand, or when all has ended.
 */

#define word_at(address) ((word)peek(address, sizeof(word)))

/* The object must stay in reach until it is freed. */
void rt_track(word pointer)
{
	object_of(pointer)->flags |= TRACKED;
}

/* Counts what is active inside an object of the heap. A pinned object is in reach. */
void rt_pin(word pointer, int change)
{
	struct object *object = object_of(pointer);

	if (!(object->flags & ON_HEAP) || (change < 0 && object->flags < PINNED))
		return;
	object->flags += change * PINNED;
	changed((u32)object, sizeof(*object));
	heap_changed = 1;
}

u32 rt_pins(word pointer)
{
	return object_of(pointer)->flags / PINNED;
}

/* Whether the word at `offset` from a pointer into a live object holds this value. */
static inline u32 holds_word(word pointer, u32 offset, word value)
{
	return rt_room(pointer) >= offset + sizeof(word) &&
	       word_at(object_of(pointer)->base + (u32)(pointer & OFFSET_MASK) + offset) == value;
}

/*
 * For an object of this size that has just been freed: a node in a live object that leads to a node
 * in it, on a doubly linked chain. A node is its next pointer, then its previous one. Or null.
 */
word rt_chained_from(word pointer, u32 size)
{
	u32 base = object_of(pointer)->base;

	for (u32 at = 0; at + 2 * sizeof(word) <= size; at += sizeof(word)) {
		word previous = word_at(base + at + sizeof(word));

		if (holds_word(previous, 0, pointer + at) && holds_word(word_at(base + at), sizeof(word), pointer + at))
			return previous;
	}
	return 0;
}

/* An object is sought while its entry equals `seeking`, so that no search has to clear them. */
u32 sought[1 << OBJECT_BITS];
u32 seeking;
u32 sought_count;
u16 unscanned[1 << OBJECT_BITS];
u32 unscanned_count;

static void scan(u32 from, u32 size, u32 stride)
{
	for (u32 at = from; at + sizeof(word) <= from + size && sought_count; at += stride) {
		u32 id = word_at(at) >> OFFSET_BITS;

		if (sought[id] == seeking) {
			sought[id] = 0;
			sought_count--;
			unscanned[unscanned_count++] = id;
		}
	}
}

enum pass { SEEK, SCAN_ROOTS, PICK_LOST };

/* What is neither tracked nor a string is a root. */
static u32 visit(u32 first, u32 end, u32 pass)
{
	for (u32 id = first; id < end && (pass == SEEK || sought_count); id++) {
		struct object *object = objects + id;

		if (pass == SEEK && object->flags == (ON_HEAP | TRACKED)) {
			sought[id] = seeking;
			sought_count++;
		} else if (pass == SCAN_ROOTS && object->flags != (ON_HEAP | TRACKED) && object->base >= DATA) {
			scan(object->base, object->size, sizeof(word));
		} else if (pass == PICK_LOST && sought[id] == seeking) {
			return id;
		}
	}
	return 0;
}

static u32 visit_all(u32 pass)
{
#if THREADED
	u32 found = visit(1, header->heap.next_object, pass);

	for (u32 index = 0; !found && index < header->threads; index++) {
		struct thread *thread = thread_at(index);

		found = visit(FIRST_THREAD_OBJECT + (index + 1) * THREAD_OBJECTS - ARENA_OBJECTS, thread->heap.next_object, pass);
		/* Its argument, its saved frames and its stack. */
		if (pass == SCAN_ROOTS) {
			scan((u32)&thread->argument, sizeof(word), sizeof(word));
			scan((u32)thread + SAVE_OFFSET, thread->saved, 4);
			scan((u32)thread + STACK_OFFSET, thread->sp - (u32)thread - STACK_OFFSET, sizeof(word));
		}
	}
	return found;
#else
	return visit(pass == SCAN_ROOTS ? 1 : first_heap_object, header->heap.next_object, pass);
#endif
}

/* The first tracked object that no chain of pointers leads to, or null. Any word counts as a pointer. */
word rt_lost(void)
{
	seeking++;
	sought_count = unscanned_count = 0;
	visit_all(SEEK);
	visit_all(SCAN_ROOTS);
	while (unscanned_count) {
		struct object *object = objects + unscanned[--unscanned_count];

		scan(object->base, object->size, sizeof(word));
	}
	return (word)visit_all(PICK_LOST) << OFFSET_BITS;
}
