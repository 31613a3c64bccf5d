/* The kernel's basic types, and what depends on the machine. */
#define BITS_PER_BYTE 8
#if __SIZEOF_LONG__ == 8
#define BITS_PER_LONG 64
#else
#define BITS_PER_LONG 32
#endif
#define __BITS_PER_LONG BITS_PER_LONG
#define BITS_PER_LONG_LONG 64
#define __BITS_PER_LONG_LONG 64
#define NULL ((void *)0)

enum { false, true };
typedef _Bool bool;
typedef unsigned char u8, __u8, uint8_t;
typedef unsigned short u16, __u16, uint16_t, __le16, __be16, umode_t;
typedef unsigned int u32, __u32, uint32_t, __le32, __be32, uint, gfp_t, dev_t;
typedef unsigned long long u64, __u64, uint64_t, __le64, __be64, sector_t;
typedef signed char s8, __s8, int8_t;
typedef short s16, __s16, int16_t;
typedef int s32, __s32, int32_t, pid_t, clockid_t;
typedef long long s64, __s64, int64_t, loff_t, ktime_t;
typedef unsigned long ulong, uintptr_t, size_t, __kernel_size_t;
typedef long ssize_t, ptrdiff_t, intptr_t;

#define PAGE_SHIFT 12
#define PAGE_SIZE 4096UL
#define PAGE_MASK (0 - PAGE_SIZE)
#define get_order(size) fls64(((unsigned long)(size) - 1) >> PAGE_SHIFT)
#define L1_CACHE_BYTES 64
#define SMP_CACHE_BYTES 64
#define NUMA_NO_NODE (-1)

/* The machine is little-endian. */
#define cpu_to_le16(value) ((u16)(value))
#define cpu_to_le32(value) ((u32)(value))
#define cpu_to_le64(value) ((u64)(value))
#define le16_to_cpu(value) ((u16)(value))
#define le32_to_cpu(value) ((u32)(value))
#define le64_to_cpu(value) ((u64)(value))
#define swab16(value) __builtin_bswap16(value)
#define swab32(value) __builtin_bswap32(value)
#define swab64(value) __builtin_bswap64(value)
#define cpu_to_be16(value) swab16(value)
#define cpu_to_be32(value) swab32(value)
#define cpu_to_be64(value) swab64(value)
#define be16_to_cpu(value) swab16(value)
#define be32_to_cpu(value) swab32(value)
#define be64_to_cpu(value) swab64(value)
#define htons(value) swab16(value)
#define htonl(value) swab32(value)
#define ntohs(value) swab16(value)
#define ntohl(value) swab32(value)
