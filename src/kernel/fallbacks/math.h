/* Arithmetic helpers. The tree's are in view even for code that includes nothing. */
#include <linux/log2.h>
#include <linux/math.h>
#include <linux/minmax.h>

#define __sim_extreme(a, wins, b) __builtin_choose_expr(__builtin_constant_p((a) + (b)),	\
	(a) wins (b) ? (a) : (b),							\
	({ __auto_type __left = (a); __auto_type __right = (b); __left wins __right ? __left : __right; }))

/* The smaller of two values, each evaluated once. */
#define min(a, b) __sim_extreme(a, <, b)

/* The larger of two values, each evaluated once. */
#define max(a, b) __sim_extreme(a, >, b)

/* The smaller of two values, after both are converted to `type`. */
#define min_t(type, a, b) __sim_extreme((type)(a), <, (type)(b))

/* The larger of two values, after both are converted to `type`. */
#define max_t(type, a, b) __sim_extreme((type)(a), >, (type)(b))

#define min3(a, b, c) min(min(a, b), c)
#define max3(a, b, c) max(max(a, b), c)

/* The smaller of two values, where 0 stands for no limit. */
#define min_not_zero(a, b) ({ __auto_type __first = (a); __auto_type __second = (b);	\
	__first && (!__second || __first < __second) ? __first : __second; })

/* The value, brought into the range from low to high. If the two cross, a value below high gives low. */
#define clamp(value, low, high) ({ __auto_type __value = (value); __auto_type __low = (low); __auto_type __high = (high);	\
	__value >= __high ? __high : __value <= __low ? __low : __value; })
#define clamp_t(type, value, low, high) clamp((type)(value), (type)(low), (type)(high))
#define clamp_val(value, low, high) clamp_t(typeof(value), value, low, high)

#define swap(a, b) do { __auto_type __kept = (a); (a) = (b); (b) = __kept; } while (0)

/* An unsigned value is first read as the signed type of its size. */
#define __sim_abs(type, value) ({ type __signed_value = (value); __signed_value < 0 ? -__signed_value : __signed_value; })
#define abs(value) __builtin_choose_expr(sizeof(value) == 8, __sim_abs(s64, value),		\
	__builtin_choose_expr(sizeof(value) == 4, __sim_abs(s32, value),			\
	__builtin_choose_expr(sizeof(value) == 2, __sim_abs(s16, value), __sim_abs(s8, value))))

/* The base-2 logarithm, rounded down. That of 0 is -1, unless the 0 is a constant. */
#define ilog2(value) __builtin_choose_expr(__builtin_constant_p(value), fls64((value) | 1) - 1,	\
	fls64(sizeof(value) <= 4 ? (u32)(value) : (u64)(value)) - 1)

#define check_add_overflow(a, b, result) __builtin_add_overflow(a, b, result)
#define check_sub_overflow(a, b, result) __builtin_sub_overflow(a, b, result)
#define check_mul_overflow(a, b, result) __builtin_mul_overflow(a, b, result)
