/* Objects: checking pointers against them, and making them on the stack and the heap. */

/* Set when the table or the shadow of the heap differs from the last snapshot. */
u32 heap_changed;
/* Set when its bytes may, or those of any global: something was stored through a pointer. */
u32 heap_written;

static inline u64 peek(u32 address, u32 size)
{
	return size == 8 ? *(u64 *)address : size == 4 ? *(u32 *)address :
	       size == 2 ? *(u16 *)address : *(u8 *)address;
}

static inline void poke(u32 address, u32 size, u64 value)
{
	if (size == 8)
		*(u64 *)address = value;
	else if (size == 4)
		*(u32 *)address = value;
	else if (size == 2)
		*(u16 *)address = value;
	else
		*(u8 *)address = value;
}

static inline struct object *object_of(word pointer)
{
	return objects + (u32)(pointer >> OFFSET_BITS);
}

/* Checks bounds alone. */
u32 locate(word pointer, u32 size, u32 site)
{
	struct object *object = object_of(pointer);
	word offset = pointer & OFFSET_MASK;

	if (offset + size <= object->size)
		return object->base + (u32)offset;
	/* A small negative offset has borrowed from the object's number. */
	if (offset > OFFSET_MASK - 0xffff && object != objects + (1 << OBJECT_BITS) - 1)
		object++;
	detail[0] = PROGRAM_BITS == 64 ? offset : (int)(offset << OBJECT_BITS) >> OBJECT_BITS;
	detail[1] = size;
	detail[2] = object - objects;
	rt_fail(site, object == objects ? NULL_POINTER : object->flags & FREED ? DANGLING : OUTSIDE);
	return 0;
}

enum use { READING, WRITING, COPYING };

/* For an object some of whose bytes may have no value. */
void check_shadow(word pointer, u32 address, u32 size, u32 use, u32 site)
{
	struct object *object = object_of(pointer);

	if (use == WRITING) {
		poke((u32)shadow(address), size, 0);
		changed((u32)shadow(address), size);
		if (size == object->size) {
			object->fast = size;
			changed((u32)object, sizeof(*object));
		}
		if (object->flags & ON_HEAP)
			heap_changed = 1;
	} else if (use == READING && peek((u32)shadow(address), size)) {
		rt_fail(site, UNINITIALISED);
	}
}

/*
 * The check of a search, which needs to know only that an access is bad and not why. It makes no
 * call, so the caller's values stay in registers. The pointer is start + index + offset, and
 * nearly always lies in the object of `start`, which can be looked up before the index is known.
 */
inline u32 rt_address(word start, word index, word offset, u32 site, u32 size, u32 use)
{
	struct object *object = object_of(start);
	word at = (start & OFFSET_MASK) + index + offset, fast = object->fast;

	if (use == WRITING)
		heap_written = 1;
	if (at < fast && at + size <= fast)
		return object->base + (u32)at;

	word pointer = start + index + offset, end = (pointer & OFFSET_MASK) + size;
	struct object *actual = object_of(pointer);
	u32 address = actual->base + (u32)(pointer & OFFSET_MASK);

	if (end > actual->size)
		rt_fail(site, OUTSIDE);
	if (actual->fast)
		return address;
	if (use == WRITING) {
		poke((u32)shadow(address), size, 0);
		heap_changed = 1;
	} else if (use == READING && peek((u32)shadow(address), size)) {
		rt_fail(site, UNINITIALISED);
	}
	return address;
}

inline_if_alone u32 rt_push(u32 size, u32 count, u32 site)
{
	u32 frame = sp;

	sp = frame + size;
	if (frame + size > stack_end || next_local + count > locals_end)
		rt_fail(site, OUT_OF_STACK);
	return frame;
}

inline_if_alone word rt_local(u32 address, u32 size)
{
	u32 id = next_local++;
	struct object *object = objects + id;

	object->base = address;
	object->fast = object->size = size;
	changed((u32)object, sizeof(*object));
	return (word)id << OFFSET_BITS;
}

inline_if_alone void rt_pop(u32 frame, u32 count, u32 site)
{
	leave_frame(frame, sp - frame, site);
	sp = frame;
	for (u32 left = count; left; left--) {
		struct object *object = objects + --next_local;

		*(u64 *)object = 0;
		object->size = 0;
		changed((u32)object, sizeof(*object));
	}
}

/* A local's declaration is reached: it has no value again. */
inline_if_alone void rt_unset(word pointer, u32 address, u32 size)
{
	object_of(pointer)->fast = 0;
	changed((u32)object_of(pointer), sizeof(struct object));
	if (size == 8 || size == 4)
		poke((u32)shadow(address), size, -1);
	else
		__rt_fill((u32)shadow(address), 1, size);
	changed((u32)shadow(address), size);
}

/* A local is written whole. */
inline void rt_set(word pointer, u32 size)
{
	object_of(pointer)->fast = size;
}

inline_if_alone void rt_zero(u32 address, u32 size)
{
	if (size > 64)
		__rt_fill(address, 0, size);
	else
		for (u32 at = 0; at < size; at += 8)
			*(u64 *)(address + at) = 0;
	changed(address, size);
}

/* Memory is never reused, so a freed pointer stays a fault. */
word rt_allocate(u64 size, u32 zeroed, u32 site)
{
	struct heap *heap = &header->heap;
	u32 end = THREADS, last = FIRST_THREAD_OBJECT;

	if (self != MAIN) {
		heap = &thread_at(self)->heap;
		end = (u32)thread_at(self + 1);
		last = FIRST_THREAD_OBJECT + (self + 1) * THREAD_OBJECTS;
	}
	if (size > end - heap->top)
		rt_fail(site, OUT_OF_ROOM);
	if (heap->next_object == last)
		rt_fail(site, OUT_OF_OBJECTS);

	u32 id = heap->next_object++, room = ((u32)size + 7) & ~7;
	struct object *object = objects + id;

	object->base = heap->top;
	object->size = size;
	object->fast = zeroed ? size : 0;
	object->flags = ON_HEAP;
	heap->top += room;
	rt_zero(object->base, room);
	if (!zeroed) {
		__rt_fill((u32)shadow(object->base), 1, room);
		changed((u32)shadow(object->base), room);
	}
	changed((u32)object, sizeof(*object));
	heap_changed = 1;
	return (word)id << OFFSET_BITS;
}

void rt_free(word pointer, u32 site)
{
	struct object *object = object_of(pointer);

	if (!pointer)
		return;
	if (object->flags & ON_HEAP)
		overwrite(object->base, object->size, site);
	if ((object->flags & (ON_HEAP | FREED)) != ON_HEAP || (pointer & OFFSET_MASK))
		rt_fail(site, BAD_FREE);
	object->fast = object->size = 0;
	object->flags |= FREED;
	changed((u32)object, sizeof(*object));
	heap_changed = 1;
}

/*
 * An object was handed to code that is not run, which may have set it. Unset bytes become those at
 * `model`, counted from the pointer, and past its end 0.
 */
void rt_lend(word pointer, word model)
{
	struct object *object = object_of(pointer), *source = object_of(model);
	u32 skew = (u32)(model & OFFSET_MASK) - object->base - (u32)(pointer & OFFSET_MASK);

	if (object->fast || !object->size)
		return;
	for (u32 at = object->base; at < object->base + object->size; at++)
		if (*shadow(at)) {
			*(u8 *)at = at + skew < source->size ? *(u8 *)(source->base + at + skew) : 0;
			*shadow(at) = 0;
		}
	object->fast = object->size;
	heap_changed = 1;
}

/* How many bytes can be reached from here. */
u32 rt_room(word pointer)
{
	word offset = pointer & OFFSET_MASK;

	return offset < object_of(pointer)->size ? object_of(pointer)->size - offset : 0;
}

/* The size of the whole object that this points into. */
u32 rt_extent(word pointer)
{
	return object_of(pointer)->size;
}

inline void start_main(void)
{
	status = RUNNING;
	self = MAIN;
	sp = MAIN_STACK;
	stack_end = OBJECTS;
	next_local = FIRST_THREAD_OBJECT + MAIN * THREAD_OBJECTS;
	locals_end = FUNCTION_OBJECT;
	atomic_depth = 0;
	fuel = full_fuel;
}
