/* Caches and pools of objects. Each object is allocated and freed by itself, so a pool never runs out. */
struct kmem_cache {
	unsigned int __size;
	void (*__construct)(void *);
};

static inline struct kmem_cache *kmem_cache_create(const char *name, unsigned int size, unsigned int alignment,
						   unsigned int flags, void (*construct)(void *))
{
	struct kmem_cache *cache = kmalloc(sizeof(*cache), GFP_KERNEL);

	if (cache)
		*cache = (struct kmem_cache){ size, construct };
	return cache;
}
#define KMEM_CACHE(tag, flags) kmem_cache_create(#tag, sizeof(struct tag), 0, 0, NULL)
#define kmem_cache_destroy(cache) kfree(cache)

/* Allocates an object of the cache's size. It has no value unless the cache has a constructor. */
static inline void *kmem_cache_alloc(struct kmem_cache *cache, gfp_t flags)
{
	void *object;

	if (!cache)
		sim_unsupported("an object is asked of a cache that was not created");
	object = kmalloc(cache->__size, flags);
	if (object && cache->__construct)
		cache->__construct(object);
	return object;
}
#define kmem_cache_alloc_node(cache, flags, node) kmem_cache_alloc(cache, flags)
#define kmem_cache_zalloc(cache, flags) kmem_cache_alloc(cache, (flags) | __GFP_ZERO)
#define kmem_cache_free(cache, object) ((void)(cache), kfree(object))

typedef void *mempool_alloc_t(gfp_t flags, void *data);
typedef void mempool_free_t(void *object, void *data);

typedef struct mempool {
	int min_nr, curr_nr;
	void *pool_data;
	mempool_alloc_t *alloc;
	mempool_free_t *free;
} mempool_t;

static void *mempool_alloc_slab(gfp_t flags, void *cache) { return kmem_cache_alloc(cache, flags); }
static void mempool_free_slab(void *object, void *cache) { kfree(object); }
static void *mempool_kmalloc(gfp_t flags, void *size) { return kmalloc((size_t)size, flags); }
static void mempool_kfree(void *object, void *size) { kfree(object); }

static inline int mempool_init(mempool_t *pool, int least, mempool_alloc_t *allocate, mempool_free_t *free, void *data)
{
	*pool = (mempool_t){ least, least, data, allocate, free };
	return 0;
}
#define mempool_init_slab_pool(pool, least, cache) mempool_init(pool, least, mempool_alloc_slab, mempool_free_slab, cache)
#define mempool_init_kmalloc_pool(pool, least, size) mempool_init(pool, least, mempool_kmalloc, mempool_kfree, (void *)(size_t)(size))
#define mempool_initialized(pool) ((pool)->alloc != NULL)
#define mempool_exit(pool) ((void)((pool)->alloc = NULL))

static inline mempool_t *mempool_create(int least, mempool_alloc_t *allocate, mempool_free_t *free, void *data)
{
	mempool_t *pool = kmalloc(sizeof(*pool), GFP_KERNEL);

	if (pool)
		mempool_init(pool, least, allocate, free, data);
	return pool;
}
#define mempool_create_node(least, allocate, free, data, flags, node) mempool_create(least, allocate, free, data)
#define mempool_create_slab_pool(least, cache) mempool_create(least, mempool_alloc_slab, mempool_free_slab, cache)
#define mempool_create_kmalloc_pool(least, size) mempool_create(least, mempool_kmalloc, mempool_kfree, (void *)(size_t)(size))
#define mempool_destroy(pool) kfree(pool)

/* Allocates an object with the pool's own function. */
static inline void *mempool_alloc(mempool_t *pool, gfp_t flags)
{
	if (!pool->alloc)
		sim_unsupported("an object is asked of a pool that was not set up");
	might_alloc(flags);
	/* One that may sleep waits for an object, so it cannot fail. */
	return pool->alloc(__SIM_WHOLE_RUN && gfpflags_allow_blocking(flags) ? flags | __GFP_NOFAIL : flags, pool->pool_data);
}

/* Frees an object of the pool. NULL is ignored. */
static inline void mempool_free(void *object, mempool_t *pool)
{
	if (object && !pool->free)
		sim_unsupported("an object is given to a pool that was not set up");
	if (object)
		pool->free(object, pool->pool_data);
}
