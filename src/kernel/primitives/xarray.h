/* An xarray, as a small plain array. Each operation is one step. */
#define __SIM_XA_SLOTS 8
struct xarray { void *slots[__SIM_XA_SLOTS]; };

#define DEFINE_XARRAY(name) struct xarray name = {}
#define xa_init(array) ((void)(*(array) = (struct xarray){}))
#define xa_init_flags(array, flags) xa_init(array)
#define xa_destroy(array) xa_init(array)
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

/* Stores an entry, as a release, and gives the old one. */
#define xa_store(array, index, entry, flags) xchg_release(__sim_xa_slot(array, index), (void *)(entry))
#define xa_erase(array, index) xa_store(array, index, NULL, 0)

/* Stores an entry if the index is free. Gives 0, or -EBUSY. */
#define xa_insert(array, index, entry, flags) (cmpxchg_release(__sim_xa_slot(array, index), NULL, (void *)(entry)) ? -EBUSY : 0)

static inline void *__sim_xa_from(struct xarray *array, unsigned long *index)
{
	for (; *index < __SIM_XA_SLOTS; ++*index) {
		void *entry = READ_ONCE(array->slots[*index]);

		if (entry)
			return entry;
	}
	return NULL;
}

#define xa_empty(array) ({ unsigned long __index = 0; !__sim_xa_from(array, &__index); })

/* Visits each entry that is present, by rising index. */
#define xa_for_each_start(array, index, entry, start)					\
	for ((index) = (start); (index) < __SIM_XA_SLOTS; (index)++)			\
		if (!((entry) = READ_ONCE((array)->slots[index]))) {} else
#define xa_for_each(array, index, entry) xa_for_each_start(array, index, entry, 0)
