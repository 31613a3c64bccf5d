/* An xarray, as a small plain array. Readers take no lock, and writers take the array's. */
#define __SIM_XA_SLOTS 8

struct xarray {
	void *slots[__SIM_XA_SLOTS];
	spinlock_t xa_lock;
	/* A bit for each index that is in use though it reads as NULL. */
	unsigned int __reserved;
	/* The first index that allocation gives. */
	unsigned int __base;
};
struct xa_limit { u32 max, min; };

#define XA_FLAGS_LOCK_IRQ 1
#define XA_FLAGS_LOCK_BH 2
#define XA_FLAGS_ALLOC 4
#define XA_FLAGS_ALLOC1 (XA_FLAGS_ALLOC | 16)
#define XA_LIMIT(least, most) ((struct xa_limit){ .min = (least), .max = (most) })
#define xa_limit_16b XA_LIMIT(0, U16_MAX)
#define xa_limit_31b XA_LIMIT(0, INT_MAX)
#define xa_limit_32b XA_LIMIT(0, U32_MAX)

#define __sim_xa_empty(flags) { .__base = ((flags) & XA_FLAGS_ALLOC1) == XA_FLAGS_ALLOC1 }
#define DEFINE_XARRAY_FLAGS(name, flags) struct xarray name = __sim_xa_empty(flags)
#define DEFINE_XARRAY(name) DEFINE_XARRAY_FLAGS(name, 0)
#define DEFINE_XARRAY_ALLOC(name) DEFINE_XARRAY_FLAGS(name, XA_FLAGS_ALLOC)
#define DEFINE_XARRAY_ALLOC1(name) DEFINE_XARRAY_FLAGS(name, XA_FLAGS_ALLOC1)
#define xa_init_flags(array, flags) ((void)(*(array) = (struct xarray)__sim_xa_empty(flags)))
#define xa_init(array) xa_init_flags(array, 0)

/* The array's spinlock. The names that begin with `__xa_` are for its holder. */
#define xa_lock(array) spin_lock(&(array)->xa_lock)
#define xa_lock_bh(array) spin_lock_bh(&(array)->xa_lock)
#define xa_lock_irq(array) spin_lock_irq(&(array)->xa_lock)
#define xa_lock_irqsave(array, flags) spin_lock_irqsave(&(array)->xa_lock, flags)
#define xa_trylock(array) spin_trylock(&(array)->xa_lock)
#define xa_unlock(array) spin_unlock(&(array)->xa_lock)
#define xa_unlock_bh(array) spin_unlock_bh(&(array)->xa_lock)
#define xa_unlock_irq(array) spin_unlock_irq(&(array)->xa_lock)
#define xa_unlock_irqrestore(array, flags) spin_unlock_irqrestore(&(array)->xa_lock, flags)

#define xa_is_err(entry) false
#define xa_err(entry) ((void)(entry), 0)

static inline void **__sim_xa_slot(struct xarray *array, unsigned long index)
{
	if (index >= __SIM_XA_SLOTS)
		sim_unsupported("an xarray holds only indices below 8 here");
	return &array->slots[index];
}

/* The entry at an index, or NULL. */
static inline void *xa_load(struct xarray *array, unsigned long index)
{
	return index < __SIM_XA_SLOTS ? READ_ONCE(array->slots[index]) : NULL;
}

static inline bool __sim_xa_is_used(struct xarray *array, unsigned long index)
{
	return index < __SIM_XA_SLOTS && (array->slots[index] || array->__reserved >> index & 1);
}

static inline void *__sim_xa_put(struct xarray *array, unsigned long index, void *entry, bool reserves)
{
	void *old;

	if (index >= __SIM_XA_SLOTS && !entry && !reserves)
		return NULL;
	old = xchg_release(__sim_xa_slot(array, index), entry);
	array->__reserved = (array->__reserved & ~(1U << index)) | (reserves && !entry) << index;
	return old;
}

/* Stores an entry, as a release, and gives the old one. */
#define __xa_store(array, index, entry, flags) __sim_xa_put(array, index, (void *)(entry), false)
#define __xa_erase(array, index) __xa_store(array, index, NULL, 0)

/* Stores an entry if the index is free, and gives 0 or -EBUSY. NULL reserves the index. */
static inline int __xa_insert(struct xarray *array, unsigned long index, void *entry, gfp_t flags)
{
	return __sim_xa_is_used(array, index) ? -EBUSY : (__sim_xa_put(array, index, entry, true), 0);
}

/* Stores an entry if the one that is there is `expected`, and gives the one that was there. */
static inline void *__xa_cmpxchg(struct xarray *array, unsigned long index, void *expected, void *entry, gfp_t flags)
{
	void *found = xa_load(array, index);

	return found == expected ? __xa_store(array, index, entry, flags) : found;
}

/* Stores an entry at the lowest free index within the limit, which goes to `*id` first. Gives 0 or -EBUSY. */
static inline int __xa_alloc(struct xarray *array, u32 *id, void *entry, struct xa_limit limit, gfp_t flags)
{
	u32 index = limit.min > array->__base ? limit.min : array->__base;

	while (__sim_xa_is_used(array, index))
		index++;
	if (index > limit.max)
		return -EBUSY;
	*id = index;
	return __xa_insert(array, index, entry, flags);
}

/* As __xa_alloc(), but from `*next` on and then round again. Gives 1 if it went round. */
static inline int __xa_alloc_cyclic(struct xarray *array, u32 *id, void *entry, struct xa_limit limit, u32 *next, gfp_t flags)
{
	int result = __xa_alloc(array, id, entry, XA_LIMIT(*next > limit.min ? *next : limit.min, limit.max), flags);

	if (result)
		result = __xa_alloc(array, id, entry, limit, flags) ?: 1;
	if (result >= 0)
		*next = *id + 1;
	return result;
}

#define __sim_xa_locked(form, array, operation, ...) ({					\
	struct xarray *__array = (array);						\
	xa_lock##form(__array);								\
	__auto_type __result = operation(__array, __VA_ARGS__);				\
	xa_unlock##form(__array);							\
	__result; })

/* Each takes the array's lock, and does as its `__xa_` form. */
#define xa_store(array, ...) __sim_xa_locked(, array, __xa_store, __VA_ARGS__)
#define xa_store_bh(array, ...) __sim_xa_locked(_bh, array, __xa_store, __VA_ARGS__)
#define xa_store_irq(array, ...) __sim_xa_locked(_irq, array, __xa_store, __VA_ARGS__)
#define xa_erase(array, ...) __sim_xa_locked(, array, __xa_erase, __VA_ARGS__)
#define xa_erase_bh(array, ...) __sim_xa_locked(_bh, array, __xa_erase, __VA_ARGS__)
#define xa_erase_irq(array, ...) __sim_xa_locked(_irq, array, __xa_erase, __VA_ARGS__)
#define xa_insert(array, ...) __sim_xa_locked(, array, __xa_insert, __VA_ARGS__)
#define xa_insert_bh(array, ...) __sim_xa_locked(_bh, array, __xa_insert, __VA_ARGS__)
#define xa_insert_irq(array, ...) __sim_xa_locked(_irq, array, __xa_insert, __VA_ARGS__)
#define xa_cmpxchg(array, ...) __sim_xa_locked(, array, __xa_cmpxchg, __VA_ARGS__)
#define xa_cmpxchg_bh(array, ...) __sim_xa_locked(_bh, array, __xa_cmpxchg, __VA_ARGS__)
#define xa_cmpxchg_irq(array, ...) __sim_xa_locked(_irq, array, __xa_cmpxchg, __VA_ARGS__)
#define xa_alloc(array, ...) __sim_xa_locked(, array, __xa_alloc, __VA_ARGS__)
#define xa_alloc_bh(array, ...) __sim_xa_locked(_bh, array, __xa_alloc, __VA_ARGS__)
#define xa_alloc_irq(array, ...) __sim_xa_locked(_irq, array, __xa_alloc, __VA_ARGS__)
#define xa_alloc_cyclic(array, ...) __sim_xa_locked(, array, __xa_alloc_cyclic, __VA_ARGS__)

/* Empties the array. It does not free the entries. */
static inline void xa_destroy(struct xarray *array)
{
	unsigned long flags;

	xa_lock_irqsave(array, flags);
	for (unsigned long index = 0; index < __SIM_XA_SLOTS; index++)
		__xa_erase(array, index);
	xa_unlock_irqrestore(array, flags);
}

static inline void *__sim_xa_from(struct xarray *array, unsigned long *index)
{
	for (; *index < __SIM_XA_SLOTS; ++*index) {
		void *entry = READ_ONCE(array->slots[*index]);

		if (entry)
			return entry;
	}
	return NULL;
}

#define xa_empty(array) ({ struct xarray *__array = (array); unsigned long __index = 0; !__sim_xa_from(__array, &__index) && !__array->__reserved; })

/* Visits each entry that is present, by rising index. */
#define xa_for_each_start(array, index, entry, start)					\
	for ((index) = (start); (index) < __SIM_XA_SLOTS; (index)++)			\
		if (!((entry) = READ_ONCE((array)->slots[index]))) {} else
#define xa_for_each(array, index, entry) xa_for_each_start(array, index, entry, 0)
