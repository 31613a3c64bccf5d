/* Allocation flags, with the values of Linux 6.12. The tree's are in view even for code that includes nothing. */
#include <linux/gfp_types.h>

#define __GFP_DMA 0x1U
#define __GFP_HIGHMEM 0x2U
#define __GFP_DMA32 0x4U
#define __GFP_MOVABLE 0x8U
#define __GFP_HIGH 0x20U
#define __GFP_IO 0x40U
#define __GFP_FS 0x80U
#define __GFP_ZERO 0x100U
#define __GFP_DIRECT_RECLAIM 0x400U
#define __GFP_KSWAPD_RECLAIM 0x800U
#define __GFP_NOWARN 0x2000U
#define __GFP_RETRY_MAYFAIL 0x4000U
#define __GFP_NOFAIL 0x8000U
#define __GFP_NORETRY 0x10000U
#define __GFP_MEMALLOC 0x20000U
#define __GFP_COMP 0x40000U
#define __GFP_NOMEMALLOC 0x80000U
#define __GFP_RECLAIM (__GFP_KSWAPD_RECLAIM | __GFP_DIRECT_RECLAIM)

/* These may sleep. Reclaim may start I/O for the last two, and enter a file system for the last. */
#define GFP_NOIO __GFP_RECLAIM
#define GFP_NOFS (GFP_NOIO | __GFP_IO)
#define GFP_KERNEL (GFP_NOFS | __GFP_FS)

/* These never sleep. */
#define GFP_NOWAIT (__GFP_NOWARN | __GFP_KSWAPD_RECLAIM)
#define GFP_ATOMIC (__GFP_KSWAPD_RECLAIM | __GFP_HIGH)

#define gfpflags_allow_blocking(flags) ((bool)((flags) & __GFP_DIRECT_RECLAIM))

/* Allocators that take a type or a variable in place of a size. The flags may be left out. */
#define __sim_objects(allocate, what, count, ...)					\
	((typeof(what) *)allocate(count, sizeof(what), __sim_second(0, ##__VA_ARGS__, GFP_KERNEL)))
#define kmalloc_objs(what, count, ...) __sim_objects(kmalloc_array, what, count, ##__VA_ARGS__)
#define kzalloc_objs(what, count, ...) __sim_objects(kcalloc, what, count, ##__VA_ARGS__)
#define kmalloc_obj(what, ...) kmalloc_objs(what, 1, ##__VA_ARGS__)
#define kzalloc_obj(what, ...) kzalloc_objs(what, 1, ##__VA_ARGS__)
#define kvmalloc_objs(...) kmalloc_objs(__VA_ARGS__)
#define kvzalloc_objs(...) kzalloc_objs(__VA_ARGS__)
#define kvmalloc_obj(...) kmalloc_obj(__VA_ARGS__)
#define kvzalloc_obj(...) kzalloc_obj(__VA_ARGS__)

/* The same for a struct that ends in an array of `count` elements. */
#define __sim_flexible(allocate, what, array, count, ...)				\
	((typeof(what) *)allocate(sizeof(what) + (u64)(count) * sizeof(((typeof(what) *)0)->array[0]),	\
				  __sim_second(0, ##__VA_ARGS__, GFP_KERNEL)))
#define kmalloc_flex(...) __sim_flexible(kmalloc, __VA_ARGS__)
#define kzalloc_flex(...) __sim_flexible(kzalloc, __VA_ARGS__)
#define kvmalloc_flex(...) kmalloc_flex(__VA_ARGS__)
#define kvzalloc_flex(...) kzalloc_flex(__VA_ARGS__)
