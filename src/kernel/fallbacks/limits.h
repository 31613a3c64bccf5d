/* The limits of the integer types. */
#define U8_MAX ((u8)0xff)
#define U16_MAX ((u16)0xffff)
#define U32_MAX 0xffffffffU
#define U64_MAX 0xffffffffffffffffULL
#define USHRT_MAX U16_MAX
#define INT_MAX 0x7fffffff
#define INT_MIN (-0x7fffffff - 1)
#define UINT_MAX U32_MAX
#define ULONG_MAX (0UL - 1)
#define LONG_MAX ((long)(ULONG_MAX / 2))
#define LONG_MIN (-LONG_MAX - 1)
#define ULLONG_MAX U64_MAX
#define SIZE_MAX ULONG_MAX
#define S32_MAX INT_MAX
#define S32_MIN INT_MIN
#define S64_MAX 0x7fffffffffffffffLL
#define S64_MIN (-S64_MAX - 1)
#define LLONG_MAX S64_MAX
#define LLONG_MIN S64_MIN
